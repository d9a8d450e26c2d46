"""Which of a model's costs are tokens, and which are prohibitive. Both are judged against its other costs, so the
answer is the same in any units.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from capex.finance import Floats
from capex.model.model import Model

TOKEN = 1e-4
"""Editors fill in costs like 0.0001 to break ties. A cost below this share of the ordinary one is such a token."""
PROHIBITIVE = 1e3
"""A technology this many times as dear as the ordinary one is a penalty, whatever its name."""


@dataclass(frozen=True, eq=False)
class CostLevels:
    """Costs for one unit of yearly activity: ``capacity`` by plant and year, and each plant's ``dearest`` of any kind.

    ``ordinary`` is the median of the distinct values of ``dearest``. Tokens and penalties repeat a few values, so
    however many technologies have them, they hardly move it.
    """

    model: Model
    capacity: Floats
    dearest: Floats
    ordinary: float

    @classmethod
    def of(cls, model: Model) -> CostLevels:
        index, read = model.index, model.data.read
        axes = index.plant, index.year
        cost = np.maximum(np.abs(read("CapitalCost", *axes)), np.abs(read("FixedCost", *axes)))
        activity = read("CapacityToActivityUnit", *axes)
        capacity = np.divide(cost, activity, where=activity > 0, out=np.where(cost > 0, np.nan, 0.0))
        dearest = np.nan_to_num(capacity).max(axis=1, initial=0.0)
        columns = index.plant.columns
        plant = np.searchsorted(index.plant.key(columns), index.operation.key(columns))
        np.maximum.at(dearest, plant, read("VariableCost", index.operation, index.year).max(axis=1, initial=0.0))
        real = np.unique(dearest[(dearest > 0) & ~index.plant.has("TECHNOLOGY", model.pack.meta.backstops)])
        return cls(model, capacity, dearest, float(real[(len(real) - 1) // 2]) if len(real) else 0.0)

    @property
    def penalties(self) -> NDArray[np.bool_]:
        """The plants that are backstops, or are priced like them."""
        named = self.model.index.plant.has("TECHNOLOGY", self.model.pack.meta.backstops)
        return named | (self.dearest > PROHIBITIVE * self.ordinary)

    def is_token(self, costs: Floats) -> NDArray[np.bool_]:
        """Which of some costs, each for one unit of activity, are as good as none."""
        return np.abs(costs) <= TOKEN * self.ordinary
