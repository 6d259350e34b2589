"""A text file's cells. `csv.Sniffer` is not used: titles and decimal commas mislead it."""

import csv
import re
from itertools import pairwise

from mcsim.errors import InputError
from mcsim.inputs.raw_cells import (
    HEADER_SEARCH_ROWS,
    IsHeader,
    RawCells,
    comment_notes,
    filled,
    header_score,
    is_comment,
    is_rule,
    looks_like_data,
)
from mcsim.inputs.spaced import split_spaced
from mcsim.inputs.text import FALLBACK_ENCODING, decode, without_fences

_DELIMITERS = "\t;,|"
_DECLARATION = re.compile(r'"?sep=([^\w"])"?[,;\t ]*', re.IGNORECASE)
_QUOTED = re.compile(r'"[^"]*"')
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060]")
_ANY_GAP = re.compile(r'[\s,;|"]+')


def read_delimited(
    raw: bytes, source: str, is_header: IsHeader, *, encoding: str | None, decimal: str | None
) -> RawCells:
    text, assumed = decode(raw, source, encoding)
    numbered = [
        (number, line)
        for number, line in enumerate(_INVISIBLE.sub("", without_fences(text)).split("\n"), 1)
        if line.strip() and not is_rule(line)
    ]
    delimiter = None
    if numbered and (declared := _DECLARATION.fullmatch(numbered[0][1])):
        delimiter, numbered = declared[1], numbered[1:]
    numbered, comments = _without_comments(numbered, is_header)
    lines, texts = [number for number, _ in numbered], [line for _, line in numbered]
    delimiter = delimiter or _find_delimiter(texts[:HEADER_SEARCH_ROWS], is_header)
    if delimiter == " ":
        rows, delimiter = split_spaced(texts, lines, source, is_header, decimal)
    else:
        rows, lines = _split(texts, lines, source, delimiter)
    notes = comment_notes(comments)
    if assumed:
        notes += (f"not UTF-8, so read as {FALLBACK_ENCODING}; --encoding names another",)
    return RawCells(
        source,
        [row for row in rows if any(row)],
        [line for line, row in zip(lines, rows, strict=True) if any(row)],
        delimiter,
        notes,
        last_row_starts_quoted=bool(texts) and texts[-1].startswith('"'),
    )


def _without_comments(
    numbered: list[tuple[int, str]], is_header: IsHeader
) -> tuple[list[tuple[int, str]], list[int]]:
    """Set comments aside, but for a header such as NumPy's `# time,status` or `#,time`."""
    kept: list[tuple[int, str]] = []
    comments = []
    for index, (number, line) in enumerate(numbered):
        if not is_comment(line.lstrip().removeprefix('"')):
            kept.append((number, line))
        elif not kept and _heads(line, numbered[index + 1 : index + 2], is_header):
            kept.append((number, line.lstrip().lstrip("# ")))
        else:
            comments.append(number)
    return kept, comments


def _heads(comment: str, following: list[tuple[int, str]], is_header: IsHeader) -> bool:
    if not following or is_comment(following[0][1].lstrip()):
        return False
    names = filled(_ANY_GAP.split(re.sub(r"^\s*#(?![,;\t])", "", comment)))
    below = filled(_ANY_GAP.split(following[0][1]))
    mostly_names = 2 * header_score(names, is_header) > len(names)
    return mostly_names and len(below) >= len(names) and looks_like_data(below)


def _find_delimiter(texts: list[str], is_header: IsHeader) -> str:
    """The delimiter that shows a header, or else the one that most rows of numbers hold."""
    scores = {delimiter: _header_score(texts, delimiter, is_header) for delimiter in _DELIMITERS}
    if any(scores.values()):
        return max(scores, key=scores.__getitem__)
    unquoted = [_QUOTED.sub('""', text) for text in texts]
    data = [text for text in texts if looks_like_data(_ANY_GAP.split(text))] or texts
    for delimiter in "\t;|":
        holding = [delimiter in _QUOTED.sub("", text).strip() for text in data]
        if 2 * sum(holding) > len(data):
            return delimiter
    for above, below in pairwise(unquoted):
        is_words = not re.search(r"\d", above) and re.search(r"\S,\S", above)
        if is_words and above.count(",") == below.count(","):
            return ","
    return "," if any('",' in text or ',"' in text for text in unquoted[-1:]) else " "


def _header_score(texts: list[str], delimiter: str, is_header: IsHeader) -> int:
    """The most wanted names on a line that this delimiter parts, as it does the line below."""
    return max(
        (
            header_score([cell.strip().strip('"') for cell in above.split(delimiter)], is_header)
            for above, below in pairwise([*texts, delimiter])
            if delimiter in above.strip(" ")
            and (delimiter in below or below.count('"') % 2)
            and (delimiter != "\t" or delimiter in above.rstrip() or delimiter in below.rstrip())
        ),
        default=0,
    )


def _split(
    texts: list[str], lines: list[int], source: str, delimiter: str
) -> tuple[list[list[str]], list[int]]:
    # The added line shows a quote left open on the last one.
    ended = (f"{text}\n" for text in [*texts, ""])
    reader = csv.reader(ended, delimiter=delimiter, skipinitialspace=True)
    rows, row_lines, start = [], [], 0
    try:
        for row in reader:
            if start == len(texts):
                break
            swallowed = texts[start + 1 : reader.line_num]
            if reader.line_num > len(texts) or any(
                text.count(delimiter) >= len(row) - 1 and looks_like_data(text.split(delimiter))
                for text in swallowed
            ):
                raise csv.Error
            rows.append([cell.strip() for cell in row])
            row_lines.append(lines[start])
            start = reader.line_num
    except csv.Error:
        raise InputError(
            f"{source}, line {lines[start]}: a cell runs on from here; close or remove its quote"
        ) from None
    return _without_alignment(rows) if delimiter == "\t" else rows, row_lines


def _without_alignment(rows: list[list[str]]) -> list[list[str]]:
    """Drop the extra tabs that were typed to line up columns."""
    uneven = len({len(row) for row in rows}) > 1
    if uneven and len({len(filled(row)) for row in rows}) == 1:
        return [filled(row) for row in rows]
    return rows
