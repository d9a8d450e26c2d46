"""What it costs to decide otherwise on a dam: the method plans again around each decision."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from capex import progress
from capex.errors import InfeasibleError, NoPlanError
from capex.plan.choice import Choice, hedged, searched
from capex.plan.counterpart import solve_counterpart
from capex.plan.criterion import EXPECTED, REGRET, Criterion
from capex.plan.forcing import DECISIONS, Force
from capex.plan.planner import Planner
from capex.results import Forced
from capex.solver import Program
from capex.solver.program import WHOLE


def alternatives(planner: Planner, base: Choice, dams: Mapping[str, str], decompose: bool | None) -> tuple[Forced, ...]:
    """A row for each decision on each of the ``dams``, which are {technology: project}."""
    found: dict[Force, Choice | str] = {}
    for force in (Force(technology, decision) for technology in dams for decision in DECISIONS):
        try:
            found[force] = base if _obeys(planner, base, force) else _replanned(planner, base, force, decompose)
        except InfeasibleError as error:
            found[force] = error.status
        except NoPlanError:
            found[force] = "stopped"
        except KeyboardInterrupt:
            planner.interrupt()
        if planner.interrupted:
            found[force] = "stopped"
            break
    return tuple(_row(planner, base, dams[force.technology], force, choice) for force, choice in found.items())


def _obeys(planner: Planner, choice: Choice, force: Force) -> bool:
    def within(program: Program, x: np.ndarray) -> bool:
        return bool((np.maximum(program.lower - x, x - program.upper)[program.integer] <= WHOLE).all())

    timing = choice.stage.timing
    if choice.hedge and not within(force.applied(choice.hedge.case, timing), choice.hedge.plan.x):
        return False
    plans = choice.trial.plans.items()
    return all(within(force.applied(planner.case(name), timing), plan.x) for name, plan in plans if plan.has_plan)


def _replanned(planner: Planner, base: Choice, force: Force, decompose: bool | None) -> Choice:
    stage = replace(base.stage, force=force)
    with progress.step(f"Planning again with the decision '{force.decision}' on {force.technology}"):
        if base.hedge:
            hedge = solve_counterpart(planner.packs, planner.settings, stage, base.hedge.plan)
            return hedged(planner, stage, base.criterion, hedge)
        return searched(planner, stage, base.criterion, decompose)


def _row(planner: Planner, base: Choice, project: str, force: Force, choice: Choice | str) -> Forced:
    if isinstance(choice, str):
        return Forced(project, force.decision, choice)

    def figure(method: str) -> float | None:
        value = Criterion(method, base.criterion.probabilities).value(choice.trial.costs, planner.foresight_costs)
        return value if np.isfinite(value) else None

    objective = choice.objective(planner)
    status = "optimal" if choice.proved(planner) and base.proved(planner) else "feasible"
    cost = max(objective - base.objective(planner), 0.0)  # Each is known only to within the gap.
    return Forced(project, force.decision, status, objective, cost, figure(EXPECTED), figure(REGRET))
