"""A model's observations with the fit to them, found once and then applied to each future."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from capex.errors import InputError, Problem, some
from capex.pack import Pack
from capex.pack.observed import Measure, Observed
from capex.study.observed.fitting import Fit, fitted
from capex.study.observed.matching import Matched, matched
from capex.study.observed.potential import can_grow, capped, forced_capacity
from capex.study.observed.reading import ObservedTable
from capex.study.rows import crossed

# Capacity comes first, since what a plant can generate depends on it.
_MEASURES: tuple[Measure, ...] = ("capacity", "generation")


@dataclass(frozen=True, eq=False)
class Calibration:
    """The observations that match a model, and the scaling of its existing plants where a table asks for a fit."""

    observed: Observed
    fits: Sequence[Fit]

    @classmethod
    def of(cls, pack: Pack, tables: Sequence[ObservedTable]) -> Calibration:
        matches = _all_matched(pack, tables)
        to_fit = [match for match in matches if match.table.use.fit]
        _require_one_target(to_fit)
        fits = []
        for measure in _MEASURES:
            targets = [(one, m.table.use) for m in to_fit for _, one in m.observations if one.measure == measure]
            if targets:
                fits.append(fitted(pack, measure, targets))
                pack = _with_capacity(pack, fits[-1].factors) if measure == "capacity" else pack
        found = {observation: factor for fit in fits for observation, factor in fit.found.items()}
        observed = Observed(
            rows=tuple(
                one.model_copy(update={"factor": found.get(one) if match.table.use.fit else None})
                for match in matches
                for _, one in match.observations
            ),
            fits=tuple(sentence for fit in fits for sentence in fit.sentences),
            left_out=tuple(sentence for match in matches for sentence in match.left_out),
            unmatched=tuple(sentence for match in matches for sentence in match.unmatched),
        )
        return cls(observed, fits)

    def applied(self, pack: Pack, limits: Pack) -> Pack:
        """A future's pack, scaled and with the observations. ``limits`` says what that future may build."""
        sentences = list(self.observed.fits)
        for fit in (fit for fit in self.fits if len(fit.factors)):
            if fit.measure == "capacity":
                pack, limits = _with_capacity(pack, fit.factors), _with_capacity(limits, fit.factors)
                continue
            grows = fit.factors["can_grow"] | _by_row(can_grow(limits, _plants(fit.factors)), fit.factors, pack)
            shared = grows & ~fit.factors["observed"]
            pack = _with_capacity_factors(pack, fit.factors[~shared])
            if shared.any():
                names = some(fit.factors["TECHNOLOGY"][shared].unique())
                rule = "so years without an observation are scaled only until any can be built"
                sentences.append(f"New capacity of {names} would share the factors, {rule}.")
        return pack.with_meta(observed=self.observed.model_copy(update={"fits": tuple(sentences)}))


def _all_matched(pack: Pack, tables: Sequence[ObservedTable]) -> list[Matched]:
    matches, problems = [], list[Problem]()
    for table in tables:
        try:
            matches.append(matched(pack, table))
        except InputError as error:
            problems.extend(error.problems)
    if problems:
        raise InputError(dict.fromkeys(problems))
    return matches


def _require_one_target(matches: Sequence[Matched]) -> None:
    """The same plants cannot be fitted to two values in one year."""
    places: dict[object, str] = {}
    problems = []
    for match in matches:
        for row, one in match.observations:
            keys = [(one.plants, one.measure, year) for year in one.years]
            if earlier := next((places[key] for key in keys if key in places), None):
                message = f"the {one.measure} of {one.what} in {one.period} is already fitted to {earlier}"
                problems.append(Problem(message, match.table.file, row, "Fit to one of them; year selects rows."))
            places |= dict.fromkeys(keys, f"{match.table.name}, row {row}")
    if problems:
        raise InputError(problems)


def _with_capacity(pack: Pack, factors: pd.DataFrame) -> Pack:
    """Scale residual capacity. A ceiling that the plants as observed would break rises to their size."""
    if factors.empty:
        return pack
    residual = pack.lookup("ResidualCapacity", factors)["VALUE"] * factors["factor"]
    standing = residual + _by_row(forced_capacity(pack, _plants(factors)), factors, pack)
    too_low = (pack.lookup("TotalAnnualMaxCapacity", factors)["VALUE"] < standing) & (factors["factor"] > 1)
    pack = pack.with_rows("ResidualCapacity", factors.assign(VALUE=residual))
    return pack.with_rows("TotalAnnualMaxCapacity", factors.assign(VALUE=standing)[too_low])


def _with_capacity_factors(pack: Pack, factors: pd.DataFrame) -> Pack:
    rows = crossed(factors, TIMESLICE=pack.sets["TIMESLICE"])
    own = pack.lookup("CapacityFactor", rows)["VALUE"].to_numpy()
    return pack.with_rows("CapacityFactor", rows.assign(VALUE=capped(own, rows["factor"].to_numpy())))


def _plants(rows: pd.DataFrame) -> list[tuple[str, str]]:
    return list(rows[["REGION", "TECHNOLOGY"]].drop_duplicates().itertuples(index=False, name=None))


def _by_row(values: np.ndarray, rows: pd.DataFrame, pack: Pack) -> np.ndarray:
    """An array over :func:`_plants` and the years, as a value for each row."""
    plant = rows.groupby(["REGION", "TECHNOLOGY"], sort=False).ngroup().to_numpy()
    return values[plant, np.searchsorted(pack.years, rows["YEAR"])]
