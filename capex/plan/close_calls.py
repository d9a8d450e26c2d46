"""Close calls: the dams whose verdict the gap leaves open.

A gap bounds the cost, not the plan. So each verdict is reversed in turn. It is firm only if a bound then shows that
every such plan is worse than the one chosen.
"""

from __future__ import annotations

from collections.abc import Mapping

from capex import progress
from capex.finance import Floats
from capex.interrupts import Threads, interruptible
from capex.plan.case import Case
from capex.plan.choice import Choice
from capex.plan.forcing import unit_columns
from capex.plan.master import Master
from capex.plan.planner import Planner, Trial
from capex.plan.search import least_allowance
from capex.plan.stage import Stage
from capex.results.freeze import Plant
from capex.results.projects import FIRM, ON_COMMITMENT, ON_LATER_BUILD
from capex.solver.cores import usable_cores
from capex.solver.highs import Effort
from capex.solver.probing import MOST_WORK, Answer, Flip, probe

Answers = dict[Plant, Answer]

LATER_WORK = MOST_WORK // 4
"""Later builds matter less than commitments, and there is a program for each future."""


def close_calls(planner: Planner, stage: Stage, trial: Trial, choice: Choice | None) -> dict[Plant, str]:
    """What is open of each dam: its commitment, only a later build, or nothing. One that was not checked is left out.

    A stress test has no ``choice``.
    """
    if planner.settings.relax or planner.is_huge or not (is_committed := _commitments(planner, stage, trial)):
        return {}
    effort = planner.spare_effort(choice.seconds if choice else 0.0)

    def check() -> tuple[Answers, Answers]:
        first = dict.fromkeys(is_committed, Answer.EXCLUDED)
        if choice:
            first = _first_stage(planner, choice, is_committed, effort.share(2 / 3))
        waiting = [dam for dam, answer in first.items() if answer == Answer.EXCLUDED and not is_committed[dam]]
        return first, _later(planner, stage, trial, waiting, choice.unproved(planner) if choice else 0.0, effort)

    with progress.step("Looking for close calls"):
        first, later = interruptible(check)
    return {
        dam: FIRM if answer == Answer.EXCLUDED else ON_LATER_BUILD if dam in later else ON_COMMITMENT
        for dam, answer in (first | later).items()
        if answer != Answer.UNTRIED
    }


def _commitments(planner: Planner, stage: Stage, trial: Trial) -> dict[Plant, bool]:
    """Whether the first stage builds each plant that comes in whole units."""
    found: dict[Plant, bool] = {}
    for name, plan in trial.plans.items():
        if plan.has_plan:
            found |= {dam: plan.x[c] > 0.5 for dam, c in unit_columns(planner.case(name), stage.timing).items()}
    return found


def _first_stage(planner: Planner, choice: Choice, is_committed: Mapping[Plant, bool], effort: Effort) -> Answers:
    """Could another first stage, with the dam in it or out of it, be as good?"""
    timing = choice.stage.timing
    if hedge := choice.hedge:
        columns, program = unit_columns(hedge.case, timing), hedge.program
        target = hedge.plan.objective + 2 * program.allowance(hedge.x, 0.0)
        flips = {dam: Flip(columns[dam], not built) for dam, built in is_committed.items()}
        return dict(zip(flips, probe(program, list(flips.values()), target, hedge.plan.start, effort), strict=True))

    # If no plan has a lower maximum, the mean decides among those that have the same.
    tie = least_allowance(planner)
    deciding = choice.tie_break if choice.tie_break and choice.unproved(planner) <= tie else choice
    master, columns = _master_of(planner, deciding), {}
    for name in master.whole:
        columns |= {dam: master.column(name, own) for dam, own in unit_columns(planner.case(name), timing).items()}
    flips = {dam: Flip(columns[dam], not built) for dam, built in is_committed.items() if dam in columns}
    answers = master.probe(list(flips.values()), deciding.highest(planner) + tie, effort)
    return dict.fromkeys(is_committed, Answer.UNTRIED) | dict(zip(flips, answers, strict=True))


def _master_of(planner: Planner, choice: Choice) -> Master:
    """A program whose optimum is the choice's objective, or on a large study a lower bound that is quick to solve."""
    assert choice.found
    if planner.is_small:
        return Master(planner, choice.stage, choice.criterion, planner.names, False, None)
    smooth = choice.criterion.is_maximum
    return choice.found.master or Master(planner, choice.stage, choice.criterion, choice.found.whole, smooth, None)


def _later(planner: Planner, stage: Stage, trial: Trial, dams: list[Plant], margin: float, effort: Effort) -> Answers:
    """Could the futures decide otherwise after the freeze? ``margin`` is how far the first stage may be from the
    best one, which could tip a choice that is closer than that.
    """

    names = [name for name, plan in trial.plans.items() if plan.has_plan and dams]
    flips = {name: _later_flips(planner.case(name), trial.plans[name].x, dams) for name in names}
    # A future that lacks a dam does not build it, and cannot.
    answers = {name: {dam: Answer.UNTRIED if dam in flips[name] else Answer.EXCLUDED for dam in dams} for name in names}

    def verdict(dam: Plant) -> Answer:
        builds = [dam in flips[name] and not flips[name][dam].to_built for name in names]
        return _verdict_answer(list(zip(builds, (answers[name][dam] for name in names), strict=True)))

    def ask(name: str) -> None:
        if wanted := {dam: flip for dam, flip in flips[name].items() if verdict(dam) == Answer.UNTRIED}:
            plan, program = trial.plans[name], stage.held(planner.case(name), trial.values)
            target = plan.objective + margin + 2 * program.allowance(plan.x, 0.0)
            start = plan.start or planner.foresight[name].start
            found = probe(program, list(wanted.values()), target, start, effort, LATER_WORK)
            answers[name].update(zip(wanted, found, strict=True))

    with Threads(usable_cores() if planner.keeps_cases else 1) as threads:
        list(threads.map(ask, names))
    return {dam: verdict(dam) for dam in dams}


def _later_flips(case: Case, x: Floats, dams: list[Plant]) -> dict[Plant, Flip]:
    return {dam: Flip(column, bool(x[column] < 0.5)) for dam, column in unit_columns(case).items() if dam in dams}


def _verdict_answer(futures: list[tuple[bool, Answer]]) -> Answer:
    """From whether each future builds the dam, and whether it might do otherwise.

    "In every future" and "never" fall if any future might. "In some" falls only if all of one side might.
    """
    order = [Answer.EXCLUDED, Answer.UNTRIED, Answer.OPEN].index
    sides = [answers for side in (True, False) if (answers := [a for built, a in futures if built == side])]
    return max(sides[0] if len(sides) == 1 else (min(side, key=order) for side in sides), key=order)
