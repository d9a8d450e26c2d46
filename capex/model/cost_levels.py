"""Which of a model's costs are tokens, and which are prohibitive. Both are judged against its other costs.

Costs are compared in two ways: for one unit of yearly activity, which misleads where fuels have different units, and
for each plant's natural size, which misleads where one region is far larger than another. Both must agree.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from capex.finance import Floats
from capex.model.model import Model

Flags = NDArray[np.bool_]

TOKEN = 1e-4
"""Editors fill in costs like 0.0001 to break ties. A cost below this share of the ordinary one is such a token."""
PROHIBITIVE = 1e3
"""A technology this many times as dear as the ordinary one is a penalty, whatever its name."""
SIZE_RANGE = 100.0
"""By natural size, a cost may come this many times nearer to the ordinary one."""


@dataclass(frozen=True, eq=False)
class CostLevels:
    """``penalties`` are the plants that are backstops, or are priced like them. ``free_capacity`` and
    ``free_storage`` say, by plant or storage and by year, where building costs as good as nothing.
    """

    penalties: Flags
    free_capacity: Flags
    free_storage: Flags

    @classmethod
    def of(cls, model: Model, capacity_sizes: Floats, storage_sizes: Floats) -> CostLevels:
        """The sizes are the natural units of each plant's capacity and of each storage."""
        index, read = model.index, model.data.read
        axes, columns = (index.plant, index.year), index.plant.columns
        per_capacity = read("CapacityToActivityUnit", index.plant)
        per_capacity = np.where(per_capacity > 0, per_capacity, 1.0)
        capacity = np.maximum(np.abs(read("CapitalCost", *axes)), np.abs(read("FixedCost", *axes)))
        capacity, sizes = capacity / per_capacity[:, None], capacity_sizes * per_capacity
        # Modellers shut out a mode or a year by its cost, which says nothing of the plant.
        running = np.full(len(index.plant), np.inf)
        plant = np.searchsorted(index.plant.key(columns), index.operation.key(columns))
        np.minimum.at(running, plant, np.median(read("VariableCost", index.operation, index.year), axis=1))
        running = np.where(np.isfinite(running), np.maximum(running, 0.0), 0.0)
        dearest, is_trifle = np.maximum(capacity.max(axis=1), running), capacity <= TOKEN * running[:, None]

        named = index.plant.has("TECHNOLOGY", model.pack.meta.backstops)
        bare = is_trifle.all(axis=1) & ~np.isin(index.plant.key(columns), index.input.key(columns))
        ordinary, sized = _ordinary(dearest, sizes, ~named & (dearest > 0), bare)

        def is_token(costs: Floats, own_sizes: Floats) -> Flags:
            return (costs <= TOKEN * ordinary) & (costs * own_sizes[:, None] <= TOKEN * SIZE_RANGE * sized)

        is_dear = (dearest > PROHIBITIVE * ordinary) & (dearest * sizes > PROHIBITIVE / SIZE_RANGE * sized)
        storage = np.abs(read("CapitalCostStorage", index.store, index.year))
        return cls(named | is_dear, is_trifle | is_token(capacity, sizes), is_token(storage, storage_sizes))


def _ordinary(costs: Floats, sizes: Floats, counts: Flags, bare: Flags) -> tuple[float, float]:
    """The median of the distinct costs, for a unit of activity and for the natural size.

    Tokens and penalties repeat a few values, so they hardly move it. A plant that is ``bare``, with no input and no
    cost but for running, is left out if it is prohibitive beside all that are not.
    """
    if len(plants := np.unique(costs[counts & ~bare])) > 1:
        counts = counts & ~(bare & (costs > PROHIBITIVE * plants.max()))
    if not counts.any():
        return 0.0, 0.0
    distinct = np.flatnonzero(counts)[np.unique(costs[counts], return_index=True)[1]]
    by_activity, by_size = (np.quantile(each[distinct], 0.5, method="lower") for each in (costs, costs * sizes))
    return float(by_activity), float(by_size)
