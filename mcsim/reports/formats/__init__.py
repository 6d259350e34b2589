"""Tables in each output format. In all of them a user's text stays text."""

from collections.abc import Sequence

from mcsim.reports.formats.latex import as_latex
from mcsim.reports.formats.markdown import as_markdown, escape
from mcsim.reports.formats.terminal import as_text, wrapped
from mcsim.reports.grid import Grid

FORMATS = ("text", "markdown", "latex")


def render(title: str, grids: Sequence[Grid], format: str, *, standalone: bool = False) -> str:
    if format == "latex":
        return as_latex(title, grids, standalone=standalone)
    if format == "markdown":
        return "\n\n".join([f"## {escape(title)}", *map(as_markdown, grids)]) + "\n"
    return "\n\n".join([wrapped(title), *map(as_text, grids)]) + "\n"
