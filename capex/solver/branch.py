"""Whole units by rounding and a short branch and bound, on the one warm simplex instance.

In an energy model few dams are fractional in the relaxation, and its cost is close to the best plan's. So rounding
them usually gives a plan that the relaxation itself proves good enough, long before a general solver has left its
root node.
"""

from __future__ import annotations

import heapq
from dataclasses import replace
from itertools import count

import numpy as np

from capex import interrupts, progress
from capex.finance import Floats
from capex.solver.highs import Highs
from capex.solver.program import WHOLE, Solution

NODE_LIMIT = 300
SMALL_ROWS = 30_000
"""On a program this small HiGHS's cuts are cheap, and close a wide gap sooner than branching does."""


class Search:
    """``best`` is the best plan so far, with the prices of its linear program."""

    def __init__(self, highs: Highs, root: Solution) -> None:
        program = highs.program
        self.highs, self.root, self.program = highs, root, program
        self.units = np.flatnonzero(program.integer)
        self.lower, self.upper = program.lower[self.units], program.upper[self.units]
        self.best: Solution | None = None
        self.bound = root.bound
        plant = program.column_tags.plant[self.units]
        self._group = np.unique(np.where(plant >= 0, plant, -1 - self.units), return_inverse=True)[1]
        # A unit is tied to the capacity that it stands for by one equation, and weighs what that capacity costs.
        size = program.magnitudes
        self._unit_rows = size @ program.integer > 0
        row_cost = size @ np.abs(program.cost) / np.maximum(size.power(2) @ ~program.integer, 1e-12)
        self._weight = 1e-9 + (size.T @ row_cost)[self.units]

    @property
    def proved(self) -> bool:
        return self.best is not None and self.bound >= self._cutoff

    def result(self) -> Solution | None:
        if self.best is None:
            return None
        return self.program.judged(replace(self.best, bound=self.bound), self.highs.effort.settings.gap)

    def attempt(self, units: Floats) -> None:
        """Try one choice of whole units."""
        units = np.round(units)
        if (units >= self.lower).all() and (units <= self.upper).all():
            found = self._solved(units, units, self.best.objective if self.best else np.inf)
            is_better = found.has_plan and (self.best is None or found.objective < self.best.objective)
            if is_better and self._holds_with(units, found.x):
                self._keep(found)

    def complete(self, units: Floats) -> None:
        """Try the relaxation's own units, with these for the plants that it leaves fractional."""
        mixed = np.where(np.isin(self._group, self._ranked(self.root)), units, self.root.x[self.units])
        if not np.array_equal(np.round(mixed), np.round(units)):
            self.attempt(mixed)

    def _accept(self, node: Solution) -> None:
        """A node whose units are whole to the last digits is a plan already, and its prices hold with them fixed."""
        units = node.x[self.units]
        if np.abs(units - np.round(units)).max() > 1e-12 or not self._holds_with(np.round(units), node.x):
            self.attempt(units)
        elif self.best is None or node.objective < self.best.objective:
            self._keep(node)

    def _keep(self, plan: Solution) -> None:
        self.best = plan
        interrupts.plan_found()

    def dive(self) -> None:
        """Round the dams that matter most, let the rest of the system respond, and go on."""
        self._dive(self.root, self.lower, self.upper)

    def _dive(self, node: Solution, lower: Floats, upper: Floats) -> None:
        while (ranked := self._ranked(node)).size:
            progress.tick(f"rounding: {len(ranked)} projects are still fractional")
            if (step := self._rounded(node, ranked, lower, upper)) is None:
                return
            node, lower, upper = step
        self._accept(node)

    def _rounded(
        self, node: Solution, ranked: np.ndarray, lower: Floats, upper: Floats
    ) -> tuple[Solution, Floats, Floats] | None:
        """A third of the plants to the nearest unit. If that costs more than building them would, as when a backstop
        fills in for a dam, the first plant alone is rounded up and down.
        """
        x, steps = node.x[self.units], []
        slack = self.program.allowance(node.x, self.highs.effort.settings.gap)
        for groups, threshold in ((ranked[: 1 + len(ranked) // 3], 0.5), (ranked[:1], WHOLE), (ranked[:1], 1 - WHOLE)):
            chosen, rounded = np.isin(self._group, groups), np.floor(x + 1 - threshold)
            trial = np.where(chosen, rounded, lower), np.where(chosen, rounded, upper)
            if (child := self._solved(*trial)).has_plan:
                steps.append((child, *trial))
                if child.objective - node.objective <= slack + self._weight @ (chosen & (self._distance(node) > 0)):
                    break
        return min(steps, key=lambda step: step[0].objective, default=None)

    def branch(self, most_nodes: int | None = None) -> None:
        """Split the open node with the lowest bound until the gap is proved, or the node limit is reached."""
        order, closed, next_dive = count(), np.inf, 2
        waiting = [(self.root.bound, next(order), self.lower, self.upper)]
        for nodes in range(most_nodes or NODE_LIMIT):
            if not waiting or waiting[0][0] >= self._cutoff or (nodes >= 8 and self._needs_cuts):
                break
            _, _, lower, upper = waiting[0]
            cutoff = self._cutoff
            node = self._solved(lower, upper, cutoff) if nodes else self.root
            if node.status in ("stopped", "unbounded"):
                break
            heapq.heappop(waiting)
            if not node.has_plan or node.bound >= cutoff:
                closed = min(closed, node.bound if node.has_plan else cutoff)
            elif not (ranked := self._ranked(node)).size:
                self._accept(node)
                closed = min(closed, node.bound)
            else:
                for child in self._children(node, ranked[0], lower, upper):
                    heapq.heappush(waiting, (node.bound, next(order), *child))
                # Once branching has settled the largest dams, rounding the rest does better than it did at the root.
                if nodes >= next_dive:
                    self._dive(node, lower, upper)
                    next_dive = nodes + 2 + nodes // 2
            self.bound = max(self.bound, min(closed, waiting[0][0] if waiting else np.inf))
            if best := self.result():
                progress.tick(f"{nodes + 1} branches, gap {best.gap(self.program):.4%}")

    @property
    def _cutoff(self) -> float:
        """A node that costs this much cannot improve the best plan by more than the gap."""
        if self.best is None:
            return np.inf
        return self.best.objective - self.program.allowance(self.best.x, self.highs.effort.settings.gap)

    @property
    def _needs_cuts(self) -> bool:
        far = self.best is not None and self.best.objective - self.bound > 4 * (self.best.objective - self._cutoff)
        return far and self.program.matrix.shape[0] < SMALL_ROWS and not self.program.is_delicate

    def _solved(self, lower: Floats, upper: Floats, cutoff: float = np.inf) -> Solution:
        self.highs.bound(self.units, lower, upper)
        return self.highs.run(cutoff)

    def _holds_with(self, units: Floats, x: Floats) -> bool:
        """A bound holds only to the solver's tolerance, and that much of a huge unit can be a useful plant."""
        exact = x.copy()
        exact[self.units] = units
        return bool(self.program.violations(exact)[self._unit_rows].max(initial=0.0) <= 10 * WHOLE)

    def _distance(self, node: Solution) -> Floats:
        x = node.x[self.units]
        distance = np.abs(x - np.round(x))
        return np.where(distance > WHOLE, distance, 0.0)

    def _ranked(self, node: Solution) -> np.ndarray:
        """The plants with fractional units, the most costly fraction first."""
        score = np.bincount(self._group, self._distance(node) * self._weight)
        return np.argsort(-score, kind="stable")[: np.count_nonzero(score)]

    def _children(self, node: Solution, group: int, lower: Floats, upper: Floats) -> list[tuple[Floats, Floats]]:
        distance = np.where(self._group == group, self._distance(node), 0.0)
        middle = np.flatnonzero(distance >= distance.max() - WHOLE)
        unit = middle[len(middle) // 2]
        value, raised, lowered = node.x[self.units[unit]], lower.copy(), upper.copy()
        raised[unit], lowered[unit] = np.ceil(value), np.floor(value)
        return [(raised, upper), (lower, lowered)]
