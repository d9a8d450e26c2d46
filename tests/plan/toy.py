"""An invented system small enough for hand arithmetic.

Two years, no discounting, and one unit of capacity makes one unit a year. Demand falls in 2021 only, and the freeze
is in 2020. A plant can be built in 2020 only, at 4 a unit; whatever it does not cover is bought at 10 a unit.
So a future with demand d costs 4 x + 10 max(d − x, 0) after building x, and 4 d with perfect foresight.
"""

import numpy as np
import pandas as pd

from capex.pack import PARAMETERS, Pack, PackMeta
from capex.plan.choice import Choice
from capex.plan.criterion import Criterion
from capex.plan.planner import Planner
from capex.plan.pool import Pool
from capex.plan.search import search
from capex.plan.stage import Stage
from capex.study import Study
from capex.study.settings import Settings

YEARS = [2020, 2021]
SETS = {
    "REGION": ["R"],
    "TECHNOLOGY": ["PLANT", "BUY"],
    "FUEL": ["EL"],
    "EMISSION": ["CO2"],
    "MODE_OF_OPERATION": [1],
    "YEAR": YEARS,
    "TIMESLICE": ["DAY", "NIGHT"],
}
_LABELS = {"REGION": "R", "FUEL": "EL", "EMISSION": "CO2", "MODE_OF_OPERATION": 1}


def with_values(pack, **parameters):
    """Rows leave out the region, fuel, emission and mode, of which there is one each."""
    for name, rows in parameters.items():
        indices = [index for index in PARAMETERS[name].indices if index not in _LABELS]
        pack = pack.with_rows(name, pd.DataFrame(rows, columns=[*indices, "VALUE"]).assign(**_LABELS))
    return pack


def with_technology(pack, name, **parameters):
    pack = pack.with_labels("TECHNOLOGY", [*pack.sets["TECHNOLOGY"], name])
    return with_values(pack, OutputActivityRatio=[(name, year, 1) for year in YEARS], **parameters)


_BASE = with_values(
    Pack(SETS, {}, {"DiscountRate": 0, "YearSplit": 0.5, "SpecifiedDemandProfile": 0.5}, PackMeta(name="toy")),
    OutputActivityRatio=[(name, year, 1) for name in SETS["TECHNOLOGY"] for year in YEARS],
    CapitalCost=[("PLANT", 2020, 4)],
    OperationalLife=[("PLANT", 2)],
    TotalAnnualMaxCapacityInvestment=[("PLANT", 2021, 0)],
    VariableCost=[("BUY", year, 10) for year in YEARS],
)


def future(demand, **parameters):
    return with_values(_BASE, SpecifiedAnnualDemand=[(2021, demand)], **parameters)


def with_dam(pack, size=12, cost=3):
    """A dam that comes whole, in 2020 or never."""
    pack = with_technology(
        pack,
        "DAM",
        CapacityOfOneTechnologyUnit=[("DAM", year, size) for year in YEARS],
        CapitalCost=[("DAM", 2020, cost)],
        OperationalLife=[("DAM", 2)],
        TotalAnnualMaxCapacityInvestment=[("DAM", 2021, 0)],
    )
    return pack.with_meta(projects=PackMeta(projects={"DAM": {"name": "High Dam", "capacity_mw": size}}).projects)


def built(plan):
    """{technology: amount} of the first stage."""
    table = plan.first_stage
    return table[table["VALUE"] > 1e-9].groupby("NAME")["VALUE"].sum().to_dict()


def planner_of(packs, probabilities=None, **settings):
    """The futures built and solved with perfect foresight, for tests that need no result tables."""
    planner = Planner(Study.from_packs(packs, probabilities), Settings(**settings), Pool())
    planner.foresee()
    return planner


def chosen(planner, method, decompose, freeze=2020, **risk):
    criterion = Criterion(method, np.array(list(planner.study.probabilities.values())), **risk)
    stage = Stage.of(freeze, planner.decisions)
    found = search(planner, stage, criterion, decompose)
    return Choice(criterion, stage, found.trial, found.bound, found=found)
