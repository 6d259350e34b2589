"""Tables as aligned text."""

import shutil
import textwrap

from rich.cells import cell_len

from mcsim.inputs.text import plain
from mcsim.presentation.text_table import TextTable

_GAP = "  "


def _width() -> int:
    return shutil.get_terminal_size((160, 0)).columns


def wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(
        plain(text), min(_width(), 120), subsequent_indent=indent, break_on_hyphens=False
    )


def _padded(text: str, width: int, side: str) -> str:
    room = width - cell_len(text)
    before = {"<": 0, ">": room, "^": room // 2}[side]
    return " " * before + text + " " * (room - before)


def _band(grid: TextTable) -> str:
    count, rows = len(grid.labels), grid.sparse_rows
    marks = [max(len(entries[i].marks) for _, entries, _ in rows) for i in range(len(grid.columns))]
    body = [
        [
            *map(plain, labels),
            *(
                plain(e.text) + (f"[{e.marks}]" if e.marks else "").ljust(room and room + 2)
                for e, room in zip(entries, marks, strict=True)
            ),
        ]
        for labels, entries, _ in rows
    ]
    heads = [*map(plain, grid.labels), *(plain(each[-1]) for each in grid.columns)]
    widths = [max(map(cell_len, column)) for column in zip(heads, *body, strict=True)]
    sides = ["<"] * count + ["<" if i in grid.prose else ">" for i in range(len(grid.columns))]
    spans = []
    for level in grid.header[:-1]:
        start = count
        spans.append([(plain(text), slice(start, start := start + span)) for text, span in level])

    def spanned(columns: slice) -> int:
        return sum(width + len(_GAP) for width in widths[columns]) - len(_GAP)

    for text, columns in (span for level in spans for span in level):
        widths[columns.start] += max(0, cell_len(text) - spanned(columns))

    def line(texts: list[str]) -> str:
        return _GAP.join(map(_padded, texts, widths, sides)).rstrip()

    lines, margin = [], " " * (spanned(slice(count)) + len(_GAP))
    for each in spans:
        lines.append(
            (margin + _GAP.join(_padded(text, spanned(at), "^") for text, at in each)).rstrip()
        )
        lines.append(margin + _GAP.join("-" * spanned(at) for _, at in each))
    lines += [line(heads), "-" * min(spanned(slice(None)), _width())]
    for texts, (_, _, opens) in zip(body, rows, strict=True):
        lines += [""] * opens + [line(texts)]
    notes = (wrapped(f"[{mark}] {text}" if mark else text, "    ") for mark, text in grid.notes)
    return "\n".join([*lines, *notes])


def as_text(grid: TextTable) -> str:
    bands = "\n\n".join(map(_band, grid.bands(_width())))
    return f"{wrapped(grid.title)}\n{bands}" if grid.title else bands
