"""Each country solved on its own, with the flows between countries held."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from capex import progress
from capex.finance import Floats
from capex.interrupts import Threads
from capex.solver.basis import Basis
from capex.solver.branch import Search
from capex.solver.cores import usable_cores
from capex.solver.general import solve_general
from capex.solver.highs import Effort, Highs
from capex.solver.program import Flags, Program, Solution
from capex.solver.zones import crossing_columns

GAP_SHARE = 1 / 8
"""A country stops branching within this share of the continent's gap. Few countries need any of it."""
GRAVE_LOSS = 0.02
"""To lose this share of the continent's cost by rounding, a country must have turned to its backstops."""


@dataclass(frozen=True, eq=False)
class Settlement:
    """``loss`` has, for each column, what its country lost by being solved alone. It is infinite if that country has
    no plan, and ``x`` is then unchanged there.
    """

    x: Floats
    loss: Floats


class Countries:
    """``between`` marks the columns of no single country. ``basis`` is where the countries last left off."""

    def __init__(self, program: Program, effort: Effort, basis: Basis | None) -> None:
        zone, size = np.where(crossing_columns(program), -1, program.column_tags.zone), program.magnitudes
        zones, widths = np.unique(zone[zone >= 0], return_counts=True)
        self.between, self.basis = zone < 0, basis
        self._parts = [(size @ (zone == each) > 0, zone == each) for each in zones[np.argsort(-widths)]]
        self._apart = np.sum([rows for rows, _ in self._parts], axis=0).max() <= 1
        self._effort = replace(effort, settings=effort.settings.updated(gap=GAP_SHARE * effort.settings.gap))

    def settle(
        self, program: Program, point: Floats, to_beat: Floats | None = None, branch: bool = False
    ) -> Settlement:
        """Whole units are only rounded, unless ``branch``. The units of ``to_beat`` are tried too."""
        x, loss, bases = point.copy(), np.zeros(len(point)), []

        def solve(part: tuple[Flags, Flags]) -> Basis | None:
            rows, columns = part
            # Countries that share a limit take turns, so that no two use the same slack.
            country = program.part(rows, columns, point if self._apart else x)
            found, basis = self._solved(country, None if to_beat is None else to_beat[columns], branch)
            if found.has_plan:
                x[columns] = found.x
            loss[columns] = country.cost @ (found.x - point[columns]) if found.has_plan else np.inf
            return basis

        with Threads(usable_cores() if self._apart else 1) as pool:
            for done, basis in enumerate(pool.map(solve, self._parts), start=1):
                progress.tick(f"{done} of {len(self._parts)} countries settled")
                bases += [basis] if basis else []
        self.basis = Basis.joined(bases) if bases else self.basis
        return Settlement(x, loss)

    def repaired(self, program: Program, x: Floats, dear_rows: Flags, effort: Effort) -> Floats | None:
        """The plan with the flows in ``dear_rows`` solved exactly, together with the countries at their ends.

        Whole units stay as they are, and other rows may be missed by as much as they are now.
        """
        size = program.magnitudes
        columns = self.between & (dear_rows @ size > 0)
        ends = size @ columns > 0
        for rows, own in self._parts:
            columns = columns | (own & (rows & ends).any())
        level = np.where(dear_rows, np.nan, program.matrix @ x)
        loose = replace(
            program, row_lower=np.fmin(program.row_lower, level), row_upper=np.fmax(program.row_upper, level)
        )
        columns &= ~program.integer
        highs = Highs(loose.part(size @ columns > 0, columns, x), effort)
        if self.basis:
            highs.start_from(self.basis)
        if not (found := highs.run()).has_plan:
            return None
        exact = x.copy()
        exact[columns] = found.x
        return exact

    def _solved(self, country: Program, to_beat: Floats | None, branch: bool) -> tuple[Solution, Basis | None]:
        highs = Highs(country, self._effort)
        if self.basis:
            highs.start_from(self.basis)
        root = highs.run()
        if root.status == "infeasible":  # the flows are right only to the interior point's tolerance
            highs.set(primal_feasibility_tolerance=1e-6, presolve="off")
            root = highs.run()
        basis = highs.basis()
        if not root.has_plan or not country.integer.any():
            return root, basis
        search = Search(highs, root)
        search.dive()
        if to_beat is not None:
            search.attempt(to_beat[country.integer])
        if branch:
            search.branch()
        found = search.result()
        if found and found.objective - search.bound <= country.allowance(found.x, GRAVE_LOSS):
            return found, basis
        coarse = replace(self._effort, settings=self._effort.settings.updated(gap=GRAVE_LOSS / 4))
        better = solve_general(country, coarse, found.x if found else None, search.bound)
        return better if better.has_plan else found or better, basis
