"""The route for very large models, forced onto small ones."""

import numpy as np
import pytest
from pytest import approx

import capex
from capex.plan import search
from capex.solver import Solution, continent, program_of, solve, solve_program
from capex.study.settings import Settings
from tests.solver.random_models import random_model
from tests.toy import put

pytestmark = pytest.mark.filterwarnings("ignore::capex.CapexWarning")
COUNTRIES = "UVWXYZ"
BACKSTOPS, DAMS, LINKS = ([country + name for country in COUNTRIES] for name in ("BACKSTOP", "DAM", "LINK"))
PLAIN = Settings(gap=0, reductions=False)


@pytest.fixture(autouse=True)
def answers(monkeypatch):
    """The status of each solve that took the route, but for the checks of a two-stage plan, which may stop."""
    statuses = []

    def recorded(*arguments):
        found, basis = continent.solve_continent(*arguments)
        statuses.extend([found.status] if arguments[1].settings.time_limit is None else [])
        return found, basis

    monkeypatch.setattr(continent, "LEAST_ROWS", 0)
    monkeypatch.setattr(solve, "solve_continent", recorded)
    return statuses


def model(seed, **traits):
    pack = put(random_model(seed, COUNTRIES, **traits), "VariableCost", 1e7, TECHNOLOGY=BACKSTOPS)
    pack = put(pack, "TotalAnnualMaxCapacity", 3, TECHNOLOGY=LINKS[:-1])
    # Nothing can be built for Z's first year, so its backstop must run.
    plants = [name for name in pack.sets["TECHNOLOGY"] if name[0] == "Z" and name not in BACKSTOPS]
    return put(pack, "TotalAnnualMaxCapacityInvestment", 0, TECHNOLOGY=plants, YEAR=2020)


def program(seed, **traits):
    return program_of(capex.build_model(model(seed, **traits)))


@pytest.mark.parametrize("seed", range(1, 7))
def test_the_gap_is_proved_on_the_cost_without_backstops(seed, answers):
    p = program(seed)
    found, exact = solve_program(p, Settings(gap=1e-5)), solve_program(p, PLAIN)
    real = p.real_cost(exact.x)
    assert exact.objective > 100 * real
    assert answers[-1] == found.status == "optimal"
    assert (found.objective, found.bound) == approx((exact.objective, exact.objective), abs=1e-5 * real)
    assert p.violations(found.x).max() < 1e-5


@pytest.mark.parametrize("seed", [0, 1, 2, 4, 15, 36])
def test_whole_units_come_near_the_optimum_with_an_honest_gap(seed, answers):
    """In all but the first, rounding one country alone calls on its backstop."""
    p = program(seed, whole_units=True)
    found, exact = solve_program(p, Settings(gap=0.005)), solve_program(p, PLAIN.updated(gap=1e-4))
    real = p.real_cost(exact.x)
    assert found.x[p.integer] == approx(found.x[p.integer].round())
    assert found.bound - 1e-5 * real <= exact.objective
    assert found.objective == approx(exact.objective, abs=0.01 * real)
    assert answers[-1] == found.status == ("optimal" if found.gap(p) <= 0.005 else "feasible")


@pytest.mark.parametrize("seed", range(1, 5))
def test_a_held_first_stage_that_leaves_no_room(seed, answers):
    p = program(seed)
    own = solve_program(p, PLAIN)
    frozen = np.flatnonzero((np.arange(len(p.cost)) < p.columns["new_capacity"].stop) & (p.cost > 0))
    found = solve_program(p.fixing(frozen, own.x[frozen]), Settings(gap=1e-3))
    assert answers[-1] == "optimal"
    assert found.objective == approx(own.objective, abs=1e-3 * p.real_cost(own.x))


def test_a_line_that_does_not_pay_is_not_built_at_all(answers):
    result = capex.solve(put(model(1), "VariableCost", 1e8, TECHNOLOGY="ULINK"))
    assert answers[-1] == "optimal"
    assert result["NewCapacity"].query("TECHNOLOGY == 'ULINK'")["VALUE"].sum() == 0


def test_lines_come_in_whole_units_too(answers):
    p = program_of(capex.build_model(put(model(1), "CapacityOfOneTechnologyUnit", 0.5, TECHNOLOGY=LINKS[:-1])))
    found, exact = solve_program(p, Settings(gap=0.01)), solve_program(p, PLAIN)
    assert answers[-1] == "optimal"
    assert p.admits(found.x)
    assert found.objective == approx(exact.objective, abs=0.01 * p.real_cost(exact.x))


@pytest.mark.parametrize("method", ["counterpart", "regret", "expected"])
def test_two_stage_plans(method, answers, monkeypatch):
    monkeypatch.setitem(search.EXTENSIVE_ROWS, True, 0)
    low = put(random_model(3, COUNTRIES, whole_units=True), "CapacityOfOneTechnologyUnit", 0.5, TECHNOLOGY=DAMS)
    packs = {"low": low, "high": put(low, "SpecifiedAnnualDemand", 25, FUEL=["UELC", "WELC"])}
    found, exact = (capex.robust(packs, 2021, method, gap=0.002, reductions=fast) for fast in (True, False))
    assert "stopped" not in answers
    assert found.status == "optimal"
    assert found.objective == approx(
        exact.objective, abs=0.004 * exact.scenarios["high"].perfect_foresight.total_discounted_cost
    )


def test_an_impossible_demand_gets_the_same_diagnosis(answers):
    pack = put(model(1), "TotalTechnologyAnnualActivityUpperLimit", 1, TECHNOLOGY="ZBACKSTOP")
    errors = []
    for reductions in (True, False):
        with pytest.raises(capex.InfeasibleError) as raised:
            capex.solve(pack, reductions=reductions)
        errors.append(str(raised.value))
    assert answers[0] == "infeasible"
    assert all("ZELC" in error and "2020" in error and "ZBACKSTOP" in error for error in errors)
    assert not any(f"{country}ELC" in errors[0] for country in "UVW")


def test_the_simplex_method_takes_over_with_a_warning(monkeypatch):
    monkeypatch.setattr(solve, "solve_continent", lambda *_: (Solution("stopped"), None))
    p = program(1)
    with pytest.warns(capex.CapexWarning, match="can take hours"):
        found = solve_program(p, Settings())
    assert found.objective == approx(solve_program(p, PLAIN).objective, rel=1e-9)
