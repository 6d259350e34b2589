"""Tables in each output format. In all of them a user's text stays text."""

from collections.abc import Sequence

from mcsim.presentation.formats.latex import as_latex
from mcsim.presentation.formats.markdown import as_markdown, escape
from mcsim.presentation.formats.terminal import as_text, wrapped
from mcsim.presentation.text_table import TextTable

FORMATS = ("text", "markdown", "latex")


def render(
    title: str, tables: Sequence[TextTable], format: str, *, standalone: bool = False
) -> str:
    """The tables under one title. `standalone` makes LaTeX a whole document."""
    if format == "latex":
        return as_latex(title, tables, standalone=standalone)
    if format == "markdown":
        return "\n\n".join([f"## {escape(title)}", *map(as_markdown, tables)]) + "\n"
    return "\n\n".join([wrapped(title), *map(as_text, tables)]) + "\n"
