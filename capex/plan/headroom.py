"""Limits that count what a scenario already has: residual capacity, residual storage and exogenous emissions.

The lowest residual capacity is the worst case for supply, but it leaves the most room under a ceiling. So for these
limits the counterpart keeps the least room that any scenario leaves for what the plan adds.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from capex.errors import Problem
from capex.finance import Floats
from capex.pack import PARAMETERS, Pack
from capex.plan.spread import Spread
from capex.study.rows import crossed

_CAPACITY, _STORAGE = "ResidualCapacity", "ResidualStorageCapacity"
_ANNUAL, _PERIOD = "AnnualExogenousEmission", "ModelPeriodExogenousEmission"
GIVEN = (_CAPACITY, _STORAGE, _ANNUAL, _PERIOD)
"""The amounts that a scenario has whatever the plan."""

Term = tuple[str, ...]
"""A given amount, and the parameters that multiply it."""

_EMITTED: Term = (_CAPACITY, "EmissionCapacityRatio")
_IN_GROUP: tuple[Term, ...] = (
    (_CAPACITY, "UDCMultiplierTotalCapacity"),
    (_ANNUAL, "UDCMultiplierEmission"),
    (*_EMITTED, "UDCMultiplierEmission"),
)


@dataclass(frozen=True)
class _Limit:
    """what the plan adds + sign × Σ terms ≤ parameter, or ≥ for a floor"""

    parameter: str
    terms: Sequence[Term]
    is_ceiling: bool
    sign: int = 1


_LIMITS = (
    _Limit("TotalAnnualMaxCapacity", [(_CAPACITY,)], True),
    _Limit("TotalAnnualMinCapacity", [(_CAPACITY,)], False),
    _Limit("TotalAnnualMaxStorageCapacity", [(_STORAGE,)], True),
    _Limit("AccumulatedAnnualDemand", [(_CAPACITY, "InputToTotalCapacityRatio")], False, sign=-1),
    _Limit("AnnualEmissionLimit", [(_ANNUAL,), _EMITTED], True),
    _Limit("ModelPeriodEmissionLimit", [(_PERIOD,), _EMITTED], True),
    _Limit("UDCConstant", _IN_GROUP, True),
    _Limit("GroupUpperLimit", _IN_GROUP, True),
    _Limit("GroupLowerLimit", _IN_GROUP, False),
    _Limit("GroupModelPeriodUpperLimit", _IN_GROUP, True),
    _Limit("GroupModelPeriodLowerLimit", _IN_GROUP, False),
)
_ONE_OPERATION = "no one way of running fits both, so the counterpart method cannot hedge a difference in"


class Headroom:
    """The room that all of some scenarios leave under each limit. They must agree on the weights of the terms."""

    def __init__(self, packs: Mapping[str, Pack]) -> None:
        self._names, self._scenarios = list(packs), list(packs.values())
        spreads = [Spread.of(name, self._scenarios) for name in GIVEN]
        self._differing = {spread.name: spread.differing_cells() for spread in spreads if spread}

    def applied(self, pack: Pack) -> Pack:
        """``pack`` with each limit at that room, plus the pack's own given amounts."""
        for limit, rows in self._least:
            values = rows["VALUE"] + self._given(limit, pack, rows[list(PARAMETERS[limit.parameter].indices)])
            if limit.parameter == "TotalAnnualMinCapacity":
                values = values.where(rows["VALUE"] > 0, 0.0)  # Elsewhere every scenario meets it without building.
            pack = pack.with_rows(limit.parameter, rows.assign(VALUE=values))
        return pack

    def yearly_costs(self, pack: Pack) -> Floats:
        """What a unit of residual capacity costs a year, in each cell where the scenarios differ in it."""
        if (cells := self._differing.get(_CAPACITY)) is None:
            return np.zeros(0)
        penalties = _multiplied(pack, cells.assign(VALUE=1.0), ("EmissionCapacityRatio", "EmissionsPenalty"))
        return pack.lookup("FixedCost", cells)["VALUE"].to_numpy() + _summed(penalties, cells)

    def problems(self) -> Iterator[Problem]:
        """The differences that are bound from both sides, so that no value is the worst."""
        first = self._scenarios[0]
        for amount, share in ((_CAPACITY, "MinimumUtilisation"), (_STORAGE, "MinStorageCharge")):
            if amount in self._differing:
                cells = self._differing[amount]
                bound = _summed(_multiplied(first, cells.assign(VALUE=1.0), [share]), cells) > 0
                yield from self._problem(amount, cells[bound], f"under {share} {_ONE_OPERATION}")
        if _CAPACITY in self._differing:
            earns = np.any([self.yearly_costs(pack) < 0 for pack in self._scenarios], axis=0)
            lead = "where capacity earns money by standing, the counterpart method cannot hedge a difference in"
            yield from self._problem(_CAPACITY, self._differing[_CAPACITY][earns], lead)
        cells, rooms = self._rooms(next(limit for limit in _LIMITS if limit.parameter == "UDCConstant"))
        uneven = ~np.isclose(rooms, rooms[0], rtol=1e-12, atol=0).all(axis=0)
        equalities = cells[uneven & (first.lookup("UDCTag", cells)["VALUE"] == 1).to_numpy()]
        for amount, *weights in (term for term in _IN_GROUP if len(equalities) and term[0] in self._differing):
            members = _multiplied(first, self._differing[amount].assign(VALUE=1.0), weights).merge(equalities)
            for group, rows in members.groupby("UDC"):
                lead = f"the group {group} is an equality (UDCTag 1): {_ONE_OPERATION}"
                yield from self._problem(amount, rows[list(PARAMETERS[amount].indices)].drop_duplicates(), lead)

    def _problem(self, amount: str, cells: pd.DataFrame, lead: str) -> Iterator[Problem]:
        if len(cells):
            yield Spread.over(amount, self._scenarios, cells.reset_index(drop=True)).problem(self._names, lead)

    @cached_property
    def _least(self) -> list[tuple[_Limit, pd.DataFrame]]:
        """The least room under each limit, with the file and row of the scenario that leaves it."""
        found = []
        for limit in _LIMITS:
            cells, rooms = self._rooms(limit)
            if len(cells):
                tightest = rooms.argmin(axis=0) if limit.is_ceiling else rooms.argmax(axis=0)
                parts = [(cells[tightest == i], self._scenarios[i]) for i in np.unique(tightest)]
                rows = pd.concat([part.join(pack.lookup(limit.parameter, part)) for part, pack in parts])
                found.append((limit, rows.sort_index().assign(VALUE=rooms[tightest, np.arange(len(cells))])))
        return found

    def _rooms(self, limit: _Limit) -> tuple[pd.DataFrame, Floats]:
        """The cells of a limit that count a differing amount, and each scenario's room there (a row for each)."""
        indices, first = list(PARAMETERS[limit.parameter].indices), self._scenarios[0]
        parts = [first.table(limit.parameter).head(0), *self._terms(limit, first)]
        cells = pd.concat([part[indices] for part in parts]).drop_duplicates(ignore_index=True)
        if cells.empty:
            return cells, np.zeros((len(self._scenarios), 0))
        rooms = [p.lookup(limit.parameter, cells)["VALUE"] - self._given(limit, p, cells) for p in self._scenarios]
        return cells, np.array(rooms)

    def _given(self, limit: _Limit, pack: Pack, cells: pd.DataFrame) -> Floats:
        return limit.sign * _summed(pd.concat(self._terms(limit, pack)), cells)

    def _terms(self, limit: _Limit, pack: Pack) -> Iterator[pd.DataFrame]:
        for amount, *weights in limit.terms:
            is_weighed = all(name in pack.tables or pack.default(name) for name in weights)
            if is_weighed and (cells := self._differing.get(amount)) is not None:
                yield _multiplied(pack, cells.assign(VALUE=pack.lookup(amount, cells)["VALUE"]), weights)


def _multiplied(pack: Pack, rows: pd.DataFrame, weights: Sequence[str]) -> pd.DataFrame:
    """``VALUE`` times each parameter in turn, with a row for each further label on which that is not zero."""
    for name in weights:
        indices = list(PARAMETERS[name].indices)
        if pack.default(name) == 0:
            rows = rows.merge(pack.table(name)[indices].drop_duplicates())
        else:
            rows = crossed(rows, **{index: pack.sets[index] for index in indices if index not in rows})
        weight = pack.lookup(name, rows)["VALUE"]
        rows = rows.assign(VALUE=rows["VALUE"] * weight)[weight != 0]
    return rows


def _summed(rows: pd.DataFrame, cells: pd.DataFrame) -> Floats:
    """For each cell, the sum of ``VALUE`` over the rows that have its labels."""
    totals = rows.groupby(list(cells.columns), as_index=False)["VALUE"].sum()
    return cells.merge(totals, how="left")["VALUE"].fillna(0.0).to_numpy(float)
