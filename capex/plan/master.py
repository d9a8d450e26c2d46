"""The program that chooses a first stage. With every scenario in it whole, it is the extensive form.

Its columns are those of the whole scenarios, the shared first stage, a ceiling on each scenario's excess over its
perfect-foresight cost, and the criterion's helpers. Any other scenario is known only by its cuts, so the optimum is
a lower bound.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from capex.finance import Floats
from capex.plan.criterion import Criterion
from capex.plan.planner import Planner, Trial
from capex.plan.risk import terms_of
from capex.plan.stack import Stack
from capex.plan.stage import Stage, values_at
from capex.solver import Program, Solution, solve_program
from capex.solver.basis import BASIC, Basis
from capex.solver.highs import Effort
from capex.solver.penalties import with_milder_penalties
from capex.solver.probing import Answer, Flip, probe
from capex.solver.solve import relaxed_bound
from capex.solver.structure import Tags
from capex.study.settings import Settings

LEAST_WEIGHT = 1e-3
"""With no weight at all a scenario has no prices, and the simplex method wanders among its plans."""
_AT_UPPER = 2


@dataclass(frozen=True, eq=False)
class Cut:
    """The cost of the scenario at position ``scenario`` is at least constant + slope · first stage."""

    scenario: int
    constant: float
    slope: Floats


@dataclass(frozen=True, eq=False)
class Proposal:
    """A first stage, what each scenario is thought to cost with it, and the plans of those that are there whole."""

    values: Floats
    costs: Floats
    plans: dict[str, Solution]


class Master:
    """``smooth`` and ``weights`` are as in :func:`terms_of`. ``earlier`` is the ``basis`` of a master that these
    scenarios extend. Rows that hold whole costs have idle backstops at a milder price, unless ``true_penalties``: at
    1e9, a solver's tolerance is worth more than a regret. ``is_mild`` says whether that changed anything.
    """

    def __init__(
        self,
        planner: Planner,
        stage: Stage,
        criterion: Criterion,
        whole: Sequence[str],
        smooth: bool,
        earlier: Basis | None,
        weights: Floats | None = None,
        true_penalties: bool = False,
    ) -> None:
        self.whole, self.smooth, self.guessed = list(whole), smooth, smooth and weights is None
        self._slots = np.array([planner.names.index(name) for name in whole])
        self._foresight, self._scale = planner.foresight_costs, planner.scale
        self._least = planner.foresight_bounds - self._foresight
        self._terms = terms_of(
            criterion, self._foresight, self._least, np.isin(planner.names, whole), self._scale, smooth, weights
        )
        programs = true = [stage.program(planner.case(name)) for name in whole]
        self._true_costs = [program.cost for program in true]
        if len(self._terms.upper) and not true_penalties:
            programs = [with_milder_penalties(p, planner.foresight[n].x) for n, p in zip(whole, true, strict=True)]
        self.is_mild = any(used is not own for used, own in zip(programs, true, strict=True))
        stack = Stack.of(programs)
        self._spans, self._offsets = stack.spans, np.array([program.offset for program in programs])
        self._costs = sparse.csr_array(sparse.block_diag([sparse.csr_array(p.cost[None, :]) for p in programs]))
        self._shared = len(stack.program.cost) + np.arange(len(stage.cells))
        self._ceilings = len(stack.program.cost) + len(stage.cells) + np.arange(len(planner.names))
        self._program = self._tied(stack.program, stage)
        self._cuts: list[Cut] = []
        preferred = [self._priced_ceilings(), *([earlier] if earlier else [])]
        self._start = stack.start([planner.foresight[name] for name in whole], preferred)

    @property
    def basis(self) -> Basis | None:
        return self._start.basis if self._start else None

    def solve(self, cuts: Sequence[Cut], settings: Settings, best: Trial | None) -> tuple[Solution, Proposal | None]:
        """Each solve starts where the one before ended. ``best`` is a plan to beat."""
        start = Solution("feasible", np.zeros(0) if best is None else self._x_of(best), start=self._start)
        found = solve_program(self._with_cuts(cuts), settings, start)
        self._start, self._cuts = found.start or self._start, list(cuts)
        if not found.has_plan:
            return found, None
        costs = self._foresight + found.x[self._ceilings]
        costs[self._slots] = self._costs @ found.x[: self._costs.shape[1]] + self._offsets
        plans = {
            name: Solution("feasible", found.x[span], objective=float(cost @ found.x[span] + offset))
            for name, span, cost, offset in zip(self.whole, self._spans, self._true_costs, self._offsets, strict=True)
        }
        return found, Proposal(values_at(self._shared, found.x), costs, plans)

    def column(self, name: str, own: int) -> int:
        """Where a column of a whole scenario's own program is here."""
        return int(self._spans[self.whole.index(name)].start + own)

    def probe(self, flips: Sequence[Flip], target: float, effort: Effort) -> list[Answer]:
        """Whether a first stage with each flip could do better than the target."""
        return probe(self._with_cuts(self._cuts), flips, target, self._start, effort)

    def balance(self, settings: Settings) -> tuple[float, Floats | None]:
        """A bound on a maximum, and the weights of the mean that has the same optimum if units need not be whole.

        They are the prices of the rows that hold each scenario's cost. Such rows do not slow an interior-point method.
        """
        bound, duals = relaxed_bound(self._program, settings, self._start)
        if duals is None:
            return bound, None
        weights, rows = np.zeros(len(self._foresight)), Tags.blank(len(self.whole), "excess")
        weights[self._slots] = np.maximum(-duals[np.isin(self._program.row_tags.key, rows.key)], LEAST_WEIGHT)
        return bound, weights

    def _tied(self, stack: Program, stage: Stage) -> Program:
        terms, added = self._terms, len(self._shared) + len(self._terms.cost)
        weights, room = terms.direct[self._slots], self._foresight[self._slots] - self._offsets
        cost = np.concatenate([self._costs.T @ weights, np.zeros(len(self._shared)), terms.cost])
        offset = terms.offset - float(weights @ room)
        stages = zip(self._spans, (stage.columns[name] for name in self.whole), strict=True)
        ties = [(span.start + columns[columns >= 0], self._shared[columns >= 0]) for span, columns in stages]
        widths = [span.stop - span.start for span in self._spans]
        tags = Tags.joined([stack.column_tags, Tags.blank(added, "first stage")])
        for own, shared in ties:  # so that a country's first stage is settled with the rest of it
            tags.zone[shared] = tags.zone[own]
        program = replace(
            stack,
            matrix=sparse.hstack([stack.matrix, sparse.csr_array((len(stack.row_lower), added))], format="csr"),
            lower=np.concatenate([stack.lower, np.zeros(len(self._shared)), self._least, terms.floor]),
            upper=np.append(stack.upper, np.full(added, np.inf)),
            integer=np.append(stack.integer, np.zeros(added, bool)),
            cost=cost,
            offset=offset,
            backstop_cost=np.pad(stack.backstop_cost * np.repeat(weights, widths), (0, added)),
            gap_base=self._scale,
            column_tags=tags,
        )
        links = [_picking(own, len(cost)) - _picking(shared, len(cost)) for own, shared in ties]
        program = _with_rows(program, "one first stage", sparse.vstack(links), 0.0, 0.0)
        if not len(terms.upper):
            return program
        own_costs = self._costs @ _picking(np.arange(self._costs.shape[1]), len(cost))
        excess = own_costs - _picking(self._ceilings[self._slots], len(cost))
        risk = sparse.csr_array(terms.matrix) @ _picking(np.arange(self._ceilings[0], len(cost)), len(cost))
        return _with_rows(_with_rows(program, "excess", excess, -np.inf, room), "risk", risk, -np.inf, terms.upper)

    def _priced_ceilings(self) -> Basis:
        """A ceiling that has a cost rests on its scenario's cost, and so hands that scenario its prices."""
        priced = self._terms.cost[self._slots] > 0
        columns = self._program.column_tags.key[self._ceilings[self._slots[priced]]]
        rows = Tags.blank(len(self.whole), "excess").key[priced]
        return Basis(columns, np.full(len(columns), BASIC, np.int8), rows, np.full(len(rows), _AT_UPPER, np.int8))

    def _with_cuts(self, cuts: Sequence[Cut]) -> Program:
        cuts = [cut for cut in cuts if cut.scenario not in self._slots]
        if not cuts:
            return self._program
        width, scenarios = len(self._program.cost), [cut.scenario for cut in cuts]
        slopes = sparse.csr_array(np.array([cut.slope for cut in cuts])) @ _picking(self._shared, width)
        room = self._foresight[scenarios] - [cut.constant for cut in cuts]
        return _with_rows(self._program, "cut", slopes - _picking(self._ceilings[scenarios], width), -np.inf, room)

    def _x_of(self, trial: Trial) -> Floats:
        ceilings = np.maximum(trial.costs - self._foresight, self._least)
        plans = [trial.plans[name].x for name in self.whole]
        return np.concatenate([*plans, trial.values, ceilings, self._terms.helpers(ceilings)])


def _picking(columns: np.ndarray, width: int) -> sparse.csr_array:
    """A row for each of the columns, with a one there."""
    return sparse.csr_array((np.ones(len(columns)), columns, np.arange(len(columns) + 1)), (len(columns), width))


def _with_rows(program: Program, name: str, rows: sparse.sparray, lower: float, upper: float | Floats) -> Program:
    count = rows.shape[0]
    return replace(
        program,
        matrix=sparse.vstack([program.matrix, sparse.csr_array(rows)], format="csr"),
        row_lower=np.append(program.row_lower, np.full(count, lower)),
        row_upper=np.append(program.row_upper, np.broadcast_to(upper, count)),
        row_tags=Tags.joined([program.row_tags, Tags.blank(count, name)]),
    )
