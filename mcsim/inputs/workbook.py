"""The cells of an .xlsx sheet, as text."""

import io
import re
import warnings
import zipfile
from contextlib import closing
from dataclasses import replace
from decimal import Decimal
from typing import Any

from mcsim import limits
from mcsim.errors import InputError, unknown
from mcsim.inputs.raw_cells import IsHeader, RawCells, comment_notes, is_comment, named_header
from mcsim.inputs.text import plain, quoted

_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
# Empty cells cost nothing in the file, so they are bounded as if each took a comma and a digit.
_CELLS = limits.DATA_BYTES // 2
_LITERAL = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].')


def is_workbook(raw: bytes) -> bool:
    return raw.startswith((_ZIP, _OLD_EXCEL))


def read_workbook(raw: bytes, source: str, is_header: IsHeader, *, sheet: str | None) -> RawCells:
    if raw.startswith(_OLD_EXCEL):
        raise InputError(
            f"{source}: an old .xls workbook, or one with a password, cannot be read; "
            "save it as .xlsx without a password, or as CSV"
        )
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of styles that it does not keep.
            grids = _read_sheets(raw, source, sheet)
    except InputError:
        raise
    except Exception as error:  # A damaged file can fail anywhere in the ZIP and XML readers.
        raise InputError(
            f"{source}: not a readable .xlsx workbook ({quoted(error)}); "
            "save it again as .xlsx or CSV"
        ) from None
    used = {name: grid for name, grid in grids.items() if grid.rows}
    headed = [grid for grid in used.values() if named_header(grid.rows, is_header) is not None]
    if len(used) <= 1:
        return next(iter(used.values()), RawCells(source, [], []))
    if len(headed) != 1:
        names = ", ".join(map(quoted, used))
        raise InputError(f"{source}: the sheets {names} all hold data; choose one with --sheet")
    note = f"read {headed[0].source}, the only sheet with a known header; --sheet names another"
    return replace(headed[0], notes=(note, *headed[0].notes))


def _read_sheets(raw: bytes, source: str, wanted: str | None) -> dict[str, RawCells]:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.DATA_BYTES:
            raise InputError(
                f"{source}: unpacks to more than the limit of {limits.DATA_BYTES // 2**20} MiB; "
                "save the sheet as CSV"
            )

    def opened(*, data_only: bool) -> Any:
        return closing(openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=data_only))

    with opened(data_only=True) as values, opened(data_only=False) as formulas:
        names = [sheet.title for sheet in values.worksheets]
        return {
            name: _grid(
                values[name],
                formulas[name],
                f"{source}, sheet {plain(name)}" if names[1:] else source,
            )
            for name in (names if wanted is None else [_sheet_name(wanted, names, source)])
        }


def _sheet_name(wanted: str, names: list[str], source: str) -> str:
    by_number = {str(number): name for number, name in enumerate(names, 1)}
    known = by_number | {name.strip().casefold(): name for name in names}
    if name := known.get(wanted.strip().casefold()):
        return name
    raise InputError(f"{source}: {plain(unknown('sheet', wanted, names))}")


def _grid(values: Any, formulas: Any, source: str) -> RawCells:
    rows, lines, comments, stored, cells_seen = [], [], [], set(), 0
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # Some programs record a size that is too small.
    for line, (cells, written) in enumerate(zip(values.rows, formulas.rows, strict=True), 1):
        cells_seen += len(cells) + 1
        if cells_seen > _CELLS:
            raise InputError(f"{source}: more than {_CELLS:,} cells; copy the data to a new sheet")
        row = []
        for cell, formula in zip(cells, written, strict=True):
            if cell.value is None and cell.data_type == "n" and formula.data_type == "f":
                raise InputError(
                    f"{source}, line {line}: the formula in {formula.coordinate} has no saved "
                    "result; open the workbook in a spreadsheet program and save it"
                )
            if type(cell.value) in (int, float):
                row.append(_number_text(cell.value, cell.number_format))
                stored.add(row[-1])
            else:
                row.append("" if cell.value is None else str(cell.value).strip())
        if row and is_comment(row[0]) and row[0] != "#" and not any(row[1:]):
            comments.append(line)
        elif any(row):
            rows.append(row)
            lines.append(line)
    return RawCells(source, rows, lines, None, comment_notes(comments), frozenset(stored))


def _number_text(value: float, number_format: str) -> str:
    """The stored number, never rounded, with the trailing zeros that its format shows."""
    number = Decimal(f"{value:.15g}")  # Excel's own precision, which hides binary noise.
    pattern = _LITERAL.sub("", number_format).split(";")[0]
    zeros = re.search(r"\.(0*)", pattern)
    shown = (len(zeros[1]) if zeros else 0) + 2 * ("%" in pattern)
    if re.search("[eE][-+]", pattern):
        shown -= number.adjusted()
    exact = f"{number:f}"
    return exact if len(exact.partition(".")[2]) >= shown else f"{number:.{shown}f}"
