"""Whether a plan that decides one whole unit otherwise could cost less than some target."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

import numpy as np
import pandas as pd

from capex.finance import Floats
from capex.solver.blas import single_threaded
from capex.solver.branch import Search
from capex.solver.highs import Effort, Highs
from capex.solver.program import Program, Solution
from capex.solver.reduce import reduced
from capex.solver.solve import Start

NODE_LIMITS = (1, 12, 100, 1000)
"""Every flip gets a short search before any gets a long one."""
MOST_WORK = 1_000_000
"""The most nodes times rows for one flip. So a large program has only the bound of its relaxation."""


class Answer(Enum):
    EXCLUDED = "every plan with the flip costs the target or more"
    OPEN = "a plan with the flip costs less, or nothing shows that none does"
    UNTRIED = "there was no time to look"


@dataclass(frozen=True)
class Flip:
    """The other side of a count of whole units: at least one if there is none (``to_built``), or else none."""

    column: int
    to_built: bool


@single_threaded()
def probe(
    program: Program,
    flips: Sequence[Flip],
    target: float,
    start: Start | None,
    effort: Effort,
    most_work: int = MOST_WORK,
) -> list[Answer]:
    """An answer for each flip, by branch and bound on one warm solver. Some plan must be on each one's near side.

    The reductions only relax the program, so a bound on the reduced one holds for the whole.
    """
    answers = [Answer.UNTRIED] * len(flips)
    if not flips or not effort.seconds_left:
        return answers
    start = start or Start()
    small = reduced(program.scaled(), start.caution).program
    keys = program.column_tags.key[[flip.column for flip in flips]]
    places = pd.Index(small.column_tags.key[small.integer]).get_indexer(keys)
    # A count that the reductions settle is the same in every plan.
    answers = [Answer.EXCLUDED if place < 0 else Answer.UNTRIED for place in places]
    if (places < 0).all():
        return answers
    highs = Highs(small, effort)
    if start.basis:
        highs.start_from(start.basis)
    if not (root := highs.run()).has_plan:
        return answers
    witnesses: list[Floats] = []
    for nodes in (limit for limit in NODE_LIMITS if limit == 1 or limit * small.matrix.shape[0] <= most_work):
        for i, (flip, place) in enumerate(zip(flips, places, strict=True)):
            if any((units[place] > 0.5) == flip.to_built for units in witnesses) and place >= 0:
                answers[i] = Answer.OPEN
            elif answers[i] != Answer.EXCLUDED and effort.seconds_left:
                search = _Probe(highs, root, target / program.cost_unit)
                answers[i] = search.answer(place, flip.to_built, nodes) or answers[i]
                witnesses += [] if search.witness is None else [search.witness]
    return answers


class _Probe(Search):
    """A search that ends as soon as it has a plan below the target, or a bound above it."""

    def __init__(self, highs: Highs, root: Solution, target: float) -> None:
        super().__init__(highs, root)
        self._target = target

    @property
    def witness(self) -> Floats | None:
        """The whole units of a plan below the target."""
        return self.best.x[self.units] if self.best and self.best.objective < self._target else None

    def answer(self, place: int, to_built: bool, nodes: int) -> Answer | None:
        """None if the solver stopped at the first step."""
        if to_built:
            self.lower[place] = max(self.lower[place], 1.0)
        else:
            self.upper[place] = 0.0
        if self.lower[place] > self.upper[place]:
            return Answer.EXCLUDED
        self.root = self._solved(self.lower, self.upper, self._target)
        if not self.root.has_plan:
            return Answer.EXCLUDED if self.root.status == "infeasible" else None
        self.bound = self.root.bound
        self.branch(nodes)
        return Answer.EXCLUDED if self.witness is None and self.bound >= self._target else Answer.OPEN

    @property
    def _cutoff(self) -> float:
        return self._target if self.witness is None else -np.inf

    @property
    def _needs_cuts(self) -> bool:
        return False
