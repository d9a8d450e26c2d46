"""Invented observations of the toy, whose 40 MW of hydro make 40 × 10 × 0.5 = 200 GWh a year."""

import json
import pickle

import pandas as pd
import pytest
from pytest import approx

import capex
from capex.plan.sweep.keys import run_key
from capex.report import build_report
from tests.toy import put

pytestmark = pytest.mark.filterwarnings("ignore::capex.CapexWarning")

HYDRO = "observed: {file: seen.csv, category: hydro}\n"
FIT = "observed: {file: seen.csv, category: hydro, fit: true}\n"
# Old makes 30 × 10 × 0.5 = 150 and leaves the aggregate 10 MW, which make 50. Late stands from 2023.
ATLAS = "name,country,status,first_year,capacity_mw,MONTHS\n" + "\n".join(
    row + ",0.5" * 12 for row in ("Old,ETH,existing,1990,30", "Late,ETH,existing,2023,5", "New,ETH,candidate,2023,20")
)


@pytest.fixture
def seen(load, tmp_path):
    def seen(table, study=HYDRO, *more, **options):
        (tmp_path / "seen.csv").write_text(table, encoding="utf-8")
        return load(study, *more, **options)

    return seen


def factors(pack, name, part="WET"):
    return [pack.value("CapacityFactor", "R", name, part, year) for year in pack.years]


@pytest.mark.parametrize(
    ("table", "study"),
    [
        ("country,year,gwh\nEthiopia,2021,160", HYDRO),
        ("Country;Year;Generation (TWh)\nETH;2021;0,16", "observed: {file: seen.csv, source: Electricity|Hydro}"),
        ("country,source,year,generation_pj\net,Renewable hydropower,2021,0.576", "observed: seen.csv"),
        ("technology,year,GWh/yr\nA_D*,2021,160", "observed: seen.csv"),
        ("what,year,observed_twh,source\nEthiopia all hydro,2021,0.16,Invented", "observed: [seen.csv]"),
        ("year,gwh\n2021,160", "observed: {file: seen.csv, technology: A_DAM}"),
    ],
)
def test_each_way_to_write_a_row(seen, table, study):
    (one,) = seen(table, study).pack().meta.observed.rows
    assert (one.plants, one.fuels, one.years) == ((("R", "A_DAM"),), ("A_EL",), range(2021, 2022))
    assert one.value / one.per_model_unit == approx(160)


def test_every_row_is_accounted_for(seen):
    table = """what,year,gwh
        Old,2020,140
        Kenya hydro,2020,1
        Old,1999,1
        Old,2021,
        Olde,2020,1
        Old,long ago,1
        Sudan hydro,2020,1
        Old,lately,145
    """
    pack = seen(table, "observed: {file: seen.csv, periods: {lately: 2022-2023}}", ATLAS).pack()
    observed = pack.meta.observed
    assert [(one.period, one.value) for one in observed.rows] == [("2020", 140), ("2022-2023", 145)]
    assert observed.left_out == (
        "Left out of seen.csv: 1 row for other countries or plants (Kenya); 1 row outside 2020-2023 (1999);"
        " 1 row without a value (row 5).",
    )
    typo, undated, absent = observed.unmatched
    assert typo == "seen.csv, row 6: not compared: the model has no plant 'Olde'. Did you mean Old?"
    assert "row 7: not compared: 'long ago' is no year" in undated
    assert "row 8: not compared: the model has no plant for Sudan hydro" in absent


@pytest.mark.parametrize(
    ("table", "study", "message"),
    [
        ("country,year,value\nETH,2020,1", HYDRO, "no column has generation or capacity with its unit"),
        ("country,year,demand_gwh\nETH,2020,1", HYDRO, "no column has generation or capacity with its unit"),
        ("country,year,gwh,twh\nETH,2020,1,1", HYDRO, "'gwh', 'twh' all hold generation"),
        ("country,year,gwh\nETH,2020,-1", HYDRO, "row 2: gwh is -1; expected at least 0"),
        ("country,year,gwh\nETH,2020,1\nETH,2020,2", HYDRO, "row 3: ETH, 2020 is already in row 2"),
        ("country,year,gwh\nETH,2020,1", "observed: seen.csv", "nothing says which plants"),
        ("country,source,year,gwh\nETH,gas,2020,1\n,hydro,2020,1", HYDRO, "row 3: country is blank"),
        ("country,year,gwh\nKenya,2020,1", HYDRO, "no row has a value for a plant of the model"),
        ("country,year,gwh\nETH,2020,1", HYDRO.replace("hydro", "hydra"), "no category 'hydra'. Did you mean Hydro"),
        ("country,year,gwh\nETH,2020,1\nEthiopia,2020-2021,2", FIT, "already fitted to seen.csv, row 2"),
    ],
)
def test_bad_input_is_named(seen, table, study, message):
    with pytest.raises(capex.InputError, match=message):
        seen(table, study).check()


