"""The sweep folder. Unlike other output it grows in place, since what it holds is how a sweep resumes."""

from __future__ import annotations

import json
from os import PathLike
from pathlib import Path
from typing import Any

from capex.errors import InputError, Problem, some, warn
from capex.folders import MARKER, atomic_file, atomic_folder, check_writable, folder_kind, write_json, write_table
from capex.pack.meta import Units
from capex.results.sweep.iamc import write_iamc
from capex.results.sweep.result import RUNS_FOLDER, SweepResult, SweepRun
from capex.results.sweep.store import Store
from capex.version import VERSION

KIND = "sweep"
SWEEP_FORMAT_VERSION = 1

_FILES = ["build_years.csv", "builds.csv", "iamc.xlsx", "record.json", "summary.csv", "summary.json"]


def check_place(path: Path) -> None:
    """Refuse a folder that a sweep can neither begin in nor resume."""
    check_writable(path)
    if (path / MARKER).exists() and (kind := folder_kind(path, SWEEP_FORMAT_VERSION)) != KIND:
        raise InputError(Problem(f"holds the output of '{kind}', not of a sweep", path, remedy="Choose another."))


def open_store(path: Path) -> Store:
    """The finished runs of a sweep folder, which is made if it is not there."""
    check_place(path)
    if not (path / MARKER).exists():
        with atomic_folder(path, KIND, SWEEP_FORMAT_VERSION):
            pass
    return Store(path / RUNS_FOLDER)


def reusable_keys(store: Store) -> set[str]:
    """The keys of the runs that this version made. Others draw a warning until this version has finished a sweep."""
    versions, path = store.versions(), store.folder.parent
    others = [version for version in versions.values() if version != VERSION]
    if others and _finished_by(path) != VERSION:
        message = (
            f"holds {len(others):,} run{'s' * (len(others) > 1)} made by another version of capex "
            f"({some(sorted(set(others)))}; this is {VERSION}). They are not reused: their models are solved again. "
            f"Their files stay in {RUNS_FOLDER}/, but the folder's tables and report are replaced when the sweep ends"
        )
        warn(Problem(message, path, remedy="To keep those too, stop now and choose another folder."))
    return {key for key, version in versions.items() if version == VERSION}


def _finished_by(path: Path) -> str | None:
    """The version that wrote the folder's tables, if it has any."""
    try:
        return json.loads((path / "record.json").read_text(encoding="utf-8"))["versions"]["capex"]
    except (OSError, ValueError, KeyError, TypeError):
        return None


def save_sweep(sweep: SweepResult, record: dict[str, Any]) -> None:
    """Replace each file whole. ``summary.json``, from which the sweep is read back, comes last."""
    folder = sweep.folder
    tables = {"summary": sweep.table.reset_index(), "builds": sweep.builds, "build_years": sweep.build_years}
    for name, table in tables.items():
        with atomic_file(folder / f"{name}.csv") as draft:
            write_table(table, draft)
    if sweep:
        with atomic_file(folder / "iamc.xlsx") as draft:
            write_iamc(sweep, draft)
    else:
        (folder / "iamc.xlsx").unlink(missing_ok=True)
    (folder / "report.html").unlink(missing_ok=True)  # It shows the earlier results.
    runs = sorted(f"{RUNS_FOLDER}/{path.name}" for path in (folder / RUNS_FOLDER).glob("*.zip"))
    documents = {
        MARKER: {"kind": KIND, "format_version": SWEEP_FORMAT_VERSION, "files": [*_FILES, *runs]},
        "record.json": record,
        "summary.json": {"format_version": SWEEP_FORMAT_VERSION, **sweep.summary()},
    }
    for name, content in documents.items():
        with atomic_file(folder / name) as draft:
            write_json(draft, content)


def load_sweep(folder: str | PathLike[str]) -> SweepResult:
    """Read the folder of a sweep that came to its end."""
    path = Path(folder)
    if (kind := folder_kind(path, SWEEP_FORMAT_VERSION)) != KIND:
        raise InputError(Problem(f"holds the output of '{kind}', not of a sweep", path))
    remedy = "Run the same `capex sweep` again; it keeps the finished runs."
    if not (path / "summary.json").exists():
        raise InputError(Problem("holds a sweep that has not finished", path, remedy=remedy))
    try:
        summary = json.loads((path / "summary.json").read_text(encoding="utf-8"))
        runs = {name: SweepRun(**fields) for name, fields in summary["runs"].items()}
        units = Units(**summary["units"])
        return SweepResult(summary["study"], path.absolute(), runs, summary["projects"], units, summary["seconds"])
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(Problem(f"cannot be read ({error!r})", path / "summary.json", remedy=remedy)) from None
