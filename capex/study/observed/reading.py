"""Read a table of observed generation or capacity."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import dataclass
from math import isnan, nan
from pathlib import PurePosixPath

from capex import units
from capex.errors import InputError, Problem, some, warn
from capex.pack.observed import Measure
from capex.study.schema import ObservedUse
from capex.tables import Table, fold, label, read_table
from capex.tables.cells import shown

NAMES = ("what", "plant", "technology", "category", "country", "region", "source")
"""The columns that say what a row is about."""

_PLACES, _PLANTS = ("country", "region"), ("what", "plant", "technology")
_ALIASES = {
    "year": ("years", "period"),
    "plant": ("project", "plant name", "name"),
    "category": ("energy source",),
    "country": ("country name", "country/area"),
    "source": ("reference",),
}
_UNITS: dict[Measure, tuple[str, ...]] = {
    "generation": ("kWh", "MWh", "GWh", "TWh", "GJ", "TJ", "PJ", "EJ", "ktoe", "Mtoe"),
    "capacity": ("kW", "MW", "GW", "TW"),
}
# A header with any other word, such as demand_gwh or cost_per_mw, is something else.
_WORDS = {
    "generation": "generation|generated|production|output|energy|annual|yearly|peryear|peryr|year|yr|a",
    "capacity": "capacity|installed|power",
}
_ANY_MEASURE = "observed|actual|measured|value|total|net|gross|electricity|in"
_SPAN = re.compile(r"(\d{4})\s*[-–—]\s*(\d{4})")


@dataclass(frozen=True)
class Row:
    """One observed value. ``years`` is None where ``when`` is no year or span, and ``value`` is NaN where blank."""

    number: int
    names: dict[str, str]
    when: str
    years: tuple[int, int] | None
    measure: Measure
    unit: str
    value: float

    @property
    def size(self) -> float:
        """GWh or MW in one unit of the value."""
        return (units.in_gwh if self.measure == "generation" else units.in_mw)(self.unit) or nan


@dataclass(frozen=True, eq=False)
class ObservedTable:
    """The rows of a file, with the study's entry for it."""

    use: ObservedUse
    file: str
    rows: list[Row]

    @property
    def name(self) -> str:
        """The file without its folder, so that a result does not depend on where its inputs lie."""
        name = PurePosixPath(self.use.file).name
        return f"{name}, sheet {self.use.sheet}" if self.use.sheet else name


def read_observed(use: ObservedUse) -> ObservedTable:
    """A row for each value of the table, or one error with all its bad cells."""
    table = read_table(use.file, ["year"], NAMES, _ALIASES, others="keep", sheet=use.sheet)
    columns = _value_columns(table)
    if not len(table):
        raise InputError(Problem("has no rows under its header", table.file))
    texts = {name: table.names(name, "") for name in NAMES if name in table}
    names = [{name: column[i] for name, column in texts.items() if column[i]} for i in range(len(table))]
    whens = table.text("year")
    periods = {fold(text): spans[0] for text, spans in use.periods.items()}
    years = [periods.get(fold(cell)) or _years(cell, table) for cell in table.raw("year")]
    table.reject([bool(span and span[0] > span[1]) for span in years], lambda i: f"the years {whens[i]} run backwards")
    # A blank would widen a row to every country or plant, and may be a merged cell of a spreadsheet.
    if needed := [name for name in _PLACES if name in texts] or [name for name in _PLANTS if name in texts]:
        unnamed = [not row.keys() & {*_PLACES, *_PLANTS} for row in names]
        table.reject(unnamed, f"{needed[0]} is blank", "Fill it in, or delete the row.")
    table.where([bool(row) or not texts for row in names]).require_unique([*texts, "year"])
    values = {header: table.number(header, nan, minimum=0) for header in columns}
    table.check()
    if unused := [text for text in use.periods if fold(text) not in set(map(fold, whens))]:
        raise use.key("periods").error(f"no row of {table.file} has the year {some(map(repr, unused))}")
    rows = []
    for i, number in enumerate(table.rows):
        given = [header for header in columns if not isnan(values[header][i])] or [next(iter(columns))]
        rows += [Row(int(number), names[i], whens[i], years[i], *columns[h], float(values[h][i])) for h in given]
    return ObservedTable(use, table.file, rows)


def _value_columns(table: Table) -> dict[str, tuple[Measure, str]]:
    """The measure and unit of each header that states them."""
    found = {
        header: (measure, unit)
        for header in table.others
        for measure, known in _UNITS.items()
        for unit in known
        if re.fullmatch(f"{(words := f'({_WORDS[measure]}|{_ANY_MEASURE})*')}{unit.lower()}{words}", fold(header))
    }
    unused = [shown(header) for header in table.others if header not in found]
    if not found:
        remedy = "Name one like generation_gwh, Generation (TWh) or capacity_mw."
        others = f" (the others are {some(unused)})" if unused else ""
        raise InputError(
            Problem(f"no column has generation or capacity with its unit{others}", table.file, None, remedy)
        )
    for measure in _UNITS:
        if len(twins := [shown(header) for header in found if found[header][0] == measure]) > 1:
            raise InputError(Problem(f"the columns {some(twins)} all hold {measure}", table.file, None, "Keep one."))
    if unused:
        warn(Problem(f"columns that are not used: {some(unused)}", table.file, None, f"Known: {some(NAMES, 7)}."))
    return found


def _years(cell: object, table: Table) -> tuple[int, int] | None:
    if span := _SPAN.fullmatch(label(cell)):
        return int(span[1]), int(span[2])
    with suppress(ValueError):
        if (year := table.style.parse(cell)).is_integer():
            return int(year), int(year)
    return None