def test_an_entry_selects_among_the_rows(seen):
    table = "country,source,year,gwh\nETH,hydro,2020,1\nETH,hydro,2021,1\nETH,gas,2020,1\nSDN,hydro,2020,1"
    observed = (
        seen(table, "observed: {file: seen.csv, source: hydro, country: Ethiopia, year: 2020}").pack().meta.observed
    )
    assert ([one.what for one in observed.rows], observed.unmatched) == (["ETH, hydro"], ())
    assert "2 rows for other countries or plants (ETH gas, SDN)" in observed.left_out[0]


def test_a_row_without_a_country_says_that_it_sums_them(seen):
    (one,) = seen("source,year,gwh\ntotal,2020,1", "observed: seen.csv").pack().meta.observed.rows
    assert (one.what, [name for _, name in one.plants]) == (
        "All countries, total",
        ["A_DAM", "A_GAS", "A_SUN", "B_COAL"],
    )


def test_a_fit_scales_the_plants_that_stood_and_takes_the_mean_for_other_years(seen):
    pack = seen("country,year,gwh\nETH,2020,160\nETH,2021,120", FIT, ATLAS).pack()
    assert factors(pack, "Old") == approx([0.4, 0.3, 0.35, 0.35])
    assert factors(pack, "Late") == factors(pack, "New") == approx([0.5] * 4)
    assert pack.meta.observed.fits == (
        "ETH, hydro: the capacity factors of A_DAM, Old × 0.8 in 2020, 0.6 in 2021; × 0.7, the mean, in other years.",
    )


def test_a_countrys_total_scales_only_the_plants_without_their_own(seen):
    pack = seen("what,year,gwh\nEthiopia hydro,2020,160\nOld,2020,90", FIT, ATLAS).pack()
    assert (factors(pack, "Old")[0], factors(pack, "A_DAM")[0]) == approx((0.5 * 90 / 150, 0.5 * 70 / 50))


def test_scenarios_and_sweeps_act_on_top_of_the_fit(seen):
    text = """
overrides: [{parameter: AvailabilityFactor, technology: Old, set: 0.8}]
scenarios: {dry: {hydrology: 0.5}}
sweep: {axes: {water: {parameter: CapacityFactor, technology: Old, scale: [0.5]}}}"""
    study = pickle.loads(pickle.dumps(seen("plant,year,gwh\nOld,2020,60", FIT + text, ATLAS)))
    # With normal water Old could make 120, so the factor is a half.
    assert factors(study.pack("dry"), "Old") == approx([0.5 * 0.5 * 0.5] * 4)
    assert factors(study.pack(study.sweep_points()[0]), "Old") == approx([0.5 * 0.5 * 0.5 * 0.5] * 4)


def test_factors_stop_at_one_and_what_is_out_of_reach_is_not_fitted(seen, toy):
    model = put(toy, "CapacityFactor", 0.8, TECHNOLOGY="A_DAM", TIMESLICE="WET")
    pack = seen("country,year,gwh\nETH,2020,360\nETH,2021,401", FIT, model=model).pack()
    # 400 × (1 + 0.5 f) / 2 = 360
    assert (factors(pack, "A_DAM")[:2], factors(pack, "A_DAM", "DRY")[:2]) == (approx([1, 0.8]), approx([0.8, 0.5]))
    capped, beyond, shared = pack.meta.observed.fits
    assert "× 1.6 in 2020" in capped and "held at 1" in capped
    assert "not fitted in 2021, when it is more than the existing plants could make" in beyond
    assert shared.startswith("New capacity of A_DAM would share the factors")


def test_a_scenario_that_reopens_a_technology_keeps_its_new_capacity_unscaled(seen):
    text = "scenarios: {open: {overrides: {parameter: TotalAnnualMaxCapacityInvestment, year: 2022, set: 9}}}"
    pack = seen("country,year,gwh\nETH,2020,160", FIT + text, ATLAS).pack()
    assert factors(pack, "A_DAM") == approx([0.4, 0.4, 0.5, 0.5])


