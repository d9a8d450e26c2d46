"""Turn one-variable rows into bounds, and drop what the bounds decide (Andersen and Andersen 1995).

This removes plants that cannot be built, fuels that nothing supplies and chains that nothing uses. HiGHS would do
the same, but not when it starts from a basis, and its reduced programs cannot be matched from one scenario to the next.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from capex.finance import Floats
from capex.model.axes import Ints
from capex.solver.highs import Effort, Highs
from capex.solver.program import WHOLE, Flags, Program, Solution
from capex.solver.reduce.step import Step, widened

TOLERANCE = 1e-9
CROSSING = 1e-7
"""Bounds may cross by the solver's tolerance, or by ten times that share of their size. They do when another solve's
capacities are held, and when the input was rounded.
"""


@dataclass(frozen=True)
class _Bounds:
    """Rows that became a column's bound; ``side`` is +1 for a lower bound and −1 for an upper one."""

    rows: Ints
    columns: Ints
    coefficients: Floats
    values: Floats
    side: int

    def price(self, matrix: sparse.csr_array, x: Floats, reduced_cost: Floats) -> tuple[Ints, Floats]:
        """Such a row takes over the reduced cost of a column that rests on it."""
        rests = np.isclose(x[self.columns], self.values, rtol=1e-9, atol=1e-7)
        cost = reduced_cost[self.columns]
        return self.rows, np.where(rests & (self.side * cost > 0), cost / self.coefficients, 0.0)


@dataclass(frozen=True)
class _Forcing:
    """Rows that only just hold with every column at a bound; ``side`` is +1 for ≥ rows and −1 for ≤ rows."""

    rows: Ints
    side: int

    def price(self, matrix: sparse.csr_array, x: Floats, reduced_cost: Floats) -> tuple[Ints, Floats]:
        """The smallest price at which every column is content to stay there."""
        part = matrix[self.rows]
        ratios = self.side * reduced_cost[part.indices] / part.data
        return self.rows, self.side * np.maximum(np.maximum.reduceat(ratios, part.indptr[:-1]), 0.0)


def _entries(matrix: sparse.csr_array, sign: int) -> sparse.csr_array:
    """Those of one sign. No zero may stay stored, for times an infinite bound it would give NaN."""
    kept = matrix.copy()
    kept.data *= sign * kept.data > 0
    kept.eliminate_zeros()
    return kept


