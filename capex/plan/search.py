"""The first stage of ``minimax``, ``regret`` and ``expected``, with a proof of how good it is.

A master program proposes a first stage and bounds the optimum from below. Each scenario then adapts to it on its
own, which bounds the optimum from above. The extensive form is the master with every scenario in it. The
decomposition starts with one, and takes in another only when that one is locked in, is the worst case
(column-and-constraint generation, Zeng and Zhao 2013), or is still misjudged once its Benders cuts have stalled.
Cuts alone would never close the gap of whole units, and crawl when the first stage has thousands of columns.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from capex import progress
from capex.errors import CapexError, InfeasibleError, NoPlanError, some, warn
from capex.finance import Floats
from capex.plan.criterion import Criterion
from capex.plan.master import Cut, Master, Proposal
from capex.plan.planner import Planner, Trial
from capex.plan.pool import fits_in_memory
from capex.plan.stage import Stage, values_at
from capex.solver import Solution
from capex.solver.basis import Basis
from capex.solver.highs import Effort

EXTENSIVE, DECOMPOSITION = "extensive form", "decomposition"
EXTENSIVE_ROWS = {True: 50_000, False: 3_000_000}
"""The largest extensive form for a maximum, which few scenarios decide, and for a mean, in which all count."""

PATIENCE = 3
"""Cuts have stalled when this many rounds do not halve the gap."""
ANY_GAP = 0.5


@dataclass(frozen=True, eq=False)
class Found:
    """No first stage does better than ``bound``. ``whole`` are the scenarios that the last master held, and ``basis``
    is where it ended. ``master`` is the last one that is quick to solve again: under a maximum, its stand-in.
    """

    criterion: Criterion
    trial: Trial
    bound: float
    route: str
    rounds: int
    whole: tuple[str, ...]
    basis: Basis | None
    master: Master | None


def search(
    planner: Planner, stage: Stage, criterion: Criterion, decompose: bool | None, known: Sequence[Trial] = ()
) -> Found:
    """The best first stage, which is at least as good as any of the ``known`` trials."""
    if decompose is None:
        decompose = sum(planner.rows.values()) > EXTENSIVE_ROWS[criterion.is_maximum]
    work = _Search(planner, stage, criterion, known)
    return work.found(DECOMPOSITION if decompose else EXTENSIVE, lambda: work.begin(decompose))


def search_on(planner: Planner, stage: Stage, criterion: Criterion, earlier: Found, trial: Trial) -> Found:
    """A search that begins where an earlier one ended, for a finer gap or by another criterion."""
    work = _Search(planner, stage, criterion, [trial])
    return work.found(earlier.route, lambda: work.resume(earlier))


def allowance(planner: Planner) -> float:
    """How far above its bound a first stage may be."""
    return max(1.001 * planner.settings.gap * planner.scale, least_allowance(planner))


def least_allowance(planner: Planner) -> float:
    """A difference in cost that counts as none. Backstops widen it only by what floating point cannot tell."""
    return max(1e-8 * planner.scale, 2e-12 * float(np.abs(planner.foresight_costs).max()))


class _Search:
    def __init__(self, planner: Planner, stage: Stage, criterion: Criterion, known: Sequence[Trial]) -> None:
        self.planner, self.stage, self.criterion = planner, stage, criterion
        self.effort = Effort(planner.settings)
        self.foresight = planner.foresight_costs
        self.best: Trial | None = None
        self.upper = np.inf
        self.bound = self._value(planner.foresight_bounds)
        self.bound = self.bound if np.isfinite(self.bound) else -np.inf
        self.whole: list[str] = []
        self.master: Master | None = None
        self.basis: Basis | None = None
        self.cuts: list[Cut] = []
        self.rounds = 0
        self._latest: dict[str, Solution] = {}
        self._gaps: list[float] = []
        # The costliest future builds the most, so its plan is the one that the others are likeliest to live with.
        self._by_cost = [planner.names[slot] for slot in np.argsort(-self.foresight, kind="stable")]
        for trial in known:
            self._consider(trial)

    @property
    def gap(self) -> float:
        return self.upper - self.bound

    @property
    def closed(self) -> bool:
        return self.best is not None and self.gap <= allowance(self.planner)

    def found(self, route: str, work: Callable[[], None]) -> Found:
        """Ctrl-C ends the work early, if there is a plan."""
        try:
            work()
        except KeyboardInterrupt:
            if self.best is None:
                raise
            self.planner.interrupt()
        assert self.best is not None
        whole = tuple(self.whole)
        return Found(self.criterion, self.best, self.bound, route, self.rounds, whole, self.basis, self.master)

    def begin(self, decompose: bool) -> None:
        self.whole = self._by_cost[:1] if decompose else list(self.planner.names)
        if decompose and not self.stage.force and not self.closed:
            # The first master would only repeat a perfect-foresight solve.
            self._learn(self._foreseen(self.whole[0]))
        self._run()
        if not self.closed:
            self._fall_back()

    def resume(self, earlier: Found) -> None:
        assert self.best is not None
        self.whole, self.basis = list(earlier.whole), earlier.basis
        if earlier.criterion is self.criterion:
            self.bound, self.rounds, self.master = max(self.bound, earlier.bound), earlier.rounds, earlier.master
        elif not self.closed:
            self._relaxed_costs(Proposal(self.best.values, self.best.costs, {}))
        self._run(has_stand_in=self.master is not None and self.master.whole == self.whole and not self.planner.is_huge)

    def _run(self, has_stand_in: bool = False) -> None:
        basis = self.basis
        while not self.closed and self.effort.seconds_left:
            whole = self.whole
            for master in self._masters(basis, has_stand_in):
                self._refine(master)
                basis = self.basis if master.smooth or not self.criterion.is_maximum else basis
                if self.closed or self.whole != whole or not self.effort.seconds_left:
                    break
            if self.whole == whole:
                return
            has_stand_in = False

    def _masters(self, basis: Basis | None, has_stand_in: bool) -> Iterator[Master]:
        """For the scenarios that are whole, from the quickest to the most exact."""
        of_whole = partial(Master, self.planner, self.stage, self.criterion, self.whole)
        if self.criterion.is_maximum and not has_stand_in:
            # The stand-in for a maximum gives a plan, a bound, a basis, and who else is needed.
            yield of_whole(True, basis, self._balanced())
            basis = self.basis
        yield (master := of_whole(False, basis))
        if master.is_mild and not self._is_rough:
            yield of_whole(False, self.basis, true_penalties=True)

    def _fall_back(self) -> None:
        """A search that was cut short may do worse than a plan that builds all that any scenario wants. Failing that,
        any perfect-foresight plan that every scenario can adapt to will do.
        """
        self._consider(self._trial(self._union()))
        for name in self._by_cost:
            if self.best is None:
                self._consider(self._trial(self._foreseen(name)))
        if self.best is None:
            limit = self.planner.settings.time_limit
            cause = f"its time limit of {limit:g} s" if limit else "a numerical difficulty"
            raise NoPlanError(f"the search stopped at {cause} before it had a first stage that suits every scenario")

    def _balanced(self) -> Floats | None:
        """On a large model the simplex method cannot finish a maximum, so its stand-in needs the best weights."""
        planner, whole = self.planner, self.whole
        is_large = len(whole) > 1 and sum(planner.rows[name] for name in whole) > EXTENSIVE_ROWS[True]
        if not (is_large and planner.settings.reductions):
            return None
        settings = self.effort.share(0.5).settings
        bound, weights = Master(planner, self.stage, self.criterion, whole, False, None).balance(settings)
        self.bound = max(self.bound, bound)
        return weights

    def _refine(self, master: Master) -> None:
        """Propose and try until this master has no more to give, or another scenario must join it."""
        finest = len(master.whole) == len(self.foresight) and not master.smooth
        while not self.closed and self.whole == master.whole and (seconds := self.effort.seconds_left):
            # A master that is about to be proved wrong need not be solved finely.
            least = self._finest_gap()
            gap = least if finest else max(least, min(self.gap / self.planner.scale, 0.1) / 10)
            settings = self.planner.settings.updated(gap=gap, time_limit=seconds if np.isfinite(seconds) else None)
            found, proposal = master.solve(self.cuts, settings, self.best)
            if found.status == "infeasible" and self.best is None:
                raise self._no_first_stage()
            if proposal is None:
                break
            self.bound = max(self.bound, found.bound)
            if master.smooth or not self.criterion.is_maximum:
                self.master = master
            if not self.closed and not self._learn(proposal):
                if gap == least or master.guessed:
                    break
                finest = True
        self.basis = master.basis

    @property
    def _is_rough(self) -> bool:
        """Under ceilings a large master's gap is too wide for branching or another scenario to close in useful time."""
        return self.criterion.ceilings is not None and not self.planner.is_small

    def _finest_gap(self) -> float:
        """Where cuts stand for part of the objective, half of the gap is left for their error."""
        if self._is_rough:
            return ANY_GAP
        exact = self.criterion.is_maximum or len(self.whole) == len(self.foresight)
        return self.planner.settings.gap / (1 if exact else 2)

    def _relaxed_costs(self, proposal: Proposal) -> Floats:
        """A proposal's costs, with those of the scenarios that are not whole solved in fractions. Each adds a cut."""
        names, costs = self.planner.names, proposal.costs.copy()
        others = [name for name in names if name not in self.whole]
        for name, plan in self.planner.adapt(self.stage, proposal.values, self._latest, others, relax=True).items():
            costs[names.index(name)] = plan.objective if plan.has_plan else np.inf
            self._latest[name] = plan
            if plan.duals is not None and not self.criterion.is_maximum:
                self.cuts.append(self._cut(name, plan, proposal.values))
        return costs

    def _learn(self, proposal: Proposal) -> bool:
        """Try a proposal in every scenario. False if that shows nothing which the master does not know."""
        self.rounds += 1
        names, costs = self.planner.names, self._relaxed_costs(proposal)
        others = [name for name in names if name not in self.whole]
        # Whole units only add to those costs, so a proposal that has lost already is spared them.
        if self._value(costs) < self.upper or not others:
            trial = self._trial(proposal)
            self._consider(trial)
            costs = np.where(np.isin(names, others), trial.costs, costs)
        gap = f"gap {self.gap / self.planner.scale:.4%}" if self.best else "no plan yet"
        progress.tick(f"round {self.rounds}, {len(self.whole)} of {len(names)} scenarios whole, {gap}")
        self._gaps.append(self.gap)
        if self.closed or self._value(costs) - self._value(proposal.costs) <= 1e-3 * allowance(self.planner):
            return False
        if not others:  # The master's own plans were a rounding error above their ceilings.
            return False
        stalled = len(self._gaps) > PATIENCE and not self.gap < self._gaps[-1 - PATIENCE] / 2
        if self._is_rough:
            return not stalled
        if self.criterion.is_maximum or stalled or not np.isfinite(self._value(costs)):
            effects = [self._value(np.where(np.array(names) == name, costs, proposal.costs)) for name in others]
            return self._take_in(others[int(np.argmax(effects))])
        return True

    def _take_in(self, name: str) -> bool:
        if not fits_in_memory(sum(self.planner.nonzeros[each] for each in (*self.whole, name))):
            warn(f"the search ends early: there is not the memory to solve {name} together with {some(self.whole)}")
            return False
        self.whole, self._gaps = [*self.whole, name], [self.gap]
        return True

    def _trial(self, proposal: Proposal) -> Trial:
        """Under a maximum the master leaves all but the worst scenarios short of their optimum, so all solve again."""
        starts = self._latest | {
            name: replace(plan, start=self._latest[name].start) if name in self._latest else plan
            for name, plan in proposal.plans.items()
        }
        plans = self.planner.adapt(self.stage, proposal.values, starts)
        for name, plan in proposal.plans.items():
            # Out of time, or infeasible by a rounding error: the master's own plan stands.
            if not plans[name].has_plan or (plans[name].status != "optimal" and plan.objective < plans[name].objective):
                plans[name] = plan
        self._latest |= plans
        return Trial(proposal.values, plans)

    def _cut(self, name: str, plan: Solution, values: Floats) -> Cut:
        """The reduced costs of the held columns are a subgradient of the scenario's relaxed cost."""
        program, columns = self.planner.case(name).program, self.stage.columns[name]
        slope = np.where(columns >= 0, (program.cost - program.matrix.T @ plan.duals)[columns], 0.0)
        return Cut(self.planner.names.index(name), plan.objective - float(slope @ values), slope)

    def _foreseen(self, name: str) -> Proposal:
        plan = self.planner.foresight[name]
        own = {} if self.stage.force else {name: plan}
        return Proposal(values_at(self.stage.columns[name], plan.x), self.foresight, own)

    def _union(self) -> Proposal:
        """By each year, as much of each technology as the scenario that has built the most of it by then."""
        cells = self.stage.cells.sort_values("YEAR")
        owner = cells.groupby(["KIND", "REGION", "NAME"], observed=True).ngroup()
        builds = pd.DataFrame({name: self._foreseen(name).values for name in self.planner.names}).loc[cells.index]
        most = builds.groupby(owner).cumsum().max(axis=1)
        return Proposal(most.groupby(owner).diff().fillna(most).sort_index().to_numpy(), self.foresight, {})

    def _consider(self, trial: Trial) -> None:
        if (value := self._value(trial.costs)) < self.upper:
            self.best, self.upper = trial, value

    def _value(self, costs: Floats) -> float:
        return self.criterion.value(costs, self.foresight)

    def _no_first_stage(self) -> CapexError:
        message = f"no set of builds up to {self.stage.freeze} lets all of {some(self.whole, 10)} adapt."
        findings = []
        if not self.stage.force:
            trial = self._trial(self._foreseen(self._by_cost[0]))
            for name in [name for name, plan in trial.plans.items() if plan.status == "infeasible"][:1]:
                findings = [f"With the builds that suit {self._by_cost[0]}, {name} is infeasible:"]
                findings += self.planner.findings(name, self.stage, trial)
            findings.append("Each scenario has a plan of its own, so an earlier freeze year may have one for all.")
        return InfeasibleError(message, "infeasible", findings)
