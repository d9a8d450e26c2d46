"""Other solvers, through linopy."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import linopy
import numpy as np
import pandas as pd
import xarray as xr
from linopy.csr import CSRLinearExpression, Grid

from capex.errors import InputError, Problem, warn
from capex.other_solvers import run_in_linopy
from capex.solver.certificate import certified, duality_gap
from capex.solver.highs import Effort, Highs
from capex.solver.program import Program, Solution

SIX_DIGITS = 1e-5
"""The precision of what GLPK reports, which is the least of any solver."""

# Each solver's names for the relative gap and the time limit.
_OPTIONS = {
    "cbc": ("ratioGap", "sec"),
    "copt": ("RelGap", "TimeLimit"),
    "cplex": ("mip.tolerances.mipgap", "timelimit"),
    "glpk": ("mipgap", "tmlim"),
    "gurobi": ("MIPGap", "TimeLimit"),
    "mosek": ("MSK_DPAR_MIO_TOL_REL_GAP", "MSK_DPAR_OPTIMIZER_MAX_TIME"),
    "scip": ("limits/gap", "limits/time"),
    "xpress": ("miprelstop", "timelimit"),
}


def require_solver(name: str) -> None:
    if name != "highs" and name not in linopy.available_solvers:
        remedy = f"Installed here: {', '.join(linopy.available_solvers)}."
        raise InputError(Problem(f"linopy finds no solver {name}", remedy=remedy))


def run_external(program: Program, effort: Effort, relative_gap: float) -> Solution:
    """``relative_gap`` is the solver's own: on the objective with backstops, and without its constant."""
    name, integer = effort.settings.solver, bool(program.integer.any())
    options: dict[str, Any] = {}
    if name in _OPTIONS:
        gap_option, time_option = _OPTIONS[name]
        options = {gap_option: relative_gap} if integer else {}
        if math.isfinite(effort.seconds_left):
            options[time_option] = math.ceil(effort.seconds_left)
    options |= effort.settings.options
    model, order, rows = _as_linopy(program)
    if not len(rows):  # not every solver reads a file without constraints
        return _by_highs(program, effort)
    status, condition = run_in_linopy(model, name, options)
    if status != "ok":
        return Solution("infeasible") if condition == "infeasible" else _without_plan(program, effort)

    x = np.empty(len(order))
    x[order] = np.nan_to_num(model.matrices.sol)
    if program.violations(x).max(initial=0.0) > 1e-3:
        return _without_plan(program, effort)
    x = program.without_dust(x)
    found = Solution("feasible", x, None, program.objective(x))
    if condition != "optimal":
        return found
    if integer:
        return replace(found, status="optimal", bound=found.objective - relative_gap * abs(float(program.cost @ x)))
    duals = np.bincount(rows, np.nan_to_num(model.matrices.dual), len(program.row_lower)).astype(float)
    return _with_true_prices(program, effort, replace(found, duals=duals))


def _with_true_prices(program: Program, effort: Effort, found: Solution) -> Solution:
    """A solver's prices count only if they prove its plan optimal. SCIP's, after its presolve, seldom do."""
    assert found.duals is not None
    checked, name = certified(program, found, effort.settings.gap), effort.settings.solver
    are_true = duality_gap(program, found.x, found.duals, SIX_DIGITS) <= program.allowance(found.x, SIX_DIGITS / 10)
    if are_true and checked.status == "optimal":
        return checked
    if (again := _by_highs(program, effort)).has_plan:
        warn(f"the prices from {name} do not prove its plan optimal, so HiGHS solved the linear program again")
        return again
    if not are_true:
        warn(f"the prices from {name} do not prove its plan optimal, and there was no time for HiGHS: none are given")
    return checked if are_true else replace(checked, duals=None)


def _without_plan(program: Program, effort: Effort) -> Solution:
    """GLPK has one word for infeasible, unbounded and out of time, so HiGHS tells which it is."""
    status = _by_highs(program, effort).status
    return Solution(status if status in ("infeasible", "unbounded") else "stopped")


def _by_highs(program: Program, effort: Effort) -> Solution:
    return Highs(program, effort, integer=True).run()


def _as_linopy(program: Program) -> tuple[linopy.Model, np.ndarray, np.ndarray]:
    """The model, and the program's column and row for each of its variables and constraints."""
    model, order, rows = linopy.Model(), np.argsort(program.integer, kind="stable"), []
    for name, integer in (("continuous", False), ("whole", True)):
        if (chosen := program.integer == integer).any():
            coords = [pd.RangeIndex(chosen.sum(), name=f"{name}_column")]
            lower, upper = (xr.DataArray(side[chosen], coords) for side in (program.lower, program.upper))
            model.add_variables(lower, upper, name=name, integer=integer)
    matrix, equal = program.matrix[:, order], program.row_lower == program.row_upper
    for name, sign, side, wanted in (
        ("equal", "=", program.row_lower, equal),
        ("at_least", ">=", program.row_lower, ~equal),
        ("at_most", "<=", program.row_upper, ~equal),
    ):
        if (chosen := np.flatnonzero(wanted & np.isfinite(side) & (np.diff(matrix.indptr) > 0))).size:
            grid = Grid.from_coords([pd.RangeIndex(len(chosen), name=f"{name}_row")])
            expression = CSRLinearExpression(matrix[chosen], -side[chosen], grid, model)
            model.add_constraints(
                linopy.CSRConstraint.from_csr(expression, sign, xr.DataArray(0.0)), name=name, freeze=True
            )
            rows.append(chosen)
    terms = xr.Dataset({"coeffs": ("_term", program.cost[order]), "vars": ("_term", np.arange(len(order)))})
    model.add_objective(linopy.LinearExpression(terms, model))
    return model, order, np.concatenate([np.zeros(0, int), *rows])
