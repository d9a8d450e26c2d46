"""From a chosen first stage to the result that users see."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from capex import progress
from capex.errors import some, warn
from capex.plan.choice import Choice
from capex.plan.close_calls import close_calls
from capex.plan.counterpart import Hedge
from capex.plan.criterion import EXPECTED, MINIMAX, REGRET
from capex.plan.planner import Planner, Trial
from capex.plan.stage import Stage
from capex.results import Result, RobustResult
from capex.results.freeze import Plant
from capex.results.penalties import dominance_warning


def tabulated(planner: Planner, method: str, stage: Stage, trial: Trial, choice: Choice | None = None) -> RobustResult:
    """How each scenario fares with a first stage, with nothing yet of how good that first stage is."""
    for name, columns in stage.columns.items():
        if lacking := sorted(set(stage.cells["NAME"][(columns < 0) & (trial.values > 0)])):
            warn(f"the first stage builds {some(lacking)}, which {name} lacks: it neither pays for that nor uses it")
    close: dict[Plant, str] = planner.unless_interrupted(lambda: close_calls(planner, stage, trial, choice), {})
    with progress.step(f"Tabulating the results: {method}, freeze {stage.freeze}"):
        outcomes = {name: planner.outcome(name, stage, trial) for name in planner.names}
    proved = all(
        outcome.status in ("optimal", "infeasible") and outcome.perfect_foresight.status == "optimal"
        for outcome in outcomes.values()
    )
    solves = [plan for outcome in outcomes.values() for plan in (outcome.perfect_foresight, outcome.adapted) if plan]
    result = RobustResult(
        name=planner.study.name,
        method=method,
        freeze=stage.freeze,
        status="optimal" if proved else "feasible",
        objective=None,
        gap=max(plan.gap for plan in solves),
        first_stage=stage.table(trial.values),
        scenarios=outcomes,
        settings=planner.settings,
        inputs=planner.inputs,
        lead_years=stage.timing.lead_years,
        freeze_commissioning=stage.timing.commissioning,
        close_calls=close,
    )
    if warning := dominance_warning(result.adapted):
        warn(warning)
    return result


def result_of(planner: Planner, choice: Choice) -> RobustResult:
    result = tabulated(planner, choice.criterion.method, choice.stage, choice.trial, choice)
    proved, counterpart = choice.proved(planner), None
    if choice.hedge:
        counterpart = counterpart_result(planner, choice.hedge)
        proved = counterpart.status == "optimal"
    metrics, notes = _stochastic(planner, choice) if choice.criterion.method == EXPECTED else ({}, ())
    return replace(
        result,
        status=result.status if proved else "feasible",
        objective=choice.objective(planner),
        gap=max(result.gap, choice.gap(planner)),
        counterpart=counterpart,
        metrics=metrics,
        notes=(*notes, *_doubts(planner, choice, result)),
        search=_account(choice) | {"gap": choice.gap(planner)},
        seconds={"plan": choice.seconds},
    )


def _account(choice: Choice) -> dict[str, Any]:
    if (found := choice.found) is None:
        return {}
    return {"route": found.route, "bound": found.bound, "rounds": found.rounds, "whole": list(found.whole)}


def counterpart_result(planner: Planner, hedge: Hedge) -> Result:
    return replace(hedge.case.result(hedge.plan, planner.settings), name="counterpart")


def _doubts(planner: Planner, choice: Choice, result: RobustResult) -> Iterator[str]:
    """What was not proved under a maximum, or was decided by a penalty."""
    more_time = " A longer --time-limit allows more." * choice.ran_out_of_time
    if choice.criterion.method == REGRET and not choice.proved(planner):
        yield f"The worst regret was not proved to within {100 * planner.settings.gap:g}% of itself.{more_time}"
    is_undominated = len(planner.names) == 1 or (choice.tie_break and choice.tie_break.proved(planner))
    if choice.criterion.is_maximum and not is_undominated:
        yield "A plan with other dams or years may be as good at worst, and better in some futures: that is unproved."
    if choice.criterion.method == MINIMAX:
        gross, net = (result.table[column].astype(float).idxmax() for column in ("adapted", "adapted_net"))
        if gross != net:
            yield (
                f"{gross} is the costliest future only through a penalty that no plan avoids; without it {net} is. "
                "The method regret is not swayed by such penalties."
            )


def _stochastic(planner: Planner, choice: Choice) -> tuple[dict[str, float | None], tuple[str, ...]]:
    """The expected value of perfect information and the value of the stochastic solution (Birge 1982)."""
    criterion, foresight, objective = choice.criterion, planner.foresight_costs, choice.objective(planner)
    metrics: dict[str, float | None] = {
        "evpi": max(objective - criterion.value(foresight, foresight), 0.0),
        "vss": None,
    }
    if criterion.cvar_weight:
        metrics |= {"cvar": criterion.cvar(choice.trial.costs)}
        metrics |= {"cvar_weight": criterion.cvar_weight, "cvar_level": criterion.cvar_level}
    if not isinstance(average := choice.average, Trial):
        return metrics, (f"The value of the stochastic solution is not known: {average}.",)
    if locked := [name for name, plan in average.plans.items() if plan.status == "infeasible"]:
        cause = f"a plan for the average future leaves {some(locked)} infeasible"
        return metrics, (f"The value of the stochastic solution has no limit: {cause}.",)
    if not np.isfinite(average.costs).all():
        return metrics, ("The value of the stochastic solution is not known: a solve stopped without a plan.",)
    return metrics | {"vss": criterion.value(average.costs, foresight) - objective}, ()
