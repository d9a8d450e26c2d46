"""Backstops at a price that a solver can work with."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from capex.finance import Floats
from capex.solver.program import Program
from capex.solver.scaling import TYPICAL_COST

DEAR = 100 * TYPICAL_COST
"""A price of this many units comes from a backstop, or from a row that held capacity leaves no room in."""
SHORTAGE = 1e-3
"""A backstop runs if a plan or an interior point has this many units of it."""


def with_milder_penalties(program: Program, x: Floats) -> Program:
    """The program with backstops that are merely dear, in the years in which ``x`` runs none; itself if that changes
    nothing. Its optimum is a lower bound, and is the program's own if it still runs none in those years.
    """
    p, year = program, program.column_tags.year
    is_short = np.isin(year, year[(p.backstop_cost > 0) & (x > SHORTAGE * p.column_unit)])
    relief = np.where(is_short, 0.0, np.maximum(p.backstop_cost - DEAR * p.cost_unit / p.column_unit, 0.0))
    return replace(p, cost=p.cost - relief, backstop_cost=p.backstop_cost - relief) if relief.any() else p