class _Presolve:
    def __init__(self, program: Program) -> None:
        self.program, self.matrix = program, program.matrix
        self.positive, self.negative = _entries(self.matrix, 1), _entries(self.matrix, -1)
        self.pattern = sparse.csr_array(
            (np.ones(self.matrix.nnz), self.matrix.indices, self.matrix.indptr), self.matrix.shape
        )
        self.lower = np.where(program.integer, np.ceil(program.lower - WHOLE), program.lower)
        self.upper = np.where(program.integer, np.floor(program.upper + WHOLE), program.upper)
        self.rows = np.ones(self.matrix.shape[0], bool)
        self.history: list[_Bounds | _Forcing] = []

    @property
    def open(self) -> Flags:
        """Columns whose bounds cross further stay open, so that the solver reports them."""
        room = self.upper - self.lower
        return ~((room <= TOLERANCE) & (room >= -CROSSING * np.maximum(10 * self.lower, 1.0)))

    def settled(self) -> Floats:
        return np.where(self.open, 0.0, self.lower)

    def bound_by_singletons(self) -> None:
        self._bound_by(np.flatnonzero(self.rows & (self.pattern @ self.open == 1)))
        # Fixed investment fixes one year's capacity after another. Following only the equations keeps that cheap.
        equations = np.flatnonzero(self.rows & (self.program.row_lower == self.program.row_upper))
        pattern = self.pattern[equations]
        while (rows := equations[self.rows[equations] & (pattern @ self.open == 1)]).size:
            self._bound_by(rows)

    def _bound_by(self, rows: Ints) -> None:
        p, is_open = self.program, self.open
        part = self.matrix[rows]
        alone = is_open[part.indices]
        columns, coefficients, rest = part.indices[alone], part.data[alone], part @ self.settled()
        ends = (p.row_lower[rows] - rest) / coefficients, (p.row_upper[rows] - rest) / coefficients
        whole = p.integer[columns]
        for side, bounds, values in ((1, self.lower, np.minimum(*ends)), (-1, self.upper, np.maximum(*ends))):
            values = side * np.where(whole, np.ceil(side * values - WHOLE), side * values)
            tighter = np.flatnonzero(side * values > side * bounds[columns])
            tighter = tighter[np.argsort(-side * values[tighter], kind="stable")]
            tightest = tighter[np.unique(columns[tighter], return_index=True)[1]]
            bounds[columns[tightest]] = values[tightest]
            kept = tightest[~whole[tightest]]
            self.history.append(_Bounds(rows[kept], columns[kept], coefficients[kept], values[kept], side))
        self.rows[rows] = False

    def fix_by_activity(self) -> None:
        p = self.program
        least = self.positive @ self.lower + self.negative @ self.upper
        most = self.positive @ self.upper + self.negative @ self.lower
        with np.errstate(invalid="ignore"):  # ∞ − ∞ compares as False, which is right
            floor, ceiling = self.rows & (least < p.row_lower - TOLERANCE), self.rows & (most > p.row_upper + TOLERANCE)
            at_most = floor & (np.abs(most - p.row_lower) <= TOLERANCE)
            at_least = ceiling & (np.abs(least - p.row_upper) <= TOLERANCE)
        up, down = self._pushed(at_most, at_least), self._pushed(at_least, at_most)
        if (up & down & self.open).any():  # two rows contradict each other; the solver will say so
            at_most, at_least, up, down = at_most & False, at_least & False, up & False, down & False
        useless = ~self._pushed(floor, ceiling) & (p.cost >= 0) & ~p.held & np.isfinite(self.lower)
        sound = self.lower <= self.upper
        self.upper = np.where(sound & (down | useless), self.lower, self.upper)
        self.lower = np.where(sound & up, self.upper, self.lower)
        self.history += [_Forcing(np.flatnonzero(at_most), 1), _Forcing(np.flatnonzero(at_least), -1)]
        self.rows = (floor | ceiling) & ~at_most & ~at_least

    def _pushed(self, wanting_more: Flags, wanting_less: Flags) -> Flags:
        """The columns that some row would like to be larger."""
        return self.positive.T @ wanting_more - self.negative.T @ wanting_less > 0


def presolved(program: Program, rounds: int) -> Step:
    work, left = _Presolve(program), None
    for _ in range(rounds):
        work.bound_by_singletons()
        work.fix_by_activity()
        if left == (left := (work.rows.sum(), work.open.sum())):
            break
    rows, columns, x, history = work.rows, work.open, work.settled(), work.history

    def restore(found: Solution) -> Solution:
        found = widened(found, rows, columns, x)
        if found.duals is not None:
            reduced_cost = program.cost - program.matrix.T @ found.duals
            for record in reversed(history):
                if len(record.rows):
                    priced, duals = record.price(program.matrix, found.x, reduced_cost)
                    found.duals[priced] += duals
                    part = program.matrix[priced[duals != 0]]
                    np.subtract.at(
                        reduced_cost, part.indices, part.data * np.repeat(duals[duals != 0], np.diff(part.indptr))
                    )
        return found

    return Step(replace(program, lower=work.lower, upper=work.upper).part(rows, columns, x), restore)


def solved_directly(program: Program) -> Solution:
    """The values that solve one of the easy programs by which a reduction is undone."""
    step = presolved(program, rounds=2)
    found = Highs(step.program, Effort(stoppable=False)).run()
    restored = step.restore(replace(found, duals=None)) if found.has_plan else found
    assert isinstance(restored, Solution)
    return restored
