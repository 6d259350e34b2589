"""Numbers that no header divides into columns: a list of times, or time, status and count."""

import re
from itertools import chain, pairwise

from mcsim.errors import InputError
from mcsim.fitting.data.column_roles import Choices, time_rank
from mcsim.fitting.data.status_codes import looks_like_status
from mcsim.inputs.numerals import is_number, reading, without_censoring_mark
from mcsim.inputs.raw_cells import RawCells, filled, looks_like_data
from mcsim.inputs.tabular import Table, numerals_of
from mcsim.inputs.text import quoted

_USUAL_ORDER = ["time", "status", "count"]
_WIDEST_TABLE = 4
_SPACED_THOUSANDS = re.compile(r"[1-9]\d{0,2}( \d{3})*([.,]\d+)?\+?")
_FULL_STOP = re.compile(r"(?<=[\d+])\.$")


def headerless_table(grid: RawCells, choices: Choices, decimal: str | None) -> Table:
    start = next((i for i, row in enumerate(grid.rows) if _starts_data(row)), None)
    if start is None:
        raise InputError(
            f"{grid.place(0)}: found no times; list them, or add a header such as `time,status`"
        )
    rows, lines = grid.rows[start:], grid.lines[start:]
    above = filled(grid.rows[start - 1]) if start else []
    headed = len(above) == 1 and (time_rank(above[0]) > 1 or above[0] == choices.time)
    notes = grid.notes + grid.title_notes(start - headed)
    columns = _columns(rows)
    width = len(columns)

    if choices.status or choices.count or (choices.time and not headed):
        if not columns:
            raise InputError(f"{grid.place(start)}: the rows differ in length; add a header")
        names = [f"{number + 1}" for number in range(width)]
    elif _has_status(columns) and not (len(rows) == 1 and width > 2 and is_number(columns[1][0])):
        names = _USUAL_ORDER[:width]
        notes += (f"found no header, so read the columns as {', '.join(names)}",)
    else:
        _refuse_unclear(grid, start, columns, headed=headed)
        times = _flattened(rows, lines, grid.delimiter)
        if len(times) > len(rows):
            notes += (f"read all {len(times)} numbers as times, several to a line",)
        names = [above[0] if headed else "time"]
        columns, lines = [[cell for _, cell in times]], [line for line, _ in times]
    cells = [list(row) for row in zip(*columns, strict=True)]
    return Table(grid.source, names, cells, lines, numerals_of(grid, cells, decimal), notes)


def _reads_as_list(rows: list[list[str]]) -> bool:
    """Whether rows are sorted times, several to a line, running across or down."""
    across = [filled(row) for row in rows]
    return are_ascending(list(chain(*across))) or are_ascending(list(chain(*_columns(across))))


def _starts_data(row: list[str]) -> bool:
    return looks_like_data(row) or (len(row) == 2 and looks_like_status(row[:1]))


def _columns(rows: list[list[str]]) -> list[list[str]]:
    """The columns that hold anything, or none if the rows are too ragged to be a table."""
    width = max(map(len, rows))
    if width > _WIDEST_TABLE and any(len(row) != width for row in rows):
        return []
    columns = [[row[i] if i < len(row) else "" for row in rows] for i in range(width)]
    return [column for column in columns if any(column)]


def _has_status(columns: list[list[str]]) -> bool:
    return len(columns) in (2, 3) and looks_like_status(columns[1])


def are_ascending(cells: list[str]) -> bool:
    bare = [without_censoring_mark(cell) for cell in filled(cells)]
    numbers = [reading(cell, ".") or reading(cell, ",") for cell in bare]
    if not numbers or None in numbers:
        return False
    return all(a <= b for a, b in pairwise(float(number or 0) for number in numbers))


def _refuse_unclear(grid: RawCells, start: int, columns: list[list[str]], *, headed: bool) -> None:
    """Refuse to read as times what may be counts, row numbers or parts of one number."""
    rows = grid.rows[start:]
    if len(rows) == 1 or len(columns) < 2:
        return
    serial = [str(number + 1) for number in range(len(rows))]
    numbered = columns[0] == serial
    if _reads_as_list(rows) and not numbered:
        return
    texts = [" ".join(row) for row in rows]
    if grid.delimiter == " " and all(map(_SPACED_THOUSANDS.fullmatch, texts)):
        index = next(i for i, row in enumerate(rows) if row[1:])
        raise InputError(
            f"{grid.place(start + index)}: {quoted(texts[index])} may be one time or several; "
            "write numbers without spaces inside them, and put semicolons between times"
        )
    if headed or any(without_censoring_mark(cell) != cell for cell in chain(*columns[1:])):
        return
    whole = any(all(cell.isdigit() for cell in filled(column)) for column in columns)
    coded = any(looks_like_status(column) for column in columns)
    if numbered or coded or len(columns) == 2 or (whole and len(columns) <= _WIDEST_TABLE):
        raise InputError(
            f"{grid.place(start)}: cannot tell what the {len(columns)} columns hold; add a header "
            "such as `time,R` or `time,count`, or the one word `time` if every number is a time"
        )


def _flattened(
    rows: list[list[str]], lines: list[int], delimiter: str | None
) -> list[tuple[int, str]]:
    """Every time with its line, without the label and the grammar of a sentence."""
    times = [
        (line, cell)
        for line, row in zip(lines, rows, strict=True)
        for cell in (_without_margins(row) if delimiter in (",", ";") else filled(row))
        if cell != "and" or len(filled(row)) == 1
    ]
    if times[1:] and time_rank(times[0][1]):
        del times[0]
    line, last = times[-1]
    return [*times[:-1], (line, _FULL_STOP.sub("", last))]


def _without_margins(row: list[str]) -> list[str]:
    """Keep the empty cells between two times, which are missing values."""
    used = [index for index, cell in enumerate(row) if cell]
    return row[used[0] : used[-1] + 1]
