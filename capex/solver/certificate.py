"""What prices prove about a plan of a linear program, whatever the solver said of it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from capex.finance import Floats
from capex.solver.program import Program, Solution
from capex.solver.scaling import TYPICAL_AMOUNT

REACH = 16 * TYPICAL_AMOUNT
"""A column that would lower the cost is taken to move by this many units, or by its own value, if no bound stops it."""
ROUNDING = 1e-12
"""A sum this small beside its terms is zero."""


def certified(program: Program, found: Solution, gap: float) -> Solution:
    """The solution with the bound that its prices prove. It is "optimal" only if that is within the gap."""
    bound = -np.inf if found.duals is None else found.objective - duality_gap(program, found.x, found.duals)
    return program.judged(replace(found, bound=bound), gap)


def duality_gap(program: Program, x: Floats, duals: Floats, rounding: float = ROUNDING) -> float:
    """The most by which ``x`` costs more than the optimum, according to these prices.

    With reduced costs d = cost − duals · matrix, this is Σ |d| × (distance to the bound that d favours) plus
    Σ |dual| × (slack of its row). Summing those terms loses no digits to backstops, as cost less bound would.
    ``rounding`` is the relative precision of the plan and the prices.
    """
    duals = signed(program, duals)
    reduced_cost = program.cost - duals @ program.matrix
    noise = rounding * (np.abs(program.cost) + np.abs(duals) @ program.magnitudes)
    room = np.where(reduced_cost > 0, x - program.lower, program.upper - x)
    reach = np.maximum(np.abs(x), REACH * program.column_unit)
    by_columns = np.maximum(np.abs(reduced_cost) - noise, 0.0) @ np.clip(room, 0.0, reach)

    level, priced = program.matrix @ x, duals != 0
    slack = np.where(duals > 0, level - program.row_lower, program.row_upper - level)
    slack -= rounding * np.maximum(program.magnitudes @ np.abs(x), program.row_unit)
    return float(by_columns + np.abs(duals[priced]) @ np.maximum(slack[priced], 0.0))


def unearned_saving(program: Program, x: Floats, duals: Floats) -> float:
    """What ``x`` saves, at these prices, by missing rows within a solver's tolerance."""
    level = program.matrix @ x
    missed = np.maximum(program.row_lower - level, level - program.row_upper)
    return float(np.abs(duals) @ np.maximum(missed - 1e-3 * ROUNDING * (program.magnitudes @ np.abs(x)), 0.0))


def signed(program: Program, duals: Floats) -> Floats:
    """The prices, with none on a side of a row that has no bound."""
    return np.where(np.isfinite(np.where(duals > 0, program.row_lower, program.row_upper)), duals, 0.0)
