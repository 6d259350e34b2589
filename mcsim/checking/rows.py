"""A sheet's printed values as a DataFrame, and the choice of rows by a config's `where`."""

import pandas as pd

from mcsim.checking.printed_file import Columns
from mcsim.levels import Where, canonical_level

# The digits or the spacing of these matter.
_KEPT_AS_TEXT = ["printed", "method", "R", "ranks"]


def printed_rows(columns: Columns) -> pd.DataFrame:
    """The columns as a table, in which a column of numbers and blanks becomes numeric."""
    frame = pd.DataFrame(columns)
    for name in frame.columns.difference(_KEPT_AS_TEXT):
        numbers = pd.to_numeric(frame[name], errors="coerce")
        is_number = numbers.notna()
        if is_number.any() and (is_number | (frame[name] == "")).all():
            frame[name] = numbers
    return frame


def selected(frame: pd.DataFrame, where: Where) -> pd.Series:
    """For each row, whether it has one of the wanted levels in every column that `where` names."""
    chosen = pd.Series(data=True, index=frame.index)
    for name, wanted in where.items():
        levels = set(map(canonical_level, wanted))
        matching = [value for value in frame[name].unique() if canonical_level(value) in levels]
        chosen &= frame[name].isin(matching)
    return chosen
