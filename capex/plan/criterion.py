"""What a two-stage method minimises, given each scenario's cost."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from capex.errors import InputError, Problem, did_you_mean
from capex.finance import Floats

COUNTERPART, MINIMAX, REGRET, EXPECTED = METHODS = ("counterpart", "minimax", "regret", "expected")
DEFAULT_CVAR_LEVEL = 0.9


@dataclass(frozen=True, eq=False)
class Criterion:
    """``expected`` is (1 − cvar_weight) × the mean + cvar_weight × the CVaR (Rockafellar and Uryasev 2000).

    With ``ceilings`` it counts only where no scenario costs more than its own, give or take ``leeway``.
    """

    method: str
    probabilities: Floats
    cvar_weight: float = 0.0
    cvar_level: float = DEFAULT_CVAR_LEVEL
    ceilings: Floats | None = None
    leeway: float = 0.0

    @property
    def is_maximum(self) -> bool:
        return self.method in (MINIMAX, REGRET)

    def value(self, costs: Floats, foresight: Floats) -> float:
        """Infinite if some scenario, however unlikely, has no plan within its ceiling."""
        if not np.isfinite(costs).all() or (self.ceilings is not None and (costs > self.ceilings + self.leeway).any()):
            return np.inf
        if self.is_maximum:
            return max(float((costs - foresight).max()), 0.0) if self.method == REGRET else float(costs.max())
        return (1 - self.cvar_weight) * float(self.probabilities @ costs) + self.cvar_weight * self.cvar(costs)

    def cvar(self, costs: Floats) -> float:
        """The mean cost over the costliest 1 − cvar_level of the probability."""
        threshold = self.value_at_risk(costs)
        return threshold + float(self.probabilities @ np.maximum(costs - threshold, 0.0)) / (1 - self.cvar_level)

    def value_at_risk(self, costs: Floats) -> float:
        """The cost at which that tail begins."""
        order = np.argsort(costs)
        place = np.searchsorted(np.cumsum(self.probabilities[order])[:-1], self.cvar_level)
        return float(costs[order[place]])


def criteria(
    methods: list[str], probabilities: Floats, cvar_weight: float | None, cvar_level: float | None
) -> list[Criterion]:
    """One for each method, with the user's choices checked."""
    problems = [
        Problem(
            f"there is no method {name}", remedy=did_you_mean(name, METHODS) or f"Choose from {', '.join(METHODS)}."
        )
        for name in methods
        if name not in METHODS
    ]
    if cvar_weight is not None and not 0 <= cvar_weight <= 1:
        problems.append(Problem(f"the weight of CVaR is {cvar_weight:g}; expected 0 to 1"))
    if cvar_level is not None and not 0 <= cvar_level < 1:
        problems.append(Problem(f"the level of CVaR is {cvar_level:g}; expected 0 or more and below 1, such as 0.9"))
    if cvar_level is not None and cvar_weight is None:
        problems.append(Problem("a level of CVaR does nothing without a weight", remedy="Add --cvar-weight, 0 to 1."))
    if cvar_weight is not None and EXPECTED not in methods:
        problems.append(Problem("CVaR belongs to the method expected", remedy="Add --method expected."))
    if problems:
        raise InputError(problems)
    risk = cvar_weight or 0.0, DEFAULT_CVAR_LEVEL if cvar_level is None else cvar_level
    return [Criterion(name, probabilities, *(risk if name == EXPECTED else ())) for name in methods]
