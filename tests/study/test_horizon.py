"""Limits over all years in a run that leaves out the later ones. The toy has four years, and these runs keep one."""

import math
import warnings

import pytest
from pytest import approx

import capex
from capex.errors import CapexWarning
from tests.toy import add, put, series

FLOOR, CEILING = "TotalTechnologyModelPeriodActivityLowerLimit", "TotalTechnologyModelPeriodActivityUpperLimit"
BUDGET, EXOGENOUS = "ModelPeriodEmissionLimit", "ModelPeriodExogenousEmission"


def said(build):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        pack = build()
    return pack, "\n".join(str(warning.message) for warning in caught if warning.category is CapexWarning)


@pytest.mark.parametrize(
    ("name", "change", "gas"),
    [("floor", "GAS from 50 to 15 (3 of 10 years)", 15), ("budget", "CO2 from 30 to 9 (3 of 10 years)", 9)],
)
def test_three_of_ten_years_get_three_tenths(cli, cases, name, change, gas):
    outcome = cli("solve", cases / "short_horizon" / f"{name}.txt", "--last-year", 2022, "--out", "run")
    assert change in outcome.stderr
    assert sum(series(capex.load_run("run"), "TotalTechnologyAnnualActivity", TECHNOLOGY="GAS")) == approx(gas)


def test_a_reserve_stays_whole_and_is_named(toy):
    pack, text = said(lambda: put(toy, CEILING, 800, TECHNOLOGY="A_GAS").until(2020))
    assert pack.value(CEILING, "R", "A_GAS") == 800
    assert text.endswith(f"They stay whole: {CEILING} of A_GAS")


def test_a_default_is_scaled_with_the_exogenous_emissions(toy):
    model = put(toy.with_table(BUDGET, toy.table(BUDGET), default=1e6), EXOGENOUS, 40, EMISSION="A_CO2")
    pack, text = said(lambda: model.until(2022).until(2020))
    assert [pack.value(BUDGET, "R", "B_CO2"), pack.value(EXOGENOUS, "R", "A_CO2")] == approx([250_000, 10])
    assert "A_CO2 from 40 to 30 (3 of 4 years)" in text


@pytest.mark.parametrize("limit", [0, 9999, 99_999_999, math.inf])
def test_zero_and_no_limit_pass_in_silence(toy, limit):
    model = put(put(put(toy, BUDGET, limit), CEILING, limit), EXOGENOUS, 5 if limit else 0)
    pack, text = said(lambda: model.until(2020))
    assert (pack.value(BUDGET, "R", "A_CO2"), text) == (limit, "")


def test_a_run_of_all_years_passes_in_silence(toy):
    pack, text = said(lambda: put(toy, FLOOR, 8).until(2023))
    assert (pack.value(FLOOR, "R", "A_GAS"), text) == (8, "")


def test_a_models_own_group_counts_the_years_of_its_weights(toy):
    model = put(add(toy, UDC="early"), "UDCMultiplierActivity", -1, TECHNOLOGY="A_GAS", YEAR=[2020, 2021])
    pack, _ = said(lambda: put(model, "GroupModelPeriodUpperLimit", -60).until(2020))
    assert pack.value("GroupModelPeriodUpperLimit", "early") == -30


def test_the_last_level_of_a_storage_is_named(toy):
    _, text = said(lambda: put(add(toy, STORAGE="LAKE"), "StorageLevelEnd", 3).until(2020))
    assert text == "the run ends in 2020, so StorageLevelEnd of LAKE holds at the end of that year"


def test_groups_and_caps_count_the_years_that_they_select(load):
    study = """
        groups:
          sun: {technology: A_SUN, measure: activity, total_min: 400, total_max: 900}
        emission_caps:
          all: {emission: "*CO2", budget: 1000}
          half: {emission: "*CO2", budget: 1000, year: 2020-2021}
          first: {emission: "*CO2", budget: 1000, year: 2020}
    """
    pack, text = said(load(study, last_year=2020).pack)
    limits = {name: pack.value("GroupModelPeriodUpperLimit", name) for name in ("sun", "all", "half", "first")}
    assert limits == {"sun": 900, "all": 250, "half": 500, "first": 1000}
    assert pack.value("GroupModelPeriodLowerLimit", "sun") == 100
    assert "half from 1000 to 500 (1 of 2 years)" in text and "first" not in text


def test_overrides_and_sweeps_are_scaled_once(load, toy):
    text = f"""
        last_year: 2020
        overrides: [{{parameter: {FLOOR}, technology: A_GAS, scale: 3}}]
        sweep: {{axes: {{budget: {{parameter: {BUDGET}, set: [40, 80]}}}}}}
    """
    study = load(text, model=put(toy, FLOOR, 8, TECHNOLOGY="A_GAS"))
    pack, text = said(lambda: study.pack(study.sweep_points()[1]))
    assert [pack.value(FLOOR, "R", "A_GAS"), pack.value(BUDGET, "R", "A_CO2")] == [6, 20]
    assert "A_GAS from 24 to 6" in text


def test_a_value_from_another_model_counts_that_models_years(load, toy, tmp_path):
    capex.write_pack(put(toy.until(2021), BUDGET, 100), tmp_path / "other.txt")
    study = f"""
        overrides:
          - {{parameter: {BUDGET}, emission: B_CO2, set: 100}}
          - {{parameter: {BUDGET}, from: other.txt}}
    """
    pack, _ = said(load(study, last_year=2020).pack)
    assert [pack.value(BUDGET, "R", gas) for gas in ("A_CO2", "B_CO2")] == [50, 25]


def test_a_required_dam_is_named(load):
    atlas = "name,country,capacity_mw,MONTHS\nFalls,ETH,10" + ",0.5" * 12
    _, text = said(load("river: {required: [Falls]}", atlas, last_year=2020).pack)
    assert "the river's required must be met by what is built until then" in text
