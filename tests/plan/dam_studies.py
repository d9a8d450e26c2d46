"""Invented studies of five dams with lead times, under three futures, small enough to solve exactly."""

import numpy as np

from capex.pack import Pack, PackMeta
from tests.toy import put

YEARS = list(range(2020, 2028))
DAMS = ["A", "B", "C", "D", "E"]
FREEZE = 2021


def dam_futures(seed):
    """Gas takes two years to build, and each dam up to three. Demand and the price of gas part after the freeze."""
    rng = np.random.default_rng(seed)
    sets = {"REGION": ["R"], "TECHNOLOGY": ["GAS", "IMPORT", *DAMS], "FUEL": ["ELC"], "MODE_OF_OPERATION": ["1"]}
    projects = {name: {"name": f"Dam {name}", "lead_time_years": int(rng.integers(0, 4))} for name in DAMS}
    defaults = {"OperationalLife": 25, "YearSplit": 1, "SpecifiedDemandProfile": 1}
    pack = Pack(sets | {"YEAR": YEARS, "TIMESLICE": ["ALL"]}, {}, defaults, PackMeta(projects=projects))
    pack = put(put(pack, "OutputActivityRatio", 1), "VariableCost", 30, TECHNOLOGY="IMPORT")
    pack = put(put(pack, "CapitalCost", 30, TECHNOLOGY="GAS"), "ConstructionTime", 2, TECHNOLOGY="GAS")
    for name in DAMS:
        pack = put(pack, "CapacityOfOneTechnologyUnit", rng.uniform(2, 7), TECHNOLOGY=name)
        pack = put(pack, "CapitalCost", rng.uniform(100, 190), TECHNOLOGY=name)
    futures = {}
    for name in ("one", "two", "three"):
        future, growth = put(pack, "VariableCost", 6, TECHNOLOGY="GAS"), rng.uniform(0, 3)
        for year in YEARS:
            future = put(future, "SpecifiedAnnualDemand", 6 + growth * max(year - FREEZE, 0), YEAR=year)
        futures[name] = put(future, "VariableCost", rng.uniform(3, 14), TECHNOLOGY="GAS", YEAR=YEARS[2:])
    return futures
