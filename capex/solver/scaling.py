"""A unit for each row and column, in which a program's numbers are the same whatever units its model came in.

A solver's tolerances are absolute, so they mean what they should only in such units. All units are powers of two,
which makes scaling exact.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import spsolve

from capex.finance import Floats
from capex.model.axes import Ints

TYPICAL_AMOUNT = 16.0
"""A demand comes to about this many units."""
TYPICAL_COST = 64.0
"""A dear column, though not a backstop, costs about this many units of cost."""
LARGEST_COEFFICIENT = 1e12


def fitted_units(
    matrix: sparse.csr_array, amounts: Floats, row_series: Ints, column_series: Ints, families: Ints
) -> tuple[Floats, Floats]:
    """Row and column units that bring the coefficients near 1 and the ``amounts`` near the typical one, by least
    squares on their logarithms (Curtis and Reid 1972).

    A series, such as one plant's activity in all slices and years, has one unit. Rows and columns of series −1
    take no part, and get NaN. ``amounts`` has each row's demand, or zero. ``families`` numbers each series by its
    kind of row or column: one that is tied to no demand takes the middle unit of its family.
    """
    count = len(families)
    entries = matrix.tocoo()
    rows, columns = row_series[entries.row], column_series[entries.col]
    used = (rows >= 0) & (columns >= 0)
    pairs = rows[used], columns[used]
    sizes = sparse.csr_array((np.ones(used.sum()), pairs), (count, count))
    sums = sparse.csr_array((np.log2(np.abs(entries.data[used])), pairs), (count, count))
    links = sizes.sign()
    logs = sums.multiply(sizes.power(-1))
    largest = np.zeros(count)
    np.maximum.at(largest, row_series[row_series >= 0], np.abs(amounts[row_series >= 0]))
    anchored = largest > 0

    # Minimise Σ (log coefficient + log column unit − log row unit)² + Σ (log amount − log typical − log row unit)².
    neighbours = links + links.T
    component = connected_components(neighbours, directed=False)[1]
    adrift = ~np.isin(component, component[anchored])
    pinned = anchored | (adrift & np.isin(np.arange(count), np.unique(component, return_index=True)[1]))
    target = np.log2(largest / TYPICAL_AMOUNT, where=anchored, out=np.zeros(count))
    normal = sparse.diags_array(neighbours.sum(axis=1) + pinned) - neighbours
    right = target + logs.sum(axis=1) - logs.sum(axis=0)
    fitted = np.atleast_1d(spsolve(sparse.csc_array(normal), right, permc_spec="MMD_AT_PLUS_A"))
    fitted += _shifts(fitted, adrift, component, families)
    units = np.append(np.exp2(np.round(fitted)), np.nan)
    return units[row_series], units[column_series]


def _shifts(logs: Floats, adrift: NDArray[np.bool_], component: Ints, families: Ints) -> Floats:
    """What moves each component without a demand to the middle of its series' families."""
    middle = np.full(len(logs), np.nan)
    for family in np.unique(families[~adrift]):
        middle[families == family] = np.median(logs[(families == family) & ~adrift])
    known = adrift & ~np.isnan(middle)
    votes = np.bincount(component, known)
    return (np.bincount(component, np.where(known, middle - logs, 0.0)) / np.maximum(votes, 1))[component]


def completed_units(
    matrix: sparse.csr_array, rows: Floats, columns: Floats, integer: NDArray[np.bool_]
) -> tuple[Floats, Floats]:
    """The units with every NaN filled in from the terms beside it, or else with 1. Whole numbers have the unit 1."""
    columns = np.where(integer, 1.0, columns)
    if not (np.isnan(rows).any() or np.isnan(columns).any()):
        return rows, columns
    row_logs, column_logs = np.log2(rows), np.log2(columns)
    pattern = abs(matrix).sign()
    logs = sparse.csr_array((np.log2(np.abs(matrix.data)), matrix.indices, matrix.indptr), matrix.shape)

    def mean(sums: Floats, counts: Floats) -> Floats:
        return np.divide(sums, counts, where=counts > 0, out=np.full(len(sums), np.nan))

    while unknown := np.isnan(row_logs).sum() + np.isnan(column_logs).sum():
        known = ~np.isnan(column_logs)
        terms = mean(logs @ known + pattern @ np.nan_to_num(column_logs), pattern @ known)
        row_logs = np.where(np.isnan(row_logs), terms, row_logs)
        known = ~np.isnan(row_logs)
        terms = mean(np.nan_to_num(row_logs) @ pattern - known @ logs, known @ pattern)
        column_logs = np.where(np.isnan(column_logs), terms, column_logs)
        if unknown == np.isnan(row_logs).sum() + np.isnan(column_logs).sum():
            break
    rows, columns = (np.exp2(np.round(np.nan_to_num(each))) for each in (row_logs, column_logs))
    return rows, columns


def within_range(matrix: sparse.csr_array, rows: Floats, integer: NDArray[np.bool_]) -> Floats:
    """Row units that are large enough for the coefficients of whole numbers, such as a plant of 1e15 GW."""
    least = abs(matrix) @ integer / LARGEST_COEFFICIENT
    return np.maximum(rows, np.where(least > 0, power_of_two(least), 0.0))


def cost_unit(costs: Floats) -> float:
    """The unit for these costs, each of one unit of a column.

    It follows the dearer ones, since most columns of many models have only a token cost such as 0.0001.
    """
    sizes = np.abs(costs[costs != 0])
    return float(power_of_two(np.quantile(sizes, 0.9, method="lower") / TYPICAL_COST)) if len(sizes) else 1.0


def power_of_two(sizes: ArrayLike) -> Floats:
    """The nearest to each size, or 1 where that is zero or infinite."""
    sizes = np.abs(sizes)
    return np.exp2(np.round(np.log2(np.where((sizes > 0) & np.isfinite(sizes), sizes, 1.0))))
