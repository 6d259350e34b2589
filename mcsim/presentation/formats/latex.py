"""Tables as LaTeX that needs only the booktabs package."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace

from mcsim.inputs.text import plain
from mcsim.presentation.text_table import TableCell, TextTable

_WIDTH, _ROWS_A_PAGE, _FLOATS_A_FLUSH = 100, 45, 10
_WORDS = {
    "\\": "textbackslash",
    "~": "textasciitilde",
    "^": "textasciicircum",
    "<": "textless",
    ">": "textgreater",
    "|": "textbar",
}
_MATH = {"±": "pm", "×": "times", "≤": "le", "≥": "ge", "≠": "ne", "∞": "infty", "≈": "approx"}
_REPLACED = (
    {sign: "\\" + sign for sign in "&%$#_{}"}
    | {sign: f"\\{word}{{}}" for sign, word in _WORDS.items()}
    | {sign: f"$\\{word}$" for sign, word in _MATH.items()}
    | {
        "[": "{[}",
        "]": "{]}",
        "*": "{*}",
        '"': "''",
        "`": "'",
        "–": "--",
        "—": "---",
        "−": "$-$",
        "µ": r"$\mu$",
    }
    | {
        "’": "'",
        "‘": "`",
        "“": "``",
        "”": "''",
        "ß": r"\ss{}",
        "ø": r"\o{}",
        "Ø": r"\O{}",
        "æ": r"\ae{}",
        "ł": r"\l{}",
    }
)
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_CAPITALS = "ΓΔΘΛΞΠΣΦΨΩ"


def _character(sign: str) -> str:
    if sign in _REPLACED or sign.isascii():
        return _REPLACED.get(sign, sign)
    base, *accents = list(unicodedata.normalize("NFD", sign))
    if base.isascii() and base.isalpha() and len(accents) == 1 and accents[0] in _ACCENTS:
        return f"\\{_ACCENTS[accents[0]]}{{{base}}}"
    if sign in _CAPITALS or ("α" <= sign <= "ω" and sign not in "ος"):
        word = unicodedata.name(sign).split()[-1].lower().replace("lamda", "lambda")
        return f"$\\{word.capitalize() if sign in _CAPITALS else word}$"
    return f"{{[}}U+{ord(sign):04X}{{]}}"  # pdfLaTeX has no glyph for it


def escape(text: str) -> str:
    return "".join(map(_character, unicodedata.normalize("NFC", plain(text))))


def _entry(entry: TableCell) -> str:
    text = re.sub(r"(?<![\w-])-(?=[\di])", "$-$", escape(entry.text)).replace("inf", r"$\infty$")
    return text + (rf"\rlap{{\textsuperscript{{{entry.marks}}}}}" if entry.marks else "")


def _heading(text: str) -> str:
    lines = r" \\ ".join(map(escape, text.split("\n")))
    return rf"\shortstack{{{lines}}}" if "\n" in text else lines


def _bands(grid: TextTable) -> list[TextTable]:
    """Headings are set on several lines where that saves a band."""
    flat = [(*heads[:-1], plain(heads[-1])) for heads in grid.columns]
    stacked = [(*heads[:-1], re.sub(r"(?<=\w{3}[_ ])(?=\w{3})", "\n", heads[-1])) for heads in flat]
    return min((replace(grid, columns=each).bands(_WIDTH) for each in (flat, stacked)), key=len)


def _tabular(grid: TextTable) -> list[str]:
    count = len(grid.labels)
    lines = [rf"\begin{{tabular}}{{{'l' * count}{'r' * len(grid.columns)}}}", r"\toprule"]
    for level in grid.header[:-1]:
        spans = [rf"\multicolumn{{{span}}}{{c}}{{{escape(text)}}}" for text, span in level]
        lines.append(" & ".join([""] * count + spans) + r" \\")
        end = count
        lines.append(
            "".join(rf"\cmidrule(lr){{{end + 1}-{(end := end + span)}}}" for _, span in level)
        )
    heads = [rf"\multicolumn{{1}}{{c}}{{{_heading(each[-1])}}}" for each in grid.columns]
    lines += [" & ".join([*map(escape, grid.labels), *heads]) + r" \\", r"\midrule"]
    for labels, entries, opens in grid.sparse_rows:
        row = " & ".join([*map(escape, labels), *map(_entry, entries)]) + r" \\"
        lines += [r"\addlinespace"] * opens + [row]
    return [*lines, r"\bottomrule", r"\end{tabular}"]


def _floats(grid: TextTable, standalone: bool) -> list[str]:
    """Narrow bands share a float while they fit on a page."""
    pieces = [
        replace(band, rows=band.rows[start : start + _ROWS_A_PAGE])
        for band in _bands(grid)
        for start in range(0, len(grid.rows), _ROWS_A_PAGE)
    ]
    together = max(1, _ROWS_A_PAGE // (len(grid.rows) + 5))
    numbered = re.match(r"Table ([\w.]+)(: |$)", grid.title)
    caption = escape(grid.title[numbered.end() if numbered else 0 :])
    notes = [
        rf"\textsuperscript{{{mark}}}" * bool(mark) + escape(text) + r"\par"
        for mark, text in grid.notes
    ]
    floats = []
    for start in range(0, len(pieces), together):
        lines = [r"\begin{table}[htbp]", r"\centering"]
        if numbered and standalone:  # inside a paper, the paper does the numbering
            lines.append(rf"\renewcommand{{\thetable}}{{{escape(numbered[1])}}}")
        lines += [r"\addtocounter{table}{-1}"] * bool(start)
        lines += [
            rf"\caption{{{caption}{' (continued)' * bool(start)}}}",
            r"\footnotesize",
            r"\smallskip",
        ]
        for piece in pieces[start : start + together]:
            lines += [*_tabular(piece), r"\par\medskip"]
        floats.append("\n".join([*lines, r"\raggedright", *notes, r"\end{table}"]))
    return floats


def as_latex(title: str, grids: Sequence[TextTable], *, standalone: bool) -> str:
    floats = [each for grid in grids for each in _floats(grid, standalone)]
    # LaTeX holds only so many floats at once.
    body = "\n\n".join(
        each + "\n\\clearpage" * (i % _FLOATS_A_FLUSH == 0) for i, each in enumerate(floats, 1)
    )
    if not standalone:
        return f"% {escape(title)}\n% Needs \\usepackage{{booktabs}}\n\n{body}\n"
    opening = [
        r"\documentclass{article}",
        r"\usepackage[a4paper,margin=2cm]{geometry}",
        r"\usepackage{booktabs}",
        r"\begin{document}",
    ]
    return "\n".join(
        [*opening, rf"\section*{{\raggedright {escape(title)}}}", body, r"\end{document}", ""]
    )
