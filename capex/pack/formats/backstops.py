"""Which technologies are backstops, where a model does not say."""

from __future__ import annotations

import re
from collections.abc import Collection

import numpy as np

from capex.pack.nines import is_all_nines
from capex.pack.pack import Pack

_TELLING_NAME = re.compile(r"back.?stop|unserved|unmet|load.?shed|lost.?load", re.IGNORECASE)
_SIGNS_OF_A_PLANT = ("InputActivityRatio", "TechnologyFromStorage", "EmissionActivityRatio")
_LIMITS = (
    "TotalAnnualMaxCapacity",
    "TotalAnnualMaxCapacityInvestment",
    "TotalTechnologyAnnualActivityUpperLimit",
    "TotalTechnologyModelPeriodActivityUpperLimit",
)
_DEMANDS = ("SpecifiedAnnualDemand", "AccumulatedAnnualDemand")
_DEARER = {"VariableCost": 100, "CapitalCost": 5}
"""A prohibitive cost is at least this many times the median of the model's other values."""
_AMPLE = 100
"""A limit of this many times the largest demand is none."""


def find_backstops(pack: Pack, real: Collection[str] = ()) -> list[str]:
    """Those whose name says so, and unlimited suppliers out of nothing whose cost is prohibitive in every year.

    Modellers also shut a real technology out with such a cost, hence the many exceptions, and ``real``.
    """
    by_running = _always_prohibitive(pack, "VariableCost")
    dummies = (by_running | _always_prohibitive(pack, "CapitalCost")) - set(real)
    if dummies:
        dummies &= _having(pack, "OutputActivityRatio")
        dummies -= _having(pack, "ResidualCapacity") - by_running
        dummies = dummies.difference(*(_having(pack, name) for name in _SIGNS_OF_A_PLANT))
        dummies = dummies.difference(*(_limited(pack, name) for name in _LIMITS))
    return [name for name in pack.sets["TECHNOLOGY"] if name in dummies or _TELLING_NAME.search(name)]


def _limited(pack: Pack, limit: str) -> set[str]:
    table = pack.table(limit)
    activity = table["VALUE"].to_numpy()
    if "Capacity" in limit:
        activity = activity * pack.lookup("CapacityToActivityUnit", table)["VALUE"].to_numpy()
    demand = max(pack.table(name)["VALUE"].to_numpy().max(initial=pack.default(name)) for name in _DEMANDS)
    return set(table.loc[(activity <= _AMPLE * demand) & ~is_all_nines(table["VALUE"]), "TECHNOLOGY"].unique())


def _always_prohibitive(pack: Pack, cost: str) -> set[str]:
    """All nines, and far above the other costs. Only where there are no others does the size itself count."""
    table = pack.table(cost)
    values, nines = table["VALUE"], is_all_nines(table["VALUE"])
    others = np.unique(np.append(values[~nines], [] if is_all_nines(pack.default(cost)) else pack.default(cost)))
    others = others[others > 0]
    is_prohibitive = nines & (values >= (_DEARER[cost] * np.median(others) if len(others) else 9999))
    years = table[is_prohibitive].groupby("TECHNOLOGY")["YEAR"].nunique()
    ordinary = table.loc[~is_prohibitive & ~values.isin([0, pack.default(cost)]), "TECHNOLOGY"]
    return set(years.index[years >= len(pack.years)]) - set(ordinary.unique())


def _having(pack: Pack, name: str) -> set[str]:
    table = pack.table(name)
    return set(table.loc[table["VALUE"] != 0, "TECHNOLOGY"].unique())
