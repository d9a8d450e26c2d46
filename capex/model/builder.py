"""Adds variables and constraints to a linopy model, and remembers what each row and column stands for."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

import linopy
import numpy as np
import pandas as pd
import xarray as xr
from linopy.csr import CSRLinearExpression, Grid
from numpy.typing import ArrayLike
from scipy import sparse

from capex.finance import Floats
from capex.model.axes import Axes, Axis, Ints, labels_at, shape_of
from capex.model.data import Data
from capex.model.index import build_index
from capex.model.linear import Linear
from capex.pack import Pack

Sign = Literal["<=", ">=", "="]
Role = Literal["demand", "limit", "physics"]
"""A demand can go unmet and a limit can be raised; physics holds whatever the input says."""
INPUT_ROUNDING = 1e-6


@dataclass(frozen=True)
class Block:
    """A family of rows or columns. ``cells`` are the cells of ``axes`` that have one, in row-major order."""

    name: str
    axes: Axes
    cells: Ints
    role: Role = "physics"
    parameters: tuple[str, ...] = ()

    def labels(self, members: Ints | slice = slice(None)) -> pd.DataFrame:
        """The set labels of some of the block's members."""
        return pd.DataFrame(labels_at(self.axes, self.cells[members]))

    def spread(self, values: Floats) -> Floats:
        """One value for each member, as an array over the axes with zero elsewhere."""
        full = np.zeros(math.prod(shape_of(self.axes)))
        full[self.cells] = values
        return full.reshape(shape_of(self.axes))


class Builder:
    """What the constraint families write to. ``quantities`` are expressions under their OSeMOSYS names."""

    def __init__(self, pack: Pack) -> None:
        self.pack = pack
        self.data = Data(pack)
        self.read = self.data.read
        self.index = build_index(self.data)
        self.linopy = linopy.Model()
        self.variables: dict[str, Block] = {}
        self.constraints: dict[str, Block] = {}
        self.quantities: dict[str, Linear] = {}
        self.width = 0

    def __getitem__(self, quantity: str) -> Linear:
        return self.quantities[quantity]

    def report(self, **quantities: Linear) -> None:
        """Name expressions, for later families and for the results."""
        self.quantities.update(quantities)

    def variable(self, name: str, *axes: Axis, upper: ArrayLike = np.inf, integer: bool = False) -> Linear:
        """A non-negative variable for each cell."""
        size = math.prod(shape_of(axes))
        if size:
            coords = [axis.index for axis in axes]
            bound = xr.DataArray(np.broadcast_to(upper, shape_of(axes)).astype(float), coords)
            self.linopy.add_variables(0.0, bound, coords, name=name, integer=integer)
            self.variables[name] = Block(name, axes, np.arange(size))
        self.width += size
        own = np.arange(self.width - size, self.width)
        matrix = sparse.csr_array((np.ones(size), own, np.arange(size + 1)), shape=(size, self.width))
        return Linear(axes, matrix, np.zeros(size))

    def constrain(
        self,
        name: str,
        left: Linear,
        sign: Sign,
        right: Linear | ArrayLike,
        *parameters: str,
        where: ArrayLike = True,
        role: Role = "physics",
    ) -> None:
        """Add ``left sign right`` where wanted. ``parameters`` are the inputs that set it, the chief one first.

        An infinite limit makes no row. A row without variables is kept only if it fails, for then it is the
        reason why the model is infeasible.
        """
        rows = left - right
        bound = -rows.constant
        holds = {"<=": bound >= 0, ">=": bound <= 0, "=": bound == 0}[sign]
        # What is there already may pass its limit by the rounding of the input, as in a file of seven digits.
        is_rounding = ~holds & (np.abs(bound) <= INPUT_ROUNDING * np.abs(left.constant))
        bound, holds = np.where(is_rounding, 0.0, bound), holds | is_rounding
        wanted = np.broadcast_to(where, rows.shape).ravel() & np.isfinite(bound) & (rows.has_terms.ravel() | ~holds)
        if not wanted.any():
            return
        grid = Grid.from_coords(axis.index for axis in rows.axes)
        matrix = _with_a_term(rows.widened(self.width), wanted)
        expression = CSRLinearExpression(matrix, np.where(wanted, -bound, np.nan), grid, self.linopy)
        constraint = linopy.CSRConstraint.from_csr(expression, sign, xr.DataArray(0.0))
        self.linopy.add_constraints(constraint, name=name, freeze=True)
        self.constraints[name] = Block(name, rows.axes, np.flatnonzero(wanted), role, parameters)

    def at_most(self, name: str, amount: Linear, parameter: str, *others: str) -> None:
        """amount ≤ parameter, where the parameter sets a limit."""
        self.constrain(name, amount, "<=", self.read(parameter, *amount.axes), parameter, *others, role="limit")

    def at_least(self, name: str, amount: Linear, parameter: str, *others: str) -> None:
        """amount ≥ parameter, where the parameter is above zero."""
        floor = self.read(parameter, *amount.axes)
        self.constrain(name, amount, ">=", floor, parameter, *others, where=floor > 0, role="limit")

    def yearly(self, rate: Linear) -> Linear:
        """Σ over timeslices of rate × YearSplit."""
        axes = tuple(axis for axis in rate.axes if axis is not self.index.slice)
        return (rate * self.read("YearSplit", *rate.axes)).onto(*axes)

    def weighted(self, amount: Linear, parameter: str, *axes: Axis) -> Linear:
        """amount × parameter, over ``axes``."""
        return amount.onto(*axes) * self.read(parameter, *axes)


def _with_a_term(matrix: sparse.csr_array, wanted: np.ndarray) -> sparse.csr_array:
    """linopy drops a row that has no terms, even one that fails, but keeps it if it has a zero coefficient."""
    empty = wanted & (np.diff(matrix.indptr) == 0) & (matrix.shape[1] > 0)
    if not empty.any():
        return matrix
    places = matrix.indptr[:-1][empty]
    entries = np.insert(matrix.data, places, 0.0), np.insert(matrix.indices, places, 0)
    return sparse.csr_array((*entries, matrix.indptr + np.append(0, np.cumsum(empty))), shape=matrix.shape)
