"""Models of dozens of countries, where each simplex pivot reaches across the whole grid and costs milliseconds.

An interior point settles the flows between countries and gives the bound and the prices. With those flows held, each
country is a small program of its own, whose exact optimum and whole units are quickly found.
"""

from __future__ import annotations

import numpy as np

from capex import progress
from capex.finance import Floats
from capex.solver.basis import Basis
from capex.solver.countries import GRAVE_LOSS, Countries, Settlement
from capex.solver.highs import Effort
from capex.solver.program import Program, Solution, Status

LEAST_ROWS = 100_000
LEAST_ZONES = 6
LEAST_GAP = 1e-6
INTERIOR_TIME = 0.6
"""The share of a time limit that an interior point may take, so that the countries can still be solved."""
REFITS = 4


def is_continental(program: Program, effort: Effort) -> bool:
    zones = np.unique(program.column_tags.zone[program.column_tags.zone >= 0])
    return program.matrix.shape[0] >= LEAST_ROWS and len(zones) >= LEAST_ZONES and effort.settings.gap >= LEAST_GAP


def solve_continent(program: Program, effort: Effort, basis: Basis | None) -> tuple[Solution, Basis | None]:
    """A plan with a proved gap, which may be wider than was asked, and the countries' bases. The solution is
    ``stopped`` if this route cannot tell.
    """
    countries = Countries(program, effort, basis)
    if (program.integer & countries.between).any():
        return Solution("stopped"), basis
    return _Continent(program, effort, countries).solved(), countries.basis


def _prices(program: Program, point: Solution) -> Floats:
    """An interior point leaves a trace of a price on every row, also on those that plainly do not bind."""
    level = program.matrix @ point.x
    room = np.minimum(level - program.row_lower, program.row_upper - level)
    assert point.duals is not None
    return np.where(room > 1e-3 * np.maximum(np.abs(level), 1.0), 0.0, point.duals)


class _Continent:
    def __init__(self, program: Program, effort: Effort, countries: Countries) -> None:
        self.program, self.effort, self.countries = program, effort, countries
        self.best: Floats | None = None
        self.bound = -np.inf

    @property
    def proved(self) -> bool:
        p, x = self.program, self.best
        return x is not None and p.objective(x) - self.bound <= p.allowance(x, self.effort.settings.gap)

    def solved(self) -> Solution:
        guide, flows = self._interior(self.program)
        if not guide.has_plan:
            return guide
        self.bound = guide.bound
        point = self._refitted(guide.x, self._settled(self.program, guide, flows))
        if not self.proved:
            self._kept(self.countries.settle(self.program, point, self.best, branch=True))
        if self.best is None:
            return Solution("stopped")
        cost = self.program.objective(self.best)
        status: Status = "optimal" if self.proved else "feasible"
        return Solution(status, self.best, _prices(self.program, guide), cost, min(self.bound, cost))

    def _refitted(self, point: Floats, settled: Settlement) -> Floats:
        """Fix whole units as the countries chose them, and let the flows respond. If some countries lost gravely only
        theirs are fixed, so that other dams can respond too. Returns the last interior point.
        """
        program, open_units = self.program, self.program.integer
        for _ in range(REFITS):
            if self.proved or not open_units.any():
                break
            progress.tick("fitting the flows between countries to the whole units")
            grave = open_units & (settled.loss > GRAVE_LOSS * abs(program.real_cost(point)))
            chosen = grave if grave.any() else open_units
            # Where a country found no plan its units are still fractions. More capacity is the safer guess.
            program, open_units = program.fixing(chosen, np.ceil(settled.x[chosen] - 0.01)), open_units & ~chosen
            fitted, flows = self._interior(program)
            if not fitted.has_plan:
                break
            point, settled = fitted.x, self._settled(program, fitted, flows)
        return point

    def _interior(self, program: Program) -> tuple[Solution, Floats]:
        from capex.solver.interior import interior_solution  # numba takes half a second to import

        return interior_solution(program, self.effort.share(INTERIOR_TIME), self.countries.between)

    def _settled(self, program: Program, point: Solution, tidied: Floats) -> Settlement:
        """Even a trickle can matter to a country that has no capacity to spare."""
        settled = self._kept(self.countries.settle(program, tidied))
        return settled if np.isfinite(settled.loss).all() else self._kept(self.countries.settle(program, point.x))

    def _kept(self, settled: Settlement) -> Settlement:
        """Keep it if it is a plan and a clear gain. No country answers for a row that has only flows."""
        p, x = self.program, settled.x
        if np.isfinite(settled.loss).all() and p.violations(x).max() <= 1e-5:
            margin = p.allowance(x, self.effort.settings.gap / 100)
            if self.best is None or p.objective(x) < p.objective(self.best) - margin:
                self.best = x
        return settled
