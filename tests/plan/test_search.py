import json
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from pytest import approx

import capex
from capex.plan import planner as planning
from capex.plan import pool, search
from capex.plan.chain import distances, waves
from capex.plan.choice import hedged
from capex.plan.counterpart import solve_counterpart
from capex.plan.criterion import Criterion
from capex.plan.master import Master
from capex.plan.stack import Stack
from capex.solver.reduce import Caution, reduced
from tests.plan.toy import YEARS, chosen, future, planner_of, with_dam, with_technology, with_values

METHODS = ["minimax", "regret", "expected"]
ROUTES = pytest.mark.parametrize("decompose", [False, True], ids=["extensive", "decomposed"])


@pytest.fixture(scope="module", params=["two_stage", "two_stage_lock_in"])
def reference(request, cases):
    folder = cases / request.param
    packs = {name: capex.read_pack(folder / f"{name}.txt") for name in ("green", "middle", "high")}
    return planner_of(packs), json.loads((folder / "expected.json").read_text())


@pytest.fixture(scope="module")
def simple():
    return planner_of({"low": future(10), "high": future(20)}, {"high": 0.3})


@ROUTES
@pytest.mark.parametrize("method", METHODS)
def test_the_optima_of_an_independent_extensive_form(reference, method, decompose):
    planner, expected = reference
    choice = chosen(planner, method, decompose, expected["freeze"])
    assert choice.objective(planner) == approx(expected[method]["objective"], rel=1e-8)
    assert choice.objective(planner) - choice.bound <= search.allowance(planner)
    assert choice.bound <= expected[method]["objective"] * (1 + 1e-8)


@ROUTES
@pytest.mark.parametrize(
    ("method", "risk", "size", "objective"),
    [
        ("minimax", {}, 20, 80),  # 4 x = 200 − 6 x
        ("regret", {}, 16, 24),  # 4 x − 40 = 120 − 6 x
        ("expected", {}, 10, 70),  # Beyond 10, a unit costs 4 and saves 0.3 × 10.
        # The costlier half of the probability is 60 % high, so high weighs 0.375 and then 0.45.
        ("expected", {"cvar_weight": 0.25, "cvar_level": 0.5}, 10, 77.5),
        ("expected", {"cvar_weight": 0.5, "cvar_level": 0.5}, 20, 80),
        ("expected", {"cvar_weight": 1.0, "cvar_level": 0.0}, 10, 70),
    ],
)
def test_by_hand(simple, method, risk, size, objective, decompose):
    choice = chosen(simple, method, decompose, **risk)
    assert choice.trial.values.tolist() == approx([size])
    assert choice.objective(simple) == approx(objective)
    assert choice.bound == approx(objective, abs=0.01)


def test_the_decomposition_leaves_out_futures_that_do_not_decide():
    planner = planner_of({"a": future(10), "b": future(13), "c": future(17), "d": future(20)})
    regret, expected = chosen(planner, "regret", True), chosen(planner, "expected", True)
    assert regret.objective(planner) == approx(24)
    assert regret.found.whole == ("d", "a")
    # A unit pays while demand exceeds it with probability 0.4: up to 17. Then 4 × 17 + 10 × 3 / 4.
    assert expected.objective(planner) == approx(75.5)
    assert len(expected.found.whole) < 4


@ROUTES
def test_a_future_without_probability_must_still_be_feasible(decompose):
    unlikely = future(20, TotalTechnologyAnnualActivityUpperLimit=[("BUY", 2021, 5)])
    planner = planner_of({"low": future(10), "high": unlikely}, {"low": 1, "high": 0})
    assert chosen(planner, "expected", decompose).objective(planner) == approx(4 * 15)


def test_futures_that_need_different_first_stages_are_named():
    capped = future(10, TotalAnnualMaxCapacity=[("PLANT", 2021, 12)])
    needy = future(20, TotalTechnologyAnnualActivityUpperLimit=[("BUY", 2021, 0)])
    planner = planner_of({"capped": capped, "needy": needy})
    for decompose in (False, True):
        with pytest.raises(
            capex.InfeasibleError, match=r"(?s)no set of builds up to 2020.*capped is infeasible.*PLANT"
        ):
            chosen(planner, "regret", decompose)


def test_the_gap_is_relative_to_the_mean_cost_without_backstops():
    meta = capex.pack.PackMeta(technologies={"BUY": {"backstop": True}})
    short = {"TotalAnnualMaxCapacity": [("PLANT", 2021, 15)], "VariableCost": [("BUY", 2021, 1e8)]}
    packs = {f"d{d}": future(d, **short) for d in (10, 20)}
    planner = planner_of({name: pack.with_meta(technologies=meta.technologies) for name, pack in packs.items()})
    assert planner.foresight_costs == approx([40, 60 + 5e8], abs=1e-3)
    assert planner.scale == approx((40 + 60) / 2)
    assert search.allowance(planner) == approx(1e-4 * 50, rel=0.01)


@ROUTES
def test_out_of_time_there_is_a_plan_with_an_honest_gap(simple, monkeypatch, decompose):
    monkeypatch.setattr(search, "Effort", lambda _: SimpleNamespace(seconds_left=0.0))
    choice = chosen(simple, "regret", decompose)
    assert choice.objective(simple) == approx(40)  # The high future's own plan.
    assert not choice.proved(simple)
    assert choice.gap(simple) == approx(1)  # Nothing shows that no plan is free of regret.


