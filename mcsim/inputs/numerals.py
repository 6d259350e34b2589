"""Numbers as people write them: decimal commas, thousands separators, typographic signs."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from mcsim.errors import InputError
from mcsim.inputs.text import quoted

MISSING = frozenset({"", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", ".", "-", "?", "*"})
INFINITE = frozenset({"inf", "+inf", "-inf", "infinity", "-infinity", "∞"})

_TYPOGRAPHY = str.maketrans("−–－\xa0\u2009\u202f’．０１２３４５６７８９", "---   '.0123456789")
_WHOLE = re.compile("[0-9]+")
_NAMES = {".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","}
_PATTERNS = {
    mark: re.compile(
        rf"(?P<sign>[-+]?)(?=[{mark}]?[0-9])"
        rf"(?P<whole>[0-9]*|[1-9][0-9]{{0,2}}(?P<gap>[{other} '])[0-9]{{3}}(?:(?P=gap)[0-9]{{3}})*)"
        rf"(?:[{mark}](?P<fraction>[0-9]*))?(?P<exponent>[eE][-+]?[0-9]+)?"
    )
    for mark, other in (".,", ",.")
}


def decimal_mark(decimal: str | None) -> str | None:
    """The mark that the `--decimal` flag names."""
    if decimal is not None and decimal.lower() not in _NAMES:
        raise InputError(f"--decimal takes `.` or `,`, not {quoted(decimal)}")
    return _NAMES[decimal.lower()] if decimal else None


def reading(cell: str, mark: str) -> str | None:
    """The number in clean form if `mark` is its decimal mark, or None if it is then no number."""
    match = _PATTERNS[mark].fullmatch(cell.translate(_TYPOGRAPHY).strip())
    if match is None:
        return None
    whole = match["whole"].replace(match["gap"], "") if match["gap"] else match["whole"] or "0"
    fraction = f".{match['fraction']}" if match["fraction"] else ""
    return f"{match['sign'].strip('+')}{whole}{fraction}{match['exponent'] or ''}"


def without_censoring_mark(cell: str) -> str:
    """`12` from `12+` or `>12`."""
    if cell.endswith(("+", "⁺")):
        return cell[:-1].rstrip()
    return cell.removeprefix(">").lstrip()


def is_number(cell: str) -> bool:
    """Whether a cell is a number under either decimal mark, censored or not."""
    number = without_censoring_mark(cell)
    return any(reading(number, mark) for mark in ".,")


@dataclass(frozen=True)
class Numerals:
    """Reads the numbers of one file. Those that can be read in only one way settle the rest."""

    rows: Iterable[Iterable[str]]
    stated: str | None = None
    # Where the decimal mark is a comma, spreadsheets put semicolons between cells.
    semicolons: bool = False
    # Cells that were stored as numbers, so that their point is certain.
    stored: frozenset[str] = frozenset()

    def clean(self, cell: str) -> str:
        """The number with a decimal point and its printed digits. Faults carry no place."""
        if cell in self.stored or _WHOLE.fullmatch(cell):
            return cell
        if not cell:
            raise InputError("a number is missing; fill it in, or remove the row")
        if self.stated and (number := reading(cell, self.stated)):
            return number
        point, comma = reading(cell, "."), reading(cell, ",")
        if point is None and comma is None:
            raise InputError(f"{quoted(cell)} is not a number; correct it, or remove the row")
        if self.stated:
            raise InputError(
                f"{quoted(cell)} does not have the decimal mark `{self.stated}`; "
                "correct it, or change --decimal"
            )
        if point is None or comma is None or point == comma:
            return point or comma or ""
        if self._marks == {","}:
            return comma
        if self._marks == {"."} or ("." in cell and not self._marks and not self.semicolons):
            return point
        raise InputError(
            f"{quoted(cell)} may be {point} or {comma}; "
            "give `--decimal .` for the first or `--decimal ,` for the second"
        )

    @cached_property
    def _marks(self) -> set[str]:
        """The decimal marks that some cell cannot be read without."""
        marks = set()
        for cell in {cell for row in self.rows for cell in row if "." in cell or "," in cell}:
            fitting = [mark for mark in ".," if reading(without_censoring_mark(cell), mark)]
            if len(fitting) == 1 and cell not in self.stored:
                marks.add(fitting[0])
        return marks
