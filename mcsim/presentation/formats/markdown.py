"""Tables as GitHub-flavoured Markdown."""

import re

from mcsim.inputs.text import plain
from mcsim.presentation.text_table import TextTable

_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}
# An underscore inside a word starts no emphasis.
_SPECIAL = re.compile(r"[\\`*\[\]|$~#&<>]|(?<![^\W_])_|_(?![^\W_])")


def escape(text: str) -> str:
    return _SPECIAL.sub(lambda found: _ENTITIES.get(found[0], "\\" + found[0]), plain(text))


def as_markdown(table: TextTable) -> str:
    headings = [escape(", ".join(levels)) for levels in table.columns]
    alignments = ["---" if position in table.prose else "---:" for position in range(len(headings))]
    rows = [[*map(escape, table.labels), *headings], ["---"] * len(table.labels) + alignments]
    for row in table.shown_rows:
        cells = [escape(cell.text) + _superscript(cell.marks) for cell in row.cells]
        rows.append([*map(escape, row.labels), *cells])
    paragraphs = [f"### {escape(table.title)}"] if table.title else []
    paragraphs.append("\n".join(f"| {' | '.join(texts)} |" for texts in rows))
    paragraphs += [f"{_superscript(mark)} {escape(text)}".strip() for mark, text in table.notes]
    return "\n\n".join(paragraphs)


def _superscript(marks: str) -> str:
    return f"<sup>{marks}</sup>" if marks else ""
