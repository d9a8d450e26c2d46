"""SWAT's reach output (output.rch), printed daily or monthly."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from capex.basin.flow import dated
from capex.basin.flow.gauges import Gauge
from capex.basin.flow.quality import screened_months
from capex.basin.flow.records import Record
from capex.basin.flow.settings import SwatSettings
from capex.basin.places import locate_rows
from capex.basin.terrain import Network
from capex.errors import InputError, Problem
from capex.tables import read_table, read_text

_FIELD_WIDTH = 12


def read_swat(path: Path, first_year: int | None = None) -> dict[int, Record]:
    """The outflow of each reach. ``first_year`` is needed for daily output that counts days instead of dating them."""
    rows = _rows(path)
    # Monthly output ends each year with a row for the year, and the run with a row of means, such as 10.0.
    rows = rows[~rows.when.str.contains(".", regex=False)]
    return {int(reach): _record(path, int(reach), own, first_year) for reach, own in rows.groupby("reach")}


def swat_gauges(settings: SwatSettings, network: Network) -> tuple[Gauge, ...]:
    """SWAT's reaches as gauges at their outlets, each moved to the river whose drainage area fits."""
    records = read_swat(settings.file, settings.first_year)
    table = read_table(settings.outlets, ["reach"], ["lon", "lat", "x", "y"], {"reach": ["rch", "subbasin"]})
    reaches = table.integer("reach")
    table.check()
    table.require_unique(["reach"])
    table.reject(~np.isin(reaches, list(records)), lambda i: f"{settings.file.name} has no reach {reaches[i]}")
    table.check()
    chosen = [records[reach] for reach in reaches]
    places = locate_rows(table, network, [record.name for record in chosen], [record.area_km2 for record in chosen])
    gauges = (Gauge(record, screened_months(record), *place) for record, place in zip(chosen, places, strict=True))
    return tuple(sorted(gauges, key=lambda gauge: gauge.point))


def _rows(path: Path) -> pd.DataFrame:
    lines = read_text(path).split("\n")
    header = next((line for line in lines[:50] if "AREAkm2" in line and "FLOW_OUTcms" in line), None)
    if header is None:
        raise InputError(Problem("is not SWAT reach output: no header has AREAkm2 and FLOW_OUTcms", path))
    names = header[: header.index("AREAkm2")].split()
    # Long names run into each other, so the flow's place is counted in fields.
    span = header.index("FLOW_OUTcms") + len("FLOW_OUTcms") - header.index("AREAkm2") - len("AREAkm2")
    area, rows = len(names) + 1, []
    flow = area + max(round(span / _FIELD_WIDTH), 1)
    for number, line in enumerate(lines, 1):
        if line.lstrip().startswith("REACH"):
            words = line.split(None, flow + 1)
            try:
                rows.append((int(words[1]), " ".join(words[3:area]), float(words[area]), float(words[flow])))
            except (ValueError, IndexError):
                raise InputError(Problem(f"is cut short or has no numbers: {line[:70]!r}", path, number)) from None
    if not rows:
        raise InputError(Problem("has no rows that begin with REACH", path))
    return pd.DataFrame(rows, columns=["reach", "when", "area_km2", "flow_m3s"])


def _record(path: Path, reach: int, rows: pd.DataFrame, first_year: int | None) -> Record:
    record = Record(f"SWAT reach {reach}", pd.Series(), area_km2=float(rows.area_km2.iloc[0]))
    if " " in rows.when.iloc[0]:
        dates = dated.parse_dates(rows.when, "%m %d %Y")
        if dates.hasnans or dates.has_duplicates:
            raise InputError(Problem(f"reach {reach} has dates that are repeated or not month, day, year", path))
        return replace(record, flow_m3s=pd.Series(rows.flow_m3s.to_numpy(), dates).asfreq("D"))
    when = pd.to_numeric(rows.when, errors="coerce").to_numpy()
    steps, years = when[when <= 366].astype(int), when[when > 366]
    if not len(steps):
        raise InputError(Problem("has yearly output only", path, remedy="Print it daily or monthly (IPRINT 1 or 0)."))
    start = int(years[0]) if len(years) else first_year
    if not start or not dated.YEARS[0] <= start <= dated.YEARS[1]:
        raise InputError(Problem("does not say its years", path, remedy="Set `first_year`: the first that is printed."))
    step: Literal["day", "month"] = "month" if steps.max() <= 12 else "day"
    first = pd.Timestamp(start, 1, 1) + pd.DateOffset(**{f"{step}s": int(steps[0]) - 1})
    dates = pd.date_range(first, periods=len(steps), freq="MS" if step == "month" else "D")
    if (wrong := dates[(dates.month if step == "month" else dates.day_of_year) != steps]).size:
        message = f"the {step}s of reach {reach} leave a calendar that starts in {start} on {wrong[0]:%Y-%m-%d}"
        raise InputError(Problem(message, path, remedy="Check `first_year`, which leaves out the warm-up years."))
    return replace(record, flow_m3s=pd.Series(rows.flow_m3s.to_numpy()[when <= 366], dates), step=step)
