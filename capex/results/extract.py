"""Result tables, from the very expressions that were optimised."""

from __future__ import annotations

import numpy as np
import pandas as pd

from capex.finance import Floats
from capex.model import Model
from capex.model.axes import Axes, labels_at
from capex.model.linear import Linear
from capex.results.layout import COLUMNS
from capex.results.prices import prices
from capex.solver import Program, Solution

_LIMITS = (
    ("AnnualEmissionLimit", "AnnualEmissionLimit", "AnnualEmissions"),
    ("GroupEmissionLimit", "GroupUpperLimit", "GroupEmissions"),
)


def tables_of(model: Model, program: Program, solution: Solution) -> dict[str, pd.DataFrame]:
    """Every table of the layout. A series that is zero in all years is left out; the others have every year."""
    x = solution.x
    values = {name: Linear.fixed(amount.at(x), *amount.axes) for name, amount in model.quantities.items()}
    values |= _flows(model, values["RateOfProductionByTechnologyByMode"], "Production")
    values |= _flows(model, values["RateOfUseByTechnologyByMode"], "Use")
    made = values["ProductionByTechnologyAnnual"]
    from_backstops = made * made.axes[0].has("TECHNOLOGY", model.pack.meta.backstops)[:, None]
    values["UnservedDemand"] = from_backstops.onto(model.index.balance, model.index.year)
    if solution.duals is not None:
        values |= prices(model, program, solution.duals, values["ProductionByTechnology"])

    tables = {name: _table(name, amount.axes, amount.at(x)) for name, amount in values.items() if name in COLUMNS}
    for name, parameter, amount in _LIMITS:
        if amount in values:
            limit = model.data.read(parameter, *values[amount].axes)
            tables[name] = _table(name, values[amount].axes, limit, np.isfinite(limit))
    return {name: tables[name] if name in tables else empty_table(name) for name in COLUMNS}


def empty_table(name: str) -> pd.DataFrame:
    types = {column: np.int64 if column == "YEAR" else object for column in COLUMNS[name]} | {"VALUE": float}
    return pd.DataFrame({column: np.zeros(0, kind) for column, kind in types.items()})


def _flows(model: Model, rate_by_mode: Linear, kind: str) -> dict[str, Linear]:
    link, slices, year = rate_by_mode.axes
    flow = link.distinct("flow", "REGION", "TECHNOLOGY", "FUEL")
    rate = rate_by_mode.onto(flow, slices, year)
    amount = rate * model.data.read("YearSplit", *rate.axes)
    return {
        f"RateOf{kind}ByTechnology": rate,
        f"{kind}ByTechnology": amount,
        f"{kind}ByTechnologyAnnual": amount.onto(flow, year),
    }


def _table(name: str, axes: Axes, values: Floats, keep: np.ndarray | None = None) -> pd.DataFrame:
    if keep is None:
        keep = values != 0
        if COLUMNS[name][-1] == "YEAR":
            keep = np.broadcast_to(keep.any(axis=-1, keepdims=True), values.shape)
    cells = np.flatnonzero(keep)
    labels = labels_at(axes, cells)
    return pd.DataFrame({column: labels[column] for column in COLUMNS[name]} | {"VALUE": values.ravel()[cells] + 0.0})
