"""The IAMC table as a pyam object, with the run's settings as meta, and as a file."""

from __future__ import annotations

import hashlib
import math
import os
import sys
import warnings
from collections.abc import Mapping
from importlib import import_module
from os import PathLike
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

import pandas as pd

from capex.errors import InputError, Problem, some, warn
from capex.folders import atomic_file, write_table
from capex.results.iamc.naming import Naming
from capex.results.iamc.table import MODEL, Runs, iamc_table, plans_of, scales_of
from capex.results.result import Result
from capex.results.robust import RobustResult
from capex.version import VERSION

if TYPE_CHECKING:
    import pyam

_READ_AS_MISSING = frozenset(["NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "None", "<NA>", "#N/A"])


def to_iamc(
    run: Runs,
    *,
    all_plans: bool = False,
    units: Mapping[str, str] | None = None,
    regions: Mapping[str, str] | None = None,
    meta: Mapping[str, Mapping[str, Any]] | None = None,
) -> pyam.IamDataFrame:
    """:func:`iamc_table` in pyam. ``meta`` adds indicators, by scenario, to the settings and costs.

    A sweep's are its axes.
    """
    meta = meta or getattr(run, "axis_values", None)
    table = iamc_table(run, all_plans=all_plans, units=units, regions=regions)
    if table.empty:
        raise InputError("the plan builds, makes and emits nothing, so there is nothing to export")
    plans = plans_of(run, all_plans)
    _warn_of_gaps(run, next(iter(plans.values())), units)
    rows = {
        (MODEL, name): _indicators(run, name, plan) | dict((meta or {}).get(name, {})) for name, plan in plans.items()
    }
    indicators = pd.DataFrame.from_dict(rows, orient="index").rename_axis(["model", "scenario"])

    return _pyam().IamDataFrame(table, meta=indicators.dropna(axis=1, how="all"))


def _pyam() -> ModuleType:
    """pyam, with a cache of units that is this environment's own.

    By default all of a user's environments share one. It holds the paths of the first, and fails once that is gone.
    """
    from platformdirs import user_cache_path

    environment = hashlib.sha256(os.fsencode(sys.prefix)).hexdigest()[:12]
    os.environ.setdefault("IAM_UNITS_CACHE", str(user_cache_path("capex") / f"units-{environment}"))
    # pyam's database client warns of its own affairs as it loads.
    with warnings.catch_warnings(action="ignore"):
        return import_module("pyam")


def export(run: Runs, path: str | PathLike[str], **options: Any) -> pyam.IamDataFrame:
    """Write :func:`to_iamc`, which takes the ``options``, as ``.xlsx``, or as ``.csv``, which has no place for meta."""
    path = Path(path)
    if path.suffix.lower() not in (".xlsx", ".csv"):
        raise InputError(Problem("an IAMC file must end in .xlsx or .csv", path))
    frame = to_iamc(run, **options)
    if lost := sorted(_READ_AS_MISSING.intersection([*frame.region, *frame.scenario])):
        warn(f"pyam reads the name {some(lost)} in a file as a blank. For a region, use --rename {lost[0]}=NEW.")
    with atomic_file(path) as draft:
        if path.suffix.lower() == ".csv":
            write_table(frame.timeseries().reset_index().rename(columns=lambda name: str(name).title()), draft)
        else:
            _write_workbook(frame, draft)
    return frame


def _write_workbook(frame: pyam.IamDataFrame, path: Path) -> None:
    as_text = {"options": {"strings_to_formulas": False, "strings_to_urls": False}}
    variables = pd.DataFrame(frame.unit_mapping.items(), columns=["Variable", "Unit"]).astype(str)
    rules = variables["Variable"].str.startswith("Price|").map({True: "weighted by quantity; no total", False: "sum"})
    with path.open("wb") as stream, pd.ExcelWriter(stream, engine="xlsxwriter", engine_kwargs=as_text) as writer:
        frame.to_excel(writer)
        variables.assign(Aggregation=rules).to_excel(writer, sheet_name="variables", index=False)
        writer.sheets["variables"].autofit()


def _indicators(run: Runs, name: str, plan: Result) -> dict[str, Any]:
    settings = plan.settings
    found = {
        "capex version": VERSION,
        "input": run.name if isinstance(run, RobustResult) else plan.meta.name,
        "status": plan.status,
        "total discounted cost": plan.total_discounted_cost,
        "backstop cost": plan.backstop_cost,
        "cost unit": plan.meta.units.cost,
        "gap": plan.gap if math.isfinite(plan.gap) else None,
        "requested gap": settings.gap,
        "solver": settings.solver,
        "relaxed": settings.relax,
        "time limit": settings.time_limit,
    }
    if isinstance(run, RobustResult):
        found |= {"method": run.method, "freeze": run.freeze}
        found["frozen by"] = "commissioning" if run.freeze_commissioning else "decision"
        if outcome := run.scenarios.get(name):
            best = outcome.perfect_foresight.total_discounted_cost
            found |= {"probability": outcome.probability, "perfect foresight cost": best, "regret": outcome.regret}
    return found


def _warn_of_gaps(run: Runs, plan: Result, units: Mapping[str, str] | None) -> None:
    scales, naming = scales_of(plan, units), Naming(plan)
    if kinds := scales.unconverted:
        message = f"figures stay in the model's own units of {some(kinds)}, which are undeclared or not understood"
        warn(Problem(message, remedy="Declare them in pack.yaml, or with --unit, as in --unit energy=PJ."))
    if scales.lacks_price_year:
        warn("the cost unit has no price year. Write it as in 'million USD_2015'.")
    if naming.uncategorised:
        message = f"technologies without a category count only under Other: {some(naming.uncategorised)}"
        warn(Problem(message, remedy="Give them one in pack.yaml."))
    if isinstance(run, RobustResult) and (missing := [name for name in run.scenarios if name not in run.adapted]):
        warn(f"there is no adapted plan to export for {some(missing)}.")
