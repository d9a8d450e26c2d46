"""The first stage that each method chooses, for one freeze year or several."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from capex import progress
from capex.errors import Interrupted
from capex.plan.average import average_trial
from capex.plan.counterpart import Hedge, solve_counterpart
from capex.plan.criterion import COUNTERPART, EXPECTED, REGRET, Criterion
from capex.plan.planner import Planner, Trial
from capex.plan.search import Found, least_allowance, search, search_on
from capex.plan.stage import Stage, columns_of, decisions, values_at
from capex.solver import Solution
from capex.solver.highs import Effort
from capex.study.settings import Settings

LEAST_PROBABILITY = 0.1
"""In a tie, even the least likely scenario weighs this much of an equal share."""
LEAST_REFINING_S = 60.0
REFINEMENT = 4
"""Each refinement of a regret aims at a gap this many times narrower. So one that runs out of time loses little."""


@dataclass(frozen=True, eq=False)
class Choice:
    """No first stage does better than ``bound``. ``hedge`` is the counterpart's plan. ``average`` is the trial of the
    average future's plan, or why there is none. ``found`` is the outcome of any search for it.
    Under a maximum, ``tie_break`` is the choice of the least mean cost among its optima.
    """

    criterion: Criterion
    stage: Stage
    trial: Trial
    bound: float
    hedge: Hedge | None = None
    average: Trial | str | None = None
    found: Found | None = None
    seconds: float = 0.0
    tie_break: Choice | None = None
    ran_out_of_time: bool = False

    def objective(self, planner: Planner) -> float:
        if self.hedge:
            return self.hedge.plan.objective
        return self.criterion.value(self.trial.costs, planner.foresight_costs)

    def highest(self, planner: Planner) -> float:
        """The most that the objective can truly be: a regret is larger if perfect foresight could do better."""
        if self.criterion.method != REGRET:
            return self.objective(planner)
        return self.criterion.value(self.trial.costs, planner.foresight_bounds)

    def unproved(self, planner: Planner) -> float:
        """By how much another first stage might do better."""
        return max(self.highest(planner) - self.bound, 0.0)

    def gap(self, planner: Planner) -> float:
        """A share of the regret under that method, and otherwise of the cost without backstops."""
        if self.hedge:
            return self.hedge.plan.gap(self.hedge.case.program)
        unproved = self.unproved(planner)
        # A regret of zero is a difference of several solves, each with its own rounding error.
        if unproved <= max(1e-7 * planner.scale, least_allowance(planner)) or np.isinf(unproved):
            return unproved if np.isinf(unproved) else 0.0
        return unproved / (self.highest(planner) if self.criterion.method == REGRET else planner.scale)

    def proved(self, planner: Planner) -> bool:
        if self.hedge:
            return self.hedge.plan.status == "optimal"
        return self.gap(planner) <= 1.001 * planner.settings.gap


def choose_all(
    planner: Planner,
    criteria: Sequence[Criterion],
    freezes: Sequence[int],
    decompose: bool | None,
    commissioning: bool = False,
) -> dict[tuple[str, int], Choice]:
    """Each method sees the others' plans, and its own for a later freeze. So whatever the gap, none is beaten on its
    own measure, and waiting is never worth less than nothing.

    After Ctrl-C there are only the choices made so far. If there is none, ``Interrupted`` has any counterpart's plan.
    """
    hedge, hedging = None, progress.Step()
    if any(criterion.method == COUNTERPART for criterion in criteria):
        with progress.step("Solving one plan for all scenarios") as hedging:
            hedge = solve_counterpart(planner.packs, planner.settings)
    chosen: dict[tuple[str, int], Choice] = {}
    try:
        planner.foresee((hedge.case.model.pack, hedge.plan) if hedge else None)
        later: int | None = None
        for freeze in sorted(freezes, reverse=True):
            stage, trials = Stage.of(freeze, planner.decisions, commissioning), []
            for criterion in sorted(criteria, key=lambda criterion: criterion.method != COUNTERPART):
                if planner.interrupted:
                    break
                began, method = time.perf_counter(), criterion.method
                if hedge and method == COUNTERPART:
                    choice, began = hedged(planner, stage, criterion, hedge), began - hedging.seconds
                else:
                    trials += [_shortened(planner, chosen[method, later], stage)] if later else []
                    choice = _undominated(planner, searched(planner, stage, criterion, decompose, trials))
                trials.append(choice.trial)
                chosen[method, freeze] = replace(choice, seconds=time.perf_counter() - began)
            chosen |= {key: _best_of(planner, chosen[key], trials) for key in chosen if key[1] == freeze}
            later = freeze
    except KeyboardInterrupt:
        if not chosen:
            raise Interrupted(hedge) from None
        planner.interrupt()
    return {
        key: chosen[key] for criterion in criteria for year in freezes if (key := (criterion.method, year)) in chosen
    }


def hedged(planner: Planner, stage: Stage, criterion: Criterion, hedge: Hedge) -> Choice:
    """The counterpart's first stage. Its whole plan is one to beat wherever a scenario allows it."""
    values = values_at(columns_of(decisions(hedge.case), stage.cells), hedge.plan.x)
    with progress.step(f"Adapting to each scenario after {stage.freeze}"):
        plans = planner.adapt(stage, values, dict.fromkeys(planner.names, Solution("feasible", hedge.plan.x)))
    trial = Trial(values, plans)
    planner.unless_interrupted(lambda: planner.learn_from(trial), None)
    return Choice(criterion, stage, trial, hedge.plan.bound, hedge)


