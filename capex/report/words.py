"""Numbers and column names as a reader wants them."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from typing import Any

import pandas as pd

from capex.units import MONTH_NAMES

MONTHS = [name[:3] for name in MONTH_NAMES]

# The ending of a column's name, and the unit that it stands for. The first that fits is taken.
_UNITS = {
    "musd_per_yr": "million US$/yr",
    "usd_per_kw": "US$/kW",
    "usd_per_mwh": "US$/MWh",
    "tco2e_per_yr": "t CO₂e/yr",
    "mt_per_yr": "Mt/yr",
    "mt_per_day": "Mt/day",
    "t_per_yr": "t/yr",
    "mw_per_km2": "MW/km²",
    "mw_per_km": "MW/km",
    "musd": "million US$",
    "usd": "US$",
    "m3s": "m³/s",
    "hm3": "hm³",
    "km2": "km²",
    "gwh": "GWh/yr",
    "pct": "%",
    "mw": "MW",
    "gw": "GW",
    "km": "km",
    "mm": "mm",
    "mt": "Mt/yr",
    "m3": "m³",
    "m": "m",
    "c": "°C",
}
_SPELLINGS = {
    "usd_per_kw": "Cost (US$/kW)",
    "usd_per_mwh": "Cost (US$/MWh)",
    "capacity_mw": "Capacity (MW)",
    "nse": "NSE",
    "r2": "R²",
    "rsr": "RSR",
    "pbias_pct": "Bias (%)",
    "nse_rating": "NSE rating",
}
_FIELD = re.compile(r"[a-z][a-z0-9]*(_[a-z0-9]+)*")
_PLAIN_COUNT = re.compile(r"\byear\b|^freeze$|^decide by$|^policy$|^period$|^\d+$")


def heading(column: object) -> str:
    """``mean_flow_m3s`` is "Mean flow (m³/s)". A name that is already words stays as it is."""
    field, colon, place = str(column).partition(":")
    if not _FIELD.fullmatch(field):
        return re.sub(
            "^(year|share|built) in ", lambda found: found[0].capitalize(), re.sub("^mw in ", "MW in ", str(column))
        )
    if field in _SPELLINGS:
        return _SPELLINGS[field]
    ending = next((ending for ending in _UNITS if field.endswith(f"_{ending}")), None)
    words = (field.removesuffix(f"_{ending}") if ending else field).removeprefix("impact_").replace("_", " ")
    return words.capitalize() + (f", {place}" if colon else "") + (f" ({_UNITS[ending]})" if ending else "")


def with_unit(label: str, unit: str | None) -> str:
    return f"{label} ({unit_text(unit)})" if unit else label


def unit_text(unit: str) -> str:
    """``million USD_2015`` is "million USD 2015"."""
    return unit.replace("_", " ")


def number(value: float | None, digits: int = 3) -> str:
    """At least ``digits`` significant digits, with thousands marked and no trailing zeros."""
    if value is None or pd.isna(value):
        return "n/a"
    text = f"{round(value, decimals := _decimals(value, digits)) + 0.0:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def count(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"


def cell_format(name: object, column: pd.Series) -> Callable[[Any], str]:
    """One format for a column of numbers, so that their digits line up."""
    words = str(name).replace("_", " ").lower()
    sizes = column.dropna().astype(float).abs()
    sizes = sizes[(sizes > 1e-9) & (sizes < math.inf)]
    if _PLAIN_COUNT.search(words) and ((sizes > 1000) & (sizes < 3000)).all():
        return lambda value: f"{value:.0f}"
    if re.search(r"\bshare\b|^probability$", words) and (sizes <= 1 + 1e-9).all():
        return lambda value: f"{value:.0%}"
    is_whole = ((sizes - sizes.round()).abs() < 1e-6).all()
    decimals = 0 if is_whole else min(_decimals(sizes.median(), 3), 4)
    return lambda value: f"{round(value, decimals) + 0.0:,.{decimals}f}"


def _decimals(value: float, digits: int) -> int:
    return min(max(digits - 1 - math.floor(math.log10(abs(value))), 0), 6) if 0 < abs(value) < math.inf else 0
