"""The cells of a file before any of them has a meaning, and the search for its header row."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from mcsim.inputs.numerals import INFINITE, MISSING, is_number
from mcsim.inputs.text import quoted

IsHeader = Callable[[str], bool]

HEADER_SEARCH_ROWS = 200

_UNIT = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|/\s*\w{1,3}$")
_WORD_START = re.compile(r"(?<=[a-z])(?=[A-Z][a-z])")
# Wider than a number, so that a mistyped first row is refused rather than taken for a title.
_NUMBER_LIKE = re.compile(r"[-+−–<>~.]{0,2}\d\S*(?: \w{1,6})?")
_SPREADSHEET_ERROR = re.compile(r"#(?:N/A|NV|[A-Z/0¡]+[!?]|##+(?=[,;\t]))")
_RULE = re.compile(r"[-=_:+|,;\s]*")


@dataclass(frozen=True)
class RawCells:
    """Rows of trimmed cells, without empty rows and comments."""

    source: str
    rows: list[list[str]]
    lines: list[int]
    # A space stands for any loose spacing; a workbook has none.
    delimiter: str | None = None
    notes: tuple[str, ...] = ()
    stored_numbers: frozenset[str] = frozenset()
    # R quotes its row names, which tells them from a column of numbers.
    last_row_starts_quoted: bool = False

    def place(self, row: int) -> str:
        return f"{self.source}, line {self.lines[row]}"

    def title_notes(self, end: int) -> tuple[str, ...]:
        """Tell the user of the rows before `end`, which are not read."""
        if end == 0:
            return ()
        start = quoted(" ".join(filled(self.rows[0])))
        return (f"skipped the title on {name_lines(self.lines[:end])}: {start}",)


def name_lines(lines: Sequence[int]) -> str:
    shown = ", ".join(map(str, lines[:5])) + (f" and {len(lines) - 5} more" if lines[5:] else "")
    return f"line{'s' if lines[1:] else ''} {shown}"


def comment_notes(lines: Sequence[int]) -> tuple[str, ...]:
    return (f"skipped the # comment on {name_lines(lines)}",) if lines else ()


def header_words(name: str) -> list[str]:
    """The words of a column's name, without case, accents or a unit: `Time (h)` is `time`."""
    spaced = _WORD_START.sub(" ", _UNIT.sub(" ", name).strip() or name)
    letters = unicodedata.normalize("NFKD", spaced.casefold())
    return re.findall(r"[^\W_]+", re.sub("[\u0300-\u036f]", "", letters))


def header_key(name: str) -> str:
    return "".join(header_words(name))


def filled(row: Sequence[str]) -> list[str]:
    return [cell for cell in row if cell]


def is_comment(text: str) -> bool:
    """A spreadsheet's `#N/A` is a missing value, and must not pass for a comment."""
    return text.startswith("#") and not _SPREADSHEET_ERROR.match(text)


def is_rule(text: str) -> bool:
    """A line drawn under a header."""
    return ("---" in text or "===" in text) and bool(_RULE.fullmatch(text))


def looks_like_data(row: Sequence[str]) -> bool:
    """Whether a row is mostly numbers, as no title or header is."""
    numeric = [
        bool(_NUMBER_LIKE.fullmatch(cell))
        or is_number(cell)
        or cell.lower() in MISSING
        or cell.lower() in INFINITE
        or cell.startswith("#N/A")
        for cell in filled(row)
    ]
    return bool(numeric) and 2 * sum(numeric) + numeric[0] > len(numeric)


def header_score(row: Sequence[str], is_header: IsHeader) -> int:
    """How many wanted names a row holds."""
    return 0 if looks_like_data(row) else sum(map(is_header, filled(row)))


def named_header(rows: Sequence[Sequence[str]], is_header: IsHeader) -> int | None:
    """The row with the most wanted names; of equals, the nearest above the data."""
    best, most = None, 1
    for index, row in enumerate(rows[:HEADER_SEARCH_ROWS]):
        if (score := header_score(row, is_header)) >= most:
            best, most = index, score
        elif best is not None and any(map(is_number, row)) and len(row) >= len(rows[best]) > 1:
            most = max(most, header_score(rows[best], is_header) + 1)
        elif best is not None and looks_like_data(row):
            break
    return best


def unnamed_header(rows: Sequence[Sequence[str]]) -> int | None:
    """The first row of words that is as wide as the data, give or take R's row names."""
    width = len(filled(rows[-1]))
    for index, row in enumerate(rows[:HEADER_SEARCH_ROWS]):
        if looks_like_data(row):
            break
        wide = len(filled(row)) >= max(width - 1, min(width, 2))
        numbers_below = any(any(map(is_number, below)) for below in rows[index + 1 : index + 2])
        if wide and numbers_below and not any(map(is_number, row)):
            return index
    return None
