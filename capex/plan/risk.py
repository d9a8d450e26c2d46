"""A criterion as linear terms in each scenario's excess: its cost above its perfect-foresight cost."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from capex.finance import Floats
from capex.plan.criterion import MINIMAX, Criterion
from capex.solver.program import Flags


@dataclass(frozen=True, eq=False)
class Terms:
    """Minimise direct · excess + cost · z + offset, with matrix @ z ≤ upper.

    z is a ceiling on each scenario's excess, then some helpers that are at least ``floor``; ``helpers`` gives their
    best values for given ceilings. ``direct`` weighs a scenario's own cost vector, which needs no ceiling.
    """

    direct: Floats
    cost: Floats
    offset: float
    matrix: Floats
    upper: Floats
    floor: Floats
    helpers: Callable[[Floats], Floats]


def terms_of(
    criterion: Criterion,
    foresight: Floats,
    least: Floats,
    whole: Flags,
    scale: float,
    smooth: bool,
    weights: Floats | None = None,
) -> Terms:
    """``least`` is the lowest that each excess can be, and ``whole`` marks the scenarios that are there in full.

    ``smooth`` puts a weighted mean in the place of a maximum. It is a lower bound, and needs no row that holds a
    scenario's whole cost, which makes each pivot several times as dear. The ``weights`` are guessed if not given.
    """
    if not criterion.is_maximum:
        return _mean(criterion, foresight, least, whole)
    shift = foresight if criterion.method == MINIMAX else np.zeros_like(foresight)
    if weights is None:
        # A scenario that starts far below the worst will have little say. Any weights are valid; good ones save pivots.
        weights = whole / (1 + np.abs(shift[whole].max() - shift) / (0.1 * scale))
    weights = weights / weights.sum()
    return _linear(weights, np.zeros(len(shift)), float(weights @ shift)) if smooth else _maximum(shift, weights)


def _linear(direct: Floats, through_ceilings: Floats, offset: float) -> Terms:
    none = np.zeros(0)
    return Terms(direct, through_ceilings, offset, np.zeros((0, len(direct))), none, none, lambda _: none)


def _maximum(shift: Floats, weights: Floats) -> Terms:
    """The largest of z + shift, as their mean plus the most by which one exceeds the mean.

    Under a plain maximum all scenarios but one have no prices, and the simplex method wanders among their plans.
    This way each starts at its own optimum with prices that are dual feasible.
    """
    count, mean = len(shift), float(weights @ shift)
    return Terms(
        direct=np.zeros(count),
        cost=np.append(weights, 1.0),
        offset=mean,
        matrix=np.column_stack([np.eye(count) - weights, -np.ones(count)]),
        upper=mean - shift,
        floor=np.zeros(1),
        helpers=lambda z: np.array([(z + shift).max() - weights @ z - mean]),
    )


def _mean(criterion: Criterion, foresight: Floats, least: Floats, whole: Flags) -> Terms:
    """CVaR is the least of η + Σ probability × max(cost − η, 0) / (1 − level); the helpers are η and those maxima."""
    count, weight, shares = len(foresight), criterion.cvar_weight, criterion.probabilities
    mean = (1 - weight) * shares
    direct, through_ceilings, offset = mean * whole, mean * ~whole, float(mean @ foresight)
    if criterion.ceilings is not None:
        unlimited = _linear(direct, through_ceilings, offset)
        return replace(unlimited, matrix=np.eye(count), upper=criterion.ceilings - foresight)
    if not weight:
        return _linear(direct, through_ceilings, offset)

    def helpers(z: Floats) -> Floats:
        threshold = criterion.value_at_risk(z + foresight)
        return np.append(threshold, np.maximum(z + foresight - threshold, 0.0))

    return Terms(
        direct=direct,
        cost=np.concatenate([through_ceilings, [weight], weight * shares / (1 - criterion.cvar_level)]),
        offset=offset,
        matrix=np.column_stack([np.eye(count), -np.ones(count), -np.eye(count)]),
        upper=-foresight,
        floor=np.append((foresight + least).min(), np.zeros(count)),
        helpers=helpers,
    )
