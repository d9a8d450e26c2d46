"""Where the Cholesky factor of A D Aᵀ has entries. This is worked out once, for every positive diagonal D.

Neighbouring columns with nearly the same pattern are stored together as a dense panel (Ashcraft and Grimes 1989).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import qdldl
from numba import njit
from scipy import sparse

from capex.model.axes import Ints

WIDEST = 64
PADDING = 0.15
"""The share of a panel that may be zeros."""


class Panels(NamedTuple):
    """Panel ``s`` has the columns from ``first[s]`` and the rows ``rows[row_start[s]:row_start[s + 1]]``, of which
    the first are its own columns. Its values lie row by row from ``value_start[s]``. ``owner`` is each column's panel.
    """

    first: Ints
    owner: Ints
    row_start: Ints
    rows: Ints
    value_start: Ints


def elimination_order(pattern: sparse.csr_array) -> Ints:
    """Approximate minimum degree (Amestoy, Davis and Duff 1996), arranged so that related rows are neighbours."""
    # QDLDL tells its order only for a matrix that it has factorized, so it gets one that cannot fail.
    dominant = sparse.csc_matrix(sparse.triu(pattern, 1).sign() + pattern.shape[0] * sparse.eye_array(pattern.shape[0]))
    order = qdldl.Solver(dominant, upper=True).factors()[2]
    ordered = pattern[order][:, order]
    return order[_postorder(*_tree(ordered.indptr, ordered.indices))]


def panels_of(pattern: sparse.csr_array) -> Panels:
    """``pattern`` is in its elimination order."""
    parent, height = _tree(pattern.indptr, pattern.indices)
    first = _panel_starts(parent, height)
    width, last = np.diff(first), first[1:] - 1
    owner, length = np.repeat(np.arange(len(width)), width), width - 1 + height[last]
    row_start = np.append(0, np.cumsum(length))
    above = np.where(parent[last] >= 0, owner[parent[last]], -1)
    rows = _panel_rows(pattern.indptr, pattern.indices, owner, above, row_start)
    return Panels(first, owner, row_start, rows, np.append(0, np.cumsum(length * width)))


@njit(cache=True, nogil=True)
def _tree(starts: Ints, columns: Ints) -> tuple[Ints, Ints]:
    """Each column's parent in the elimination tree (Liu 1990), and its number of entries in the factor."""
    size = len(starts) - 1
    parent, seen, height = np.full(size, -1), np.full(size, -1), np.ones(size, np.int64)
    for row in range(size):
        for entry in range(starts[row], starts[row + 1]):
            column = np.int64(columns[entry])
            while column < row and seen[column] != row:
                if parent[column] < 0:
                    parent[column] = row
                height[column] += 1
                seen[column] = row
                column = parent[column]
    return parent, height


@njit(cache=True, nogil=True)
def _postorder(parent: Ints, height: Ints) -> Ints:
    """Every subtree in one piece, with the tallest child just before its parent, so that they can share a panel."""
    size = len(parent)
    weight, tallest = np.ones(size + 1, np.int64), np.full(size + 1, -1)
    for node in range(size):
        weight[parent[node]] += weight[node]
        if tallest[parent[node]] < 0 or height[node] >= height[tallest[parent[node]]]:
            tallest[parent[node]] = node
    order, place, free = np.empty(size, np.int64), np.full(size + 1, size), np.zeros(size + 1, np.int64)
    for node in range(size - 1, -1, -1):
        if tallest[parent[node]] == node:
            place[node] = place[parent[node]] - 1
        else:
            free[parent[node]] += weight[node]
            place[node] = free[parent[node]] - 1
        free[node] = place[node] + 1 - weight[node]
        order[place[node]] = node
    return order


@njit(cache=True, nogil=True)
def _panel_starts(parent: Ints, height: Ints) -> Ints:
    starts, entries = [0], height[0]
    for column in range(1, len(parent)):
        width = column - starts[-1] + 1
        stored = width * height[column] + width * (width - 1) // 2
        entries += height[column]
        if parent[column - 1] != column or width > WIDEST or stored - entries > PADDING * stored:
            starts.append(column)
            entries = height[column]
    starts.append(len(parent))
    return np.array(starts)


@njit(cache=True, nogil=True)
def _panel_rows(starts: Ints, columns: Ints, owner: Ints, above: Ints, row_start: Ints) -> Ints:
    rows, end, seen = np.empty(row_start[-1], np.int32), row_start.copy(), np.full(len(above), -1)
    for row in range(len(owner)):
        for entry in range(starts[row], starts[row + 1]):
            panel = owner[columns[entry]]
            while 0 <= panel <= owner[row] and seen[panel] != row:
                rows[end[panel]] = row
                end[panel] += 1
                seen[panel] = row
                panel = above[panel]
    return rows
