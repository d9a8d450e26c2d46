"""The first stage of the ``counterpart`` method: one plan that serves every scenario."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from capex.errors import InputError, Interrupted
from capex.finance import Floats
from capex.model import build_model
from capex.pack import Pack
from capex.plan.case import Case
from capex.plan.envelope import envelope
from capex.plan.stage import Stage
from capex.solver import Program, Solution, program_of, solve_program
from capex.study.settings import Settings

NAME = "the plan for all scenarios at once"


@dataclass(frozen=True, eq=False)
class Hedge:
    """The plan, and the envelope under the costs that are worst for it. ``program`` is the one that was solved, in
    which the plan is ``x``; it may have a column and some rows more, for the worst of several costs.
    """

    case: Case
    plan: Solution
    program: Program
    x: Floats


def solve_counterpart(
    packs: Mapping[str, Pack], settings: Settings, stage: Stage | None = None, start: Solution | None = None
) -> Hedge:
    """``stage`` is needed only if it forces a decision. Ctrl-C raises ``Interrupted``, with the Hedge so far."""
    variants = envelope(packs)
    first = Case.unchecked(NAME, variants[0])
    shared = stage.program(first) if stage else first.program
    programs = [shared, *(_priced(shared, pack) for pack in variants[1:])]

    # The costs that are worst for the optimum are often plain to see, which spares the solver dense rows.
    solution, binding = start, [max(programs, key=lambda program: (program.cost - program.backstop_cost).sum())]
    while True:
        solved, is_interrupted = _worst_of(binding), False
        try:
            solution = solve_program(solved, settings, solution)
        except Interrupted as stop:
            if not (stop.result and stop.result.has_plan):
                raise Interrupted from None
            solution, is_interrupted = stop.result, True
        if not solution.has_plan:
            raise first.failure(solution, settings, shared)
        rows, columns = shared.matrix.shape
        x = solution.x[:columns]
        worst = max(programs, key=lambda program: program.objective(x))
        is_worst = worst in binding or worst.objective(x) <= solution.objective + worst.allowance(x, 0.0)
        if is_worst or is_interrupted:
            duals = None if solution.duals is None else solution.duals[:rows]
            case = first if worst is shared else Case.unchecked(NAME, variants[programs.index(worst)])
            plan = worst.judged(replace(solution, x=x, duals=duals, objective=worst.objective(x)), settings.gap)
            if is_interrupted:
                raise Interrupted(Hedge(case, plan, solved, solution.x))
            return Hedge(case, plan, solved, solution.x)
        binding.append(worst)


def _priced(program: Program, pack: Pack) -> Program:
    """The same constraints with a pack's costs. Nothing else of its model is kept."""
    own = program_of(build_model(pack))
    if own.matrix.shape != program.matrix.shape:
        raise InputError("the scenarios' variable costs give some technology different modes; give it one in all")
    costs = {name: getattr(own, name) for name in ("cost", "offset", "backstop_cost", "backstop_offset")}
    return replace(program, **costs)


def _worst_of(programs: list[Program]) -> Program:
    """Minimise the first cost plus the most by which another exceeds it, over the same constraints."""
    first, *others = programs
    if not others:
        return first
    excess = sparse.csr_array(np.array([other.cost - first.cost for other in others]))
    return replace(
        first,
        matrix=sparse.block_array([[first.matrix, None], [excess, -np.ones((len(others), 1))]], format="csr"),
        row_lower=np.append(first.row_lower, np.full(len(others), -np.inf)),
        row_upper=np.append(first.row_upper, [first.offset - other.offset for other in others]),
        lower=np.append(first.lower, 0.0),
        upper=np.append(first.upper, np.inf),
        cost=np.append(first.cost, 1.0),
        integer=np.append(first.integer, False),
        backstop_cost=np.append(first.backstop_cost, 0.0),
    )
