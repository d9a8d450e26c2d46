"""Run the interior-point method until its point and prices prove what was asked."""

from __future__ import annotations

import numpy as np

from capex import progress
from capex.finance import Floats
from capex.solver.certificate import signed
from capex.solver.highs import Effort, Highs
from capex.solver.interior.path import LEEWAY, Path
from capex.solver.interior.standard import Standard
from capex.solver.program import Flags, Program, Solution
from capex.solver.reduce.presolve import presolved

MOST_ITERATIONS = 300
PRECISION = 1e-6
"""The gap aimed at, or a tenth of the one asked for. Only near it are unused columns plainly told from small ones."""
PATIENCE = 25
"""The method has stalled if this many iterations bring no better point. Once a point will do, three are enough."""
FEASIBLE = 1e-6
TRACE = 1e-3
"""Reduced costs of the wrong sign that weigh more than this share of the cost are no rounding error."""
TRICKLES = (1e-4, 1e-5, 1e-6)
"""Values below one of these go to zero: the first for which the other columns can make up."""
TALLEST_COLUMN = 10_000
"""A column makes a dense block of all its rows in the normal equations."""


def interior_solution(whole: Program, effort: Effort, tidy: Flags) -> tuple[Solution, Floats]:
    """A point of the relaxation, with prices and a bound. It is ``stopped`` if the method cannot tell.

    No column of an interior point is quite zero. So a second point follows, with no trickle in the ``tidy`` columns.
    """
    step = presolved(whole.relaxed(), rounds=20)
    found, tidied = _solved(step.program, effort, np.isin(step.program.column_tags.key, whole.column_tags.key[tidy]))
    if not found.has_plan:
        return found, tidied
    restored, other = step.restore(found), step.restore(Solution("feasible", tidied))
    assert isinstance(restored, Solution) and isinstance(other, Solution)
    return restored, other.x


def _solved(program: Program, effort: Effort, tidy: Flags) -> tuple[Solution, Floats]:
    if 0 in program.matrix.shape or (program.lower > program.upper).any():
        trivial = Highs(program, effort).run()
        return trivial, trivial.x
    if np.bincount(program.matrix.indices).max(initial=0) > TALLEST_COLUMN:
        return Solution("stopped"), np.zeros(0)
    progress.tick("preparing the interior-point method")
    form = Standard.of(program)
    path = Path(form)
    found = _followed(path, form, program, effort)
    for size in TRICKLES if found.status == "optimal" and tidy.any() else ():
        trickles = tidy & (program.lower == 0) & (found.x < size)
        x = form.point(program, path.without(trickles @ form.columns != 0))
        if program.violations(x).max() <= 2 * LEEWAY:
            return found, x
    return found, found.x


def _followed(path: Path, form: Standard, program: Program, effort: Effort) -> Solution:
    best, gap = Solution("stopped"), effort.settings.gap / 10
    least_doubt, last_chance = np.inf, PATIENCE
    for iteration in range(1, MOST_ITERATIONS + 1):
        if not effort.seconds_left or iteration > last_chance or not path.advance():
            break
        x, duals = form.point(program, path.values), signed(program, form.row_scale * path.duals)
        bound, unsure = _proved_by(program, program.cost, duals, x)
        cost, bound = program.objective(x), bound - 2 * unsure + program.offset
        # A point that misses its rows by a hair can be cheaper than any plan, which is no more use than dearer.
        doubt = max(abs(cost - bound), float(path.slack @ path.price))
        progress.tick(f"interior point: iteration {iteration}, {doubt:.3g} between cost and bound")
        if doubt < 0.9 * least_doubt:
            least_doubt = doubt
            if unsure <= program.allowance(x, TRACE) and program.violations(x).max() <= FEASIBLE:
                best = Solution("optimal" if doubt <= program.allowance(x, gap) else "feasible", x, duals, cost, bound)
                if doubt <= program.allowance(x, min(gap, PRECISION)):
                    break
            last_chance = iteration + (3 if best.status == "optimal" else PATIENCE)
        elif not best.has_plan and _refutes(program, duals, x):
            return Solution("infeasible")
    return best


def _proved_by(program: Program, cost: Floats, duals: Floats, x: Floats) -> tuple[float, float]:
    """The Lagrangian bound on cost · x, without the columns that would run off to a bound that they do not have. Their
    reduced costs, which rounding leaves, come second, weighted by the columns' sizes.
    """
    reduced_cost = cost - duals @ program.matrix
    cheapest = np.where(reduced_cost > 0, program.lower, program.upper)
    endless = np.isinf(cheapest)
    sides = np.where(duals > 0, program.row_lower, np.where(duals < 0, program.row_upper, 0.0))
    bound = reduced_cost[~endless] @ cheapest[~endless] + duals @ sides
    return float(bound), float(np.abs(reduced_cost[endless]) @ (np.abs(x[endless]) + 1))


def _refutes(program: Program, duals: Floats, x: Floats) -> bool:
    """Whether these multiples of the rows add up to a contradiction (Farkas 1902)."""
    excess, unsure = _proved_by(program, np.zeros(len(x)), duals, x)
    return excess > 1e4 * unsure + FEASIBLE * float(np.abs(duals) @ np.maximum(program.magnitudes @ np.abs(x), 1.0))
