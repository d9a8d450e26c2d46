"""The first stage: the builds that are decided up to and including the freeze year."""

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
from capex.results.freeze import Freeze
from capex.solver import Program
from capex.solver.matrices import cost_levels
from capex.solver.program import WHOLE
from capex.study import Study

KEY = list(FIRST_STAGE_COLUMNS)

_KINDS = {"capacity": ("new_capacity", "TECHNOLOGY"), "storage": ("new_storage", "STORAGE")}


@dataclass(frozen=True, eq=False)
class Stage:
    """``cells`` are the keys of the frozen decisions. ``columns`` has, for each scenario, their columns in its
    program, with −1 where it has no such technology or year. ``force`` is a decision on one dam, taken beforehand.
    """

    timing: Freeze
    cells: pd.DataFrame
    columns: Mapping[str, Ints]
    force: Force | None = None

    @classmethod
    def of(cls, freeze: int, tables: Mapping[str, pd.DataFrame], commissioning: bool = False) -> Stage:
        """From each scenario's :func:`decisions`. Those that are real in any scenario are frozen, by the longest
        lead time that any gives them.
        """
        every = pd.concat(tables.values(), ignore_index=True)
        leads = every[every["lead"] > 0].groupby(["REGION", "NAME"], observed=True)["lead"].max()
        timing = Freeze(freeze, {plant: int(years) for plant, years in leads.items()}, commissioning)
        real = every.loc[every["real"], KEY].drop_duplicates()
        last = np.where(real["KIND"] == "capacity", timing.last_years(real["REGION"], real["NAME"]), freeze)
        return cls.holding(timing, real[real["YEAR"] <= last].reset_index(drop=True), tables)

    @classmethod
    def holding(cls, timing: Freeze, cells: pd.DataFrame, tables: Mapping[str, pd.DataFrame]) -> Stage:
        return cls(timing, cells, {name: columns_of(table, cells) for name, table in tables.items()})

    @property
    def freeze(self) -> int:
        return self.timing.year

    def program(self, case: Case) -> Program:
        """A case's program, with the first stage still open."""
        return self.force.applied(case, self.timing) if self.force else case.program

    def held(self, case: Case, values: Floats) -> Program:
        columns = self.columns[case.name]
        return self.program(case).fixing(columns[columns >= 0], _whole(case, columns, values)[columns >= 0])

    def table(self, values: Floats) -> pd.DataFrame:
        labels = self.cells.astype({column: np.int64 if column == "YEAR" else str for column in KEY})
        return labels.assign(VALUE=values)


def decisions(case: Case) -> pd.DataFrame:
    """Every build decision of a case: the key columns, its ``column`` in the program, whether it is ``real``, and
    its ``lead``: the whole years from the decision to service.

    A backstop is not real, nor is capacity that costs nothing (imports, accounting links): its amount is
    arbitrary, and freezing it would invent shortages.
    """
    meta, read, levels, parts = case.model.pack.meta, case.model.data.read, cost_levels(case.model, case.program), []
    for kind, (variable, name) in _KINDS.items():
        if variable not in case.model.variables:
            continue
        block, span = case.model.variables[variable], case.program.columns[variable]
        labels = block.labels().rename(columns={name: "NAME"})
        if kind == "capacity":
            plant, year = block.axes
            real = ~levels.free_capacity.ravel() | labels["NAME"].isin(meta.projects)
            real &= ~labels["NAME"].isin(meta.backstops)
            given = labels["NAME"].map({key: info.lead_time_years for key, info in meta.projects.items()})
            lead = np.fmax(given.astype(float), np.ceil(read("ConstructionTime", plant)).repeat(len(year)))
        else:
            real, lead = ~levels.free_storage.ravel(), 0.0
        parts.append(labels.assign(KIND=kind, column=np.arange(span.start, span.stop), real=real, lead=lead))
    return pd.concat(parts, ignore_index=True)


def columns_of(table: pd.DataFrame, cells: pd.DataFrame) -> Ints:
    """Each cell's column according to a case's :func:`decisions`, or −1."""
    return cells[KEY].merge(table, how="left", on=KEY)["column"].fillna(-1).to_numpy(np.int64)


def values_at(columns: Ints, x: Floats) -> Floats:
    """What a plan builds in each cell."""
    return np.where(columns >= 0, np.maximum(x[columns], 0.0), 0.0)


def _whole(case: Case, columns: Ints, values: Floats) -> Floats:
    """The values with whole units made exact. A billionth more of a dam can spare a backstop a sum that counts."""
    sizes, block = np.zeros(len(case.program.cost)), case.model.variables["new_capacity"]
    sizes[case.program.columns[block.name]] = case.model.data.read("CapacityOfOneTechnologyUnit", *block.axes).ravel()
    size = np.where(columns >= 0, sizes[columns], 0.0)
    nearest = size * np.round(values / np.where(size > 0, size, 1.0))
    tolerance = WHOLE * np.maximum(nearest, case.program.column_unit[columns])
    return np.where((size > 0) & (np.abs(values - nearest) <= tolerance), nearest, values)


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
