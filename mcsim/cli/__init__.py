"""The `mcsim` command. Each command imports what it needs when it runs, so that help is quick."""

import io
import signal
import sys
from typing import Any

import typer

from mcsim.cli import fitting, reading, studies
from mcsim.errors import McsimError
from mcsim.inputs.text import plain
from mcsim.version import __version__

INTERRUPTED = 130

app = typer.Typer(
    help="Monte Carlo studies of estimators on censored lifetime data.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for _command in (
    studies.run,
    reading.table,
    reading.check,
    reading.compare,
    reading.report,
    reading.replay,
    studies.reproduce,
    fitting.fit,
    studies.init,
    studies.list_,
    studies.schema,
):
    app.command(_command.__name__.rstrip("_"))(_command)


@app.callback(invoke_without_command=True)
def _options(version: bool = typer.Option(False, "--version", help="Show the version.")) -> None:
    if version:
        print(f"mcsim {__version__}")
        raise typer.Exit


def _interrupt(*_: Any) -> None:
    # A second signal must not cut short the stopping of the workers.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    print("\ninterrupted; the same command carries on from here", file=sys.stderr)
    raise KeyboardInterrupt


def _fail(message: str, code: int, trace: str = "") -> None:
    for line in (*trace.splitlines(), f"error: {message}"):
        print(plain(line), file=sys.stderr)
    sys.exit(code)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(
            stream, io.TextIOWrapper
        ):  # a file gets UTF-8, and a terminal what it can show
            stream.reconfigure(
                encoding=None if stream.isatty() else "utf-8", errors="backslashreplace"
            )
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _interrupt)
    try:
        app(prog_name="mcsim")
    except McsimError as error:
        _fail(str(error), error.exit_code, error.trace)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except MemoryError:
        _fail("out of memory; use fewer --jobs. Nothing finished is lost", 1)
    except OSError as error:
        _fail(f"{error.strerror or error}: {error.filename}" if error.filename else str(error), 1)
