"""What the reports of energy plans have in common to say."""

from __future__ import annotations

import math
from collections.abc import Mapping

import pandas as pd

from capex.errors import some
from capex.report.parts import Fact, Table
from capex.report.words import count, number, unit_text, with_unit
from capex.results import Result
from capex.results.penalties import dominance_warning


def cost_unit(unit: str | None) -> str:
    return unit_text(unit) if unit else "model cost units"


def rescaled(amount: float, unit: str) -> tuple[float, str]:
    """654,000,000 million is 654 trillion."""
    for word, factor, least in (("trillion", 1e6, 1e6), ("billion", 1e3, 1e4)):
        if unit.startswith("million ") and abs(amount) >= least:
            return amount / factor, unit.replace("million", word, 1)
    return amount, unit


def money(amount: float, unit: str) -> str:
    amount, unit = rescaled(amount, unit)
    return f"{number(amount)} {unit}"


def money_fact(label: str, amount: float, unit: str, note: str = "") -> Fact:
    amount, unit = rescaled(amount, unit)
    return Fact(label, number(amount), f"{unit}, {note}" if note else unit)


def projects_text(projects: pd.DataFrame) -> str:
    """Such as "3 projects (1,200 MW)"."""
    sizes = projects["capacity_mw"]
    return count(len(projects), "project") + (f" ({number(sizes.sum())} MW)" if sizes.notna().all() else "")


def largest(projects: pd.DataFrame, most: int = 5) -> str:
    return some(projects.sort_values("capacity_mw", ascending=False)["project"], most)


def proof(status: str, gap: float, relaxed: bool) -> str:
    if relaxed:
        return f"{proof(status, gap, False)}, with whole units relaxed"
    if status == "optimal":
        return f"Optimal within {gap:.2%}" if gap >= 5e-5 else "Optimal"
    return f"Not proved optimal (gap {gap:.2%})" if math.isfinite(gap) else "Not proved optimal"


def caveats(status: str, results: Mapping[str, Result]) -> list[str | None]:
    return [
        dominance_warning(results),
        None if status == "optimal" else "The solver did not prove this plan optimal, so a better one may exist.",
    ]


def parts_text(sizes_mw: pd.Series) -> str:
    """Such as "parts of 3 projects (120 MW)", for a relaxed run."""
    built = sizes_mw[sizes_mw != 0]
    return f"part or all of {projects_text(built.to_frame('capacity_mw'))}"


def shortage(results: Mapping[str, Result]) -> str | None:
    short = {name: result for name, result in results.items() if not result.unserved.empty}
    if not short:
        return None
    name, worst = max(short.items(), key=lambda item: item[1].backstop_cost)
    where = f" in {some(short)}" if len(results) > 1 else ""
    first = min(int(result.unserved["first_year"].min()) for result in short.values())
    price = money(worst.backstop_cost, cost_unit(worst.meta.units.cost)) + f" in {name}" * (len(short) > 1)
    return f"Some demand goes unserved{where}, first in {first}. The model's penalty for it is {price}."


def unserved_table(results: Mapping[str, Result]) -> Table:
    parts = [result.unserved.assign(scenario=name) for name, result in results.items() if len(result.unserved)]
    table = pd.concat(parts) if parts else pd.DataFrame()
    if parts:
        amount = with_unit("Amount over all years", next(iter(results.values())).meta.units.energy)
        table = table[["scenario", "REGION", "FUEL", "first_year", "last_year", "amount"]]
        table = table.rename(columns={"REGION": "region", "FUEL": "fuel", "amount": amount})
    return Table("unserved", "Unserved demand", table)


def cost_table(results: Mapping[str, Result]) -> Table:
    table = pd.DataFrame({name: {**r.costs, "total": r.total_discounted_cost} for name, r in results.items()}).T
    table["Of which unserved demand"] = [
        result.backstop_cost * (len(result.unserved) > 0) for result in results.values()
    ]
    unit = cost_unit(next(iter(results.values())).meta.units.cost)
    rows = table.loc[:, table.any()].rename_axis("scenario").reset_index()
    return Table("costs", f"Discounted cost by kind ({unit})", rows, "Salvage is what plants are worth at the end.")


def facts_of(projects: pd.DataFrame) -> list[str]:
    """The columns that say what a project is, without those that would be the same in every row."""
    telling = [name for name in ("region", "country", "status") if name in projects and projects[name].nunique() > 1]
    return ["project", *telling, "river", "capacity_mw"]
