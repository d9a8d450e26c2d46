"""Limits like 99999 mean "no limit" to their authors. They stay out unless the plan breaks one."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from capex.solver.program import Program, Solution
from capex.solver.reduce.step import Caution, Step, widened
from capex.solver.scaling import TYPICAL_AMOUNT
from capex.solver.structure import Kind

FAR = 100 * TYPICAL_AMOUNT
"""A limit is a token if every column under it could have this many units."""


def without_token_limits(program: Program, caution: Caution) -> Step:
    token = (program.row_upper > FAR * (program.magnitudes @ program.column_unit)) & np.isneginf(program.row_lower)
    token &= np.isin(program.row_tags.kind, (Kind.LIMIT, Kind.OTHER))
    token &= program.magnitudes @ (program.cost < 0) == 0  # what earns money will run up to any limit
    if caution.limits or not token.any():
        return Step(program)
    columns, zero = np.ones(len(program.cost), bool), np.zeros(len(program.cost))
    limits, ceilings = program.matrix[token], program.row_upper[token]

    def restore(found: Solution) -> Solution | Caution:
        return (
            replace(caution, limits=True)
            if (limits @ found.x > ceilings).any()
            else widened(found, ~token, columns, zero)
        )

    return Step(program.part(~token, columns, zero), restore)
