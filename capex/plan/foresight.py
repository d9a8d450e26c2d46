"""One scenario, planned with perfect foresight."""

from __future__ import annotations

from dataclasses import replace

from capex import progress
from capex.errors import Interrupted, warn
from capex.model import Model
from capex.plan.case import Case
from capex.plan.sources import Source, as_study, input_hashes
from capex.results import Result
from capex.results.penalties import dominance_warning
from capex.solver import Solution, solve_program


def solve(
    source: Source | Model,
    scenario: str | None = None,
    *,
    gap: float | None = None,
    relax: bool | None = None,
    time_limit: float | None = None,
    solver: str | None = None,
    reductions: bool | None = None,
) -> Result:
    """Find the least-cost plan of a study's scenario (its first, if none is named), a pack or a built model.

    The keyword arguments override the study's solver settings. Raises ``InfeasibleError``, with a diagnosis,
    if there is no optimum, and ``NoPlanError`` if time runs out before there is a plan. Ctrl-C raises
    ``Interrupted``, whose ``result`` is the best plan so far.
    """
    with progress.step("Preparing the scenario") as reading:
        study = as_study(source.pack if isinstance(source, Model) else source)
        settings = study.settings.updated(
            gap=gap, relax=relax, time_limit=time_limit, solver=solver, reductions=reductions
        )
        name = study.scenario_names[0] if scenario is None else scenario
        pack = study.pack(name)
    with progress.step(f"Checking and building {name}") as building:
        case = Case.of(name, source if isinstance(source, Model) else pack)
    rows, columns = case.program.matrix.shape
    with progress.step(f"Solving {rows:,} constraints on {columns:,} variables") as solving:
        try:
            solution, is_interrupted = solve_program(case.program, settings), False
        except Interrupted as stop:
            solution, is_interrupted = stop.result or Solution("stopped"), True
    if not solution.has_plan:
        raise Interrupted if is_interrupted else case.failure(solution, settings)
    seconds = {"read": reading.seconds, "build": building.seconds, "solve": solving.seconds}
    result = replace(case.result(solution, settings, seconds), inputs=input_hashes(study))
    if warning := dominance_warning({name: result}):
        warn(warning)
    if is_interrupted:
        raise Interrupted(result)
    return result
