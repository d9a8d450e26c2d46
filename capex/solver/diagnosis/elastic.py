"""A program in which some rows may be missed, at a price."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from capex.finance import Floats
from capex.solver.program import Flags, Program, Status
from capex.solver.solve import solve_program
from capex.study.settings import Settings

NOISE = 1e-7


@dataclass(frozen=True, eq=False)
class Stretch:
    """``missed`` is how far each priced row lies above (+) or below (−) its bound.

    Rows with a dual are those that, together with the missed ones, cannot all hold.
    """

    program: Program
    status: Status
    missed: Floats
    duals: Floats

    @property
    def has_plan(self) -> bool:
        return self.status in ("optimal", "feasible")

    def loosened(self) -> Program:
        """The program with the missed rows out of the way."""
        lower, upper = self.program.row_lower, self.program.row_upper
        lower, upper = np.where(self.missed < 0, -np.inf, lower), np.where(self.missed > 0, np.inf, upper)
        return replace(self.program, row_lower=lower, row_upper=upper)


def stretch(program: Program, prices: Floats, is_demand: Flags, settings: Settings) -> Stretch:
    """Minimise Σ price × miss, whatever the plan costs. A row whose price is NaN must hold.

    A demand can fall to zero but not below: that would be a free supply.
    """
    height, width = program.matrix.shape
    below = np.flatnonzero(~np.isnan(prices) & np.isfinite(program.row_lower))
    above = np.flatnonzero(~np.isnan(prices) & np.isfinite(program.row_upper))
    rows, signs = np.append(below, above), np.append(np.ones(len(below)), -np.ones(len(above)))
    slack = sparse.csr_array((signs, (rows, np.arange(len(rows)))), shape=(height, len(rows)))
    elastic = replace(
        program,
        matrix=sparse.hstack([program.matrix, slack], format="csr"),
        lower=np.append(program.lower, np.zeros(len(rows))),
        upper=np.append(program.upper, np.where(is_demand[rows], program.row_lower[rows], np.inf)),
        cost=np.append(np.zeros(width), prices[rows]),
        integer=np.append(program.integer, np.zeros(len(rows), bool)),
        backstop_cost=np.zeros(width + len(rows)),
        offset=0.0,
    )
    solution = solve_program(elastic, settings)
    missed, duals = np.zeros(height), np.zeros(height)
    if solution.has_plan:
        amounts = solution.x[width:]
        np.add.at(
            missed,
            rows,
            np.where((amounts > NOISE * elastic.column_unit[width:]) & (prices[rows] > 0), -signs * amounts, 0.0),
        )
        duals = duals if solution.duals is None else solution.duals
    least_price = 1e-11 * elastic.cost_unit / elastic.row_unit
    return Stretch(program, solution.status, missed, np.where(np.abs(duals) > least_price, duals, 0.0))
