"""Solve A D Aᵀ y = b for one matrix A and many diagonals D, by a left-looking supernodal Cholesky factorization
(Ng and Peyton 1993).
"""

from __future__ import annotations

import numpy as np
from numba import njit, uint64
from numpy.typing import NDArray
from scipy import sparse

from capex.finance import Floats
from capex.model.axes import Ints
from capex.solver.interior.fill import WIDEST, Panels, elimination_order, panels_of

LOST = 1e-15
"""A pivot that has cancelled to this share of its diagonal is noise. Its row is left out of the step (Wright 1999)."""
BLAS_WORTHWHILE = 400

Places = NDArray[np.uint64]
"""Unsigned, as are the loops' counters: numba vectorizes no index that could count from the end."""
Compressed = tuple[Ints, Ints, Floats]
_kernel = njit(cache=True, nogil=True, fastmath={"reassoc", "contract"}, error_model="numpy")


class NormalEquations:
    """``matrix`` is A with its rows in ``order``, which right-hand sides and solutions are in too."""

    def __init__(self, matrix: sparse.csr_array) -> None:
        size = abs(matrix)
        pattern = sparse.csr_array(size @ size.T + sparse.eye_array(size.shape[0]))
        self.order = elimination_order(pattern)
        self.matrix, self._panels = matrix[self.order], panels_of(pattern[self.order][:, self.order])
        self._by_column = self.matrix.tocsc()
        self._by_column.sort_indices()
        self._factor = np.empty(self._panels.value_start[-1])

    def factorize(self, diagonal: Floats) -> None:
        by_row, by_column = ((part.indptr, part.indices, part.data) for part in (self.matrix, self._by_column))
        _factorize(by_row, by_column, diagonal, self._panels, self._factor)

    def solve(self, right: Floats) -> Floats:
        return _substitute(self._panels, self._factor, right.copy())


@_kernel
def _factorize(by_row: Compressed, by_column: Compressed, diagonal: Floats, panels: Panels, factor: Floats) -> None:
    first, owner, row_start, rows, value_start = panels
    count = len(first) - 1
    # Each finished panel waits in the list of the next panel that it has rows in, from its row ``reached``.
    waiting, behind, reached = np.full(count, -1), np.full(count, -1), np.zeros(count, np.int64)
    place, unread = np.zeros(len(owner), np.uint64), by_column[0].copy()
    scratch, own = np.empty(np.diff(row_start).max() * WIDEST), np.empty(WIDEST)
    for panel in range(count):
        start, width = first[panel], first[panel + 1] - first[panel]
        values = factor[value_start[panel] : value_start[panel + 1]]
        values[:] = 0.0
        for position in range(row_start[panel + 1] - row_start[panel]):
            place[rows[row_start[panel] + position]] = position * width
        for column in range(width):
            _assemble(by_row, by_column, diagonal, unread, start + column, place, values[column:])
            own[column] = values[column * width + column]
        earlier = waiting[panel]
        while earlier >= 0:
            following, depth = behind[earlier], first[earlier + 1] - first[earlier]
            below = rows[row_start[earlier] + reached[earlier] : row_start[earlier + 1]]
            source = factor[value_start[earlier] + reached[earlier] * depth : value_start[earlier + 1]]
            inside = 1
            while inside < len(below) and below[inside] < start + width:
                inside += 1
            _subtract(source, below, inside, depth, start, place, values, scratch)
            if inside < len(below):
                reached[earlier] += inside
                behind[earlier], waiting[owner[below[inside]]] = waiting[owner[below[inside]]], earlier
            earlier = following
        _eliminate(values, width, own)
        if row_start[panel] + width < row_start[panel + 1]:
            target, reached[panel] = owner[rows[row_start[panel] + width]], width
            behind[panel], waiting[target] = waiting[target], panel


@_kernel
def _assemble(
    by_row: Compressed, by_column: Compressed, diagonal: Floats, unread: Ints, row: int, place: Places, values: Floats
) -> None:
    """One column of A D Aᵀ, from the diagonal down. Rows come in order, so each is its columns' first unread entry."""
    for entry in range(by_row[0][row], by_row[0][row + 1]):
        column = by_row[1][entry]
        weight = by_row[2][entry] * diagonal[column]
        for other in range(uint64(unread[column]), uint64(by_column[0][column + 1])):
            values[place[uint64(by_column[1][other])]] += weight * by_column[2][other]
        unread[column] += 1


@_kernel
def _subtract(
    source: Floats, rows: Ints, inside: int, depth: int, start: int, place: Places, values: Floats, scratch: Floats
) -> None:
    """Take from a panel the product of an earlier panel's ``rows`` with the first ``inside`` of them."""
    length = len(rows)
    if depth > 1 and length * inside * depth > BLAS_WORTHWHILE:
        block, product = source.reshape(length, depth), scratch[: length * inside].reshape(length, inside)
        np.dot(block, block[:inside].T, product)
        for i in range(uint64(length)):
            at = place[uint64(rows[i])] - uint64(start)
            for j in range(uint64(inside)):
                values[at + uint64(rows[j])] -= product[i, j]
        return
    step = uint64(depth)
    for j in range(uint64(inside)):
        at = uint64(rows[j] - start)
        for i in range(j, uint64(length)):
            total = source[i * step] * source[j * step]
            for k in range(uint64(1), step):
                total += source[i * step + k] * source[j * step + k]
            values[place[uint64(rows[i])] + at] -= total


@_kernel
def _eliminate(values: Floats, width: int, own: Floats) -> None:
    """Factorize a panel that has had all its updates. The diagonal holds the pivots' reciprocals."""
    step = uint64(width)
    for j in range(step):
        pivot = values[j * step + j]
        for k in range(j):
            pivot -= values[j * step + k] ** 2
        scale = 1 / np.sqrt(pivot) if pivot > LOST * own[j] else 0.0
        values[j * step + j] = scale
        for i in range(j + uint64(1), uint64(len(values)) // step):
            total = values[i * step + j]
            for k in range(j):
                total -= values[i * step + k] * values[j * step + k]
            values[i * step + j] = total * scale


@_kernel
def _substitute(panels: Panels, factor: Floats, y: Floats) -> Floats:
    first, _, row_start, rows, value_start = panels
    for panel in range(len(first) - 1):
        start, width, at = uint64(first[panel]), uint64(first[panel + 1] - first[panel]), uint64(value_start[panel])
        for j in range(width):
            total = y[start + j]
            for k in range(j):
                total -= factor[at + k] * y[start + k]
            y[start + j] = total * factor[at + j]
            at += width
        for i in range(uint64(row_start[panel]) + width, uint64(row_start[panel + 1])):
            total = factor[at] * y[start]
            for k in range(uint64(1), width):
                total += factor[at + k] * y[start + k]
            y[uint64(rows[i])] -= total
            at += width
    known = np.empty(WIDEST)
    for panel in range(len(first) - 2, -1, -1):
        start, width = uint64(first[panel]), uint64(first[panel + 1] - first[panel])
        at = uint64(value_start[panel]) + width * width
        for k in range(width):
            known[k] = y[start + k]
        for i in range(uint64(row_start[panel]) + width, uint64(row_start[panel + 1])):
            value = y[uint64(rows[i])]
            for k in range(width):
                known[k] -= factor[at + k] * value
            at += width
        for back in range(width):
            j = width - uint64(1) - back
            at = uint64(value_start[panel]) + j * width
            value = y[start + j] = known[j] * factor[at + j]
            for k in range(j):
                known[k] -= factor[at + k] * value
    return y
