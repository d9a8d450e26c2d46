"""Follow the central path: the predictor-corrector method of Mehrotra (1992), with the weighted centrality correctors
of Colombo and Gondzio (2008).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numba import njit

from capex.finance import Floats
from capex.solver.interior.cholesky import NormalEquations
from capex.solver.interior.standard import Standard
from capex.solver.program import Flags

CORRECTORS = 2
WEIGHTS = (1.0, 0.65, 0.4, 0.2)
"""The shares of a corrector that are tried."""
CAUTION = 0.9
"""A step goes this far towards the nearest bound."""
ROOM = 100.0
"""Columns start at this many times a large right-hand side."""
LEEWAY = 2e-7
"""Twice the simplex method's tolerance."""
DRIFT, FREE_DRIFT = 100.0, 0.05
"""Columns that cost nothing wander off, and rounding errors grow with them. They are slowed at this many times their
start. The halves of a column with no bound wander together, and worst.
"""


class _Direction(NamedTuple):
    """``slack`` and ``price`` are changes relative to the present values."""

    slack: Floats
    price: Floats
    duals: Floats


class Path:
    """``slack`` has each column's distance from zero, then the bounded ones' distance from their upper bound.
    ``price`` has what each of these bounds is worth. Both stay positive, and their products shrink together.
    """

    def __init__(self, form: Standard) -> None:
        equations = NormalEquations(form.matrix)
        self._equations, self._cost, self._width = equations, form.cost, len(form.cost)
        self._matrix, self._transposed = equations.matrix, equations.matrix.T.tocsr()
        self._right, self._duals = form.right[equations.order], np.zeros(len(form.right))
        self._bounded = np.flatnonzero(np.isfinite(form.upper))
        self._upper = form.upper[self._bounded]
        # A price that must climb takes dozens of short steps, and one that must fall only a few. So every price
        # starts at the highest cost, which is a backstop's.
        size = ROOM * np.percentile(np.abs(self._right[self._right != 0]), 90) if self._right.any() else ROOM
        self._dearest = _dearest(form)
        self.slack = np.append(np.full(self._width, size), np.maximum(self._upper - size, size))
        self.price = size * self._dearest / self.slack
        self._most_leeway, self._squeezed = LEEWAY * form.slack_scale, np.zeros(self._width, bool)
        self._drag = (size * np.where(form.halves, FREE_DRIFT, DRIFT)) ** -2

    @property
    def values(self) -> Floats:
        return self.slack[: self._width]

    @property
    def duals(self) -> Floats:
        duals = np.empty_like(self._duals)
        duals[self._equations.order] = self._duals
        return duals

    def advance(self) -> bool:
        """Take one step. False if the numbers have run out of range, as they do when there is no optimum."""
        with np.errstate(all="ignore"):
            self._step()
            return bool(0 < self.slack @ self.price < 1e200 and np.isfinite(self._duals).all())

    def without(self, columns: Flags) -> Floats:
        """The values with these columns at zero. Those that are far from their bounds make up for them."""
        give = self._factorized(self.slack @ self.price / len(self.slack), still=columns)
        gone = self.values * columns
        return self.values - gone + give * (self._transposed @ self._equations.solve(self._matrix @ gone))

    def _factorized(self, mean: float, still: Flags | bool = False) -> Floats:
        """How readily each column gives way, which is the diagonal of the normal equations."""
        ratio = self.price / self.slack
        stiffness = ratio[: self._width] + mean * self._drag
        stiffness[self._bounded] += ratio[self._width :]
        give = np.where(still, 0.0, 1 / stiffness)
        self._equations.factorize(give)
        return give

    def _step(self) -> None:
        products = self.slack * self.price
        mean = products.mean()
        give = self._factorized(mean)
        direction = self._newton(give, np.full(len(products), -1.0), mend=True)
        primal, dual = (min(1.0, _reach(change)) for change in direction[:2])
        target = mean * np.clip((_products(products, direction, primal, dual).mean() / mean) ** 3, 1e-3, 0.9)
        corrector = self._newton(give, target / products - direction.slack * direction.price)
        direction, primal, dual = _blended(direction, corrector)
        for _ in range(CORRECTORS):
            if min(primal, dual) > CAUTION:
                break
            hoped = _products(products, direction, min(1.0, 1.5 * primal + 0.2), min(1.0, 1.5 * dual + 0.2))
            change = np.maximum(np.clip(hoped, target / 10, target * 10) - hoped, -10 * target)
            trial = _blended(direction, self._newton(give, change / products))
            if trial[1] * trial[2] < 1.02 * primal * dual:
                break
            direction, primal, dual = trial

        primal, dual = (min(1.0, CAUTION * _reach(change)) for change in direction[:2])
        self.slack = self.slack * (1 + primal * direction.slack)
        self.price = self.price * (1 + dual * direction.price)
        self._duals = self._duals + dual * direction.duals

    def _leeway(self) -> Floats:
        """Capacities held from another solve leave some rows no room, or a hair less than none, and their prices
        would run away. Such a row may be missed by a little, which shrinks if it turns out to have a real price.
        """
        self._squeezed |= (self.values < self._most_leeway) & (self.price[: self._width] > self._dearest)
        return self._squeezed * np.minimum(self._most_leeway, 10 * self.values)

    def _newton(self, give: Floats, change: Floats, mend: bool = False) -> _Direction:
        """The step that changes each product by the share ``change``. With ``mend`` it also makes all rows hold."""
        width, bounded = self._width, self._bounded
        pull, short, overhang = self.price * change, np.zeros(1), np.zeros(1)
        if mend:
            short = self._right - self._matrix @ (self.values - self._leeway())
            overhang = self._upper - self.values[bounded] - self.slack[width:]
            pull += self.price
            pull[:width] += self._transposed @ self._duals - self._cost
            pull[width:] -= self.price[width:] / self.slack[width:] * overhang
        force = pull[:width]
        force[bounded] -= pull[width:]
        duals = self._equations.solve(short - self._matrix @ (give * force))
        force += self._transposed @ duals
        force *= give
        pull[width:] = overhang - force[bounded]
        pull /= self.slack
        return _Direction(pull, change - pull, duals)


