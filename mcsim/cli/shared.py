"""Arguments and output that several commands share."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from mcsim.inputs.text import plain

Folder = Annotated[Path, Argument(metavar="DIR", help="A run folder.", show_default=False)]
Jobs = Annotated[int | None, Option("--jobs", "-j", help="Workers.  [default: every core]")]


def print_to_stderr(*lines: str) -> None:
    """Print notes, which stay out of standard output so that the results there can be piped."""
    for line in lines:
        print(plain(line), file=sys.stderr)


def split_at_commas(given: list[str] | None) -> list[str]:
    """The values of an option that may be repeated, or hold several with commas between."""
    return [item.strip() for text in given or [] for item in text.split(",") if item.strip()]
