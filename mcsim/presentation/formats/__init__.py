"""Tables in each output format. In all of them a user's text stays text."""

from collections.abc import Sequence

from mcsim.presentation.formats.latex import as_latex
from mcsim.presentation.formats.markdown import as_markdown, escape
from mcsim.presentation.formats.terminal import as_text, wrapped
from mcsim.presentation.text_table import TextTable

FORMATS = ("text", "markdown", "latex")


def render(title: str, grids: Sequence[TextTable], format: str, *, standalone: bool = False) -> str:
    if format == "latex":
        return as_latex(title, grids, standalone=standalone)
    if format == "markdown":
        return "\n\n".join([f"## {escape(title)}", *map(as_markdown, grids)]) + "\n"
    return "\n\n".join([wrapped(title), *map(as_text, grids)]) + "\n"
