"""The solver's own method, from cold, with the gap measured as capex measures it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from capex.errors import warn
from capex.finance import Floats
from capex.solver.external import SIX_DIGITS, run_external
from capex.solver.highs import Effort, Highs
from capex.solver.program import Program, Solution


def solve_general(program: Program, effort: Effort, known: Floats | None, bound: float = -np.inf) -> Solution:
    """``known`` is a plan and ``bound`` a cost that no plan is below."""
    if not program.integer.any():
        return _linear(program, effort)
    gap, found, given = effort.settings.gap, Solution("stopped"), bound
    # Solvers measure the gap on the whole objective. What that may be is known only once a plan shows its backstops.
    for _ in range(3):
        attempt = _integer(program, effort, known, None if known is None else program.allowance(known, gap))
        if not attempt.has_plan:
            break
        found, known, bound = attempt, attempt.x, max(bound, attempt.bound)
        if found.status != "optimal" or found.objective - bound <= program.allowance(found.x, gap):
            break
    if not found.has_plan:
        return attempt
    built = program.fixing(program.integer, np.round(found.x[program.integer])).relaxed()
    priced = _linear(built, Effort(effort.settings.model_copy(update={"time_limit": None})))
    found = priced if priced.has_plan else found
    if found.objective < bound - program.allowance(found.x, max(gap, SIX_DIGITS)):
        bound = given  # A plan below the solver's bound shows that bound to be false.
    return program.judged(replace(found, bound=bound), gap)


def _linear(program: Program, effort: Effort) -> Solution:
    return Highs(program, effort).run() if effort.settings.solver == "highs" else run_external(program, effort, 0.0)


def _integer(program: Program, effort: Effort, known: Floats | None, allowance: float | None) -> Solution:
    gap = effort.settings.gap
    if effort.settings.solver != "highs" and program.is_delicate:
        warn(f"HiGHS chose the whole units: beside such large numbers, {effort.settings.solver} could choose wrongly")
    elif effort.settings.solver != "highs":
        if known is not None and allowance is not None:
            gap = 0.9 * allowance / max(abs(float(program.cost @ known)), 1e-9)
        return run_external(program, effort, gap)
    highs = Highs(program, effort, integer=True)
    if known is None or allowance is None:
        highs.set(mip_rel_gap=gap, mip_abs_gap=0.0)
    else:
        highs.set(mip_rel_gap=0.0, mip_abs_gap=0.99 * allowance)
        highs.suggest(known)
    return highs.run()