def _dearest(form: Standard) -> float:
    """The highest cost of a column. A row that has a single cost may stand for costs, as under a maximum."""
    size, costly = abs(form.matrix), form.cost != 0
    is_budget = size.sign() @ costly == 1
    row_price = np.where(is_budget, (size.sign() @ np.abs(form.cost)) / np.maximum(size @ costly, 1e-30), 0.0)
    return max(np.abs(form.cost).max(), (row_price @ size).max()) or 1.0


def _blended(direction: _Direction, corrector: _Direction) -> tuple[_Direction, float, float]:
    """With the share of the corrector that allows the longest primal and dual steps, and those steps."""
    primal, dual = (_reaches(own, more) for own, more in zip(direction[:2], corrector[:2], strict=True))
    best = int(np.argmax(primal * dual))
    blend = _Direction(*(own + WEIGHTS[best] * more for own, more in zip(direction, corrector, strict=True)))
    return blend, primal[best], dual[best]


def _reach(change: Floats) -> float:
    """The step at which the first value falls to zero."""
    return 1 / max(-float(change.min()), 1e-30)


@njit(cache=True, nogil=True)
def _reaches(change: Floats, corrector: Floats) -> Floats:
    """The longest step up to 1, for each of the weights."""
    fall = np.ones(len(WEIGHTS))
    for i in range(len(change)):
        if change[i] + min(corrector[i], 0.0) < -1.0:
            for k, weight in enumerate(WEIGHTS):
                fall[k] = max(fall[k], -change[i] - weight * corrector[i])
    return 1 / fall


@njit(cache=True, nogil=True)
def _products(products: Floats, direction: _Direction, primal: float, dual: float) -> Floats:
    return products * (1 + primal * direction.slack) * (1 + dual * direction.price)
