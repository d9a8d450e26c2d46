import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from capex.basin.flow import describe_records, read_record, statistics
from capex.basin.flow.records import read_usgs_site
from capex.basin.flow.swat import read_swat
from capex.errors import CapexWarning, InputError


@pytest.fixture
def file(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "gauge.txt").write_text(text, encoding=encoding)
        return tmp_path / "gauge.txt"

    return write


@pytest.mark.parametrize(
    "text",
    [
        "date,flow_m3s\n2020-01-30,1.5\n2020-01-31,-999\n2020-02-02,0\n",
        "River Test\n\nDatum;Débit (m³/s)\n02.02.2020;0\n30.01.2020;1,5\n",
        "Date,Ptot,Qls,Qmmd\n2020-01-30,3,1500,9\n2020-01-31,0,,\n2020-02-02,0,0,0\n",
        "Year,Month,Day,Q (cms)\n2020,1,30,1.5\n2020,2,2,0\n",
        "when,discharge_m3s,quality\n30/01/2020,1.5,good\n30/01/2020,1.5,good\n02/02/2020,0,good\n",
    ],
)
def test_tables_as_they_come(file, text):
    flow = read_record(file(text)).flow_m3s
    assert flow.index[0] == pd.Timestamp("2020-01-30")
    assert flow.tolist() == pytest.approx([1.5, np.nan, np.nan, 0], nan_ok=True)


def test_units(file):
    path = file("30-01-2020,100\n31-01-2020,8888\n")
    with pytest.warns(CapexWarning, match="states no unit"):
        assert read_record(path).flow_m3s.iloc[0] == 100
    assert read_record(path, unit="ft3/s", missing=[8888]).flow_m3s.mean() == pytest.approx(2.8316847)
    assert read_record(path, unit="mm/d", area_km2=86.4).flow_m3s.iloc[0] == pytest.approx(100)


def test_readings_within_a_day_are_weighted_by_time(file):
    # The readings stand for 0 to 7 h, 7 to 10 h and 10 to 24 h.
    path = file("time,q_m3s\n2020-01-01 06:00,24\n2020-01-01 08:00,48\n2020-01-01 12:00,12\n2020-01-03 09:00,5\n")
    assert read_record(path).flow_m3s.tolist() == pytest.approx([7 + 6 + 7, np.nan, 5], nan_ok=True)


def test_a_monthly_record(file):
    record = read_record(file("month,flow_m3s\n2020-01,4\n2020-03,6\n"))
    assert (record.step, len(record.flow_m3s)) == ("month", 3)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("date,q_m3s\n2020-01-05,-3.2\n", {}, "row 2: the flow is -3.2.*`missing`"),
        ("date,q_m3s\n2020-01-05,1\n2020-01-05,2\n", {}, "row 3: 2020-01-05 comes twice"),
        ("date,a,b\n2020-01-05,1,2\n", {}, "several columns"),
        ("date,upper_m3s\n2020-01-05,1\n", {"column": "uper_m3s"}, "Did you mean upper_m3s"),
        ("date,q_cfs\n2020-01-05,1\n", {"unit": "l/s"}, "is in ft3/s, but `unit` says l/s"),
        ("date,q (mm/d)\n2020-01-05,1\n", {}, "needs an area"),
        ("date,q_m3s\n2020-01-05,-999\n", {}, "every one is missing"),
        ("a,b\n1,2\n", {}, "has no dates"),
        ("year,month,q_m3s\n2020,1,1\n20,2,1\n", {}, "row 3: 20-2-1 is not a date"),
        ("year,month,q_m3s\n2020,1,1\n3020,2,1\n", {}, "row 3: 3020-2-1 is not a date"),
        ("date,q_m3s\n", {}, "no rows"),
    ],
)
def test_bad_records(file, text, options, cause):
    with pytest.raises(InputError, match=cause):
        read_record(file(text), **options)


