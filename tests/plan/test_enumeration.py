"""Two-stage plans beside a backstop at 1e9, against every plan enumerated without capex. The data are invented."""

from itertools import product

import numpy as np
import pytest
from pytest import approx

import capex
from capex.pack import Pack, PackMeta
from tests.solver.hard_models import in_units, random_units
from tests.toy import put

pytestmark = pytest.mark.filterwarnings("ignore::capex.CapexWarning")
YEARS, DAMS, FREEZE, GAS_LIMIT = np.arange(2020, 2026), ["A", "B", "C"], 2021, 9.0


class System:
    """Three dams, gas up to a limit, and a backstop. Dispatch follows the merit order."""

    def __init__(self, seed):
        rng = np.random.default_rng(seed)
        self.sizes, self.costs, self.leads = rng.uniform(2, 7, 3), rng.uniform(40, 190, 3), rng.integers(0, 4, 3)
        self.futures = {
            name: (8 + rng.uniform(-1, 3) * np.maximum(YEARS - FREEZE, 0), rng.uniform(4, 16)) for name in "xyz"
        }

    def packs(self):
        sets = {"REGION": ["R"], "TECHNOLOGY": ["GAS", "LAST", *DAMS], "FUEL": ["ELC"], "MODE_OF_OPERATION": ["1"]}
        projects = {
            dam: {"name": dam, "lead_time_years": int(lead)} for dam, lead in zip(DAMS, self.leads, strict=True)
        }
        meta = PackMeta(projects=projects, technologies={"LAST": {"backstop": True}})
        defaults = {"OperationalLife": 25, "YearSplit": 1, "SpecifiedDemandProfile": 1}
        pack = put(
            Pack(sets | {"YEAR": YEARS.tolist(), "TIMESLICE": ["ALL"]}, {}, defaults, meta), "OutputActivityRatio", 1
        )
        pack = put(pack, "VariableCost", 1e9, TECHNOLOGY="LAST")
        pack = put(pack, "TotalTechnologyAnnualActivityUpperLimit", GAS_LIMIT, TECHNOLOGY="GAS")
        for dam, size, cost in zip(DAMS, self.sizes, self.costs, strict=True):
            pack = put(
                put(pack, "CapacityOfOneTechnologyUnit", size, TECHNOLOGY=dam), "CapitalCost", cost, TECHNOLOGY=dam
            )
        return {
            name: put(put(pack, "VariableCost", price, TECHNOLOGY="GAS"), "SpecifiedAnnualDemand", demand)
            for name, (demand, price) in self.futures.items()
        }

    def costs_of(self, years):
        """In each future, with the dams built in these years. 2026 is never."""
        left = 1 - (1.05 ** (2026 - years) - 1) / (1.05**25 - 1)
        capital = self.sizes * self.costs @ (1.05 ** (2020.0 - years) - left / 1.05**6)
        hydro, discount = self.sizes @ (years[:, None] <= YEARS), 1.05 ** (2019.5 - YEARS)
        rests = [(np.maximum(demand - hydro, 0), price) for demand, price in self.futures.values()]
        running = [price * np.minimum(rest, GAS_LIMIT) + 1e9 * np.maximum(rest - GAS_LIMIT, 0) for rest, price in rests]
        return capital + np.array(running) @ discount

    def adapted_costs(self):
        """A row for each first stage, and a column for each future."""
        best = {}
        for years in map(np.array, product(range(2020, 2027), repeat=3)):
            first_stage = tuple(np.where(years - self.leads <= FREEZE, years, 2026))
            best[first_stage] = np.minimum(best.get(first_stage, np.inf), self.costs_of(years))
        return np.array(list(best.values()))


@pytest.mark.parametrize(("seed", "method"), [(0, "regret"), (1, "regret"), (2, "minimax"), (5, "regret")])
def test_the_optimum_of_a_maximum_is_right_and_no_other_beats_it(seed, method):
    system, units = System(seed), random_units(seed)
    every = system.adapted_costs()
    packs = {name: in_units(pack, **units) for name, pack in system.packs().items()}
    plan = capex.robust(packs, FREEZE, method, decompose=seed % 2 == 1, gap=1e-6)
    least = (every - every.min(axis=0) * (method == "regret")).max(axis=1).min()
    assert (plan.status, plan.objective / units["cost"]) == ("optimal", approx(least, abs=1e-3))
    own = plan.table["adapted"].to_numpy(float) / units["cost"]
    assert not ((every <= own + 1e-6).all(axis=1) & (every < own - 1e-2).any(axis=1)).any()
