"""Which technologies are backstops, where a model does not say."""

from __future__ import annotations

import re
from collections.abc import Collection

from capex.pack.pack import Pack
from capex.pack.registry import ALL_NINES

_TELLING_NAME = re.compile(r"back.?stop|unserved|unmet|load.?shed|lost.?load", re.IGNORECASE)
_SIGNS_OF_A_PLANT = ("InputActivityRatio", "TechnologyFromStorage", "EmissionActivityRatio")
_LIMITS = (
    "TotalAnnualMaxCapacity",
    "TotalAnnualMaxCapacityInvestment",
    "TotalTechnologyAnnualActivityUpperLimit",
    "TotalTechnologyModelPeriodActivityUpperLimit",
)


def find_backstops(pack: Pack, real: Collection[str] = ()) -> list[str]:
    """Those whose name says so, and unlimited suppliers out of nothing whose cost is all nines in every year.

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
    return set(table.loc[table["VALUE"] < ALL_NINES[0], "TECHNOLOGY"].unique())


def _always_prohibitive(pack: Pack, cost: str) -> set[str]:
    table = pack.table(cost)
    is_prohibitive = table["VALUE"].isin(ALL_NINES)
    years = table[is_prohibitive].groupby("TECHNOLOGY")["YEAR"].nunique()
    ordinary = table.loc[~is_prohibitive & ~table["VALUE"].isin([0, pack.default(cost)]), "TECHNOLOGY"]
    return set(years.index[years >= len(pack.years)]) - set(ordinary.unique())


def _having(pack: Pack, name: str) -> set[str]:
    table = pack.table(name)
    return set(table.loc[table["VALUE"] != 0, "TECHNOLOGY"].unique())
