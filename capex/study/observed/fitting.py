"""Find the factors by which existing plants must be scaled to fit the observations."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from capex.errors import some
from capex.finance import Floats
from capex.pack import Pack
from capex.pack.observed import Measure, Observation
from capex.study.blocks import Block
from capex.study.observed.potential import Potential


@dataclass(frozen=True, eq=False)
class Fit:
    """The scaling for one measure.

    ``factors`` has REGION, TECHNOLOGY, YEAR, ``factor``, whether the year was ``observed``, whether the plant
    ``can_grow`` by then, and the study's FILE and ROW.
    ``found`` has the factor of each observation that could be fitted.
    """

    measure: Measure
    factors: pd.DataFrame
    found: dict[Observation, float]
    sentences: list[str]


def fitted(pack: Pack, measure: Measure, targets: Sequence[tuple[Observation, Block]]) -> Fit:
    """Observations of fewer plants come first, so a country's total scales only the plants without their own."""
    series: dict[tuple[tuple[str, str], ...], list[tuple[Observation, Block]]] = {}
    for target in sorted(targets, key=lambda target: (len(target[0].plants), target[0].first_year)):
        series.setdefault(target[0].plants, []).append(target)
    potential = Potential.of(pack, measure, [observation for observation, _ in targets])
    fitter, parts = _Fitter(potential, measure), []
    for members in series.values():
        parts.append(fitter.add([observation for observation, _ in members]).assign(**members[0][1].origin))
    return Fit(measure, pd.concat(parts, ignore_index=True), fitter.found, fitter.sentences)


class _Fitter:
    """Fits one series of observations after another. A plant is scaled for one series only."""

    def __init__(self, potential: Potential, measure: Measure) -> None:
        self.potential, self.is_generation = potential, measure == "generation"
        self.factors = np.ones(potential.existing.shape)
        self.is_free = np.ones(len(potential.plants), bool)
        self.found: dict[Observation, float] = {}
        self.sentences: list[str] = []

    def add(self, series: Sequence[Observation]) -> pd.DataFrame:
        """Fit the observations of one set of plants, and give the rows of :attr:`Fit.factors` for them."""
        potential, first = self.potential, series[0]
        members = np.array([plant in first.plants for plant in potential.plants])
        stands = potential.existing & (members & self.is_free)[:, None]
        own = np.full(len(potential.years), np.nan)
        failures: dict[str, list[Observation]] = {}
        for observation in series:
            years = np.isin(potential.years, observation.years)
            if isinstance(factor := self._factor(observation, members, stands & years, years), str):
                failures.setdefault(factor, []).append(observation)
            else:
                own[years] = self.found[observation] = factor
        observed = ~np.isnan(own)
        # A plant that came after the observations was not measured by them.
        cells = stands & stands[:, observed].any(axis=1)[:, None]
        if observed.any():
            others = own[observed].mean() if self.is_generation else np.interp(*_known(potential.years, own))
            self.factors = np.where(
                cells & (observed | ~potential.can_grow), np.where(observed, own, others), self.factors
            )
            self.is_free &= ~cells.any(axis=1)
            own = np.where(observed, own, others)
            self._state(series, cells, own, observed)
        for reason, failed in failures.items():
            self.sentences.append(f"{first.what}: {first.measure} is not fitted in {_periods(failed)}, {reason}.")
        plant, year = np.nonzero(cells)
        rows = pd.DataFrame([potential.plants[i] for i in plant.tolist()], columns=["REGION", "TECHNOLOGY"])
        rows = rows.assign(YEAR=potential.years[year], factor=own[year], observed=observed[year])
        return rows.assign(can_grow=potential.can_grow[plant, year])

    def _factor(
        self, observation: Observation, members: np.ndarray, cells: np.ndarray, years: np.ndarray
    ) -> float | str:
        """The factor on ``cells`` that gives the observed value, or why there is none."""

        def excess(factor: float) -> float:
            amounts = self.potential.amounts(np.where(cells, factor, self.factors), members)
            return float(amounts[:, years].sum() / years.sum()) * observation.per_model_unit - observation.value

        if excess(1) == excess(0):
            return "when no existing plant is left to scale"
        if excess(0) > 0:
            return "when the plants that this row cannot scale exceed it alone"
        if (factor := _root(excess)) is None:
            return "when it is more than the existing plants could make at a capacity factor of 1. Is capacity missing?"
        return factor

    def _state(self, series: Sequence[Observation], cells: np.ndarray, own: Floats, observed: np.ndarray) -> None:
        names = [name for (_, name), years in zip(self.potential.plants, cells, strict=True) if years.any()]
        listed = ", ".join(f"{self.found[one]:.3g} in {one.period}" for one in series if one in self.found)
        what = "capacity factors" if self.is_generation else "residual capacity"
        text = f"{series[0].what}: the {what} of {some(dict.fromkeys(names), 4)} × {listed}"
        if (cells & ~observed & ~self.potential.can_grow).any():
            mean = f"× {own[observed].mean():.3g}, the mean, in other years"
            text += (
                f"; {mean if self.is_generation else 'other years lie on a line between these, or take the nearest'}"
            )
        if self.is_generation and self.potential.is_capped(np.where(cells, self.factors, 1.0)):
            text += ". Capacity factors that would pass 1 are held at 1"
        self.sentences.append(f"{text}.")


def _root(excess: Callable[[float], float]) -> float | None:
    """Where a rising function that starts at or below zero reaches it; None if it levels off before."""
    from scipy.optimize import brentq

    high = 1.0
    while excess(high) < 0:
        if excess(2 * high) == excess(high):
            return None
        high *= 2
    return float(brentq(excess, 0.0, high, xtol=1e-14))


def _known(years: np.ndarray, values: Floats) -> tuple[np.ndarray, np.ndarray, Floats]:
    return years, years[~np.isnan(values)], values[~np.isnan(values)]


def _periods(observations: Sequence[Observation]) -> str:
    return some((observation.period for observation in observations), 12)