@given(st.lists(st.none() | st.floats(0, 1e5).map(lambda flow: round(flow, 2)), min_size=1, max_size=20))
def test_a_written_record_reads_back(tmp_path_factory, flows):
    flows = [1.25, *flows]
    days = pd.date_range("1899-12-25", periods=len(flows))
    path = tmp_path_factory.getbasetemp() / "written.csv"
    rows = (
        f"{day:%d/%m/%Y};{-999 if q is None else q}\n".replace(".", ",") for day, q in zip(days, flows, strict=True)
    )
    path.write_text("Date;Flow m3/s\n" + "".join(rows), encoding="utf-16")
    assert read_record(path).flow_m3s.tolist() == pytest.approx(
        [np.nan if q is None else q for q in flows], nan_ok=True
    )


def test_grdc(file):
    head = "# GRDC-No.: 1\n# River: INVENTED\n# Station: FORD\n# Latitude (DD): 5.5\n# Longitude (DD): -1.5\n"
    head += "# Catchment area (km²): -999.0\n# Data Set Content: MEAN DAILY DISCHARGE (Q)\n# DATA\n"
    record = read_record(
        file(head + "YYYY-MM-DD;hh:mm; Value\n2001-01-02;--:--; 7.125\n2001-01-03;--:--; -999.000\n", "cp1252")
    )
    assert (record.name, record.lon, record.lat, record.area_km2) == ("Invented at Ford", -1.5, 5.5, None)
    assert record.flow_m3s.tolist() == pytest.approx([7.125, np.nan], nan_ok=True)
    rows = "2001-01-02;--:--;-999;8;900\n2001-01-03;--:--;5;-999;99\n2001-01-04;--:--;5;6;1\n"
    older = read_record(file(head + "YYYY-MM-DD;hh:mm;Original;Calculated;Flag\n" + rows))
    assert older.flow_m3s.tolist() == pytest.approx([8, np.nan, 6], nan_ok=True)


def test_usgs(file):
    head = "# invented\nagency_cd\tsite_no\tdatetime\t9_00060_00003\t9_00060_00003_cd\n5s\t15s\t20d\t14n\t10s\n"
    rows = "USGS\t007\t2001-01-02\t1000\tA\nUSGS\t007\t2001-01-03\tIce\tP\nUSGS\t007\t2001-01-04\t0\tA:e\n"
    record = read_record(file(head + rows))
    assert (record.name, record.notes) == ("007", ("1 values are estimated",))
    assert record.flow_m3s.tolist() == pytest.approx([28.316847, np.nan, 0], nan_ok=True)
    with pytest.raises(InputError, match="holds 2 sites"):
        read_record(file(head + rows + "USGS\t008\t2001-01-02\t1\tA\n"))


def swat(steps):
    head = "1\n SWAT, invented\n\n       RCH      GIS   MON     AREAkm2  FLOW_INcms FLOW_OUTcms     EVAPcms\n"
    line = "REACH {:4d}        0 {:>5}  0.2000E+03  0.9000E+02  {:.4E}  0.1000E-01\n"
    return head + "".join(line.format(reach, step, reach * (n + 1)) for n, step in enumerate(steps) for reach in (1, 2))


def test_swat_monthly_output_without_its_summary_rows(file):
    record = read_swat(file(swat([*range(1, 13), 1995, *range(1, 13), 1996, "2.0"])))[2]
    assert (record.step, record.area_km2, len(record.flow_m3s)) == ("month", 200, 24)
    assert record.flow_m3s[["1995-12-01", "1996-01-01"]].tolist() == [24, 28]


def test_swat_daily_output_needs_the_right_first_year(file):
    path = file(swat([364, 365, 366, 1]))
    assert read_swat(path, 2000)[1].flow_m3s["2001-01-01"] == 4
    with pytest.raises(InputError, match="first_year"):
        read_swat(path)
    with pytest.raises(InputError, match="leave a calendar that starts in 2001"):
        read_swat(path, 2001)


