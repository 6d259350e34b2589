"""The commands that start or run studies."""

import json
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from mcsim.cli.shared import Jobs, tell


def run(
    config: Annotated[str, Argument(help="A YAML file, or a bundled study's name.")],
    out: Annotated[
        Path | None, Option(metavar="DIR", help="[default: results/<the config's name>]")
    ] = None,
    replications: Annotated[int | None, Option(help="Instead of the config's.")] = None,
    seed: Annotated[int | None, Option(help="Instead of the config's.")] = None,
    jobs: Jobs = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    dry_run: Annotated[
        bool, Option("--dry-run", help="Show the cells, and estimate time and disk.")
    ] = False,
    overwrite: Annotated[
        bool, Option("--overwrite", help="Delete the run that the folder holds.")
    ] = False,
) -> None:
    """Run a study, or what is missing of it."""
    from mcsim.engine.forecast import forecast
    from mcsim.engine.runner import run
    from mcsim.presentation.formats.terminal import as_text
    from mcsim.reports import accounts
    from mcsim.reports.listing import dry_run_table
    from mcsim.reports.tables import table
    from mcsim.study.study import read_study

    study = read_study(config, replications=replications, seed=seed)
    if dry_run:
        tell(*(f"note: {remark}" for remark in study.remarks))
        print(as_text(dry_run_table(study, forecast(study, jobs))))
        return
    out = out or Path("results") / (study.name.strip(".") or "study")
    results = run(study, out, jobs=jobs, scheduler=scheduler, overwrite=overwrite, progress=True)
    print(table(results), end="", flush=True)
    if failures := accounts.failures_table(results):
        tell("", *as_text(failures).splitlines())
    for label, traceback, command in accounts.first_faults(results):
        tell(
            "",
            f"The first exception of `{label}`:",
            *traceback.splitlines(),
            f"To repeat it: {command}",
        )
    if remark := accounts.cap_remark(results):
        tell("", f"warning: {remark}")
    tell("", f"The results are in {out}")


def reproduce(
    times: Annotated[
        int, Option(min=1, metavar="K", help="Run K times each paper's replications.")
    ] = 1,
    out: Annotated[Path, Option(metavar="DIR")] = Path("results/reproduce"),
    jobs: Jobs = None,
) -> None:
    """Regenerate five papers' tables, and judge each printed number."""
    from mcsim.presentation.formats import render
    from mcsim.reports.reproduction import reproduce

    print(
        render("Which printed numbers hold", reproduce(out, times=times, jobs=jobs), "text"),
        end="",
        flush=True,
    )
    tell("", f"The pages are in {out}; start at README.md")


def init(
    study: Annotated[
        str | None, Argument(help="A bundled study to copy.  [default: a small one]")
    ] = None,
) -> None:
    """Write a study to edit, in the current folder."""
    from mcsim.study.starter import copy_study

    written = copy_study(study, Path())
    print(*written, sep="\n", flush=True)
    tell(f"Edit it, then: mcsim run {written[0]}")


def list_() -> None:
    """List the bundled studies, families, schemes and methods."""
    from mcsim.presentation.formats.terminal import as_text
    from mcsim.reports.listing import catalogue_tables

    print(*map(as_text, catalogue_tables()), sep="\n\n")


def schema() -> None:
    """Print the config's JSON Schema, for an editor."""
    from mcsim.study.schema import config_schema

    print(json.dumps(config_schema(), indent=1))
