"""Solve a program: reduce it, start warm, round, and restore the answer to the model's own rows and columns."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from capex import progress
from capex.errors import warn
from capex.finance import Floats
from capex.interrupts import interruptible
from capex.solver.basis import Basis
from capex.solver.blas import single_threaded
from capex.solver.branch import Search
from capex.solver.certificate import certified
from capex.solver.continent import is_continental, solve_continent
from capex.solver.external import require_solver
from capex.solver.general import solve_general
from capex.solver.highs import Effort, Highs
from capex.solver.program import Program, Solution
from capex.solver.reduce import Caution, reduced
from capex.solver.zones import zone_basis
from capex.study.settings import Settings

REFINEMENTS = 3
"""After this many attempts to find the fuels whose timing matters, all of them get their timeslices."""
ATTEMPTS = REFINEMENTS + 4
"""Then limits, free capacity and timeslices can each come back once, before the solve that holds."""


@dataclass(frozen=True)
class Start:
    """What one solve passes on to the next: the basis of its relaxation, and which reductions proved too bold."""

    basis: Basis | None = None
    caution: Caution = field(default_factory=Caution)


def solve_program(program: Program, settings: Settings, start: Solution | None = None) -> Solution:
    """Solve to the settings' gap. ``start`` is the solution of a similar program; if its plan is feasible here, the
    answer is at least as good. Ctrl-C raises ``Interrupted``, with the solution so far.
    """
    require_solver(settings.solver)
    program = program.relaxed() if settings.relax else program
    hint = start.x / program.column_unit if start and len(start.x) == len(program.cost) else None
    state: Start = start.start if start and start.start else Start()

    def solve() -> Solution:
        with single_threaded():
            scaled = program.scaled()
            found = _solved(scaled, Effort(settings), hint, state)
        if found.has_plan:
            x = scaled.without_dust(found.x)
            cost = scaled.objective(x)
            found = replace(found, x=x, objective=cost, bound=min(found.bound + min(cost - found.objective, 0), cost))
        return program.unscaled(found)

    return interruptible(solve, keep_plan=True)


def _solved(program: Program, effort: Effort, hint: Floats | None, state: Start) -> Solution:
    settings = effort.settings
    known = hint if hint is not None and program.admits(hint) else None
    if not settings.reductions:
        return _no_worse_than(known, solve_general(program, effort, known), program, settings)
    for attempt in range(1, ATTEMPTS + 1):
        reduction = reduced(program, state.caution)
        small = reduction.program
        if settings.solver == "highs" or not len(small.cost):
            units = None if hint is None else reduction.units(hint)
            found, basis = _warm(
                small, effort, state.basis, units, np.inf if known is None else program.objective(known)
            )
        else:
            found, basis = solve_general(small, effort, None), None
        restored = reduction.restore(found)
        if isinstance(restored, Solution):
            if restored.status == "optimal" and not program.integer.any() and not is_continental(small, effort):
                restored = _certified_whole(program, effort, restored)
            return replace(_no_worse_than(known, restored, program, settings), start=Start(basis, state.caution))
        progress.tick("putting back detail that matters")
        state = Start(basis, restored if attempt < REFINEMENTS else replace(restored, slices=True))
    return _no_worse_than(known, solve_general(program, effort, known), program, settings)


def _certified_whole(program: Program, effort: Effort, restored: Solution) -> Solution:
    """The prices must prove the optimum of the whole program too, which checks the reductions. Else it is solved."""
    checked = certified(program, restored, effort.settings.gap)
    if checked.status == "optimal":
        return checked
    progress.tick("the prices do not prove the plan optimal: solving without the reductions")
    plain = solve_general(program, effort, None)
    return plain if plain.has_plan and plain.bound > checked.bound else checked


def relaxed_bound(program: Program, settings: Settings, start: Start | None) -> tuple[float, Floats | None]:
    """A cost that no plan is below, and the prices that prove it, by the interior-point method. Rows that the
    reductions remove have no price. There are none at all if the method cannot tell.
    """

    @single_threaded()
    def solve() -> tuple[float, Floats | None]:
        from capex.solver.interior import interior_solution  # numba takes half a second to import

        small = reduced(program.scaled(), (start or Start()).caution).program
        found, _ = interior_solution(small, Effort(settings), np.zeros(len(small.cost), bool))
        if found.duals is None:
            return -np.inf, None
        prices = pd.Series(found.duals, small.row_tags.key).reindex(program.row_tags.key, fill_value=0.0)
        found = program.unscaled(Solution("stopped", duals=prices.to_numpy(), bound=found.bound))
        return found.bound, found.duals

    return interruptible(solve)


def _no_worse_than(known: Floats | None, found: Solution, program: Program, settings: Settings) -> Solution:
    """A search that ran out of time, or stopped within its gap, may not have matched the plan it was given."""
    if known is None or (
        found.has_plan and found.objective <= program.objective(known) + program.allowance(known, 0.0)
    ):
        return found
    if found.has_plan and program.objective(known) < found.bound - program.allowance(known, 0.0):
        return found  # It is cheaper only by missing a row within the tolerance.
    return program.judged(Solution("feasible", known, found.duals, program.objective(known), found.bound), settings.gap)


def _warm(
    program: Program, effort: Effort, basis: Basis | None, units: Floats | None, to_beat: float
) -> tuple[Solution, Basis | None]:
    """HiGHS from a good basis, then whole units by the cheapest means that proves the gap.

    ``units`` are those of an earlier plan, which costs ``to_beat`` here.
    """
    if is_continental(program, effort):
        found, countries = solve_continent(program, effort, basis)
        if found.status != "stopped" or not effort.seconds_left:
            return found, countries
        if effort.settings.time_limit is None:
            warn("the interior-point method gave no plan. The simplex method takes over, and can take hours.")
    highs = Highs(program, effort)
    if basis := basis or zone_basis(program, effort):
        highs.start_from(basis)
    root = highs.run()
    basis = highs.basis() or basis
    if root.status == "unbounded" and program.integer.any():  # whole units may still have no plan at all
        return solve_general(program, effort, None), basis
    if not root.has_plan or not program.integer.any():
        return root, basis

    search = Search(highs, root)
    if units is not None and program.gap_base is not None:
        # Rows that hold whole costs make rounding slow, and often leave it no room.
        search.attempt(units)
        search.complete(units)
        if not search.proved:
            search.dive()
    else:
        search.dive()
        if units is not None and (not search.proved or (search.best and search.best.objective > to_beat)):
            search.attempt(units)
    if not search.proved:
        search.branch()
    best = search.result()
    if search.proved or not effort.seconds_left:
        return best or Solution("stopped"), basis
    progress.tick("closing the gap with HiGHS's branch and cut")
    found = solve_general(program, effort, best.x if best else None, search.bound if best else root.bound)
    return found if found.has_plan else best or found, basis