def test_a_mistyped_century_is_refused_in_providers_files(file):
    with pytest.raises(InputError, match="not month, day, year"):
        read_swat(file(swat(["1 1 2001", "1 2 3001"]).replace("MON", "MO DA YR")))
    peaks = "# invented\nagency_cd\tsite_no\tpeak_dt\tpeak_va\n5s\t15s\t10d\t8s\nUSGS\t007\t1001-01-02\t5\n"
    with pytest.raises(InputError, match="peak_dt is not a date"):
        read_record(file(peaks))


def test_exceedance_is_rank_over_count():
    assert statistics.exceeded([*range(1, 11), np.nan], [10, 25, 90, 100]).tolist() == [10, 8.5, 2, 1]


def test_gumbel_by_hand():
    # For 100, 200, 300 the L-moments are 200 and 66.67: scale 96.18, location 144.48.
    assert statistics.flood([300, 100, 200], 100) == pytest.approx(144.48 + 96.18 * 4.6001, abs=0.05)
    assert np.isnan(statistics.flood([300, 100], 100))


def test_gev_finds_a_known_distribution():
    sample = 100 + 30 / -0.15 * (1 - (-np.log((np.arange(5000) + 0.5) / 5000)) ** -0.15)
    assert statistics.flood(sample, 100, "gev") == pytest.approx(100 + 200 * (0.0100503**-0.15 - 1), rel=0.005)


def low_years(minima):
    days = pd.date_range("2001-01-01", f"{2000 + len(minima)}-12-31")
    return pd.Series(np.where((days.month == 8) & (days.day <= 7), np.array(minima)[days.year - 2001], 500.0), days)


def test_7q10_by_hand():
    # The logarithms 0, 1, 2 have no skew, so the tenth percentile lies 1.2816 deviations below their mean.
    assert statistics.low_flow_7q10(low_years([1, 10, 100])) == pytest.approx(10 ** (1 - 1.28155), rel=1e-4)
    assert statistics.low_flow_7q10(low_years([0, 10, 100, 5])) == 0


@pytest.mark.parametrize(
    ("name", "published"),
    [
        ("moselle/discharge_perl.csv", {"mean": 121.55, "q5": 447, "q50": 67, "q95": 22, "max": 1600}),
        (
            "sitter/stgallen/discharge.csv",
            {"mean": 10.11, "q5": 31.96, "q95": 1.82, "mean_annual_flood": 115.4, "mam7": 1.59},
        ),
        (
            "sitter/appenzell/discharge.csv",
            {"mean": 3.40, "q50": 2.02, "q95": 0.58, "mean_annual_flood": 34.4, "mam7": 0.52},
        ),
        ("mekong_sambor/stung_treng_daily.csv", {"mean": 13230, "q5": 42708, "mean_annual_flood": 52694, "mam7": 1682}),
        (
            "gauge_formats/ngaruroro_full.csv",
            {"mean": 17.24, "q5": 46.62, "q95": 4.43, "mean_annual_flood": 180.8, "mam7": 4.38},
        ),
    ],
)
def test_published_statistics(data, name, published):
    figures = describe_records([read_record(data / "basin" / name, unit="m3/s")]).figures.iloc[0]
    assert {key: figures[f"{key}_m3s"] for key in published} == pytest.approx(published, rel=0.004)


def test_providers_own_files(data):
    folder = data / "basin/gauge_formats"
    labe = read_record(folder / "grdc_9104020.day")
    assert (labe.area_km2, f"{labe.flow_m3s.index[0]:%F}", f"{labe.flow_m3s.index[-1]:%F}") == (
        51104,
        "1887-11-01",
        "1889-12-31",
    )
    assert read_record(folder / "usgs_02177000_daily.rdb").flow_m3s["2012-09-01"] == pytest.approx(191 * 0.02831685)
    assert len(read_record(folder / "usgs_01594440_peaks.rdb").flow_m3s) == 20
    assert read_usgs_site(folder / "usgs_sites.rdb", "01491000")["lat"] == pytest.approx(39, abs=0.01)
