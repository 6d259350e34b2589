"""Numbers that no header divides into columns: a list of times, or time, status and count."""

import re
from itertools import chain, pairwise

from mcsim.errors import InputError
from mcsim.fitting.data.column_roles import ColumnChoices, time_rank
from mcsim.fitting.data.status_codes import looks_like_status
from mcsim.inputs.numerals import as_number_text, is_number, without_censoring_mark
from mcsim.inputs.raw_cells import RawCells, looks_like_data, nonempty
from mcsim.inputs.tabular import Table, cell_at, numerals_of
from mcsim.inputs.text import quoted

_USUAL_ORDER = ["time", "status", "count"]
_WIDEST_TABLE = 4
_SPACED_THOUSANDS = re.compile(r"[1-9]\d{0,2}( \d{3})*([.,]\d+)?\+?")
_FULL_STOP = re.compile(r"(?<=[\d+])\.$")


def headerless_table(raw: RawCells, choices: ColumnChoices, decimal: str | None) -> Table:
    start = next((i for i, row in enumerate(raw.rows) if _starts_data(row)), None)
    if start is None:
        raise InputError(
            f"{raw.place(0)}: found no times; list them, or add a header such as `time,status`"
        )
    rows = raw.rows[start:]
    lines = raw.lines[start:]
    above = nonempty(raw.rows[start - 1]) if start else []
    headed = len(above) == 1 and (time_rank(above[0]) > 1 or above[0] == choices.time)
    title_end = start - 1 if headed else start
    notes = raw.notes + raw.title_notes(title_end)
    columns = _columns(rows)
    width = len(columns)
    is_one_line_of_times = len(rows) == 1 and width > 2 and is_number(columns[1][0])

    if choices.status or choices.count or (choices.time and not headed):
        if not columns:
            raise InputError(f"{raw.place(start)}: the rows differ in length; add a header")
        names = [f"{number + 1}" for number in range(width)]
    elif _has_status(columns) and not is_one_line_of_times:
        names = _USUAL_ORDER[:width]
        notes += (f"found no header, so read the columns as {', '.join(names)}",)
    else:
        _refuse_unclear(raw, start, columns, headed=headed)
        times = _flattened(rows, lines, raw.delimiter)
        if len(times) > len(rows):
            notes += (f"read all {len(times)} numbers as times, several to a line",)
        names = [above[0] if headed else "time"]
        columns = [[cell for _, cell in times]]
        lines = [line for line, _ in times]
    cells = [list(row) for row in zip(*columns, strict=True)]
    return Table(raw.source, names, cells, lines, numerals_of(raw, cells, decimal), notes)


def _reads_as_list(rows: list[list[str]]) -> bool:
    """Whether rows are sorted times, several to a line, running across or down."""
    across = [nonempty(row) for row in rows]
    return are_ascending(list(chain(*across))) or are_ascending(list(chain(*_columns(across))))


def _starts_data(row: list[str]) -> bool:
    return looks_like_data(row) or (len(row) == 2 and looks_like_status(row[:1]))


def _columns(rows: list[list[str]]) -> list[list[str]]:
    """The columns that hold anything, or none if the rows are too ragged to be a table."""
    width = max(map(len, rows))
    if width > _WIDEST_TABLE and any(len(row) != width for row in rows):
        return []
    columns = [[cell_at(row, column) for row in rows] for column in range(width)]
    return [column for column in columns if any(column)]


def _has_status(columns: list[list[str]]) -> bool:
    return len(columns) in (2, 3) and looks_like_status(columns[1])


def are_ascending(cells: list[str]) -> bool:
    bare = [without_censoring_mark(cell) for cell in nonempty(cells)]
    numbers = [as_number_text(cell, ".") or as_number_text(cell, ",") for cell in bare]
    if not numbers or None in numbers:
        return False
    return all(a <= b for a, b in pairwise(float(number or 0) for number in numbers))


def _refuse_unclear(raw: RawCells, start: int, columns: list[list[str]], *, headed: bool) -> None:
    """Refuse to read as times what may be counts, row numbers or parts of one number."""
    rows = raw.rows[start:]
    if len(rows) == 1 or len(columns) < 2:
        return
    serial = [str(number + 1) for number in range(len(rows))]
    numbered = columns[0] == serial
    if _reads_as_list(rows) and not numbered:
        return
    texts = [" ".join(row) for row in rows]
    if raw.delimiter == " " and all(map(_SPACED_THOUSANDS.fullmatch, texts)):
        index = next(i for i, row in enumerate(rows) if len(row) > 1)
        raise InputError(
            f"{raw.place(start + index)}: {quoted(texts[index])} may be one time or several; "
            "write numbers without spaces inside them, and put semicolons between times"
        )
    if headed or any(without_censoring_mark(cell) != cell for cell in chain(*columns[1:])):
        return
    has_whole_numbers = any(all(cell.isdigit() for cell in nonempty(column)) for column in columns)
    has_status_codes = any(looks_like_status(column) for column in columns)
    may_have_counts = has_whole_numbers and len(columns) <= _WIDEST_TABLE
    if numbered or has_status_codes or may_have_counts or len(columns) == 2:
        raise InputError(
            f"{raw.place(start)}: cannot tell what the {len(columns)} columns hold; add a header "
            "such as `time,R` or `time,count`, or the one word `time` if every number is a time"
        )


def _flattened(
    rows: list[list[str]], lines: list[int], delimiter: str | None
) -> list[tuple[int, str]]:
    """Every time with its line, without the label and the grammar of a sentence."""
    times = []
    for line, row in zip(lines, rows, strict=True):
        cells = _without_margins(row) if delimiter in (",", ";") else nonempty(row)
        is_alone = len(nonempty(row)) == 1
        times += [(line, cell) for cell in cells if cell != "and" or is_alone]
    if len(times) > 1:
        _, first = times[0]
        if time_rank(first):
            del times[0]
    line, last = times[-1]
    return [*times[:-1], (line, _FULL_STOP.sub("", last))]


def _without_margins(row: list[str]) -> list[str]:
    """Drop the empty cells at each end. Those between two times are missing values, and stay."""
    used = [index for index, cell in enumerate(row) if cell]
    return row[used[0] : used[-1] + 1]