def test_a_search_cut_short_tries_the_most_that_any_future_wants(monkeypatch):
    def without(banned, demand):
        pack = with_technology(future(demand), "WIND", CapitalCost=[("WIND", 2020, 4)], OperationalLife=[("WIND", 2)])
        return with_values(
            pack,
            TotalAnnualMaxCapacityInvestment=[("WIND", 2021, 0)],
            TotalTechnologyAnnualActivityUpperLimit=[(banned, 2021, 0), ("BUY", 2021, 0)],
        )

    planner = planner_of({"calm": without("WIND", 10), "green": without("PLANT", 20)})
    monkeypatch.setattr(search, "Effort", lambda _: SimpleNamespace(seconds_left=0.0))
    assert chosen(planner, "minimax", False).trial.costs == approx([4 * 30, 4 * 30])


def test_out_of_memory_there_is_a_plan_with_an_honest_gap(simple, monkeypatch):
    monkeypatch.setattr(search, "fits_in_memory", lambda _: False)
    with pytest.warns(capex.CapexWarning, match="not the memory to solve low together with high"):
        choice = chosen(simple, "regret", True)
    assert choice.bound <= 24 < choice.objective(simple)
    assert not choice.proved(simple)


def test_large_futures_are_built_again_and_solved_one_at_a_time(monkeypatch):
    monkeypatch.setattr(planning, "KEPT_ROWS", 0)
    monkeypatch.setattr(pool, "fits_in_memory", lambda _: False)
    planner = planner_of({"low": future(10), "high": future(20)})
    assert planner.case("low") is not planner.case("low")
    assert planner.foresight_costs == approx([40, 80])


def test_stacked_futures_reduce_as_they_do_alone(reference):
    programs = [reference[0].case(name).program for name in ("green", "high")]
    stack = Stack.of(programs).program
    alone = np.sum([reduced(program, Caution()).program.matrix.shape for program in programs], axis=0)
    assert reduced(stack, Caution()).program.matrix.shape == tuple(alone)
    assert alone[0] < stack.matrix.shape[0]
    assert len(np.unique(stack.column_tags.key)) == len(stack.cost)


def test_each_future_starts_from_a_near_one():
    places = np.array([0, 1, 10, 11, 12.5])
    assert waves(np.abs(places[:, None] - places), root=0) == [{1: 0, 2: 0}, {3: 2, 4: 2}]
    assert waves(np.zeros((1, 1)), root=0) == [{}, {}]
    assert distances([future(10), future(30)]) == approx(np.array([[0, 0.5], [0.5, 0]]))


def test_cvar_is_the_mean_of_the_tail():
    criterion = Criterion("expected", np.array([0.1, 0.6, 0.3]), 1.0, 0.75)
    assert criterion.cvar(np.array([100.0, 10, 40])) == approx((0.1 * 100 + 0.15 * 40) / 0.25)


def test_the_weights_that_balance_two_regrets(simple):
    """The regrets are 4 x − 40 and 120 − 6 x. Their mean is 24 for any x if they weigh 0.6 and 0.4."""
    choice = chosen(simple, "regret", False)
    master = Master(simple, choice.stage, choice.criterion, ["low", "high"], False, None)
    bound, weights = master.balance(simple.settings.updated(gap=1e-5))
    assert (bound, *weights) == approx((24, 0.6, 0.4), rel=1e-4)


@pytest.mark.parametrize("method", ["minimax", "regret"])
def test_balanced_weights_keep_the_optimum(reference, method, monkeypatch):
    monkeypatch.setitem(search.EXTENSIVE_ROWS, True, 0)
    planner, expected = reference
    choice = chosen(planner, method, False, expected["freeze"])
    assert choice.objective(planner) == approx(expected[method]["objective"], rel=1e-8)
    assert choice.bound <= expected[method]["objective"] * (1 + 1e-8)


def _random_future(demand, price, allowed, unit):
    """Later plants come whole, and what may be bought is capped through its emissions."""
    pack = future(
        demand,
        VariableCost=[("BUY", 2021, price)],
        EmissionActivityRatio=[("BUY", 2021, 1)],
        AnnualEmissionLimit=[(2021, allowed)],
    )
    later = {
        "CapacityOfOneTechnologyUnit": [("LATE", year, unit) for year in YEARS],
        "CapitalCost": [("LATE", 2021, 5)],
        "TotalAnnualMaxCapacityInvestment": [("LATE", 2020, 0), ("LATE", 2021, unit)],
    }
    return with_technology(with_dam(pack), "LATE", **later)


@settings(max_examples=3, phases=[Phase.generate])
@given(st.integers(0, 10**6))
def test_no_method_beats_another_on_that_ones_measure(seed):
    draw = np.random.default_rng(seed).uniform
    packs = {name: _random_future(draw(3, 30), draw(4, 15), draw(0, 12), unit=7) for name in "abc"}
    planner = planner_of(packs, gap=0)
    choices = {(method, route): chosen(planner, method, route) for method in METHODS for route in (False, True)}
    first = choices["regret", False]
    counterpart = hedged(planner, first.stage, first.criterion, solve_counterpart(packs, planner.settings))
    costs = [choice.trial.costs for choice in (*choices.values(), counterpart)]
    regrets = np.array(costs) - planner.foresight_costs
    assert regrets.min() >= -1e-7
    measures = {"regret": regrets.max(axis=1), "minimax": np.max(costs, axis=1), "expected": np.mean(costs, axis=1)}
    for (method, _), choice in choices.items():
        assert choice.objective(planner) == approx(measures[method].min(), abs=1e-6)
        assert choice.proved(planner)
