"""The first stage is what must be decided by the freeze year, not what enters service by then."""

import json

import pandas as pd
import pytest
from pytest import approx

import capex
from capex.pack import PackMeta
from tests.plan.dam_studies import FREEZE, dam_futures
from tests.plan.toy import built, future, with_dam, with_technology, with_values
from tests.solver.hard_models import hard_model, in_units, random_units
from tests.toy import add, put

pytestmark = pytest.mark.filterwarnings("ignore::capex.CapexWarning")
LATE = {"CapitalCost": [("LATE", 2021, 3)], "TotalAnnualMaxCapacityInvestment": [("LATE", 2020, 0)]}


@pytest.fixture
def study(cases):
    return cases / "advice" / "lead-time-ignored" / "study.yaml"


def late_futures(years):
    return {f"d{d}": with_technology(future(d), "LATE", **LATE, ConstructionTime=[("LATE", years)]) for d in (10, 20)}


def test_a_dam_inside_its_lead_time_cannot_wait(cli, study):
    outcome = cli("robust", study, "--method", "regret", "--out", "run")
    plan = capex.load_run("run")
    assert (plan.status, plan.worst_regret) == ("optimal", approx(363.54, abs=0.005))
    dam = plan.verdicts.iloc[0]
    assert (dam["verdict"], dam["commit_year"] - dam["decide_by"], dam["close_call"]) == ("commit now", 8, False)
    assert plan.table["dams_first_stage"].tolist() == [1, 1]
    assert "decide by" in outcome.stdout
    assert "can wait" not in outcome.stdout
    assert pd.read_csv("run/builds.csv")["decide_by"].tolist() == [dam["decide_by"]]


def test_the_papers_rule_says_what_it_overlooks(cli, study):
    outcome = cli("robust", study, "--method", "regret", "--freeze-commissioning", "--out", "run")
    plan = capex.load_run("run")
    assert plan.worst_regret == approx(0, abs=1e-6)
    assert plan.verdicts[["verdict", "decide_by", "year in dear gas"]].values.tolist() == [
        ["later in some", 2020, 2028]
    ]
    assert "Big Dam cannot in fact wait" in outcome.stdout


def test_a_run_stored_without_lead_times_claims_no_deadline(study, tmp_path):
    folder = capex.robust(study, method="regret", freeze_commissioning=True).save(tmp_path / "run")
    for name, keys in (("summary", ["freeze_commissioning"]), ("record", ["lead_years", "close_calls"])):
        content = json.loads((folder / f"{name}.json").read_text())
        (folder / f"{name}.json").write_text(json.dumps({k: v for k, v in content.items() if k not in keys}))
    dam = capex.load_run(folder).verdicts.iloc[0]
    assert (dam["verdict"], dam["decide_by"], dam["close_call"]) == ("later in some", pd.NA, pd.NA)


@pytest.mark.parametrize(("years", "is_frozen"), [(0, False), (0.5, True), (1, True)])
def test_construction_time_is_a_lead_time(years, is_frozen):
    """Frozen, LATE has the regrets 3 x − 30 and 140 − 7 x."""
    plan = capex.robust(late_futures(years), 2020, "regret")
    assert plan.worst_regret == approx(21 * is_frozen, abs=1e-6)
    assert built(plan) == approx({"LATE": 17} if is_frozen else {})


def test_a_stress_test_cannot_build_what_was_not_decided_in_time():
    plan = capex.robust(late_futures(0), 2020, "regret")
    assert capex.stress(plan, late_futures(1)).table["adapted"].tolist() == approx([10 * 10, 10 * 20])


def test_forcing_a_dam_follows_its_lead_time():
    """The dam can enter service in 2021 only, which has to be decided in 2020. It saves 12 × (4 − 3)."""
    limits = [("DAM", 2020, 0), ("DAM", 2021, 12)]
    pack = with_values(with_dam(future(12)), CapitalCost=[("DAM", 2021, 3)], TotalAnnualMaxCapacityInvestment=limits)
    pack = with_values(pack, OperationalLife=[("DAM", 1)])
    pack = pack.with_meta(projects=PackMeta(projects={"DAM": {"name": "Dam", "lead_time_years": 1}}).projects)
    forced = capex.robust(pack, 2020, force_dams="Dam").forced
    assert {row.decision: row.cost for row in forced} == approx({"commit": 0, "wait": 12, "never": 12})


