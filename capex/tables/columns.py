"""Text columns of a DataFrame, handled alike under pandas 2 and 3.

pandas 2 keeps text in ``object`` columns, where a blank is None. pandas 3 has a ``str`` dtype, where a blank is NaN.
"""

from __future__ import annotations

import pandas as pd


def is_text(column: pd.Series | pd.Index) -> bool:
    """Whether a column holds labels, as opposed to numbers, booleans or dates."""
    return column.dtype.kind in "OU"


def blanks_as_none(table: pd.DataFrame) -> pd.DataFrame:
    """The table with None in the blank cells of its text columns, for code that reads it row by row."""
    text = [name for name, column in table.items() if is_text(column)]
    table = table.astype(dict.fromkeys(text, object))
    table[text] = table[text].where(table[text].notna(), None)
    return table
