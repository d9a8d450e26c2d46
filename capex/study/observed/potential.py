"""What plants could make, or their capacity, before any choice of the model; and how a factor changes it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from capex.finance import Floats
from capex.pack import Pack
from capex.pack.observed import Measure, Observation
from capex.study.rows import links, plant_cells

Plants = Sequence[tuple[str, str]]
_KEY = ["REGION", "TECHNOLOGY", "YEAR"]


@dataclass(frozen=True, eq=False)
class Potential:
    """Arrays by plant and year; ``capacity_factor`` and ``output`` are by plant, timeslice and year.

    ``existing`` marks where a plant may be scaled. ``forced`` is the capacity that the model must have built.
    ``output`` is the electricity that the whole capacity gives in a timeslice at a capacity factor of 1.
    """

    plants: Plants
    years: np.ndarray
    existing: np.ndarray
    can_grow: np.ndarray
    residual: Floats
    forced: Floats
    capacity_factor: Floats | None = None
    output: Floats | None = None

    @classmethod
    def of(cls, pack: Pack, measure: Measure, observations: Sequence[Observation]) -> Potential:
        plants = sorted({plant for observation in observations for plant in observation.plants})
        years, projects = np.array(pack.years), pack.meta.projects
        residual, forced = _values(pack, "ResidualCapacity", plants), forced_capacity(pack, plants)
        is_new = np.array([name in projects and projects[name].status != "existing" for _, name in plants])
        existing = (residual > 0) & ~is_new[:, None]
        if measure == "capacity":
            return cls(plants, years, existing, np.zeros_like(existing), residual, forced)
        fuels = {fuel for observation in observations for fuel in observation.fuels}
        standing = np.maximum(residual + forced, _values(pack, "TotalAnnualMinCapacity", plants))
        yearly = standing * _values(pack, "CapacityToActivityUnit", plants) * _ratios(pack, plants, fuels)
        yearly *= np.minimum(_values(pack, "AvailabilityFactor", plants), 1.0)
        lengths = pack.cells("YearSplit")["VALUE"].to_numpy().reshape(-1, len(years))
        factor = _values(pack, "CapacityFactor", plants).reshape(len(plants), *lengths.shape)
        return cls(plants, years, existing, can_grow(pack, plants), residual, forced, factor, yearly[:, None] * lengths)

    def amounts(self, factors: Floats, chosen: np.ndarray) -> Floats:
        """Generation or capacity of the ``chosen`` plants, by plant and year, under ``factors``."""
        if self.capacity_factor is None or self.output is None:
            return (factors * self.residual + self.forced)[chosen]
        return (capped(self.capacity_factor[chosen], factors[chosen, None]) * self.output[chosen]).sum(axis=1)

    def is_capped(self, factors: Floats) -> bool:
        """Whether ``factors`` would take some capacity factor past its cap."""
        own = self.capacity_factor
        return own is not None and bool((capped(own, factors[:, None]) < own * factors[:, None]).any())


def capped(capacity_factor: Floats, factor: Floats) -> Floats:
    """Scaled capacity factors. None rises above 1, or above its own value if that is higher."""
    return np.minimum(capacity_factor * factor, np.maximum(capacity_factor, 1.0))


def can_grow(pack: Pack, plants: Plants) -> np.ndarray:
    """By plant and year, whether the model may have added capacity of its own choice by then."""
    most, least = (_values(pack, f"TotalAnnual{bound}CapacityInvestment", plants) for bound in ("Max", "Min"))
    standing = _values(pack, "ResidualCapacity", plants) + forced_capacity(pack, plants)
    return np.logical_or.accumulate(
        (most > least) & (_values(pack, "TotalAnnualMaxCapacity", plants) > standing), axis=1
    )


def forced_capacity(pack: Pack, plants: Plants) -> Floats:
    """By plant and year, what stands of the least investments, which is how models often state recent plants."""
    age = np.subtract.outer(pack.years, pack.years)
    stands = (age >= 0) & (age < _values(pack, "OperationalLife", plants)[:, None])
    return (stands * _values(pack, "TotalAnnualMinCapacityInvestment", plants)[:, None]).sum(axis=2)


def _values(pack: Pack, name: str, plants: Plants) -> Floats:
    """A parameter with a row for each plant."""
    cells = plant_cells(pack, name, [{"REGION": region, "TECHNOLOGY": technology} for region, technology in plants])
    return cells["VALUE"].to_numpy().reshape(len(plants), -1)


def _ratios(pack: Pack, plants: Plants, fuels: set[str]) -> Floats:
    """The electricity from a unit of activity, in the mode that gives most."""
    outputs = links(pack, "OutputActivityRatio")
    outputs = outputs[outputs["FUEL"].isin(fuels) & outputs["TECHNOLOGY"].isin([name for _, name in plants])]
    best = outputs.groupby([*_KEY, "MODE_OF_OPERATION"])["VALUE"].sum().groupby(_KEY).max()
    cells = pd.MultiIndex.from_tuples([(*plant, year) for plant in plants for year in pack.years])
    return best.reindex(cells, fill_value=0.0).to_numpy().reshape(len(plants), -1)
