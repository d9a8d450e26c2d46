"""Tables as an Excel workbook in which text stays text."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter

from capex.errors import warn
from capex.report.words import heading
from capex.tables.columns import is_text

SHEET_ROWS = 1_048_575
SHEET_NAME_LETTERS = 31


def write_workbook(path: Path, summary: Sequence[Sequence[str]], tables: Mapping[str, pd.DataFrame]) -> None:
    with path.open("wb") as stream, xlsxwriter.Workbook(stream, {"constant_memory": True, "use_zip64": True}) as book:
        bold = book.add_format({"bold": True, "text_wrap": True, "valign": "bottom"})
        sheet = book.add_worksheet("summary")
        sheet.set_column(0, 0, 40)
        sheet.set_column(1, 2, 18)
        for position, row in enumerate(summary):
            _write_row(sheet, position, row, bold if position == 0 else None)
        for name, table in tables.items():
            if len(table) > SHEET_ROWS:
                warn(f"{name} has {len(table):,} rows, more than a sheet holds; the workbook has the first of them")
            _fill(book.add_worksheet(name[:SHEET_NAME_LETTERS]), table.head(SHEET_ROWS), bold)


def _fill(sheet: Any, table: pd.DataFrame, bold: Any) -> None:
    for position, (_, column) in enumerate(table.items()):
        longest = max((len(str(cell)) for cell in column.head(200)), default=0) if is_text(column) else 0
        sheet.set_column(position, position, min(max(longest + 2, 13), 45))
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(table), table.shape[1] - 1)
    _write_row(sheet, 0, [name if isinstance(name, int) else heading(name) for name in table.columns], bold)
    for position, row in enumerate(table.astype(object).itertuples(index=False, name=None), start=1):
        _write_row(sheet, position, row)


def _write_row(sheet: Any, position: int, row: Sequence[Any], look: Any = None) -> None:
    for column, cell in enumerate(row):
        if pd.isna(cell):
            continue
        if isinstance(cell, bool):
            sheet.write_boolean(position, column, cell, look)
        elif isinstance(cell, int | float) and math.isfinite(cell):
            sheet.write_number(position, column, cell, look)
        else:
            sheet.write_string(position, column, str(cell), look)
