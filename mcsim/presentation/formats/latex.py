"""Tables as LaTeX that needs only the booktabs package."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from mcsim.inputs.text import plain
from mcsim.presentation.formats.latex_text import escape
from mcsim.presentation.text_table import Span, TableCell, TextTable

_CHARACTERS_A_LINE = 100
_ROWS_A_PAGE = 45
_ROWS_FOR_HEADINGS = 5
# LaTeX holds only so many floats at once.
_FLOATS_BEFORE_CLEARPAGE = 10
_MINUS_SIGN = re.compile(r"(?<![\w-])-(?=[\di])")  # before a digit, or "inf"
_BETWEEN_LONG_WORDS = re.compile(r"(?<=\w{3}[_ ])(?=\w{3})")
_TABLE_NUMBER = re.compile(r"Table ([\w.]+)(: |$)")


def as_latex(title: str, tables: Sequence[TextTable], *, standalone: bool) -> str:
    """The tables as floats to put in a paper; or, if `standalone`, as a whole document."""
    floats = [each for table in tables for each in _floats(table, standalone=standalone)]
    for index in range(_FLOATS_BEFORE_CLEARPAGE - 1, len(floats), _FLOATS_BEFORE_CLEARPAGE):
        floats[index] += "\n\\clearpage"
    body = "\n\n".join(floats)
    if not standalone:
        return f"% {escape(title)}\n% Needs \\usepackage{{booktabs}}\n\n{body}\n"
    lines = [
        r"\documentclass{article}",
        r"\usepackage[a4paper,margin=2cm]{geometry}",
        r"\usepackage{booktabs}",
        r"\begin{document}",
        rf"\section*{{\raggedright {escape(title)}}}",
        body,
        r"\end{document}",
    ]
    return "\n".join(lines) + "\n"


def _floats(table: TextTable, *, standalone: bool) -> list[str]:
    """The table cut to the page's width and height. Short pieces share a float."""
    pieces = [
        replace(band, rows=band.rows[start : start + _ROWS_A_PAGE])
        for band in _bands(table)
        for start in range(0, len(table.rows), _ROWS_A_PAGE)
    ]
    pieces_a_float = max(1, _ROWS_A_PAGE // (len(table.rows) + _ROWS_FOR_HEADINGS))
    notes = [_superscript(mark) + escape(text) + r"\par" for mark, text in table.notes]
    floats = []
    for start in range(0, len(pieces), pieces_a_float):
        lines = [r"\begin{table}[htbp]", r"\centering"]
        lines += _caption(table.title, standalone=standalone, is_continued=start > 0)
        lines += [r"\footnotesize", r"\smallskip"]
        for piece in pieces[start : start + pieces_a_float]:
            lines += [*_tabular(piece), r"\par\medskip"]
        lines += [r"\raggedright", *notes, r"\end{table}"]
        floats.append("\n".join(lines))
    return floats


def _bands(table: TextTable) -> list[TextTable]:
    """Headings are set on several lines where that saves a band."""
    flat = [(*upper, plain(last)) for *upper, last in table.columns]
    stacked = [(*upper, _BETWEEN_LONG_WORDS.sub("\n", last)) for *upper, last in flat]
    choices = (replace(table, columns=each).bands(_CHARACTERS_A_LINE) for each in (flat, stacked))
    return min(choices, key=len)


def _caption(title: str, *, standalone: bool, is_continued: bool) -> list[str]:
    lines = []
    numbered = _TABLE_NUMBER.match(title)
    if numbered:
        title = title[numbered.end() :]
        if standalone:  # inside a paper, the paper does the numbering
            lines.append(rf"\renewcommand{{\thetable}}{{{escape(numbered[1])}}}")
    caption = escape(title)
    if is_continued:
        lines.append(r"\addtocounter{table}{-1}")
        caption += " (continued)"
    return [*lines, rf"\caption{{{caption}}}"]


def _tabular(table: TextTable) -> list[str]:
    alignments = "l" * len(table.labels) + "r" * len(table.columns)
    lines = [rf"\begin{{tabular}}{{{alignments}}}", r"\toprule"]
    for level in table.header[:-1]:
        lines += _spanning_lines(level, labels=len(table.labels))
    headings = [_centred(_stacked(levels[-1]), 1) for levels in table.columns]
    lines += [_row([*map(escape, table.labels), *headings]), r"\midrule"]
    for row in table.shown_rows:
        if row.opens_group:
            lines.append(r"\addlinespace")
        lines.append(_row([*map(escape, row.labels), *map(_cell, row.cells)]))
    return [*lines, r"\bottomrule", r"\end{tabular}"]


def _spanning_lines(level: list[Span], labels: int) -> list[str]:
    """An upper level of headings, with a rule under each."""
    headings = [_centred(escape(span.text), span.size) for span in level]
    rules = [
        rf"\cmidrule(lr){{{labels + span.start + 1}-{labels + span.start + span.size}}}"
        for span in level
    ]
    return [_row([""] * labels + headings), "".join(rules)]


def _row(cells: Iterable[str]) -> str:
    return " & ".join(cells) + r" \\"


def _centred(latex: str, columns: int) -> str:
    return rf"\multicolumn{{{columns}}}{{c}}{{{latex}}}"


def _stacked(heading: str) -> str:
    lines = r" \\ ".join(map(escape, heading.split("\n")))
    return rf"\shortstack{{{lines}}}" if "\n" in heading else lines


def _cell(cell: TableCell) -> str:
    text = _MINUS_SIGN.sub("$-$", escape(cell.text)).replace("inf", r"$\infty$")
    # The marks take no width, so that the numbers line up.
    return rf"{text}\rlap{{{_superscript(cell.marks)}}}" if cell.marks else text


def _superscript(marks: str) -> str:
    return rf"\textsuperscript{{{marks}}}" if marks else ""
