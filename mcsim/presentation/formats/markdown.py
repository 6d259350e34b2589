"""Tables as GitHub-flavoured Markdown."""

import re

from mcsim.inputs.text import plain
from mcsim.presentation.text_table import TextTable

_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}
# An underscore inside a word starts no emphasis.
_SPECIAL = re.compile(r"[\\`*\[\]|$~#&<>]|(?<![^\W_])_|_(?![^\W_])")


def escape(text: str) -> str:
    return _SPECIAL.sub(lambda found: _ENTITIES.get(found[0], "\\" + found[0]), plain(text))


def _marked(text: str, marks: str) -> str:
    return text + (f"<sup>{marks}</sup>" if marks else "")


def as_markdown(grid: TextTable) -> str:
    sides = ["---" if i in grid.prose else "---:" for i in range(len(grid.columns))]
    rows = [
        [*map(escape, grid.labels), *(escape(", ".join(heads)) for heads in grid.columns)],
        ["---"] * len(grid.labels) + sides,
        *(
            [*map(escape, labels), *(_marked(escape(e.text), e.marks) for e in entries)]
            for labels, entries, _ in grid.sparse_rows
        ),
    ]
    parts = [f"### {escape(grid.title)}"] * bool(grid.title)
    parts.append("\n".join(f"| {' | '.join(row)} |" for row in rows))
    parts += [f"{_marked('', mark)} {escape(text)}".strip() for mark, text in grid.notes]
    return "\n\n".join(parts)
