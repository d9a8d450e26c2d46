"""The report's section on the model against what was observed."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from capex.pack.observed import period
from capex.report import style
from capex.report.parts import Chart, Section, Table, points, section
from capex.results.observed import over_plans, verdict

TITLE = "Model against observed"
MOST_BARS = 30


def observed_section(table: pd.DataFrame, notes: Sequence[str]) -> Section:
    """It is empty for a study without observations."""
    if table.empty:
        return section(TITLE, verdict(table) if notes else None, points("Notes", notes))
    rows = over_plans(table)
    years = list(map(period, rows["first_year"], rows["last_year"]))
    same = ((rows["highest"] - rows["lowest"]) <= 1e-6 * rows["highest"].abs()).all()
    model = {"model": rows["highest"]} if same else {"Model, lowest": rows["lowest"], "Model, highest": rows["highest"]}
    shown = pd.DataFrame(
        {
            "what": rows["what"],
            "measure": rows["measure"],
            "year": years,
            "unit": rows["unit"],
            "observed": rows["observed"],
            **model,
            "Difference (%)": (100 * rows["difference"]).round(1) + 0.0,
            "Beyond tolerance": rows["off"].map({True: "yes", False: "no"}),
            "Scaled by": rows["factor"],
            "source": rows["source"],
        }
    )
    caption = "" if same else "The difference is that of the future that is furthest off."
    parts = _chart(rows.assign(year=years)), Table("observed", "Each observation", shown, caption, mixed=True)
    return section(TITLE, verdict(table), points("Notes", notes), *parts)


def observed_risk(table: pd.DataFrame) -> str | None:
    """A line for the list of risks, if the model is off."""
    return f"{verdict(table)} See “{TITLE}”." if len(table) and table["off"].any() else None


def _chart(rows: pd.DataFrame) -> Chart | None:
    known = rows.dropna(subset="difference")
    worst = known.loc[known["difference"].abs().nlargest(MOST_BARS).index].sort_index()
    if worst.empty:
        return None
    several = rows["measure"].nunique() > 1
    labels = [f"{row.what}{f', {row.measure}' * several}, {row.year}" for row in worst.itertuples()]
    figure, (axes,) = style.rows_panels(labels, 1, 0.24)
    colours = [style.RED if off else style.BLUE for off in worst["off"]]
    axes.barh(range(len(worst)), 100 * worst["difference"], color=colours)
    axes.axvline(0, color="black", linewidth=0.8)
    axes.set_xlabel("Model above observed (%)")
    caption = "Red bars are beyond the tolerance." + f" The {len(worst)} largest are shown." * (len(worst) < len(known))
    return Chart("observed", "How far the model is from each observation", figure, caption)