def searched(
    planner: Planner, stage: Stage, criterion: Criterion, decompose: bool | None, known: Sequence[Trial] = ()
) -> Choice:
    average, began = None, time.perf_counter()
    if criterion.method == EXPECTED and not stage.force:
        with progress.step("Planning for the average future, to compare with"):
            average = average_trial(planner, stage, criterion.probabilities)
    with progress.step(f"Choosing what to decide by {stage.freeze}: {criterion.method}"):
        known = [*known, average] if isinstance(average, Trial) else known
        choice = _choice(planner, stage, search(planner, stage, criterion, decompose, known))
    choice = replace(choice, average=average, seconds=time.perf_counter() - began)
    return _with_regret_proved(planner, choice) if criterion.method == REGRET else choice


def _with_regret_proved(planner: Planner, choice: Choice) -> Choice:
    """Refine until the gap is proved, the time is up, or two rounds in a row have not narrowed it."""
    effort, unproved = planner.spare_effort(choice.seconds, LEAST_REFINING_S), [np.inf, np.inf]
    while not choice.proved(planner) and effort.seconds_left and choice.unproved(planner) < 0.9 * unproved[-2]:
        unproved.append(choice.unproved(planner))
        choice = planner.unless_interrupted(partial(_refined, planner, choice, effort), choice)
    return replace(choice, ran_out_of_time=not effort.seconds_left)


def _choice(planner: Planner, stage: Stage, found: Found) -> Choice:
    planner.unless_interrupted(lambda: planner.learn_from(found.trial), None)
    return Choice(found.criterion, stage, found.trial, found.bound, found=found)


def _refined(planner: Planner, choice: Choice, effort: Effort) -> Choice:
    """The choice of least regret, solved again to a gap that is a share of that regret.

    A regret is a small difference of two large costs, so both must be known far better than the gap says. A third of
    the allowance goes to perfect foresight, in the scenarios that could be the worst, and the rest to the search.
    """
    next_step = 0.0 if planner.is_small else min(choice.unproved(planner), planner.scale) / REFINEMENT
    allowed = max(planner.settings.gap * choice.bound, next_step, least_allowance(planner))

    def settings(share: float) -> Settings:
        gap = min(share * allowed / planner.largest_real_cost, planner.settings.gap)
        return effort.share(share).settings.updated(gap=gap)

    with progress.step(f"Narrowing the gap of the worst regret, now {choice.gap(planner):.2%} of it"):
        doubtful = choice.trial.costs - planner.foresight_bounds > choice.objective(planner) + allowed / 3
        with planner.solving_with(settings(1 / 3)):
            planner.foresee_again(np.array(planner.names)[doubtful | planner.is_small].tolist())
        with planner.solving_with(settings(2 / 3)):
            return replace(_searched_on(planner, choice, choice.criterion), seconds=choice.seconds)


def _searched_on(planner: Planner, choice: Choice, criterion: Criterion) -> Choice:
    assert choice.found
    return _choice(planner, choice.stage, search_on(planner, choice.stage, criterion, choice.found, choice.trial))


def _undominated(planner: Planner, choice: Choice) -> Choice:
    """Of the first stages with a maximum as low as this one's, that of the least mean cost. No other can then be as
    good in every scenario and better in one.
    """
    if not choice.criterion.is_maximum or len(planner.names) == 1 or planner.is_huge:
        return choice
    shift = planner.foresight_costs * (choice.criterion.method == REGRET)
    weights = np.maximum(choice.criterion.probabilities, LEAST_PROBABILITY / len(planner.names))
    ceilings = shift + (choice.trial.costs - shift).max()
    mean = Criterion(EXPECTED, weights / weights.sum(), ceilings=ceilings, leeway=least_allowance(planner) / 4)

    def broken() -> Choice:
        step = progress.step("Choosing the least mean cost among the plans that are as good at worst")
        with step, planner.solving_with(planner.spare_effort(choice.seconds).settings):
            second = _searched_on(planner, choice, mean)
        return replace(choice, trial=second.trial, tie_break=second)

    return planner.unless_interrupted(broken, choice)


def _shortened(planner: Planner, later: Choice, stage: Stage) -> Trial:
    """The start of a longer first stage. Each scenario can still do what it did, and may now do better."""
    values = later.trial.values[
        columns_of(later.stage.cells.assign(column=np.arange(len(later.stage.cells))), stage.cells)
    ]
    with progress.step(f"Trying the {later.criterion.method} plan for {later.stage.freeze}, cut at {stage.freeze}"):
        return Trial(values, planner.adapt(stage, values, later.trial.plans))


def _best_of(planner: Planner, choice: Choice, trials: Sequence[Trial]) -> Choice:
    if choice.hedge:
        return choice
    best = min((replace(choice, trial=trial, tie_break=None) for trial in trials), key=lambda c: c.objective(planner))
    is_better = best.objective(planner) < choice.objective(planner) - least_allowance(planner)
    return _undominated(planner, best) if is_better else choice
