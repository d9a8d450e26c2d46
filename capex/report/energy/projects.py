"""Where and when projects are built."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.lines import Line2D

from capex.report import maps, style
from capex.report.energy.amounts import Plans
from capex.report.parts import Chart
from capex.report.words import number
from capex.results import Result
from capex.results.freeze import Freeze
from capex.results.projects import COMMIT, EVERY, EXISTING, NEVER, SOME

if TYPE_CHECKING:
    import geopandas as gpd

MOST_ROWS = 45
LANDMARKS = 6
"""So many of the largest projects are named on a crowded map even if they are not built."""

KEY = ["region", "technology"]
SIZES = "A symbol's area is the project's capacity. Point at one for its name."

_VERDICTS: dict[str, style.Look] = {
    COMMIT: {"marker": "o", "facecolor": style.BLUE},
    EVERY: {"marker": "D", "facecolor": style.GREEN},
    SOME: {"marker": "^", "facecolor": style.ORANGE},
    NEVER: maps.HOLLOW,
    EXISTING: maps.EXISTING,
}


def verdict_map(verdicts: pd.DataFrame, basemap: Sequence[gpd.GeoSeries]) -> Chart | None:
    """``verdicts`` has a ``year``: the first in which any future builds the project."""
    table = maps.placed(verdicts)
    if table.empty:
        return None
    table = _described(table, table["verdict"].mask(table["close_call"].fillna(False), lambda v: v + ", a close call"))
    looks = {verdict.capitalize(): look for verdict, look in _VERDICTS.items()}
    figure = maps.project_map(table.assign(kind=table["verdict"].str.capitalize()), looks, basemap)
    caption = f"{SIZES} The year is the first in which a future builds it.{unplaced(verdicts)}"
    return Chart("map", "Projects by verdict", figure, caption)


def year_map(name: str, builds: pd.DataFrame, basemap: Sequence[gpd.GeoSeries]) -> Chart | None:
    table = maps.placed(builds)
    if table.empty:
        return None
    year = table["year"].astype(float)
    kind = pd.Series(np.select([year.notna(), table["status"] == "existing"], ["Built", "Existing"], "Not built"))
    table = _described(table, kind.set_axis(table.index).str.lower()).assign(kind=kind.to_numpy(), shade=year)
    looks = {"Built": {"marker": "o"}, "Not built": maps.HOLLOW, "Existing": maps.EXISTING}
    scale = ("Year built", Normalize(year.min() - 0.5, year.max() + 0.5)) if year.notna().any() else None
    figure = maps.project_map(table, looks, basemap, scale)
    return Chart(name, "Projects by the year they are first built", figure, SIZES + unplaced(builds))


def unplaced(projects: pd.DataFrame) -> str:
    missing = len(projects) - len(maps.placed(projects))
    return f" {missing:,} of {len(projects):,} have no coordinates." if missing else ""


def timeline(plans: Plans, freeze: int | None = None) -> Chart | None:
    builds = {name: result.builds.dropna(subset="year").set_index(KEY) for name, result in plans.results.items()}
    if all(table.empty for table in builds.values()):
        return None
    facts = pd.concat([table for table in builds.values() if len(table)])
    facts = facts[~facts.index.duplicated()]
    if any(result.relaxed for result in plans.results.values()):
        facts["capacity_mw"] = pd.concat([table["built_mw"] for table in builds.values()], axis=1).max(axis=1)
    shown = facts.sort_values("capacity_mw", ascending=False).head(MOST_ROWS)
    years = pd.DataFrame({name: table["year"].reindex(shown.index) for name, table in builds.items()}).astype(float)
    order = pd.DataFrame({"first": years.min(axis=1), "mean": years.mean(axis=1)}).sort_values(["first", "mean"]).index
    years, shown = years.loc[order], shown.loc[order]
    figure, (axes,) = style.rows_panels(list(map(sized, shown["project"], shown["capacity_mw"])), row_in=0.24)
    rows, agreed = np.arange(len(years)), years.notna().all(axis=1) & (years.nunique(axis=1) == 1)
    axes.plot(years.iloc[:, 0][agreed].to_numpy(), rows[agreed], "o", color=style.INK, markersize=6)
    for position, name in enumerate(years):
        shift = 0.6 * ((position + 0.5) / years.shape[1] - 0.5)
        look: style.Look = style.series(plans.order.index(name)) | {"markersize": 5.5}
        axes.plot(years[name][~agreed].to_numpy(), rows[~agreed] + shift, linestyle="", **look)
    _mark_freeze(axes, plans, freeze)
    if len(builds) > 1:
        same = {"Every future": Line2D([], [], color=style.INK, marker="o", linestyle="")}
        style.legend(figure, same | ({} if agreed.all() else plans.keys))
    caption = f"The {len(shown)} largest of {len(facts)} projects." if len(shown) < len(facts) else ""
    return Chart("timeline", "When each project enters service", figure, caption)


def build_up(plans: Plans, freeze: int | None = None) -> Chart | None:
    added = {name: result.builds.groupby("year")["built_mw"].sum() for name, result in plans.results.items()}
    table = pd.DataFrame({name: mw.reindex(plans.years, fill_value=0.0).cumsum() for name, mw in added.items()}).T
    if not table.to_numpy().any():
        return None
    figure, (axes,) = style.panels(height_in=3.0)
    style.lines(axes, table, plans.order, drawstyle="steps-post")
    style.amounts(axes.yaxis, "New projects so far (MW)")
    style.from_zero(axes)
    _mark_freeze(axes, plans, freeze)
    style.legend(figure, plans.keys)
    return Chart("build-up", "Capacity of new projects", figure)


def investments(results: Mapping[str, Result], projects: pd.DataFrame, timing: Freeze | None = None) -> pd.Series:
    """Each project's overnight investment, in all or in the first stage: the highest that any of the plans has."""
    sums = []
    for result in results.values():
        rows = result.tables["OvernightInvestment"]
        rows = rows if timing is None else timing.first_stage(rows)
        sums.append(
            rows.groupby(["REGION", "TECHNOLOGY"])["VALUE"].sum().reindex(pd.MultiIndex.from_frame(projects[KEY]))
        )
    return pd.concat(sums, axis=1).max(axis=1).set_axis(projects.index) if sums else pd.Series(np.nan, projects.index)


def sized(name: str, capacity_mw: float) -> str:
    return style.short(name, 27) + (f" ({number(capacity_mw)} MW)" if capacity_mw > 0 else "")


def _described(table: pd.DataFrame, states: pd.Series) -> pd.DataFrame:
    years = table["year"].astype(float).map(lambda year: "" if pd.isna(year) else f" ({year:.0f})")
    sizes = table["capacity_mw"].map(number)
    is_named = table["year"].notna() | (
        np.arange(len(table)) < (len(table) if len(table) <= maps.MOST_LABELS else LANDMARKS)
    )
    tip = table["project"] + ", " + sizes + " MW: " + states + years
    return table.assign(tip=tip, label=(table["project"] + years).where(is_named, ""))


def _mark_freeze(axes: Axes, plans: Plans, freeze: int | None) -> None:
    axes.set_xlim(plans.years[0] - 0.5, plans.years[-1] + 0.5)
    style.years(axes)
    if freeze is not None:
        axes.axvspan(plans.years[0] - 0.5, freeze + 0.5, color=style.BLUE, alpha=0.07, linewidth=0)
        place: style.Look = {"xycoords": ("data", "axes fraction"), "textcoords": "offset points", "color": style.GREY}
        axes.annotate(f"Before the future is known, up to {freeze}", (freeze + 0.5, 1), (-2, 4), ha="right", **place)
