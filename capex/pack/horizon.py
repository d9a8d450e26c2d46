"""What becomes of limits over all years when a model's later years are left out.

Floors and emission budgets are scaled to the share of their years that is kept. Other ceilings stay whole: they are
stocks, such as a gas reserve, which the first years are free to use up.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from capex.errors import some, warn
from capex.pack.nines import is_all_nines
from capex.pack.registry import PARAMETERS

if TYPE_CHECKING:
    from capex.pack.pack import Pack

PERIOD_PARAMETERS = tuple(name for name in PARAMETERS if "ModelPeriod" in name)
GROUP_LIMITS = tuple(name for name in PERIOD_PARAMETERS if PARAMETERS[name].indices == ("UDC",))
_GROUP_WEIGHTS = tuple(name for name in PARAMETERS if name.startswith("UDCMultiplier"))


@dataclass(frozen=True)
class Period:
    """The years for which some cells of some parameters were stated. ``labels`` are those of the cells, by index."""

    parameters: Sequence[str]
    labels: Mapping[str, Sequence[Any]]
    years: Sequence[int]


def periods_of(pack: Pack) -> list[Period]:
    """A model's limits are for all its years, and those of a group for the years in which it has weights."""
    tables = [pack.table(name) for name in _GROUP_WEIGHTS]
    weighed = pd.concat([table.loc[table["VALUE"] != 0, ["UDC", "YEAR"]] for table in tables]).drop_duplicates()
    groups = [] if any(map(pack.default, _GROUP_WEIGHTS)) else weighed.groupby("UDC")["YEAR"]
    own = [Period(GROUP_LIMITS, {"UDC": [group]}, list(years)) for group, years in groups]
    return [Period(PERIOD_PARAMETERS, {}, pack.years), *own]


def with_period_limits_shortened(pack: Pack, periods: Sequence[Period]) -> Pack:
    """A pack whose later years are gone, with its limits over all years fitted to the rest, and a warning of each.

    Where several of the ``periods`` cover a cell, the last one counts.
    """
    last = max(pack.years, default=0)
    if all(year <= last for period in periods for year in period.years):
        return pack
    scaled, whole, shortened = [], [], pack
    for name in PERIOD_PARAMETERS:
        cells = _with_years(name, _in_force(pack, name), periods, last)
        if cells.empty:
            continue
        is_stock = _is_stock(pack, name, cells)
        stocks, rest = cells[is_stock], cells[~is_stock]
        if len(stocks):
            whole.append(f"{name} of {some(_names(pack, name, stocks))}")
        if len(rest):
            values = rest["VALUE"] * rest["kept"] / rest["stated"]
            shortened = shortened.with_rows(name, rest.assign(VALUE=values))
            changes = zip(_names(pack, name, rest), rest["VALUE"], values, rest["kept"], rest["stated"], strict=True)
            listed = (f"{cell} from {old:g} to {new:g} ({kept} of {n} years)" for cell, old, new, kept, n in changes)
            scaled.append(f"{name} of {some(listed)}")
    lead = f"the run ends in {last}, so"
    if scaled:
        warn(f"{lead} amounts over all years are scaled to the years kept: {'; '.join(scaled)}")
    if whole:
        warn(f"{lead} it may use up ceilings that were meant for later years too. They stay whole: {'; '.join(whole)}")
    if last < max(periods[0].years) and len(ends := pack.cells("StorageLevelEnd").query("VALUE > 0")):
        warn(f"{lead} StorageLevelEnd of {some(_names(pack, 'StorageLevelEnd', ends))} holds at the end of that year")
    return shortened


def _in_force(pack: Pack, name: str) -> pd.DataFrame:
    """The cells that scaling would change: not zero, and not "no limit" in any spelling."""
    cells = pack.cells(name)
    if name == "ModelPeriodExogenousEmission":
        limits = pack.lookup("ModelPeriodEmissionLimit", cells)["VALUE"]
        unlimited = _is_no_limit(limits)
    else:
        # The sign of the registry's default is the side on which "no limit" lies, and is zero for a floor.
        unlimited = _is_no_limit(cells["VALUE"] * np.sign(PARAMETERS[name].default))
    return cells[~unlimited & (cells["VALUE"] != 0)]


def _is_no_limit(limits: pd.Series) -> pd.Series:
    """99.99 may be meant. If it is not, scaling it does no harm."""
    return np.isinf(limits) | (is_all_nines(limits) & (limits >= 9999))


def _with_years(name: str, cells: pd.DataFrame, periods: Sequence[Period], last: int) -> pd.DataFrame:
    """The cells that lose years, with the number of years ``stated`` and ``kept``."""
    stated, kept = np.zeros((2, len(cells)), int)
    for period in (period for period in periods if name in period.parameters):
        covered = np.ones(len(cells), bool)
        for index, labels in period.labels.items():
            covered &= cells[index].isin(labels).to_numpy()
        stated[covered], kept[covered] = len(period.years), sum(year <= last for year in period.years)
    return cells.assign(stated=stated, kept=kept)[kept < stated]


def _is_stock(pack: Pack, name: str, cells: pd.DataFrame) -> pd.Series:
    """Which cells are ceilings on anything but emissions. A negative limit turns a group's ceiling into a floor."""
    if name not in GROUP_LIMITS:
        return pd.Series(name == "TotalTechnologyModelPeriodActivityUpperLimit", cells.index)
    weights = pack.table("UDCMultiplierEmission")
    is_budget = cells["UDC"].isin(weights["UDC"][weights["VALUE"] != 0])
    return (np.sign(cells["VALUE"]) == np.sign(PARAMETERS[name].default)) & ~is_budget


def _names(pack: Pack, name: str, cells: pd.DataFrame) -> list[str]:
    indices = [index for index in PARAMETERS[name].indices if index != "REGION" or len(pack.sets[index]) > 1]
    return [" in ".join(reversed(labels)) for labels in cells[indices].itertuples(index=False, name=None)]