def assert_no_decision_before_its_time(plan, leads):
    """Whatever had to be decided by the freeze year is the same in every future."""
    builds = pd.concat({name: r["NewCapacity"] for name, r in plan.adapted.items()}, names=["future"]).reset_index()
    table = builds.pivot_table("VALUE", ["REGION", "TECHNOLOGY", "YEAR"], "future", fill_value=0.0)
    decided = table.index.get_level_values("YEAR") - table.index.get_level_values("TECHNOLOGY").map(leads)
    spread = (table.max(axis=1) - table.min(axis=1)) / table[decided.notna()].max().max()
    assert spread[decided <= plan.freeze].max() < 1e-6
    assert table[(decided <= plan.freeze) & (table.index.get_level_values("YEAR") > plan.freeze)].any().any()


@pytest.mark.parametrize(("seed", "method"), [(3, "counterpart"), (1, "minimax"), (2, "regret"), (4, "expected")])
def test_no_plan_uses_a_decision_before_its_time(seed, method):
    leads = {"DAM": 2, "TURBINE": 1, "SOLAR": 0, "BATTERY": 0}
    base = put(
        hard_model(seed, whole_units=seed == 3), "TotalAnnualMaxCapacityInvestment", 0, TECHNOLOGY="DAM", YEAR=2020
    )
    for name, years in leads.items():
        base = put(base, "ConstructionTime", years, TECHNOLOGY=name)
    futures = {
        name: in_units(put(base, "SpecifiedAnnualDemand", demand, FUEL="ELC", YEAR=[2022, 2023]), **random_units(seed))
        for name, demand in (("low", 22), ("high", 40))
    }
    assert_no_decision_before_its_time(capex.robust(futures, 2020, method, gap=1e-3), leads)


def test_a_dam_that_can_wait_is_decided_after_the_freeze():
    futures = dam_futures(3)
    plan = capex.robust(futures, FREEZE, "expected", gap=1e-3)
    leads = {name: info.lead_time_years for name, info in futures["one"].meta.projects.items()}
    assert_no_decision_before_its_time(plan, leads | {"GAS": 2})
    dams = plan.verdicts.dropna(subset="decide_by")
    first_years = dams.filter(like="year in").min(axis=1)
    assert (first_years - dams["decide_by"]).tolist() == dams["technology"].map(leads).tolist()
    assert ((dams["decide_by"] <= FREEZE) == (dams["verdict"] == "commit now")).all()
    assert dams["verdict"].nunique() > 1


@pytest.mark.parametrize(("gas_unit", "dummies"), [(1, 0), (1e6, 0), (1e-6, 0), (1, 4)])
def test_what_is_frozen_hangs_neither_on_one_fuels_unit_nor_on_dummies(gas_unit, dummies):
    """PLANT burns gas from a WELL, which takes a year to build and costs 1 a unit. PIPE has only a token cost."""
    pack = future(10).with_labels("FUEL", ["EL", "GAS"])
    names = [f"DUMMY{number}" for number in range(dummies)]
    for number, name in enumerate(names, start=1):
        pack = with_technology(pack, name, VariableCost=[(name, year, number * 1e9) for year in (2020, 2021)])
    pack = add(pack, TECHNOLOGY="WELL PIPE")
    pack = put(
        put(pack, "OutputActivityRatio", 1, TECHNOLOGY="WELL", FUEL="GAS"), "ConstructionTime", 1, TECHNOLOGY="WELL"
    )
    pack = put(put(pack, "CapitalCost", 1 / gas_unit, TECHNOLOGY="WELL"), "CapitalCost", 1e-4, TECHNOLOGY="PIPE")
    pack = put(put(pack, "OutputActivityRatio", 1, TECHNOLOGY="PIPE", FUEL="EL"), "VariableCost", 11, TECHNOLOGY="PIPE")
    pack = put(pack, "InputActivityRatio", gas_unit, TECHNOLOGY="PLANT", FUEL="GAS")
    assert set(capex.robust(pack, 2020).first_stage["NAME"]) == {"PLANT", "WELL"}
