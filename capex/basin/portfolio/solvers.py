"""Maximising one linear function over a linopy model, above some floors that hold for this solve only."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import highspy
import linopy
import numpy as np
import xarray as xr
from scipy import sparse

from capex import interrupts, progress
from capex.basin.portfolio.settings import Search
from capex.errors import InputError, NoPlanError, Problem, some
from capex.finance import Floats
from capex.other_solvers import run_in_linopy

Floor = tuple[Floats, float]

OPTION_NAMES = {
    "highs": ("mip_rel_gap", "time_limit"),
    "gurobi": ("MIPGap", "TimeLimit"),
    "cplex": ("mip.tolerances.mipgap", "timelimit"),
    "scip": ("limits/gap", "limits/time"),
    "cbc": ("ratioGap", "sec"),
    "glpk": ("mipgap", "tmlim"),
}


@dataclass(frozen=True, eq=False)
class Outcome:
    """``bound`` is the most that the objective can be; ``proved`` says that the gap asked for was reached."""

    values: Floats
    bound: float
    proved: bool


def with_highs(
    model: linopy.Model, function: Floats, floors: list[Floor], settings: Search, gap: float
) -> Outcome | None:
    """Straight from the model's matrices: a search makes many small solves, and each would cost a file otherwise."""
    highs, matrices = highspy.Highs(), model.matrices
    for name, value in (_options(settings, gap) | {"output_flag": False}).items():
        highs.setOptionValue(name, value)
    own, columns = np.arange(len(function), dtype=np.int32), np.arange(len(matrices.lb), dtype=np.int32)
    highs.addVars(len(columns), matrices.lb, matrices.ub)
    highs.changeColsIntegrality(len(columns), columns, (matrices.vtypes != "C").astype(np.uint8))
    highs.changeColsCost(len(own), own, function)
    highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
    if matrices.A is not None:
        rows, sense = sparse.csr_array(matrices.A), matrices.sense
        lower, upper = np.where(sense == "<", -np.inf, matrices.b), np.where(sense == ">", np.inf, matrices.b)
        highs.addRows(len(lower), lower, upper, rows.nnz, rows.indptr, rows.indices, rows.data)
    for weights, least in floors:
        highs.addRow(least, np.inf, int(np.count_nonzero(weights)), own[weights != 0], weights[weights != 0])
    highs.cbMipInterrupt.subscribe(_show_gap)
    if not interrupts.run_highs(highs):
        raise _no_plan("interrupted")
    status, info = highs.getModelStatus(), highs.getInfo()
    if "Infeasible" in status.name:
        return None
    if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
        raise _no_plan(highs.modelStatusToString(status).lower())
    values = np.array(highs.getSolution().col_value)[own]
    return Outcome(values, info.mip_dual_bound, status == highspy.HighsModelStatus.kOptimal)


def with_linopy(
    model: linopy.Model, function: Floats, floors: list[Floor], settings: Search, gap: float
) -> Outcome | None:
    """By any solver that linopy finds."""

    def expression(weights: Floats) -> linopy.LinearExpression:
        labels = np.union1d(np.flatnonzero(weights), [0])
        terms = xr.Dataset({"coeffs": ("_term", weights[labels]), "vars": ("_term", labels)})
        return linopy.LinearExpression(terms, model)

    options = _options(settings, gap)
    if any(least > 0 and not weights.any() for weights, least in floors):
        return None  # linopy would drop such a row.
    names = [
        model.add_constraints(expression(w) >= least, name=f"floor {k}").name for k, (w, least) in enumerate(floors)
    ]
    try:
        model.add_objective(expression(function), overwrite=True, sense="max")
        _, ending = run_in_linopy(model, settings.solver, options)
    finally:
        model.remove_constraints(names)
    if "infeasible" in ending:
        return None
    best = model.objective.value
    if best is None or not np.isfinite(best):
        raise _no_plan(ending)
    values = np.concatenate([variable.solution.to_numpy().ravel() for _, variable in model.variables.items()])
    proved = ending == "optimal"
    return Outcome(values[: len(function)], best + gap * abs(best) if proved else np.inf, proved)


def _options(settings: Search, gap: float) -> dict[str, Any]:
    if settings.solver != "highs" and not (
        settings.solver in OPTION_NAMES and settings.solver in linopy.available_solvers
    ):
        remedy = f"Choose from {some(name for name in OPTION_NAMES if name in linopy.available_solvers)}."
        raise InputError(Problem(f"the solver {settings.solver} is not available", remedy=remedy))
    given = zip(OPTION_NAMES[settings.solver], (float(gap), settings.time_limit), strict=True)
    return {name: value for name, value in given if value is not None}


def _show_gap(event: Any) -> None:
    if np.isfinite(gap := event.data_out.mip_gap) and event.data_out.running_time > 2:
        progress.tick(f"gap {gap:.2%}")


def _no_plan(why: str) -> NoPlanError:
    return NoPlanError(f"The solver stopped without a plan ({why}). Allow it more time.")
