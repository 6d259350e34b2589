"""The numbers that a paper printed, and the config's readings of them."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from mcsim import limits
from mcsim.errors import InputError, SettingError, at_key
from mcsim.levels import Where, checked_where
from mcsim.plugins.plugin import Plugin
from mcsim.plugins.user_code import path_from, plugin_for
from mcsim.settings import Number, Settings, Text, Whole, count_up_to

TABLE_COLUMNS = ("method", "target", "measure", "printed")
# The columns that a check adds.
RESULT_COLUMNS = [
    *("regenerated", "mcse", "z", "verdict", "note"),
    *("tolerance", "reading", "reading_value", "reading_agrees"),
]
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?")


class Note(Settings):
    """A known cause, shown beside the printed values that `where` selects if they differ."""

    says: Text
    where: Where = {}  # noqa: RUF012 (pydantic copies it)


class Reading(Note):
    """What the authors may have done instead: another measure, method or target, or a function."""

    measure: Text | None = None
    method: Text | None = None
    target: Text | None = None
    compute: Any = None

    @model_validator(mode="after")
    def _computes_something(self) -> Self:
        if bool(self.measure or self.method or self.target) == bool(self.compute):
            raise SettingError(
                "a reading needs either `compute`, or one of `measure`, `method` and `target`; "
                "a remark with nothing to compute belongs under `notes`"
            )
        return self


class PrintedSettings(Settings):
    file: Text
    replications: Annotated[Whole, count_up_to(limits.REPLICATIONS)] | None = None
    # A function for the values that no simulation gives, such as one sample's interval.
    compute: Any = None
    # For those values: the difference allowed besides the printed rounding.
    tolerance: Annotated[Number, Field(ge=0)] = 0.0
    relative_tolerance: Annotated[Number, Field(ge=0)] = 0.0
    readings: list[Reading] = []  # noqa: RUF012
    notes: list[Note] = []  # noqa: RUF012

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, data: Any) -> Any:
        return {"file": data} if isinstance(data, str) else data


@dataclass(frozen=True)
class Sheet:
    """A file of printed values, as text. `functions` has its own `compute`, then each reading's."""

    settings: PrintedSettings
    columns: dict[str, list[str]]
    functions: list[Plugin | None]
    remarks: tuple[str, ...]


def read_sheet(settings: PrintedSettings, folder: Path, required: tuple[str, ...]) -> Sheet:
    with at_key("file"):
        columns, remarks = read_columns(path_from(folder, settings.file), required)
    changes: dict[str, list[Any]] = {"readings": [], "notes": []}
    for kind, checked in changes.items():
        for index, item in enumerate(getattr(settings, kind)):
            with at_key(kind, index):
                checked.append(
                    item.model_copy(update={"where": checked_where(item.where, columns)})
                )
    functions = []
    for index, holder in enumerate([settings, *settings.readings], -1):
        with at_key(*(("readings", index) if index >= 0 else ()), "compute"):
            reference = getattr(holder, "compute", None)
            functions.append(plugin_for(reference, folder) if reference else None)
    return Sheet(settings.model_copy(update=changes), columns, functions, remarks)


def read_columns(
    path: Path, required: tuple[str, ...]
) -> tuple[dict[str, list[str]], tuple[str, ...]]:
    """The file's columns, with numbers in plain form, and what the user should be told."""
    from mcsim.inputs.tabular import read_table

    table, columns = read_table(path, wanted=required), {}
    for position, header in enumerate(table.columns):
        name = header.lower() if header.lower() in (*required, "table", "symbol") else header
        if name in columns or name in RESULT_COLUMNS:
            raise InputError(f"{table.source}: rename or remove the column `{header}`")
        cells = [row[position].strip() for row in table.rows]
        is_numeric = name not in ("R", "r", "ranks") and all(
            re.fullmatch(r"[\d.,eE+−-]*", c) for c in cells
        )
        if name == "printed" or is_numeric:
            cells = [
                _number(table, cell, line, name)
                for cell, line in zip(cells, table.lines, strict=True)
            ]
        columns[name] = cells
    for name in required:
        if name not in columns:
            raise InputError(
                f"{table.source} has no `{name}` column; it needs {', '.join(required)}, and a "
                "column for each factor"
            )
    if not table.rows:
        raise InputError(f"{table.source} has no printed values")
    return columns, tuple(f"{table.source}: {note}" for note in table.notes)


def _number(table: Any, cell: str, line: int, column: str) -> str:
    if column != "printed":
        try:
            return table.number_text(cell, line) if cell else cell
        except InputError:  # a label, such as 2-1
            return cell
    digits = table.number_text(cell.removesuffix("%").strip(), line)
    if not _NUMBER.fullmatch(digits):
        raise InputError(f"{table.source}, line {line}: the printed value `{cell}` is not a number")
    return digits + "%" * cell.endswith("%")
