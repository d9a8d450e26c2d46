"""Text columns, in each dtype that pandas 2 or 3 gives them, on their way to each kind of file."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

from capex.basin.screening import Screening, write_columns
from capex.folders import write_table
from capex.pack import Pack
from capex.report.workbook import write_workbook
from capex.results.csvfiles import read_csv, write_csv
from capex.tables.columns import blanks_as_none, is_text

LONG = "Grand Ethiopian Renaissance"


@pytest.fixture(params=[None, object, "string"], ids=["inferred", "object", "string"])
def table(request):
    return pd.DataFrame({"NAME": pd.Series(["=1+1", None, LONG], dtype=request.param), "VALUE": [0.1 + 0.2, 2, 3]})


def test_only_labels_are_text(table):
    table = table.assign(year=2030, built=True, day=pd.Timestamp("2030-01-01"), maybe=pd.array([1, None, 3]))
    assert [name for name, column in table.items() if is_text(column)] == ["NAME"]


def test_a_blank_label_is_none_and_a_blank_number_stays_nan(table):
    row = blanks_as_none(table.assign(VALUE=np.nan)).to_dict("records")[1]
    assert row["NAME"] is None and np.isnan(row["VALUE"])


def test_a_result_table_keeps_its_labels_and_every_digit(table, tmp_path):
    write_csv(table, tmp_path / "t.csv")
    again = read_csv(tmp_path / "t.csv", ("NAME",))
    assert again.to_numpy().tolist() == [["=1+1", 0.1 + 0.2], ["", 2], [LONG, 3]]


def test_a_csv_file_for_people_has_no_formula(table, tmp_path):
    write_table(table, tmp_path / "t.csv", digits=3)
    assert (tmp_path / "t.csv").read_text() == f"NAME,VALUE\n'=1+1,0.3\n,2\n{LONG},3\n"


def test_a_workbook_has_no_formula_and_room_for_names(table, tmp_path):
    write_workbook(tmp_path / "t.xlsx", [], {"full": table, "blank": table.iloc[[1]], "empty": table.iloc[:0]})
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    assert [(cell.value, cell.data_type) for cell in book["full"]["A"][1:]] == [("=1+1", "s"), (None, "n"), (LONG, "s")]
    widths = [int(book[name].column_dimensions["A"].width) for name in ("full", "blank", "empty")]
    assert widths == [len(LONG) + 2, 13, 13]


def test_the_fields_of_a_basin_read_back(table, tmp_path):
    write_columns(table, tmp_path)
    assert Screening(tmp_path, {"step": tmp_path}).columns("step")["NAME"].tolist() == ["=1+1", "", LONG]


def test_a_blank_label_in_a_pack_is_text_that_the_checks_can_name(table):
    rows = table.rename(columns={"NAME": "REGION"})
    labels = Pack({}, {"DiscountRate": rows}).table("DiscountRate")["REGION"]
    assert [type(label) for label in labels] == [str] * 3
