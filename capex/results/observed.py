"""A plan's generation and capacity beside what was observed."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from math import nan
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from capex.errors import some
from capex.folders import write_table
from capex.pack.observed import Observation

if TYPE_CHECKING:
    from capex.results.result import Result

ROUNDING = 1e-6
"""A difference below this share of the largest value of its kind is the solver's rounding."""

_TYPES = {
    **dict.fromkeys(["what", "measure"], object),
    **dict.fromkeys(["first_year", "last_year"], "int64"),
    "unit": object,
    **dict.fromkeys(["observed", "model", "difference", "tolerance"], float),
    "off": bool,
    "factor": float,
    **dict.fromkeys(["source", "technologies"], object),
}
_AMOUNTS = {"generation": "ProductionByTechnologyAnnual", "capacity": "TotalCapacityAnnual"}
_ROW = ["what", "measure", "first_year", "last_year", "unit", "observed", "source", "technologies"]


class AgainstObserved:
    """What every kind of result says of a study's observations."""

    @cached_property
    def observed(self) -> pd.DataFrame:
        """The model beside each observation, for each plan. ``difference`` is model / observed − 1, ``off`` marks
        those beyond the ``tolerance``, and ``factor`` is that by which existing plants were scaled to fit.
        """
        plans = self._plans()
        tables = [_compared(plan).assign(**keys)[[*keys, *_TYPES]] for keys, plan in plans]
        return pd.concat([table for table in tables if len(table)] or tables[:1], ignore_index=True)

    @cached_property
    def observed_notes(self) -> list[str]:
        """What was scaled, what the scaling did not achieve, and which rows were not compared."""
        return _notes([plan for _, plan in self._plans()], self.observed)

    def _plans(self) -> list[tuple[dict[str, Any], Any]]:
        """Each single result, with the labels that tell it from the others."""
        return [({}, self)]


def observed_summary(run: AgainstObserved) -> dict[str, Any] | None:
    """The field ``observed`` of ``summary.json``; None for a study without observations."""
    if run.observed.empty and not run.observed_notes:
        return None
    rows, records = over_plans(run.observed), run.observed.drop(columns="technologies").to_dict("records")
    return {"compared": len(rows), "off": int(rows["off"].sum()), "notes": run.observed_notes, "rows": records}


def write_observed(run: AgainstObserved, folder: Path) -> None:
    """Write ``observed.csv``, if there is anything to compare."""
    if len(run.observed):
        write_table(run.observed, folder / "observed.csv")


def over_plans(table: pd.DataFrame) -> pd.DataFrame:
    """A row for each observation of a table that may hold several plans: the model's range, and its worst miss."""
    table = table.assign(miss=(table["model"] - table["observed"]).abs())
    rows = table.groupby(_ROW, sort=False)
    ranges = {"lowest": ("model", "min"), "highest": ("model", "max"), "off": ("off", "any")}
    worst = table.loc[rows["miss"].idxmax(), ["difference", "tolerance", "factor"]]
    return rows.agg(**ranges).reset_index().join(worst.reset_index(drop=True))


def verdict(table: pd.DataFrame) -> str:
    """One sentence on how many observations the model misses."""
    if table.empty:
        return "No observation lies within the years of this run."
    rows = over_plans(table)
    shares = {f"{100 * share:g}%" for share in rows["tolerance"]}
    tolerance = shares.pop() if len(shares) == 1 else "the tolerance"
    count = f"{len(rows):,} observation{'s' * (len(rows) > 1)}"
    if not rows["off"].any():
        return f"The model is within {tolerance} of {'all' if len(rows) > 1 else 'the'} {count}."
    return f"The model is off by more than {tolerance} in {rows['off'].sum():,} of {count}."


def _notes(plans: Sequence[Result], table: pd.DataFrame) -> list[str]:
    records = [plan.meta.observed for plan in plans if plan.meta.observed]
    sentences = [sentence for record in records for sentence in record.fits]
    missed = table[table["off"] & table["factor"].notna()]
    is_short = (missed["measure"] == "generation") & (missed["model"] < missed["observed"])
    if is_short.any():
        sentences.append(
            f"Still below after scaling: {_subjects(missed[is_short])}. A capacity factor is only a ceiling: a plant"
            " runs less where it is not needed, another is cheaper, or a limit or the scenario holds it back."
        )
    if not is_short.all():
        sentences.append(
            f"Still off after scaling: {_subjects(missed[~is_short])}. The plan builds more in those years, or the"
            " scenario changes the plants after the fit."
        )
    sentences += [sentence for record in records for sentence in (*record.left_out, *record.unmatched)]
    years = set(plans[0].sets["YEAR"])
    if cut := sorted({one.period for record in records for one in record.rows if not years.issuperset(one.years)}):
        sentences.append(f"Left out: the observations of {some(cut)}, which the run does not reach.")
    return list(dict.fromkeys(sentences))


def _compared(plan: Result) -> pd.DataFrame:
    observed, tables = plan.meta.observed, plan.tables
    observations = [one for one in (observed.rows if observed else ()) if set(one.years) <= set(plan.sets["YEAR"])]
    series: dict[object, pd.Series] = {}
    rows = []
    for one in observations:
        if (key := (one.measure, one.plants, one.fuels)) not in series:
            series[key] = _by_year(one, tables[_AMOUNTS[one.measure]])
        amounts = series[key] * one.per_model_unit
        model = float(amounts.reindex(one.years, fill_value=0.0).mean())
        rounding = ROUNDING * max(one.value, amounts.to_numpy().max(initial=0.0))
        rows.append(
            one.model_dump(include=set(_TYPES))
            | {
                "observed": one.value,
                "model": model,
                "difference": model / one.value - 1 if one.value else nan,
                "off": abs(model - one.value) > one.tolerance * one.value + rounding,
                "technologies": "|".join(dict.fromkeys(name for _, name in one.plants)),
            }
        )
    return pd.DataFrame(rows, columns=list(_TYPES)).astype(_TYPES)


def _by_year(observation: Observation, table: pd.DataFrame) -> pd.Series:
    rows = table[table["TECHNOLOGY"].isin([name for _, name in observation.plants])]
    rows = rows[pd.MultiIndex.from_frame(rows[["REGION", "TECHNOLOGY"]]).isin(observation.plants)]
    if "FUEL" in rows:
        rows = rows[rows["FUEL"].isin(observation.fuels)]
    return rows.groupby("YEAR")["VALUE"].sum()


def _subjects(rows: pd.DataFrame) -> str:
    return "; ".join(rows["what"].unique())
