"""Where scenarios differ, parameter by parameter."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from capex.errors import Problem
from capex.finance import Floats
from capex.pack import PARAMETERS, Pack

DEMAND = ("SpecifiedAnnualDemand", "SpecifiedDemandProfile")


@dataclass(frozen=True)
class Spread:
    """A parameter that differs between scenarios: a row of ``values`` for each, over ``cells`` and the default."""

    name: str
    scenarios: list[Pack]
    cells: pd.DataFrame
    values: Floats

    @classmethod
    def of(cls, name: str, scenarios: list[Pack]) -> Spread | None:
        first = scenarios[0]
        defaults = np.array([pack.default(name) for pack in scenarios])
        if _same(defaults[:, None]) and all(_same_rows(pack.table(name), first.table(name)) for pack in scenarios):
            return None
        indices = list(PARAMETERS[name].indices)
        cells = pd.concat([pack.table(name)[indices] for pack in scenarios]).drop_duplicates(ignore_index=True)
        spread = cls.over(name, scenarios, cells)
        return None if _same(spread.values) else spread

    @classmethod
    def over(cls, name: str, scenarios: list[Pack], cells: pd.DataFrame) -> Spread:
        """The values in some cells, whether they differ or not."""
        values = [np.append(pack.lookup(name, cells)["VALUE"], pack.default(name)) for pack in scenarios]
        return cls(name, scenarios, cells, np.array(values))

    def differing_cells(self) -> pd.DataFrame:
        """The labels of every cell that differs, also of those that differ only by their defaults."""
        whole = self
        if self._differs[:, -1].any():
            whole = self.over(self.name, self.scenarios, self.scenarios[0].cells(self.name)[self.cells.columns])
        return whole.cells[whole._differs[:, :-1].any(axis=0)].reset_index(drop=True)

    @property
    def _differs(self) -> np.ndarray:
        return ~np.isclose(self.values, self.values[0], rtol=1e-12, atol=0, equal_nan=True)

    def extreme(self, pack: Pack, highest: bool) -> Pack:
        """``pack`` with the highest or lowest value of each cell, which still says what file it came from."""
        chosen = self.values.argmax(axis=0) if highest else self.values.argmin(axis=0)
        parts = [(self.cells[chosen[:-1] == i], scenario) for i, scenario in enumerate(self.scenarios)]
        rows = pd.concat([cells.join(scenario.lookup(self.name, cells)) for cells, scenario in parts])
        return pack.with_table(self.name, rows, self.values[chosen[-1], -1])

    def fingerprint(self, scenario: int) -> bytes:
        return self.values[scenario].tobytes()

    def problem(self, names: list[str], lead: str, remedy: str | None = None) -> Problem:
        """``lead``, then how many cells differ, with one as an example."""
        differs = self._differs
        cell = int(differs.any(axis=0).argmax())
        other, count = int(differs[:, cell].argmax()), int(differs.any(axis=0).sum())
        place, file, row = "the default", None, None
        if cell < len(self.cells):
            place = ", ".join(map(str, self.cells.iloc[cell]))
            _, file, row = self.scenarios[other].lookup(self.name, self.cells.iloc[[cell]]).iloc[0]
        message = (
            f"{lead} {self.name} ({count:,} cell{'s' * (count > 1)}; {place} is {self.values[0, cell]:g} in "
            f"{names[0]} and {self.values[other, cell]:g} in {names[other]})"
        )
        return Problem(message, file, row, remedy)


def with_combined_demand(scenarios: list[Pack], combine: Callable[[Floats], Floats]) -> Pack:
    """The first scenario, with each timeslice's demand combined from those of all (a row for each)."""
    first, (annual_name, profile_name) = scenarios[0], DEMAND
    keys = list(PARAMETERS[annual_name].indices)
    years = pd.concat([pack.cells(annual_name).query("VALUE != 0")[keys] for pack in scenarios]).drop_duplicates()
    cells = years.merge(pd.DataFrame({"TIMESLICE": first.sets["TIMESLICE"]}), how="cross")
    demands = [
        pack.lookup(annual_name, cells)["VALUE"] * pack.lookup(profile_name, cells)["VALUE"] for pack in scenarios
    ]
    cells["VALUE"] = combine(np.array(demands))
    total = cells.groupby(keys)["VALUE"].transform("sum")
    shares = cells.assign(VALUE=cells["VALUE"] / total.where(total != 0, 1.0))
    totals = cells.groupby(keys, as_index=False)["VALUE"].sum()
    return first.with_table(annual_name, totals, 0.0).with_table(profile_name, shares, 0.0)


def _same(values: Floats) -> bool:
    return np.allclose(values, values[0], rtol=1e-12, atol=0, equal_nan=True)


def _same_rows(table: pd.DataFrame, other: pd.DataFrame) -> bool:
    """Much quicker than matching cells, and true of most tables in files that were copied from one another."""
    return table is other or all(table[name].equals(other[name]) for name in reversed(table.columns[:-2]))
