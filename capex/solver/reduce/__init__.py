"""Exact reductions that rest on what the rows and columns of an energy model mean.

Each either keeps the optimum by construction, or relaxes the model and checks afterwards that the plan holds in the
whole. Plans and prices come back for the model's own rows and columns.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from capex.finance import Floats
from capex.solver.program import Program, Solution
from capex.solver.reduce.annual import in_annual_terms
from capex.solver.reduce.capacity import without_free_capacity
from capex.solver.reduce.limits import without_token_limits
from capex.solver.reduce.presolve import presolved
from capex.solver.reduce.step import Caution, Step

__all__ = ["Caution", "Reduction", "reduced"]

HELD_TOLERANCE = 1e-6
"""Held values come from another solve, which kept its limits only this well."""
EVERYTHING = Caution(limits=True, capacity=True, slices=True)


@dataclass(frozen=True)
class Reduction:
    whole: Program
    program: Program
    caution: Caution
    steps: tuple[Step, ...]

    def units(self, x: Floats) -> Floats:
        """The whole units of a plan for the whole program, as far as they are still open."""
        every, still_open = (p.column_tags.key[p.integer] for p in (self.whole, self.program))
        return x[self.whole.integer][np.isin(every, still_open)]

    def restore(self, found: Solution) -> Solution | Caution:
        """The answer for the whole program, or what to keep in the next attempt."""
        if found.status != "unbounded":
            return self._restored(found) if found.has_plan else found
        if self.caution != EVERYTHING:
            return EVERYTHING if self.caution.limits else replace(self.caution, limits=True)
        # It is unbounded only if the held columns could take their values, and any point shows whether they have.
        point = self._restored(Solution("feasible", np.clip(0.0, self.program.lower, self.program.upper)))
        return point if isinstance(point, Solution) and not point.has_plan else found

    def _restored(self, found: Solution) -> Solution | Caution:
        # A solver may leave even a fixed column off by its tolerance.
        found = replace(found, x=np.where(self.program.held, self.program.lower, found.x))
        for step in reversed(self.steps):
            restored = step.restore(found)
            if isinstance(restored, Caution):
                return restored
            found = restored
        held = self.whole.held
        if not np.allclose(found.x[held], self.whole.lower[held], rtol=HELD_TOLERANCE, atol=HELD_TOLERANCE):
            return Solution("infeasible")
        return replace(found, objective=self.whole.objective(found.x))


def reduced(whole: Program, caution: Caution) -> Reduction:
    """Held columns are fixed only at the end, so that a model keeps one shape, and one basis, however it is held."""
    held = whole.held
    program = replace(
        whole,
        lower=np.where(held, np.minimum(whole.lower, 0.0), whole.lower),
        upper=np.where(held, np.inf, whole.upper),
    )
    steps = []
    for reduce in (without_token_limits, without_free_capacity, _thinned, in_annual_terms, _presolved):
        steps.append(reduce(program, caution))
        program = steps[-1].program
    values = whole.lower[held][np.isin(whole.column_tags.key[held], program.column_tags.key[program.held])]
    lower, upper = program.lower[program.held], program.upper[program.held]
    if (lower <= upper).all():
        program = program.fixing(program.held, np.clip(values, lower, upper))
    return Reduction(whole, program, caution, tuple(steps))


def _thinned(program: Program, _: Caution) -> Step:
    """Two rounds remove nearly all that can go, so that the rest runs on a small matrix."""
    return presolved(program, rounds=2)


def _presolved(program: Program, _: Caution) -> Step:
    return presolved(program, rounds=20)
