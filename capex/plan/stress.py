"""The stress test: a stored plan's first stage under futures that it was not made for."""

from __future__ import annotations

import time
from dataclasses import replace
from os import PathLike

import pandas as pd

from capex import progress
from capex.errors import InputError, Problem, some, warn
from capex.plan.planner import Planner, Trial
from capex.plan.reporting import tabulated
from capex.plan.robust import finished, planning
from capex.plan.sources import Source, as_study
from capex.plan.stage import KEY, Stage, check_freeze
from capex.results import RobustResult, load_run
from capex.results.freeze import Freeze

STRESS = "stress"


def stress(
    plan: RobustResult | str | PathLike[str],
    source: Source,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    gap: float | None = None,
    relax: bool | None = None,
    time_limit: float | None = None,
    solver: str | None = None,
    reductions: bool | None = None,
) -> RobustResult:
    """Hold the first stage of a two-stage ``plan``, or of its run folder, and let each scenario of ``source`` adapt.

    The result's method is "stress". The other arguments are as in :func:`capex.robust`.
    """
    began, stored, study = time.perf_counter(), stored_plan(plan), as_study(source)
    if stored.settings.relax and relax is None and not study.settings.relax:
        warn("the stored plan has fractions of whole units, so the futures may build fractions too")
        relax = True
    settings = study.settings.updated(gap=gap, relax=relax, time_limit=time_limit, solver=solver, reductions=reductions)
    check_freeze(stored.freeze, study)
    for name in study.scenario_names:
        ours, theirs = stored.meta.units.capacity, study.pack(name).meta.units.capacity
        if ours and theirs and ours != theirs:
            raise InputError(f"the stored plan's capacities are in {ours}, but those of {name} are in {theirs}")
    with planning(study, settings, workers, scheduler) as planner:
        held, timing = _first_stage(stored, planner)
        stage, values = Stage.holding(timing, held[KEY], planner.decisions), held["VALUE"].to_numpy(float)
        _require_same_system(stage, held)
        planner.foresee()
        with progress.step(f"Adapting to each scenario after {stage.freeze}"):
            trial = Trial(values, planner.adapt(stage, values))
        planner.learn_from(trial)
        result = tabulated(planner, STRESS, stage, trial)
    note = f"The first stage is that of the {stored.method} plan for {stored.name}."
    return finished(planner, replace(result, notes=(note,), seconds={"total": time.perf_counter() - began}))


def stored_plan(plan: RobustResult | str | PathLike[str]) -> RobustResult:
    if isinstance(plan, str | PathLike):
        run, place = load_run(plan), plan
    else:
        run, place = plan, None
    if not isinstance(run, RobustResult):
        raise InputError(Problem("is no two-stage plan, so it has no first stage", place, None, "Use capex robust."))
    return run


def _first_stage(stored: RobustResult, planner: Planner) -> tuple[pd.DataFrame, Freeze]:
    """The stored builds, and the freeze that holds for them in these futures.

    What the stored plan had never heard of, it did not decide to build. Nor did it decide on builds that it took to
    come later, but whose lead time is longer here.
    """
    sets = [outcome.perfect_foresight.sets for outcome in stored.scenarios.values()]
    known = {name for labels in sets for kind in ("TECHNOLOGY", "STORAGE") for name in labels[kind]}
    own = Stage.of(stored.freeze, planner.decisions, stored.freeze_commissioning)
    cells, leads = own.cells, dict(stored.lead_years or {})
    too_late = cells["YEAR"] > stored.timing.last_years(cells["REGION"], cells["NAME"])
    undecided = cells[~cells["NAME"].isin(known) | too_late].assign(VALUE=0.0)
    leads |= {plant: max(years, leads.get(plant, 0)) for plant, years in (own.timing.lead_years or {}).items()}
    held = pd.concat([stored.first_stage, undecided] if len(undecided) else [stored.first_stage], ignore_index=True)
    return held, replace(own.timing, lead_years=leads)


def _require_same_system(stage: Stage, held: pd.DataFrame) -> None:
    built = held["VALUE"].to_numpy() > 0
    strangers = [name for name, columns in stage.columns.items() if built.any() and (columns[built] < 0).all()]
    if strangers:
        message = f"nothing that the stored plan builds ({some(held['NAME'][built].unique())}) is in {some(strangers)}"
        raise InputError(Problem(message, remedy="Give futures of the same system, with the same regions and years."))
