"""What the plans of several scenarios amount to, by country, technology and year."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import pandas as pd
from matplotlib.artist import Artist

from capex.report import style
from capex.report.words import MONTHS, unit_text
from capex.results import Result
from capex.results.iamc.naming import Naming
from capex.results.iamc.scales import Scale, Scales
from capex.results.iamc.variables import families
from capex.units import MONTH_DAYS

NOISE = 1e-9
_COLUMNS = ["scenario", "region", "name", "YEAR", "VALUE"]
TWH_PER_EJ = 1000 / 3.6
_SMALLER = {"GW": "MW", "TWh": "GWh"}


@dataclass(frozen=True, eq=False)
class Amounts:
    """``rows`` has scenario, region, name, YEAR and VALUE."""

    rows: pd.DataFrame
    unit: str
    years: Sequence[int]

    def __bool__(self) -> bool:
        return bool((self.rows["VALUE"].abs() > NOISE).any())

    def by(self, *keys: str) -> pd.DataFrame:
        """Sums with a column for each year."""
        sums = self.rows.groupby([*keys, "YEAR"], sort=False)["VALUE"].sum().unstack("YEAR", fill_value=0.0)
        return sums.reindex(columns=list(self.years), fill_value=0.0).rename_axis(columns=None)

    def only(self, name: str) -> Amounts:
        return Amounts(self.rows[self.rows["name"] == name], self.unit, self.years)

    @property
    def sizes(self) -> pd.Series:
        """The names that are not always zero, the largest first."""
        sizes = self.rows["VALUE"].abs().groupby(self.rows["name"]).sum()
        return sizes[sizes > NOISE].sort_values(ascending=False)


@dataclass(frozen=True, eq=False)
class Plans:
    """``order`` lists every scenario of the run, so that each keeps its colour whether it has a plan or not."""

    results: Mapping[str, Result]
    order: Sequence[str]

    @property
    def first(self) -> Result:
        return next(iter(self.results.values()))

    @cached_property
    def years(self) -> list[int]:
        return sorted({int(year) for result in self.results.values() for year in result.sets["YEAR"]})

    @cached_property
    def product(self) -> str | None:
        """None where categories say what makes electricity. Otherwise the fuel that most technologies make."""
        if any((info.category or "").startswith("Electricity") for info in self.first.meta.technologies.values()):
            return None
        made = pd.concat(self._own(result, "ProductionByTechnologyAnnual") for result in self.results.values())
        fuels = made.groupby("FUEL").agg(makers=("TECHNOLOGY", "nunique"), amount=("VALUE", "sum"))
        return str(fuels.sort_values(["makers", "amount"]).index[-1]) if len(fuels) else ""

    @cached_property
    def generation(self) -> Amounts:
        if self.product is None:
            return self._power("Secondary Energy")
        return self._of_product("ProductionByTechnologyAnnual", self._scales.energy.yearly())

    @cached_property
    def capacity(self) -> Amounts:
        if self.product is None:
            return self._power("Capacity")
        return self._of_product("TotalCapacityAnnual", self._scales.capacity)

    def added(self) -> pd.Series:
        """New capacity by technology, in the unit of ``capacity``, the largest first."""
        if self.product is None:
            return self._power("Capacity Additions").sizes
        return self._of_product("NewCapacity", self._scales.capacity).sizes

    @cached_property
    def colours(self) -> dict[str, str]:
        """One colour for each technology, for every figure."""
        return style.palette(self.generation.sizes.combine_first(self.capacity.sizes * 0))

    @property
    def keys(self) -> dict[str, Artist]:
        """The legend of the scenarios, which a single one does not need."""
        keys = style.series_keys(self.order) if len(self.order) > 1 else {}
        return {name: key for name, key in keys.items() if name in self.results}

    def family(self, root: str) -> Amounts:
        """An IAMC family of variables, such as "Final Energy"."""
        return self._amounts(*self._families[root])

    def hydro_in_year(self, year: int) -> tuple[pd.DataFrame, str]:
        """Hydro output, by scenario: in each month if the model has months, else as a rate in each timeslice."""
        months = self.first.meta.months
        rows = {}
        for name, result in self.results.items():
            table = result.tables["ProductionByTechnology" if months else "RateOfProductionByTechnology"]
            table, naming = table[table["YEAR"] == year], Naming(result)
            links = list(zip(table["TECHNOLOGY"], table["FUEL"], strict=True))
            hydro = {link for link in set(links) if self._is_hydro(naming, *link)}
            by_slice = table.loc[[link in hydro for link in links]].groupby("TIMESLICE")["VALUE"].sum()
            by_slice = by_slice.reindex(result.sets["TIMESLICE"], fill_value=0.0)
            rows[name] = by_month(by_slice, result.meta.months) if months else by_slice
        scale = _readable(self._scales.energy)
        return pd.DataFrame(rows).T * scale.factor, unit_text(scale.unit) + ("" if months else "/yr")

    def _is_hydro(self, naming: Naming, technology: str, fuel: str) -> bool:
        if self.product is None:
            return (naming.secondary_energy(technology, fuel) or "").startswith("Electricity|Hydro")
        return fuel == self.product and technology in naming.meta.projects

    @property
    def _scales(self) -> Scales:
        return Scales(self.first.meta.units)

    @cached_property
    def _families(self) -> dict[str, tuple[list[pd.DataFrame], Scale]]:
        found: dict[str, tuple[list[pd.DataFrame], Scale]] = {}
        for name, result in self.results.items():
            for family in families(result, self._scales):
                found.setdefault(family.root, ([], family.scale))[0].append(family.rows.assign(scenario=name))
        return found

    @cached_property
    def _is_small(self) -> bool:
        """Whether the system is better told in MW and GWh."""
        parts, scale = self._families["Capacity"]
        return all((part.groupby("YEAR")["VALUE"].sum() * scale.factor < 2).all() for part in parts)

    def _power(self, root: str) -> Amounts:
        parts, scale = self._families[root]
        parts = [part[part["name"].astype(str).str.startswith("Electricity")] for part in parts]
        return self._amounts([part.assign(name=part["name"].map(technology_of)) for part in parts], scale)

    def _of_product(self, table: str, scale: Scale) -> Amounts:
        parts = []
        for name, result in self.results.items():
            rows = self._own(result, table)
            rows = rows[rows["FUEL"] == self.product if "FUEL" in rows else rows["TECHNOLOGY"].isin(self._makers)]
            parts.append(rows.rename(columns={"REGION": "region", "TECHNOLOGY": "name"}).assign(scenario=name))
        return self._amounts(parts, scale)

    @cached_property
    def _makers(self) -> set[str]:
        tables = [self._own(result, "ProductionByTechnologyAnnual") for result in self.results.values()]
        return {name for made in tables for name in made["TECHNOLOGY"][made["FUEL"] == self.product].unique()}

    @staticmethod
    def _own(result: Result, table: str) -> pd.DataFrame:
        rows = result.tables[table]
        return rows[~rows["TECHNOLOGY"].isin(result.meta.backstops)]

    def _amounts(self, parts: list[pd.DataFrame], scale: Scale) -> Amounts:
        rows = pd.concat([part[_COLUMNS] for part in parts if len(part)] or [parts[0][_COLUMNS]], ignore_index=True)
        scale = _readable(scale)
        rows["VALUE"] *= scale.factor
        unit, per, time = scale.unit.partition("/")
        if unit in _SMALLER and self._is_small:
            return Amounts(rows.assign(VALUE=rows["VALUE"] * 1000), _SMALLER[unit] + per + time, self.years)
        return Amounts(rows, unit_text(scale.unit), self.years)


def technology_of(category: str) -> str:
    """``Electricity|Coal|w/ CCS`` is "Coal with CCS", and every kind of solar power is "Solar"."""
    levels = category.split("|")
    return (levels[1] if len(levels) > 1 else style.OTHER) + " with CCS" * ("w/ CCS" in levels)


def by_month(by_slice: pd.Series, months: Mapping[str, Sequence[int]]) -> pd.Series:
    """Each timeslice's energy, shared among its months by their days."""
    energy = pd.Series(0.0, MONTHS)
    for label, amount in by_slice.items():
        days = {MONTHS[month - 1]: MONTH_DAYS[month - 1] for month in months.get(str(label), ())}
        for month, length in days.items():
            energy[month] += amount * length / sum(days.values())
    return energy


def _readable(scale: Scale) -> Scale:
    """Planners think of power systems in TWh."""
    return Scale(scale.unit.replace("EJ", "TWh"), scale.factor * TWH_PER_EJ) if scale.unit[:2] == "EJ" else scale
