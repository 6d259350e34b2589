"""A data file or a published table as named columns of text."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from mcsim import limits
from mcsim.errors import InputError
from mcsim.inputs.delimited import read_delimited
from mcsim.inputs.numerals import Numerals, decimal_mark, is_number
from mcsim.inputs.raw_cells import (
    IsHeader,
    RawCells,
    filled,
    header_key,
    looks_like_data,
    named_header,
    unnamed_header,
)
from mcsim.inputs.text import plain, quoted, read_bytes
from mcsim.inputs.workbook import is_workbook, read_workbook


@dataclass(frozen=True)
class Table:
    """Cells stay text, so that printed digits survive. Each row has a cell for each column."""

    source: str
    columns: list[str]
    rows: list[list[str]]
    lines: list[int]
    numerals: Numerals
    notes: tuple[str, ...] = ()

    def number_text(self, cell: str, line: int) -> str:
        """The number in a cell, with a decimal point and its printed digits."""
        try:
            return self.numerals.clean(cell)
        except InputError as error:
            raise InputError(f"{self.source}, line {line}: {error}") from None


def read_table(
    path: Path,
    *,
    wanted: Collection[str] = (),
    encoding: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
) -> Table:
    """Read a text table or an .xlsx sheet. Names in `wanted` mark the header below a title."""
    keys = {header_key(name) for name in wanted}

    def is_header(cell: str) -> bool:
        return header_key(cell) in keys

    mark = decimal_mark(decimal)
    grid = read_grid(path, is_header, encoding=encoding, sheet=sheet, decimal=mark)
    header = named_header(grid.rows, is_header)
    if header is None:
        header = unnamed_header(grid.rows) or 0
    if looks_like_data(grid.rows[header]):
        raise InputError(f"{grid.place(header)}: no header; add a row that names the columns")
    return table_below(grid, header, mark)


def read_grid(
    path: Path, is_header: IsHeader, *, encoding: str | None, sheet: str | None, decimal: str | None
) -> RawCells:
    """Read a file's cells, going by its content rather than its name."""
    source = plain(path)
    raw = read_bytes(path, limit=limits.DATA_BYTES)
    if is_workbook(raw):
        grid = read_workbook(raw, source, is_header, sheet=sheet)
    elif sheet is not None:
        raise InputError(f"{source}: a text file has no sheets; leave out --sheet")
    else:
        grid = read_delimited(raw, source, is_header, encoding=encoding, decimal=decimal)
    if not grid.rows:
        raise InputError(f"{source}: the file holds no data; check that it is the right one")
    return grid


def numerals_of(grid: RawCells, rows: list[list[str]], decimal: str | None) -> Numerals:
    return Numerals(rows, decimal, grid.delimiter == ";", grid.stored_numbers)


def table_below(grid: RawCells, header: int, decimal: str | None) -> Table:
    """The table whose names are in row `header`."""
    names, rows, lines = grid.rows[header], grid.rows[header + 1 :], grid.lines[header + 1 :]
    if not rows:
        raise InputError(f"{grid.place(header)}: no data below the header; add the rows")
    for index, row in enumerate(grid.rows[:header]):
        if len(filled(row)) >= len(filled(names)) and looks_like_data(row) and is_number(row[0]):
            raise InputError(f"{grid.place(index)}: data above the header; put the header first")
    if _has_unheaded_row_names(grid, names, rows):
        names = ["", *names]
    _check_widths(grid, header, names)

    notes = grid.notes + grid.title_notes(header)
    used = {index for row in rows for index, cell in enumerate(row) if cell}
    kept = sorted(used | {index for index, name in enumerate(names) if name})
    if names[0] in ("", "Unnamed: 0") and kept[0] == 0 and kept[1:]:
        kept = kept[1:]
        notes += ("ignored the first column, which has no name, as row names",)
    if len(kept) * len(rows) > limits.DATA_BYTES:
        raise InputError(f"{grid.place(header)}: far more columns than cells; check the header")
    columns = [name or f"column {i + 1}" for i, name in zip(kept, _pick(names, kept), strict=True)]
    rows = [_pick(row, kept) for row in rows]
    return Table(grid.source, columns, rows, lines, numerals_of(grid, rows, decimal), notes)


def _pick(row: list[str], columns: list[int]) -> list[str]:
    return [row[index] if index < len(row) else "" for index in columns]


def _has_unheaded_row_names(grid: RawCells, names: list[str], rows: list[list[str]]) -> bool:
    """R's `write.table` starts each row with a name, and leaves it out of the header."""
    if not all(len(row) == len(names) + 1 for row in rows) or not any(row[-1] for row in rows):
        return False
    first = [row[0] for row in rows]
    counts_rows = any(first == [str(i + start) for i in range(len(rows))] for start in (0, 1))
    are_names = grid.last_row_starts_quoted or not any(map(is_number, first))
    return counts_rows or (are_names and len(set(first)) == len(first))


def _check_widths(grid: RawCells, header: int, names: list[str]) -> None:
    """Refuse a row whose cells may have slipped into the wrong columns."""
    width = max(index for index, name in enumerate(names) if name) + 1
    for index, row in enumerate(grid.rows[header + 1 :], header + 1):
        extra = filled(row[width:])
        if grid.delimiter == " " and len(row) != width:
            remedy = "give every column a cell, and put quotes around cells that hold spaces"
        elif extra and grid.delimiter and any(row[len(names) :]):
            remedy = f"name every column, and quote the cells that hold {quoted(grid.delimiter)}"
        elif grid.delimiter == "," and any(map(is_number, extra)):
            remedy = "name every column, and write numbers without commas"
        else:
            continue
        raise InputError(
            f"{grid.place(index)}: the header has {width} cells and this row {len(row)}; {remedy}"
        )
