"""Each project becomes a technology, and the aggregate that it is copied from makes way for it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import inf
from typing import Any

import numpy as np
import pandas as pd

from capex.errors import some, warn
from capex.hydro import capital_cost_usd_per_kw
from capex.hydro.costs import variable_cost_scale
from capex.pack import PARAMETERS, Pack
from capex.pack.meta import ProjectInfo, TechnologyInfo
from capex.study import model_units
from capex.study.hydropower.placing import Plant, aggregates, homes_of
from capex.study.rows import crossed, with_more_labels, within, without
from capex.study.schema import AtlasUse

_FORCED = ("TotalAnnualMinCapacity", "TotalAnnualMinCapacityInvestment")
_MUST_RUN = (
    "TotalTechnologyAnnualActivityLowerLimit",
    "TotalTechnologyModelPeriodActivityLowerLimit",
    "TechnologyActivityByModeLowerLimit",
)
# Amounts that belong to the fleet as a whole, not to each of its plants.
_NOT_COPIED = {
    *_FORCED,
    *_MUST_RUN,
    *(name for name, spec in PARAMETERS.items() if spec.no_limit),
    "ResidualCapacity",
    "CapacityOfOneTechnologyUnit",
    "TechnologyActivityIncreaseByModeLimit",
    "TechnologyActivityDecreaseByModeLimit",
}


def with_plants(pack: Pack, plants: Sequence[Plant], use: AtlasUse) -> Pack:
    """The pack with a technology for each plant, and without double counting."""
    if not plants:
        return pack
    added = _with_copies(with_more_labels(pack, "TECHNOLOGY", (plant.name for plant in plants)), plants)
    added = _with_costs(_with_sizes(added, plants, use), plants, use)
    return _with_meta(_without_aggregates(added, plants, use, homes_of(pack)), plants)


def with_values(pack: Pack, name: str, values: Iterable[tuple[Plant, Any]]) -> Pack:
    """Set a parameter of plants to a number, or to one for each year. The rows point at the atlas."""
    pairs = list(values)
    if not pairs:
        return pack
    rows = pd.DataFrame([plant.key | plant.origin for plant, _ in pairs])
    if "YEAR" not in PARAMETERS[name].indices:
        return pack.with_rows(name, rows.assign(VALUE=[value for _, value in pairs]))
    yearly = np.concatenate([np.broadcast_to(value, len(pack.years)) for _, value in pairs])
    return pack.with_rows(name, crossed(rows, YEAR=pack.years).assign(VALUE=yearly))


def _with_copies(pack: Pack, plants: Sequence[Plant]) -> Pack:
    copies = pd.DataFrame([(p.region, p.template, p.name) for p in plants], columns=["REGION", "TECHNOLOGY", "name"])
    for name, table in pack.tables.items():
        if "TECHNOLOGY" in table and name not in _NOT_COPIED:
            rows = table[table["TECHNOLOGY"].isin(copies["TECHNOLOGY"])].merge(copies)
            pack = pack.with_rows(name, rows.assign(TECHNOLOGY=rows["name"]))
    return pack


def _with_sizes(pack: Pack, plants: Sequence[Plant], use: AtlasUse) -> Pack:
    years, unit_mw = np.array(pack.years), model_units.capacity_mw(pack)
    size = {plant.name: plant.project.capacity_mw / unit_mw for plant in plants}
    new = [plant for plant in plants if not plant.exists]
    forced = [plant for plant in new if plant.project.status == "committed" and use.committed == "forced"]
    values: dict[str, list[tuple[Plant, Any]]] = {
        "ResidualCapacity": [(p, size[p.name] * in_service(p, years)) for p in plants if p.exists],
        "CapacityOfOneTechnologyUnit": [(p, size[p.name]) for p in new],
        "TotalAnnualMaxCapacity": [(p, size[p.name]) for p in plants],
        "TotalAnnualMaxCapacityInvestment": [(p, size[p.name] * (years >= p.start) * (not p.exists)) for p in plants],
        "TotalAnnualMinCapacityInvestment": [(p, size[p.name] * (years == p.start)) for p in forced],
        "OperationalLife": [(p, p.project.life_years) for p in plants if p.project.life_years],
    }
    for name, pairs in values.items():
        pack = with_values(pack, name, pairs)
    # A technology exists in every region, but a dam stands in one.
    elsewhere = [p.key | p.origin | {"REGION": r} for p in plants for r in pack.sets["REGION"] if r != p.region]
    if not elsewhere:
        return pack
    return pack.with_rows(
        "TotalAnnualMaxCapacityInvestment", crossed(pd.DataFrame(elsewhere), YEAR=years).assign(VALUE=0)
    )


def in_service(plant: Plant, years: np.ndarray) -> np.ndarray:
    """When an existing plant runs. It retires only if the atlas gives both its first year and its life."""
    life = plant.project.life_years if plant.project.first_year else None
    return (years >= plant.start) & (years < (plant.start + life if life else inf))


def _with_costs(pack: Pack, plants: Sequence[Plant], use: AtlasUse) -> Pack:
    per_usd_kw = 1000 * model_units.capacity_mw(pack) / model_units.cost_usd(pack, use.currency_per_usd)
    capital = [(plant, _capital_cost(plant)) for plant in plants]
    fixed = [(plant, plant.project.fixed_cost_usd_per_kw_yr) for plant in plants]
    for name, costs in (("CapitalCost", capital), ("FixedCost", fixed)):
        pack = with_values(pack, name, ((plant, cost * per_usd_kw) for plant, cost in costs if cost is not None))
    hydro = {plant.name: plant.project.capacity_mw for plant in plants if plant.is_hydro}
    scales = dict(zip(hydro, variable_cost_scale(list(hydro.values())), strict=True))
    rows = pack.cells("VariableCost", TECHNOLOGY=hydro) if pack.default("VariableCost") else pack.table("VariableCost")
    rows = rows[within(rows, {"TECHNOLOGY": hydro})]
    scale = rows["TECHNOLOGY"].map(scales).astype(float)  # In pandas 3 an empty text column stays text when mapped.
    return pack.with_rows("VariableCost", rows.assign(VALUE=rows["VALUE"] * scale))


def _capital_cost(plant: Plant) -> float | None:
    project = plant.project
    if project.capital_cost_usd_per_kw is None and plant.is_hydro:
        return float(capital_cost_usd_per_kw(project.capacity_mw))
    return project.capital_cost_usd_per_kw


def _without_aggregates(pack: Pack, plants: Sequence[Plant], use: AtlasUse, homes: dict[str, dict[str, str]]) -> Pack:
    """In a country with hydro projects, the aggregates build nothing and give up the plants that the atlas names."""
    years, unit_mw = np.array(pack.years), model_units.capacity_mw(pack)
    countries = dict.fromkeys(plant.country for plant in plants if plant.is_hydro)
    closed = [(homes[name][country], name) for country in countries for name in aggregates(pack, country, homes)]
    keys = pd.DataFrame(closed, columns=["REGION", "TECHNOLOGY"])
    cells = crossed(keys, YEAR=years)
    before = pack.lookup("ResidualCapacity", cells)["VALUE"].to_numpy()
    left = dict(zip(closed, before.reshape(len(closed), len(years)).copy(), strict=True))
    for plant in (plant for plant in plants if plant.exists and plant.is_hydro):
        owed = plant.project.capacity_mw / unit_mw * (years >= plant.start)
        for name in aggregates(pack, plant.country, homes, plant.project.kind) or [plant.template]:
            residual = left.get((homes[name][plant.country], name), np.zeros(len(years)))
            taken = np.minimum(owed, residual)
            residual -= taken
            owed -= taken
    # Rounding clears the crumbs that subtraction leaves.
    after = np.round(np.ravel(list(left.values())), 12)
    pack = pack.with_rows(
        "ResidualCapacity", cells.assign(VALUE=after, **use.origin)[~np.isclose(after, before, 0, 1e-12)]
    )
    pack = pack.with_rows("TotalAnnualMaxCapacityInvestment", cells.assign(VALUE=0, **use.origin))
    return _without_floors(pack, closed)


def _without_floors(pack: Pack, closed: list[tuple[str, str]]) -> Pack:
    lifted = []
    for name in (*_FORCED, *_MUST_RUN):
        table = pack.table(name)
        floors = set(table.loc[table["VALUE"] > 0, ["REGION", "TECHNOLOGY"]].itertuples(index=False, name=None))
        for region, technology in sorted(floors.intersection(closed)):
            pack = without(pack, name, REGION=[region], TECHNOLOGY=[technology])
            lifted += [technology] * (name in _MUST_RUN)
    if lifted:
        warn(f"the lower limits on the activity of {some(dict.fromkeys(lifted))} are lifted: the atlas takes its place")
    return pack


def _with_meta(pack: Pack, plants: Sequence[Plant]) -> Pack:
    technologies, projects = dict(pack.meta.technologies), dict(pack.meta.projects)
    for plant in plants:
        category = technologies.get(plant.template, TechnologyInfo()).category
        category = category or ("Electricity|Hydro" if plant.is_hydro else None)
        technologies[plant.name] = TechnologyInfo(country=plant.country, category=category)
        shared = plant.project.model_dump(include=set(ProjectInfo.model_fields))
        projects[plant.name] = ProjectInfo.model_validate(shared | {"country": plant.country})
    return pack.with_meta(technologies=technologies, projects=projects)
