"""From a table's rows to observations of a model's plants, with an account of every row that gives none."""

from __future__ import annotations

from dataclasses import dataclass
from math import isnan

from capex.errors import InputError, Problem, some
from capex.pack import Pack
from capex.pack.observed import Observation, period
from capex.study import model_units
from capex.study.observed.reading import ObservedTable, Row
from capex.study.observed.subjects import ElsewhereError, NoMatchError, Subject, Subjects

REASONS_NAMED = 8


@dataclass(frozen=True, eq=False)
class Matched:
    """A table's observations by their rows in the file, and sentences on the other rows."""

    table: ObservedTable
    observations: list[tuple[int, Observation]]
    left_out: list[str]
    unmatched: list[str]


def matched(pack: Pack, table: ObservedTable) -> Matched:
    """Rows for other countries, plants or years are left out. It is an error if no row is about the model."""
    use, subjects = table.use, Subjects(pack, table.use)
    # A column "source" holds either sources of electricity or citations.
    has_sources = any(map(subjects.is_source, {row.names["source"] for row in table.rows if "source" in row.names}))
    found: dict[tuple[tuple[str, str], ...], Subject | Exception] = {}
    observations, blank, reasons = [], [], dict[str, list[int]]()
    elsewhere, outside = dict[int, str](), dict[int, str]()
    for row in table.rows:
        names = {column: text for column, text in row.names.items() if column != "source"}
        if has_sources and "source" in row.names:
            names.setdefault("category", row.names["source"])
        if (key := tuple(names.items())) not in found:
            found[key] = _subject(subjects, names)
        subject = found[key]
        if isinstance(subject, ElsewhereError):
            elsewhere[row.number] = str(subject)
        elif isinstance(subject, Exception):
            reasons.setdefault(str(subject), []).append(row.number)
        elif row.years is None:
            remedy = f'Give its years in the study, as periods: {{"{row.when}": FIRST-LAST}}'
            reasons.setdefault(f"{row.when!r} is no year or span of years. {remedy}", []).append(row.number)
        elif isnan(row.value):
            blank.append(row.number)
        elif not _is_within(row.years, pack, table):
            outside[row.number] = period(*row.years)
        else:
            source = table.name if has_sources else row.names.get("source", table.name)
            observations.append((row.number, _observation(pack, row, subject, subjects, use.tolerance, source)))
    problems = [_not_compared(table.name, reason, rows) for reason, rows in reasons.items()]
    if not (observations or outside):
        places = f" Its rows are for {some(dict.fromkeys(elsewhere.values()))}." if elsewhere else ""
        raise InputError([Problem(f"no row has a value for a plant of the model.{places}", table.file), *problems])
    unmatched = [str(problem) for problem in problems[:REASONS_NAMED]]
    if rest := sorted({row for rows in list(reasons.values())[REASONS_NAMED:] for row in rows}):
        unmatched.append(f"{table.name}: {_rows(len(rest))} more not compared, for like reasons: {some(rest, 10)}")
    years = period(pack.years[0], pack.years[-1]) + " or the years selected" * bool(use.year)
    parts = [
        f"{_rows(len(elsewhere))} for other countries or plants ({some(dict.fromkeys(elsewhere.values()), 3)})"
        * bool(elsewhere),
        f"{_rows(len(outside))} outside {years} ({some(sorted(set(outside.values())))})" * bool(outside),
        f"{_rows(len(blank))} without a value (row {some(blank)})" * bool(blank),
    ]
    left_out = [f"Left out of {table.name}: {'; '.join(filter(None, parts))}."] if any(parts) else []
    return Matched(table, observations, left_out, unmatched)


def _subject(subjects: Subjects, names: dict[str, str]) -> Subject | Exception:
    try:
        return subjects.of(names)
    except (NoMatchError, ElsewhereError) as error:
        return error


def _is_within(years: tuple[int, int], pack: Pack, table: ObservedTable) -> bool:
    def covers(first: int, last: int) -> bool:
        return first <= years[0] and years[1] <= last

    return covers(pack.years[0], pack.years[-1]) and (not table.use.year or any(covers(*s) for s in table.use.year))


def _observation(
    pack: Pack, row: Row, subject: Subject, subjects: Subjects, tolerance: float, source: str
) -> Observation:
    assert row.years, "checked by the caller"
    is_generation = row.measure == "generation"
    return Observation(
        what=subject.what,
        measure=row.measure,
        first_year=row.years[0],
        last_year=row.years[1],
        value=row.value,
        unit=row.unit,
        per_model_unit=(model_units.energy_gwh if is_generation else model_units.capacity_mw)(pack) / row.size,
        plants=subject.plants,
        fuels=subjects.fuels(subject) if is_generation else (),
        tolerance=tolerance,
        source=source,
    )


def _not_compared(file: str, reason: str, rows: list[int]) -> Problem:
    first, *more = dict.fromkeys(rows)
    others = f", nor {'is row' if len(more) == 1 else 'are rows'} {some(more, 3)}" if more else ""
    return Problem(f"not compared{others}: {reason}", file, first)


def _rows(count: int) -> str:
    return f"{count:,} row{'s' * (count != 1)}"
