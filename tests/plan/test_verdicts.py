"""Verdicts and costs claim no more than was proved."""

import json
from pathlib import Path

import pytest
from pytest import approx

import capex
from capex.pack import PackMeta
from capex.plan import planner, reporting
from tests.plan.dam_studies import FREEZE, dam_futures
from tests.plan.toy import YEARS, built, future, with_dam, with_technology, with_values

pytestmark = pytest.mark.filterwarnings("ignore::capex.CapexWarning")


@pytest.fixture
def advice(cases):
    return cases / "advice"


def page_of(run):
    return capex.build_report(run).save("report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(("seed", "method"), [(0, "counterpart"), (0, "minimax"), (6, "regret"), (0, "expected")])
def test_every_verdict_that_moves_with_the_gap_is_a_close_call(seed, method):
    futures = dam_futures(seed)
    exact, rough = (
        capex.robust(futures, FREEZE, method, gap=gap) for gap in (1e-6, 0.5 if method == "regret" else 0.1)
    )
    right, found = (plan.verdicts.set_index("project").sort_index() for plan in (exact, rough))
    moved = right["verdict"] != found["verdict"]
    assert moved.any()
    assert found["close_call"][moved].all()
    assert right["close_call"].tolist() == [False] * 5
    solves = [plan.gap for o in rough.scenarios.values() for plan in (o.perfect_foresight, o.adapted)]
    assert (rough.status, rough.gap) == ("optimal", max(*solves, rough.search["gap"]))


@pytest.mark.parametrize("decompose", [False, True])
def test_regret_is_proved_relative_to_itself(decompose):
    """Every future pays 1e6 more, of which the gap is far more than any regret. Those are as in test_robust."""
    old = {
        "ResidualCapacity": [("OLD", 2020, 1e5)],
        "FixedCost": [("OLD", 2020, 10)],
        "TotalAnnualMaxCapacityInvestment": [("OLD", year, 0) for year in YEARS],
    }
    futures = {f"d{d}": with_technology(with_dam(future(d)), "OLD", **old) for d in (10, 20)}
    plan = capex.robust(futures, 2020, "regret", gap=0.01, decompose=decompose)
    assert (plan.status, plan.worst_regret) == ("optimal", approx(19.2, rel=0.01))
    assert plan.worst_regret_range == approx((19.2, 19.2), rel=0.01)


def test_a_tie_between_two_dams_is_a_close_call(cli):
    twin = {
        "CapacityOfOneTechnologyUnit": [("TWIN", year, 12) for year in YEARS],
        "CapitalCost": [("TWIN", 2020, 3)],
        "OperationalLife": [("TWIN", 2)],
        "TotalAnnualMaxCapacityInvestment": [("TWIN", 2021, 0)],
    }
    capex.write_pack(with_technology(with_dam(future(12)), "TWIN", **twin), "model")
    outcome = cli("robust", "model", "--freeze", 2020, "--out", "run")
    assert sorted(json.loads(Path("run/summary.json").read_text())["close_calls"]) == ["High Dam", "TWIN"]
    assert "* A close call on whether to commit:" in outcome.stdout
    assert "is a close call for 2 projects" in page_of("run")


def test_verdicts_that_were_not_checked_say_so(cli, advice, monkeypatch):
    monkeypatch.setattr(reporting, "close_calls", lambda *_: {})
    assert "not checked for close calls" in cli("robust", advice / "lead-time-ignored" / "study.yaml").stdout


@pytest.mark.parametrize("is_large", [False, True])
def test_minimax_returns_a_plan_that_no_other_beats(advice, is_large, monkeypatch):
    """The forks cost the same in the costliest future, and West Fork loses most of its water in the other."""
    if is_large:
        monkeypatch.setattr(planner, "SMALL_ROWS", 0)
    plan = capex.robust(advice / "minimax-dominated" / "study.yaml", method="minimax", decompose=True)
    assert plan.table["adapted"].tolist() == approx([4092.160, 971.538], abs=1e-3)
    assert plan.verdicts[["project", "verdict"]].values.tolist() == [
        ["East Fork", "commit now"],
        ["West Fork", "never"],
    ]
    assert is_large or not plan.verdicts["close_call"].any()


@pytest.mark.parametrize("decompose", [False, True])
@pytest.mark.parametrize("dearer", ["PLANT", "OTHER"])
def test_regret_returns_a_plan_that_no_other_beats(dearer, decompose):
    """Two plants are alike, but one costs 1 to run in a middle future, whose regret is never the worst."""
    other = {"CapitalCost": [("OTHER", 2020, 4)], "OperationalLife": [("OTHER", 2)]}
    futures = {
        f"d{d}": with_technology(future(d), "OTHER", **other, TotalAnnualMaxCapacityInvestment=[("OTHER", 2021, 0)])
        for d in (10, 16, 20)
    }
    futures["d16"] = with_values(futures["d16"], VariableCost=[(dearer, 2021, 1)])
    plan = capex.robust(futures, 2020, "regret", decompose=decompose)
    assert plan.table["regret"].tolist() == approx([24, 0, 24], abs=1e-4)
    assert built(plan).get(dearer, 0) == approx(0, abs=1e-4)


def test_a_relaxed_run_gives_sizes_and_no_verdicts(cli, advice):
    """The high demand of 0.72 PJ takes 25.4 MW at a factor of 0.9."""
    study, size_mw = advice / "relax-commits-whole-dam" / "study.yaml", 720 / 31.536 / 0.9
    commands = {
        "robust": [],
        "solve": ["--scenario", "high"],
        "compare": ["--method", "minimax"],
        "sweep": ["--workers", 1],
    }
    for command, flags in commands.items():
        said = cli(command, study, "--relax", "--out", command, *flags).stdout + page_of(command)
        assert said.count("This run is relaxed") == 2, command
        assert "25.4" in said or "0.025" in said, command
        assert not any(claim in said for claim in ("Commit to", "commit to 1", "Every plan builds", "(1,000 MW)")), (
            command
        )
        assert json.loads(Path(command, "summary.json").read_text())["relaxed"]
    plan = capex.load_run("robust")
    assert plan.summary()["commit"] == []
    assert plan.verdicts[["verdict", "first_stage_mw"]].values.tolist() == [["none: relaxed run", approx(size_mw)]]


@pytest.mark.parametrize(("study", "name"), [("study", "DUMMY"), ("named", "BACKSTOP")])
def test_a_costly_dummy_does_not_widen_the_gap_whatever_its_name(advice, study, name):
    with pytest.warns(capex.CapexWarning, match=f"{name} makes up 99.98% of the cost"):
        result = capex.solve(advice / "costly-dummy-hides-gap" / f"{study}.yaml")
    assert result.builds.dropna(subset="year")["project"].tolist() == ["Birch", "Cedar"]


@pytest.mark.parametrize(("demand", "dominant"), [(10, ()), (11, ("BUY",))])
def test_a_technology_that_costs_much_and_supplies_little_dominates(demand, dominant):
    """The plant's 10 cost 40. One more unit, bought at 500, is 93 % of the total."""
    pack = future(demand, TotalAnnualMaxCapacity=[("PLANT", 2021, 10)], VariableCost=[("BUY", 2021, 500)])
    assert capex.solve(pack).dominant == dominant


def test_a_penalty_that_no_plan_avoids_is_left_out(cli):
    """Only the backstop can serve the demand of 2020. The rest is as without it: W is 80, and P is 40 or 80."""
    never = {"TotalTechnologyAnnualActivityUpperLimit": [(name, 2020, 0) for name in ("PLANT", "BUY")]}
    for name, demand, short in (("low", 10, 3), ("high", 20, 1)):
        pack = with_technology(future(demand, **never), "LAST", VariableCost=[("LAST", year, 1e9) for year in YEARS])
        pack = with_values(pack, SpecifiedAnnualDemand=[(2020, short)])
        capex.write_pack(
            pack.with_meta(technologies=PackMeta(technologies={"LAST": {"backstop": True}}).technologies), name
        )
    outcome = cli("robust", "low", "high", "--freeze", 2020, "--out", "run")
    plan = capex.load_run("run")
    assert plan.table["unavoidable_penalty"].tolist() == approx([3e9, 1e9])
    for column, values in {
        "perfect_foresight_net": [40, 80],
        "adapted_net": [80, 80],
        "value_of_information": [0, 0],
    }.items():
        assert plan.table[column].tolist() == approx(values, abs=1e-4)
    assert plan.table.loc["low", "share_recovered"] == approx(0, abs=1e-5)
    assert "all futures, without the penalty that no plan avoids: 80.0000" in outcome.stdout
    assert "LAST makes up over 99.99% of the cost" in outcome.stderr
    assert "Unavoidable penalty" in page_of("run")
    worst = capex.robust(capex.load_study("low", "high"), 2020, "minimax")
    assert "low is the costliest future only through a penalty" in worst.notes[0]


def test_the_demos_verdicts_that_move_with_the_gap_are_not_called_firm():
    """By the paper's rule, these four have different verdicts at gaps of 0.01, 0.001 and 0.0002 of the cost."""
    plan = capex.robust(capex.load_study(), 2035, "regret", gap=0.05, time_limit=8, freeze_commissioning=True)
    close = plan.verdicts.set_index("project")["close_call"]
    assert close[["Larch Mouth", "Estuary Barrage", "Silver Steps", "Willow Reach"]].fillna(True).all()
    # A plan with a worst regret of 1,287 is known, so no less than the distance from it can have been proved.
    assert plan.gap >= 1 - 1287.5 / plan.worst_regret_range[1]
    assert plan.status == ("optimal" if plan.gap <= 0.05 else "feasible")