def test_capacity_is_fitted_first_and_counts_forced_builds(seen, toy, yearly):
    model = put(toy, "TotalAnnualMinCapacityInvestment", 10, TECHNOLOGY="A_DAM", YEAR=2022)
    pack = seen("country,year,gw,gwh\nETH,2020,0.05,200\nETH,2022,0.11,", FIT, model=model).pack()
    assert yearly(pack, "ResidualCapacity", "A_DAM") == approx([50, 75, 100, 100])
    assert yearly(pack, "TotalAnnualMaxCapacity", "A_DAM") == approx([90, 90, 110, 110])
    assert factors(pack, "A_DAM")[0] == approx(200 / 500)


def test_generation_is_fitted_to_the_capacity_that_a_floor_forces(seen, toy):
    model = put(toy, "TotalAnnualMinCapacity", 50, TECHNOLOGY="A_DAM")
    pack = seen("country,year,gwh\nETH,2020,200", FIT, model=model).pack()
    assert factors(pack, "A_DAM") == approx([200 / 500, 0.5, 0.5, 0.5])
    assert pack.meta.observed.fits[0].endswith("× 0.8 in 2020.")


def test_a_fit_is_a_ceiling_and_the_result_says_what_remains(seen, toy):
    # Gas could make 5,000. Beside the hydro only 1000 − 200 is needed, and Sudan's coal is cheaper still.
    model = put(toy, "ResidualCapacity", 500, TECHNOLOGY="A_GAS")
    result = capex.solve(
        seen("source,year,gwh\nhydro,2020,160\ngas,2020,2500", FIT.replace(", category: hydro", ""), model=model)
    )
    table = result.observed.set_index("what")
    assert table.loc["hydro", ["model", "factor", "off"]].tolist() == [approx(160), approx(0.8), False]
    assert table.loc["gas", ["model", "factor", "off"]].tolist() == [0, approx(0.5), True]
    assert any(note.startswith("Still below after scaling: gas.") for note in result.observed_notes)


def test_the_key_of_a_sweeps_run_follows_the_observations(seen):
    keys = [run_key(seen(f"country,year,gwh\nETH,2020,{n}").pack(), capex.study.Settings()) for n in (1, 2, 1)]
    assert keys[0] == keys[2] != keys[1]


def test_from_check_to_report(cli, toy, tmp_path):
    capex.write_pack(toy, tmp_path / "model.txt")
    table = pd.DataFrame(
        {"country": ["Ethiopia", "Ethiopia", "Ethopia"], "year": [2020, 2021, 2022], "GWh": [160, 190, 1]}
    )
    table.assign(MW=[40, None, None]).to_excel(tmp_path / "seen.xlsx", index=False)
    (tmp_path / "study.yaml").write_text("model: model.txt\nfreeze: 2020\n" + HYDRO.replace("csv", "xlsx"))
    checked = cli("check", "--strict")
    assert checked.exit_code == 2 and "'Ethopia' is no country" in checked.stdout

    outcome = cli("solve", "--out", "run")
    assert "off by more than 10% in 1 of 3 observations" in outcome.stdout
    assert outcome.stdout.split("seen.xlsx")[1].split()[:5] == ["2020", "GWh", "160.0", "200.0", "+25%"]
    run = capex.load_run("run")
    assert run.observed["model"].tolist() == approx([200, 40, 200]) == pd.read_csv("run/observed.csv")["model"].tolist()
    assert json.loads((tmp_path / "run/summary.json").read_text(encoding="utf-8"))["observed"]["off"] == 1
    assert "seen.xlsx" in run.inputs

    outcome = cli("compare", "--method", "counterpart", "--out", "both")
    assert "off by more than 10% in 1 of 3 observations" in outcome.stdout
    assert capex.load_run("both/counterpart-2020").observed["scenario"].tolist() == ["base"] * 3
    assert build_report("both").tables["observed"]["Difference (%)"].tolist() == approx([25, 0, 5.3])


def test_a_converted_scenario_keeps_its_observations(seen, tmp_path):
    pack = seen("country,year,gwh\nETH,2020,160\nETH,2023,160", FIT).pack()
    capex.write_pack(pack, tmp_path / "model.txt")
    assert capex.read_pack(tmp_path / "model.txt").meta.observed == pack.meta.observed


def test_irenas_table_is_read_as_it_is(load, data):
    path = data / "hydro_systems/world_plants/hydro_generation_irena.csv"
    observed = load(f"observed: {{file: {path.as_posix()}, category: hydro}}").pack().meta.observed
    assert [(one.what, one.first_year) for one in observed.rows] == [("Ethiopia, hydro", y) for y in (2020, 2021, 2022)]
    # The toy has Sudan, but no hydro there. Every other name is known for a country.
    assert [text.split(": ")[-1] for text in observed.unmatched] == ["the model has no plant for Sudan (the), hydro"]
