"""The first stage: what is built up to and including the freeze year."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from capex.errors import InputError, Problem, some
from capex.finance import Floats
from capex.model.axes import Ints
from capex.plan.case import Case
from capex.plan.forcing import Force
from capex.results.folder import FIRST_STAGE_COLUMNS
from capex.solver import Program
from capex.study import Study

KEY = list(FIRST_STAGE_COLUMNS)
TOKEN_COST = 1e-4
"""Editors fill in costs like 0.0001 to break ties. Capacity that costs no more than this costs nothing."""

_KINDS = {
    "capacity": ("new_capacity", "TECHNOLOGY", ("CapitalCost", "FixedCost")),
    "storage": ("new_storage", "STORAGE", ("CapitalCostStorage",)),
}


@dataclass(frozen=True, eq=False)
class Stage:
    """``cells`` are the keys of the frozen decisions. ``columns`` has, for each scenario, their columns in its
    program, with −1 where it has no such technology or year. ``force`` is a decision on one dam, taken beforehand.
    """

    freeze: int
    cells: pd.DataFrame
    columns: Mapping[str, Ints]
    force: Force | None = None

    @classmethod
    def of(cls, freeze: int, tables: Mapping[str, pd.DataFrame], cells: pd.DataFrame | None = None) -> Stage:
        """From each scenario's :func:`decisions`. By default, those that are real in any scenario are frozen."""
        if cells is None:
            parts = [table.loc[table["real"] & (table["YEAR"] <= freeze), KEY] for table in tables.values()]
            cells = pd.concat(parts).drop_duplicates(ignore_index=True)
        return cls(freeze, cells, {name: columns_of(table, cells) for name, table in tables.items()})

    def program(self, case: Case) -> Program:
        """A case's program, with the first stage still open."""
        return self.force.applied(case, self.freeze) if self.force else case.program

    def held(self, case: Case, values: Floats) -> Program:
        columns = self.columns[case.name]
        return self.program(case).fixing(columns[columns >= 0], values[columns >= 0])

    def table(self, values: Floats) -> pd.DataFrame:
        labels = self.cells.astype({column: np.int64 if column == "YEAR" else str for column in KEY})
        return labels.assign(VALUE=values)


def decisions(case: Case) -> pd.DataFrame:
    """Every build decision of a case: the key columns, its ``column`` in the program, and whether it is ``real``.

    A backstop is not real, nor is capacity that costs nothing (imports, accounting links): its amount is
    arbitrary, and freezing it would invent shortages.
    """
    meta, parts = case.model.pack.meta, []
    for kind, (variable, name, costs) in _KINDS.items():
        if variable not in case.model.variables:
            continue
        block, span = case.model.variables[variable], case.program.columns[variable]
        real = np.any([np.abs(case.model.data.read(cost, *block.axes)) > TOKEN_COST for cost in costs], axis=0)
        if kind == "capacity":
            plant = block.axes[0]
            real |= plant.has("TECHNOLOGY", list(meta.projects))[:, None]
            real &= ~plant.has("TECHNOLOGY", meta.backstops)[:, None]
        labels = block.labels().rename(columns={name: "NAME"})
        parts.append(labels.assign(KIND=kind, column=np.arange(span.start, span.stop), real=real.ravel()))
    return pd.concat(parts, ignore_index=True)


def columns_of(table: pd.DataFrame, cells: pd.DataFrame) -> Ints:
    """Each cell's column according to a case's :func:`decisions`, or −1."""
    return cells[KEY].merge(table, how="left", on=KEY)["column"].fillna(-1).to_numpy(np.int64)


def values_at(columns: Ints, x: Floats) -> Floats:
    """What a plan builds in each cell, without the solver's dust."""
    return np.where((columns >= 0) & (x[columns] > 1e-10), x[columns], 0.0)


def check_freeze(freeze: int | None, study: Study) -> int:
    """The year given, else the study's."""
    freeze = study.freeze if freeze is None else freeze
    if freeze is None:
        raise InputError("a two-stage plan needs a freeze year: give --freeze YEAR, or `freeze` in the study file")
    spans = {name: (years[0], years[-1]) for name in study.scenario_names if (years := study.pack(name).years)}
    if len(set(spans.values())) > 1:
        listed = some(f"{name} {first}-{last}" for name, (first, last) in spans.items())
        remedy = "Give them the same first year, and cut them to the same last one with --last-year."
        raise InputError(Problem(f"costs over different years cannot be compared: {listed}", remedy=remedy))
    for first, last in set(spans.values()):
        if not first <= freeze <= last:
            raise InputError(f"the freeze year, {freeze}, is outside the model's years, {first} to {last}")
    return int(freeze)
