"""An unbounded model has a direction in which it can go for ever while its cost falls. Who earns on the way?"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from capex.errors import some
from capex.finance import Floats
from capex.model import Model
from capex.pack.checks.wording import Source, spans, subject
from capex.solver.program import Program
from capex.solver.solve import solve_program
from capex.study.settings import Settings

EARNERS_SHOWN = 5

# A cost by year, and for each of its parameters the quantity that it is paid on.
_COSTS = {
    "DiscountedCostByTechnology": {
        "VariableCost": "TotalAnnualTechnologyActivityByMode",
        "EmissionsPenalty": "AnnualTechnologyEmissionByMode",
        "FixedCost": "TotalCapacityAnnual",
        "CapitalCost": "NewCapacity",
    },
    "DiscountedCostByStorage": {"CapitalCostStorage": "NewStorageCapacity"},
}


def explain_unbounded(model: Model, program: Program, settings: Settings) -> list[str]:
    ray = _ray(program, settings)
    findings = (
        []
        if ray is None
        else [line for cost in _COSTS if cost in model.quantities for line in _earners(model, cost, ray)]
    )
    return findings or [
        "No technology was found to earn without end. Look at negative costs, and at your own variables."
    ]


def _ray(program: Program, settings: Settings) -> Floats | None:
    """The steepest direction, within one unit of each column, that no row or bound ever stops."""
    cone = replace(
        program.relaxed(),
        row_lower=np.where(np.isfinite(program.row_lower), 0.0, -np.inf),
        row_upper=np.where(np.isfinite(program.row_upper), 0.0, np.inf),
        lower=np.where(np.isfinite(program.lower), 0.0, -program.column_unit),
        upper=np.where(np.isfinite(program.upper), 0.0, program.column_unit),
        backstop_cost=np.zeros_like(program.cost),
        offset=0.0,
    )
    solution = solve_program(cone, settings)
    return solution.x if solution.has_plan and solution.objective < 0 else None


def _along(model: Model, quantity: str, ray: Floats) -> Floats:
    amount = model.quantities[quantity]
    return (amount.widened(len(ray)) @ ray).reshape(amount.shape)


def _earners(model: Model, cost: str, ray: Floats) -> list[str]:
    change, owners = _along(model, cost, ray), model.quantities[cost].axes[0].labels
    totals = change.sum(axis=1)
    earners = [at for at in np.argsort(totals) if totals[at] < -1e-9 * np.abs(totals).max()]
    names = [subject(model.pack, owners.iloc[at].to_dict()) for at in earners]
    lines = []
    for at, name in zip(earners[:EARNERS_SHOWN], names, strict=False):
        years = np.array(model.pack.years)[change[at] < 0]
        gain = _largest_gain(model, _COSTS[cost], owners.iloc[at].to_dict(), ray)
        through = f", through {gain}" if gain else ""
        lines.append(
            f"{name} earns more than it costs in {spans(years)}{through}, and nothing limits it. "
            f"Check {'that value' if gain else 'its costs and discount rates'}, or give it an upper limit."
        )
    return lines + ([f"Likewise {some(names[EARNERS_SHOWN:])}."] if names[EARNERS_SHOWN:] else [])


def _largest_gain(model: Model, parameters: dict[str, str], owner: dict[str, str], ray: Floats) -> str | None:
    """The input by which one technology or storage earns most."""
    best, sources = 0.0, list[Source]()
    for parameter, quantity in parameters.items():
        axes = model.quantities[quantity].axes
        own = np.all([axes[0].has(column, [label]) for column, label in owner.items()], axis=0)
        paid = _along(model, quantity, ray) * model.data.read(parameter, *axes) * own[:, None]
        if paid.size and paid.min() < best:
            best, (row, year) = paid.min(), np.unravel_index(paid.argmin(), paid.shape)
            labels = axes[0].labels.iloc[row].to_dict() | {"YEAR": model.pack.years[year]}
            names = [parameter, "EmissionActivityRatio"] if parameter == "EmissionsPenalty" else [parameter]
            sources = [Source.of(model.pack, name, labels) for name in names]
    return " and ".join(map(str, sources)) or None
