"""Text with no firm delimiter: aligned columns, one column, or numbers pasted from a paper."""

import re

from mcsim.errors import InputError
from mcsim.inputs.numerals import is_number, reading, without_censoring_mark
from mcsim.inputs.raw_cells import HEADER_SEARCH_ROWS, IsHeader, looks_like_data
from mcsim.inputs.text import quoted

# A unit in brackets and a detached + stay with the word before them.
_WORD = re.compile(r'"([^"]*)"|(\S+(?:\s[(\[][^\W\d][^()\[\]]{0,30}[)\]])?(?: \+(?![\d.]))?)')
_LOOSE_PUNCTUATION = re.compile(r"[,;](?=\s|$)|\s#\s.*")
_PRINTED_VECTOR = re.compile(r"^\[\d+\]\s|^c?[(\[{](?=\s*[\d.])|(?<=[\d+.])\s?[)\]}]$")
_FLAG_AFTER_COMMA = re.compile(r"\d+(?:,[01])?")
_HUNDREDS = re.compile(r"\d{3}(?:,\d{3}){2,}")


def split_spaced(
    texts: list[str], lines: list[int], source: str, is_header: IsHeader, decimal: str | None
) -> tuple[list[list[str]], str]:
    """The cells of each line, and whether a space or a comma turned out to part them."""
    rows = [_words(text) for text in texts]
    start = next(
        (i for i, row in enumerate(rows) if looks_like_data(",".join(row).split(","))), len(rows)
    )
    for index, text in enumerate(texts[: min(start, HEADER_SEARCH_ROWS)]):
        aligned = re.split(r"\s{2,}|\t", text.strip())
        if is_header(text.strip()) and len(aligned) == 1:
            rows[index] = [text.strip().strip('"')]
        elif len(aligned) == len(rows[-1]) > 1:
            rows[index] = [name.strip('"') for name in aligned]
    body = [_words(_PRINTED_VECTOR.sub("", text.strip())) for text in texts[start:]]
    headed = start > 0 and any(map(is_header, rows[start - 1]))
    with_comma = [
        (line, word)
        for line, text, row in zip(lines[start:], texts[start:], body, strict=True)
        for word in row
        if "," in word and f'"{word}"' not in text
    ]
    if with_comma and _commas_part_cells(body, with_comma, source, decimal, headed=headed):
        parted = [[cell.strip('"') for word in row for cell in word.split(",")] for row in body]
        return rows[:start] + parted, ","
    return rows[:start] + body, " "


def _words(text: str) -> list[str]:
    if '"' not in text:
        text = _LOOSE_PUNCTUATION.sub(" ", text)
    return [(inside or word).strip() for inside, word in _WORD.findall(text)]


def _commas_part_cells(
    body: list[list[str]],
    with_comma: list[tuple[int, str]],
    source: str,
    decimal: str | None,
    *,
    headed: bool,
) -> bool:
    """Whether `12,5` is two cells rather than one number."""
    if decimal == ",":
        return False
    words = [word for _, word in with_comma]
    if decimal == ".":
        is_one = all(reading(without_censoring_mark(word), ".") for word in words)
    else:
        is_one = all(map(is_number, words))
    if not is_one or any(map(_HUNDREDS.fullmatch, words)):
        # Under the header of one column, a stray word must not turn `12,5` into two times.
        return not headed or decimal == "." or not any(reading(word, ",") for word in words)
    if decimal or any(len(row) != 1 for row in body):
        return False
    like_status = all(_FLAG_AFTER_COMMA.fullmatch(row[0]) for row in body)
    if like_status and not headed:
        return True
    if not like_status and (headed or len(with_comma) < len(body)):
        return False
    line, word = with_comma[0]
    raise InputError(
        f"{source}, line {line}: {quoted(word)} may be one number or two cells; add a header "
        "that names each column, or give `--decimal ,` if its comma is a decimal mark"
    )
