"""Invented models that are hard on a solver's arithmetic, in any units.

Each has regions that trade, a battery, exports that earn money, an import link with a token cost, a cap on CO2, and
backstops at 1e9. In about half of them the first region cannot meet its first year's demand.
"""

from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

import capex
from capex.pack import PARAMETERS, Pack
from capex.pack.meta import PackMeta, TechnologyInfo
from capex.pack.registry import set_of
from capex.solver import program_of

YEARS = [2020, 2021, 2022, 2023]
SETS = {
    "TECHNOLOGY": ["WELL", "TURBINE", "SOLAR", "DAM", "BATTERY", "SALE", "SPARE"],
    "FUEL": ["GAS", "ELC"],
    "EMISSION": ["CO2"],
    "STORAGE": ["STORE"],
    "MODE_OF_OPERATION": ["1", "2"],
    "YEAR": YEARS,
    "TIMESLICE": ["DAY", "NIGHT"],
    "SEASON": ["1"],
    "DAYTYPE": ["1"],
    "DAILYTIMEBRACKET": ["1", "2"],
}


def hard_model(seed, regions="AB", whole_units=False):
    rng, rows, sets = np.random.default_rng(seed), {}, SETS | {"REGION": list(regions)}

    def put(name, value, **labels):
        """A pair of numbers is a range, drawn from once for each region."""
        labels = {"MODE_OF_OPERATION": "1"} | labels
        indices = PARAMETERS[name].indices
        axes = [np.atleast_1d(labels.get(index, sets[set_of(index)])).tolist() for index in indices]
        drawn = {first: rng.uniform(*value) if isinstance(value, tuple) else value for first in axes[0]}
        rows.setdefault(name, {}).update({cell: drawn[cell[0]] for cell in product(*axes)})

    _time_and_demand(put)
    _plants(put)
    _battery(put)
    for one, other in pairwise(regions):
        for origin, end in ((one, other), (other, one)):
            for name, value in (("TradeRoute", 1), ("TradeCapacity", (0.5, 3)), ("TradeLoss", 0.05)):
                put(name, value, REGION=origin, _REGION=end, FUEL="ELC")
    if whole_units:
        put("CapacityOfOneTechnologyUnit", (0.1, 0.4), TECHNOLOGY="DAM")
    if rng.random() < 0.5:
        put("TotalAnnualMaxCapacityInvestment", 0, REGION="A", TECHNOLOGY=["TURBINE", "SOLAR", "DAM"], YEAR=2020)
    tables = {
        name: pd.DataFrame([(*k, v) for k, v in cells.items()], columns=[*PARAMETERS[name].indices, "VALUE"])
        for name, cells in rows.items()
    }
    return Pack(sets, tables, meta=PackMeta(technologies={"SPARE": TechnologyInfo(backstop=True)}))


def _time_and_demand(put):
    put("YearSplit", 0.5)
    put("Conversionls", 1)
    put("Conversionld", 1)
    for name, bracket, share in (("DAY", "1", 0.45), ("NIGHT", "2", 0.55)):
        put("Conversionlh", 1, TIMESLICE=name, DAILYTIMEBRACKET=bracket)
        put("SpecifiedDemandProfile", share, FUEL="ELC", TIMESLICE=name)
    for year in YEARS:
        put("SpecifiedAnnualDemand", (10, 20), FUEL="ELC", YEAR=year)


def _plants(put):
    put("CapacityToActivityUnit", 31.536)
    put("OperationalLife", 20)
    put("OutputActivityRatio", 1, TECHNOLOGY="WELL", FUEL="GAS")
    put("OutputActivityRatio", 1, TECHNOLOGY=["TURBINE", "SOLAR", "DAM", "SPARE"], FUEL="ELC")
    put("InputActivityRatio", (2, 3), TECHNOLOGY="TURBINE", FUEL="GAS")
    put("InputActivityRatio", 1, TECHNOLOGY="SALE", FUEL="ELC")
    put("EmissionActivityRatio", 0.056, TECHNOLOGY="WELL")
    put("AnnualEmissionLimit", (0.8, 3))
    for name, cost in {"WELL": 1e-4, "TURBINE": (500, 900), "SOLAR": (600, 1200), "DAM": (2000, 4000)}.items():
        put("CapitalCost", cost, TECHNOLOGY=name)
    for name, cost in {"WELL": (2, 6), "TURBINE": (0.5, 1), "SALE": (-12, -4), "SPARE": 1e9}.items():
        put("VariableCost", cost, TECHNOLOGY=name)
    put("TotalTechnologyAnnualActivityUpperLimit", (1, 4), TECHNOLOGY="SALE")
    put("TotalAnnualMaxCapacity", 99999, TECHNOLOGY="TURBINE")
    put("ResidualCapacity", (0.05, 0.15), TECHNOLOGY="TURBINE")
    put("CapacityFactor", (0.4, 0.6), TECHNOLOGY="SOLAR", TIMESLICE="DAY")
    put("CapacityFactor", 0, TECHNOLOGY="SOLAR", TIMESLICE="NIGHT")
    put("CapacityFactor", (0.5, 0.9), TECHNOLOGY="DAM")


def _battery(put):
    put("InputActivityRatio", 1.1, TECHNOLOGY="BATTERY", FUEL="ELC")
    put("TechnologyToStorage", 1, TECHNOLOGY="BATTERY")
    put("OutputActivityRatio", 1, TECHNOLOGY="BATTERY", FUEL="ELC", MODE_OF_OPERATION="2")
    put("TechnologyFromStorage", 1, TECHNOLOGY="BATTERY", MODE_OF_OPERATION="2")
    put("CapitalCost", (100, 300), TECHNOLOGY="BATTERY")
    put("CapitalCostStorage", (2000, 9000))
    put("OperationalLifeStorage", 10)


def in_units(pack, cost=1.0, activity=1.0, capacity=1.0, emission=1.0):
    """The same model with each kind of amount multiplied by its factor."""
    factors = {"cost": cost, "activity": activity, "capacity": capacity, "emission": emission}
    tables, defaults = {}, {}
    for name, spec in PARAMETERS.items():
        over, _, under = spec.unit.partition(" / ")
        factor = factors.get(over, 1.0) / factors.get(under, 1.0)
        if factor != 1 and (name in pack.tables or np.isfinite(pack.default(name))):
            tables[name] = pack.table(name).assign(VALUE=pack.table(name)["VALUE"] * factor)
            defaults[name] = pack.default(name) * factor
    return replace(pack, tables={**pack.tables, **tables}, defaults={**pack.defaults, **defaults})


def random_units(seed):
    """Factors from 1e-6 to 1e6."""
    powers = np.random.default_rng(seed).choice([-6, 6, *np.random.default_rng(seed).uniform(-6, 6, 4)], 4)
    return dict(zip(("cost", "activity", "capacity", "emission"), 10.0**powers, strict=True))


def reference_costs(pack):
    """The penalty and the real cost of the optimum, by SciPy in two steps, neither of which sees a cost of 1e9."""
    p = program_of(capex.build_model(pack))
    shortage, rows = p.backstop_cost / 1e9, LinearConstraint(p.matrix, p.row_lower, p.row_upper)
    common = {"bounds": Bounds(p.lower, p.upper), "integrality": p.integer, "options": {"mip_rel_gap": 1e-9}}
    least = milp(shortage, constraints=rows, **common).fun
    held = LinearConstraint(sparse.csr_array(shortage[None, :]), ub=least + 1e-9)
    return 1e9 * least, milp(p.cost - p.backstop_cost, constraints=[rows, held], **common).fun + p.offset
