"""A linear program in the form that the interior-point method takes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from capex.finance import Floats
from capex.solver.program import Flags, Program

SCALING_ROUNDS = 4


@dataclass(frozen=True, eq=False)
class Standard:
    """Minimise cost · v, with matrix @ v = right and 0 ≤ v ≤ upper.

    The program's own columns are ``origin + columns @ v``, and its prices are ``row_scale`` times the prices here.
    ``slack_scale`` is a slack's value for one unit of its row, and zero for the other columns.
    ``halves`` marks the two that stand for each column with no bound.
    """

    matrix: sparse.csr_array
    right: Floats
    cost: Floats
    upper: Floats
    origin: Floats
    columns: sparse.csr_array
    row_scale: Floats
    slack_scale: Floats
    halves: Flags

    @classmethod
    def of(cls, program: Program) -> Standard:
        """Columns start at a bound, or are split if they have none. Each inequality gets a slack."""
        p, (row_scale, scale) = program, _scales(program.matrix)
        rises, falls = np.isfinite(p.lower), np.isfinite(p.upper)
        origin = np.where(rises, p.lower, np.where(falls, p.upper, 0.0))
        up, down = np.flatnonzero(rises | ~falls), np.flatnonzero(~rises)
        source, factor = np.append(up, down), np.append(scale[up], -scale[down])
        floored, loose = np.isfinite(p.row_lower), np.flatnonzero(p.row_lower != p.row_upper)
        count = len(source) + len(loose)
        columns = sparse.csr_array((factor, (source, np.arange(len(source)))), shape=(len(origin), count))
        signs = np.where(floored[loose], -1.0, 1.0)
        slacks = sparse.csr_array((signs, (loose, np.arange(len(source), count))), shape=(len(floored), count))
        ranges = ((p.upper - p.lower) / scale)[source], (row_scale * (p.row_upper - p.row_lower))[loose]
        return cls(
            matrix=sparse.csr_array(sparse.diags_array(row_scale) @ p.matrix @ columns + slacks),
            right=row_scale * (np.where(floored, p.row_lower, p.row_upper) - p.matrix @ origin),
            cost=p.cost @ columns,
            upper=np.concatenate(ranges),
            origin=origin,
            columns=columns,
            row_scale=row_scale,
            slack_scale=np.append(np.zeros(len(source)), row_scale[loose]),
            halves=np.append((~rises & ~falls)[source], np.zeros(len(loose), bool)),
        )

    def point(self, program: Program, values: Floats) -> Floats:
        """The program's own columns, within their bounds."""
        return np.clip(self.origin + self.columns @ values, program.lower, program.upper)


def _scales(matrix: sparse.csr_array) -> tuple[Floats, Floats]:
    """Factors that bring the geometric mean of each row and column near 1 (Curtis and Reid 1972)."""
    logs, pattern = abs(matrix), abs(matrix).sign()
    logs.data = np.log(logs.data)
    row_sums, row_counts = logs.sum(axis=1), np.maximum(pattern.sum(axis=1), 1)
    column_sums, column_counts = logs.sum(axis=0), np.maximum(pattern.sum(axis=0), 1)
    columns = np.zeros(matrix.shape[1])
    for _ in range(SCALING_ROUNDS):
        rows = -(row_sums + pattern @ columns) / row_counts
        columns = -(column_sums + rows @ pattern) / column_counts
    return np.exp(rows), np.exp(columns)
