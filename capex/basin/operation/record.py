"""Recorded flow, cut to whole years without gaps."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from capex.basin.flow import read_record
from capex.basin.operation.designed import design_flow
from capex.basin.operation.scheme import FlowSource
from capex.errors import InputError, Problem, some, warn

Whole = np.ndarray[Any, np.dtype[np.int64]]
FEBRUARY_28 = 58
MOST_FLOW_M3S = 9e5


@dataclass(frozen=True, eq=False)
class Calendar:
    """The simulated days. A year bears the number of the one in which it begins; synthetic years count from 1."""

    year: Whole
    month: Whole
    day: Whole
    day_of_year: Whole
    """From 0, in a year of 365 days: 29 February counts as the 28th."""
    dates: pd.DatetimeIndex | None = None

    @classmethod
    def of(cls, dates: pd.DatetimeIndex) -> Calendar:
        day = dates.day_of_year.to_numpy(np.int64) - 1
        day -= dates.is_leap_year & (day > FEBRUARY_28)
        year = dates.year.to_numpy(np.int64) - (dates.month < dates.month[0])
        return cls(year, dates.month.to_numpy(np.int64), dates.day.to_numpy(np.int64), day, dates)

    @property
    def starts(self) -> Whole:
        """The position of each year's first day."""
        return np.flatnonzero(np.diff(self.year, prepend=self.year[0] - 1))

    @property
    def ordinary(self) -> np.ndarray:
        return (self.month != 2) | (self.day != 29)

    def repeated(self, years: int) -> Calendar:
        """Years of 365 days that begin as these do."""
        one = np.flatnonzero(self.ordinary & (self.year == self.year[0]))
        month, day, day_of_year = (np.tile(values[one], years) for values in (self.month, self.day, self.day_of_year))
        return Calendar(np.repeat(np.arange(1, years + 1), len(one)), month, day, day_of_year)


def read_flow(source: FlowSource) -> pd.Series:
    """Daily flow in m³/s, over the whole years that the source asks for."""
    where = source.file or source.run
    flow = _daily(source) * source.scale
    year = flow.index.year - (flow.index.month < source.first_month)
    wanted = (year >= (source.first_year or 0)) & (year <= (source.last_year or 9999))
    if flow[wanted].isna().all():
        raise InputError(Problem(f"has no flow in the years asked for; it runs from {year[0]} to {year[-1]}", where))
    return whole_years(flow[wanted], source.first_month, source.fill_gaps_days, str(where))


def _daily(source: FlowSource) -> pd.Series:
    if source.file is None:
        assert source.run and source.design
        record = design_flow(source.run, source.design)
    else:
        record = read_record(source.file, source.column, source.unit, source.missing, source.area_km2)
    if record.step == "peaks":
        raise InputError(Problem("holds annual peaks, but a reservoir is simulated on daily flow", source.file))
    flow = record.flow_m3s
    if record.step == "month":
        message = "has monthly flow, which is held level through each month, so floods and spill are understated"
        warn(Problem(message, source.file or source.run))
        return flow.reindex(pd.date_range(flow.index[0], flow.index[-1] + pd.offsets.MonthEnd()), method="ffill")
    return flow


def whole_years(flow_m3s: pd.Series, first_month: int = 1, fill_days: int = 0, where: str | None = None) -> pd.Series:
    """Drop the part years at both ends and bridge gaps of up to ``fill_days``. A record may lack 29 February."""
    dates = flow_m3s.index
    if not isinstance(dates, pd.DatetimeIndex) or not dates.normalize().is_unique or flow_m3s.isna().all():
        raise InputError(Problem("the flow needs one value a day, under a DatetimeIndex", where))
    flow = flow_m3s.set_axis(dates.normalize()).dropna().sort_index().astype(float).asfreq("D")
    if not (np.isfinite(flow.dropna()) & (flow.dropna() >= 0)).all():
        raise InputError(Problem("the flow has negative or infinite values", where))
    if flow.max() > MOST_FLOW_M3S:
        message = f"the flow reaches {flow.max():.3g} m³/s on {flow.idxmax():%Y-%m-%d}, more than any river's"
        raise InputError(Problem(message, where, remedy="Check its unit, or list the value under `missing`."))
    flow = flow[Calendar.of(flow.index).ordinary | flow.notna()]
    after = flow.index + pd.Timedelta(days=1)
    leap_end = (first_month == 3) & (flow.index.month == 2) & (flow.index.day == 28)
    firsts = np.flatnonzero((flow.index.month == first_month) & (flow.index.day == 1))
    lasts = np.flatnonzero((after.month == first_month) & (after.day == 1) | leap_end)
    if not len(firsts) or not len(lasts) or lasts[-1] < firsts[0]:
        message = f"the flow, from {flow.index[0]:%Y-%m-%d} to {flow.index[-1]:%Y-%m-%d}, covers no whole year"
        raise InputError(Problem(message, where, remedy="If its years do not begin in January, set first_month."))
    kept = flow.iloc[firsts[0] : lasts[-1] + 1]
    if len(kept) < len(flow):
        warn(
            Problem(f"only the whole years from {kept.index[0]:%Y-%m-%d} to {kept.index[-1]:%Y-%m-%d} are used", where)
        )
    _check_gaps(kept, fill_days, where)
    return flow.interpolate()[kept.index]


def _check_gaps(flow: pd.Series, fill_days: int, where: str | None) -> None:
    edges = np.flatnonzero(np.diff(flow.isna().to_numpy(), prepend=False, append=False)).reshape(-1, 2)
    long = [f"{end - start} from {flow.index[start]:%Y-%m-%d}" for start, end in edges if end - start > fill_days]
    if long:
        remedy = "Set fill_gaps_days to bridge short gaps with a straight line, or choose first_year and last_year."
        raise InputError(Problem(f"days of flow are missing: {some(long)}", where, remedy=remedy))
    if len(edges):
        warn(Problem(f"{flow.isna().sum()} missing days were filled with straight lines", where))
