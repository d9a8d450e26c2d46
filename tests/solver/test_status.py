"""A status or a gap claims no more than was proved."""

import shutil

import numpy as np
import pytest
from pytest import approx

import capex
from capex.pack.meta import TechnologyInfo
from capex.solver import Solution, program_of, solve_program
from capex.study.settings import Settings
from tests.toy import BUILD, RUN, add, put, toy


def program(pack):
    return program_of(capex.build_model(pack))


def test_a_vast_backstop_cost_does_not_pass_for_rounding():
    """The backstop costs 2e11, of which a billionth is more than any choice among the units saves."""
    pack = put(add(toy(), TECHNOLOGY="LAST", FUEL="HEAT"), "AccumulatedAnnualDemand", 100, FUEL="HEAT")
    pack = put(pack, "OutputActivityRatio", 1, TECHNOLOGY="LAST", FUEL="HEAT")
    pack = put(pack, "VariableCost", 1e9, TECHNOLOGY="LAST")
    pack = put(put(pack, "CapacityOfOneTechnologyUnit", 6, TECHNOLOGY="GAS"), "CapitalCost", 15, TECHNOLOGY="RE")
    p = program(
        put(pack, "VariableCost", 1, TECHNOLOGY="RE").with_meta(technologies={"LAST": TechnologyInfo(backstop=True)})
    )
    found = solve_program(p, Settings())
    assert p.allowance(found.x, 1e-4) < 0.2
    # Two units cost 120, as do one unit and 4 of RE.
    assert p.real_cost(found.x) == approx(120 * BUILD + 10 * RUN, rel=1e-4)


def test_rounding_error_on_a_cost_of_zero_is_no_gap():
    p = program(toy())
    nothing = np.zeros(len(p.cost))
    assert Solution("optimal", nothing, objective=0.0, bound=-1e-12).gap(p) == 0
    assert Solution("feasible", nothing, objective=0.0, bound=-1.0).gap(p) > 1


@pytest.mark.parametrize(("built", "status"), [(2.0, "unbounded"), (5.0, "infeasible")])
def test_a_column_held_beyond_its_limit_is_infeasible_even_beside_endless_earnings(built, status):
    pack = put(
        put(toy(), "VariableCost", -100, TECHNOLOGY="GAS"), "TotalAnnualMaxCapacityInvestment", 3, TECHNOLOGY="RE"
    )
    p = program(pack)
    renewables_in_2020 = np.array([p.columns["new_capacity"].start + 2])
    assert solve_program(p.fixing(renewables_in_2020, np.array([built])), Settings()).status == status


@pytest.mark.skipif(not shutil.which("glpsol"), reason="needs glpsol")
@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize(
    ("unit", "name", "value", "status"),
    [
        (0, "TotalAnnualMaxCapacity", 3, "infeasible"),
        (3, "TotalAnnualMaxCapacity", 5.5, "infeasible"),
        (0, "VariableCost", -100, "unbounded"),
        (3, "VariableCost", -100, "unbounded"),
    ],
)
def test_glpk_tells_infeasible_from_unbounded(unit, name, value, status):
    p = program(put(put(toy(), "CapacityOfOneTechnologyUnit", unit), name, value))
    assert solve_program(p, Settings(solver="glpk", reductions=False)).status == status
