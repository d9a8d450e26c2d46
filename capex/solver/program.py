"""A model as the matrices that a solver takes."""

from __future__ import annotations

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from capex.finance import Floats
from capex.solver import scaling
from capex.solver.structure import Kind, Tags, marked

Flags = NDArray[np.bool_]
Status = Literal["optimal", "feasible", "infeasible", "unbounded", "stopped"]
"""``feasible``: a plan whose gap was not proved. ``stopped``: no plan, and no proof that there is none."""

WHOLE = 1e-6
"""A value this close to a whole number counts as one."""
DUST = 1e-9
"""Solvers leave values of this many units where they mean zero."""
SHORTAGE_DUST = 1e-6
"""A shortage this small is within the solvers' tolerance. At a backstop's price it would still swamp a cost."""
DELICATE = 1e4


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise cost · x + offset, with row_lower ≤ matrix @ x ≤ row_upper and lower ≤ x ≤ upper.

    ``backstop_cost`` is the part of ``cost`` that is owed to backstops, or to technologies priced like them.
    ``rows`` and ``columns`` say where each of the model's families lies. ``held`` marks columns that are fixed for
    this solve only. Gaps are relative to ``gap_base``, or else to the cost without backstops.
    """

    matrix: sparse.csr_array
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    cost: Floats
    integer: Flags
    backstop_cost: Floats
    offset: float = 0.0
    backstop_offset: float = 0.0
    rows: Mapping[str, slice] = field(default_factory=dict)
    columns: Mapping[str, slice] = field(default_factory=dict)
    row_tags: Tags = field(default_factory=lambda: Tags.blank(0))
    column_tags: Tags = field(default_factory=lambda: Tags.blank(0))
    held: Flags = field(default_factory=lambda: np.zeros(0, bool))
    gap_base: float | None = None

    def __post_init__(self) -> None:
        rows, columns = self.matrix.shape
        self.matrix.eliminate_zeros()
        for name, count in (("row_tags", rows), ("column_tags", columns)):
            tags = getattr(self, name)
            object.__setattr__(self, name, (tags if len(tags) <= count else Tags.blank(0)).padded(count))
        object.__setattr__(self, "held", np.pad(self.held[:columns], (0, max(columns - len(self.held), 0))))

    @property
    def plant_count(self) -> int:
        return int(max(tags.plant.max(initial=0) for tags in (self.row_tags, self.column_tags))) + 1

    @cached_property
    def magnitudes(self) -> sparse.csr_array:
        return abs(self.matrix)

    @cached_property
    def _units(self) -> tuple[Floats, Floats]:
        return scaling.completed_units(self.matrix, self.row_tags.unit, self.column_tags.unit, self.integer)

    @property
    def row_unit(self) -> Floats:
        """The natural size of each row, to which tolerances refer."""
        return self._units[0]

    @property
    def column_unit(self) -> Floats:
        """The natural size of each column."""
        return self._units[1]

    @cached_property
    def cost_unit(self) -> float:
        """The natural size of a cost."""
        real = self.cost - self.backstop_cost
        return scaling.cost_unit((real if real.any() else self.cost) * self.column_unit)

    @cached_property
    def is_delicate(self) -> bool:
        """Whether some coefficient is so large, in natural units, that the usual tolerance of a branch and cut
        misleads it. A backstop's cost in a row is one, and so is a user's "big M".
        """
        return bool(np.abs(self._scaled_entries()).max(initial=0.0) > DELICATE)

    def _scaled_entries(self) -> Floats:
        m = self.matrix
        return m.data * self.column_unit[m.indices] / np.repeat(self.row_unit, np.diff(m.indptr))

    def scaled(self) -> Program:
        """The same program with every row, column and cost in its natural unit."""
        rows, columns, cost, m = self.row_unit, self.column_unit, self.cost_unit, self.matrix
        return replace(
            self,
            matrix=sparse.csr_array((self._scaled_entries(), m.indices.copy(), m.indptr.copy()), m.shape),
            row_lower=self.row_lower / rows,
            row_upper=self.row_upper / rows,
            lower=self.lower / columns,
            upper=self.upper / columns,
            cost=self.cost * columns / cost,
            backstop_cost=self.backstop_cost * columns / cost,
            offset=self.offset / cost,
            backstop_offset=self.backstop_offset / cost,
            gap_base=None if self.gap_base is None else self.gap_base / cost,
            row_tags=replace(self.row_tags, unit=np.ones(len(rows))),
            column_tags=replace(self.column_tags, unit=np.ones(len(columns))),
        )

    def unscaled(self, found: Solution) -> Solution:
        """A solution of :meth:`scaled` as one of this program."""
        return replace(
            found,
            x=found.x * self.column_unit if found.has_plan else found.x,
            duals=None if found.duals is None else found.duals * self.cost_unit / self.row_unit,
            objective=found.objective * self.cost_unit,
            bound=found.bound * self.cost_unit,
        )

    def objective(self, x: Floats) -> float:
        return float(self.cost @ x) + self.offset

    def real_cost(self, x: Floats) -> float:
        """The objective without backstops, which gaps are measured against."""
        return float((self.cost - self.backstop_cost) @ x) + self.offset - self.backstop_offset

    def gap_size(self, x: Floats) -> float:
        """What a gap is a share of."""
        return abs(self.real_cost(x)) if self.gap_base is None else self.gap_base

    def allowance(self, x: Floats, gap: float) -> float:
        """How far above the optimum a plan may cost. Rounding error is always allowed."""
        return max(max(gap, 1e-9) * self.gap_size(x), self.rounding(x))

    def rounding(self, x: Floats) -> float:
        """The least difference in cost that floating point can tell, among terms as large as this plan's."""
        return max(1e-12 * (float(np.abs(self.cost) @ np.abs(x)) + abs(self.offset)), DUST * self.cost_unit)

    def judged(self, found: Solution, gap: float) -> Solution:
        """A solution that has a plan, called "optimal" if its bound proves the gap and "feasible" if not."""
        proved = found.objective - found.bound <= 1.001 * self.allowance(found.x, gap)
        return replace(found, status="optimal" if proved else "feasible", bound=min(found.bound, found.objective))

    def without_dust(self, x: Floats) -> Floats:
        """A plan within its bounds, and with zero for what a solver cannot tell from zero."""
        x, tags = np.clip(x, self.lower, np.maximum(self.lower, self.upper)), self.column_tags
        sizes, limits = np.abs(x) / self.column_unit, np.full(len(x), DUST)
        # In a year in which a backstop plainly runs, all that it makes counts.
        own = self._penalty_columns
        years = tags.plant[own] * (tags.year.max(initial=0) + 2) + tags.year[own]
        runs = (sizes[own] > SHORTAGE_DUST) & (self.backstop_cost[own] != 0)
        limits[own[~np.isin(years, years[runs])]] = SHORTAGE_DUST
        # A count is left alone: a billionth of a huge unit can be a useful plant.
        return np.where((sizes <= limits) & (tags.kind != Kind.COUNT) & (self.lower <= 0) & (self.upper >= 0), 0.0, x)

    @cached_property
    def _penalty_columns(self) -> NDArray[np.intp]:
        """Those of the plants that have a ``backstop_cost``."""
        plant = self.column_tags.plant
        return np.flatnonzero(marked(plant, self.backstop_cost != 0, self.plant_count)[plant])

    def admits(self, x: Floats) -> bool:
        """Whether ``x`` is a plan."""
        within = (np.maximum(self.lower - x, x - self.upper) <= 1e-7 * self.column_unit).all()
        whole = np.allclose(x[self.integer], np.round(x[self.integer]), rtol=0, atol=WHOLE)
        return bool(within and whole and self.violations(x).max(initial=0.0) <= 1e-6)

    def relaxed(self) -> Program:
        return replace(self, integer=np.zeros_like(self.integer))

    def within(self, lower: Floats, upper: Floats) -> Program:
        """The program with other bounds on its columns. It shares all that was worked out from the matrix."""
        _ = self.magnitudes, self.cost_unit, self._penalty_columns
        other = copy(self)
        vars(other).update(lower=lower, upper=upper)
        return other

    def fixing(self, columns: NDArray[Any], values: Floats) -> Program:
        """Hold some columns at the given values, through their bounds."""
        lower, upper, held = self.lower.copy(), self.upper.copy(), self.held.copy()
        lower[columns] = upper[columns] = values
        held[columns] = True
        return replace(self, lower=lower, upper=upper, held=held)

    def part(self, rows: Flags, columns: Flags, x: Floats) -> Program:
        """Some rows on some columns, with every other column at its value in ``x``."""
        matrix, others = self.matrix[rows], np.where(columns, 0.0, x)
        shift = matrix @ others
        return Program(
            matrix=matrix[:, np.flatnonzero(columns)],
            row_lower=self.row_lower[rows] - shift,
            row_upper=self.row_upper[rows] - shift,
            lower=self.lower[columns],
            upper=self.upper[columns],
            cost=self.cost[columns],
            integer=self.integer[columns],
            backstop_cost=self.backstop_cost[columns],
            offset=self.objective(others),
            backstop_offset=self.backstop_offset + float(self.backstop_cost @ others),
            row_tags=self.row_tags[rows],
            column_tags=self.column_tags[columns],
            held=self.held[columns],
            gap_base=self.gap_base,
        )

    def violations(self, x: Floats) -> Floats:
        """How far each row is from holding, relative to the size of its terms (or to its unit, if they are less)."""
        level = self.matrix @ x
        excess = np.maximum(np.maximum(self.row_lower - level, level - self.row_upper), 0.0)
        return excess / np.maximum(self.magnitudes @ np.abs(x), self.row_unit)


@dataclass(frozen=True, eq=False)
class Solution:
    """``duals`` are the change in cost per unit of a row's bound, with integers fixed. ``bound`` is the least
    cost that any plan can have. ``start`` lets a similar program begin where this one ended.
    """

    status: Status
    x: Floats = field(default_factory=lambda: np.zeros(0))
    duals: Floats | None = None
    objective: float = np.nan
    bound: float = -np.inf
    start: Any = None

    @property
    def has_plan(self) -> bool:
        return self.status in ("optimal", "feasible")

    def gap(self, program: Program) -> float:
        """The proved distance from the optimum, relative to the cost without backstops."""
        excess, rounding = self.objective - self.bound, program.rounding(self.x)
        return 0.0 if excess <= 2 * rounding else excess / max(program.gap_size(self.x), rounding)
