"""The commands that read a run folder."""

from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from mcsim.cli.shared import Folder, items, tell
from mcsim.errors import InputError, McsimError


def table(
    folder: Folder,
    format: Annotated[str, Option(help="text, markdown, latex or csv.")] = "text",
    errors: Annotated[
        bool | None, Option("--mcse/--no-mcse", help="Show Monte Carlo errors.", show_default=False)
    ] = None,
    names: Annotated[
        list[str] | None,
        Option("--table", metavar="NAME", help="One of the config's tables, or `default`."),
    ] = None,
    rows: Annotated[list[str] | None, Option(help="For a new layout, such as n,method.")] = None,
    columns: Annotated[list[str] | None, Option(help="For a new layout, such as T.")] = None,
    cell: Annotated[
        list[str] | None, Option(help="For a new layout, such as 'mean (mse)'.")
    ] = None,
    standalone: Annotated[
        bool, Option("--standalone", help="Make the LaTeX a whole document.")
    ] = False,
) -> None:
    """Print a run's tables."""
    from mcsim.reports.tables import table

    layout = {"rows": items(rows), "columns": items(columns), "cell": cell}
    print(
        table(folder, format, errors=errors, names=items(names), standalone=standalone, **layout),
        end="",
    )


def check(
    folder: Folder,
    published: Annotated[
        Path | None, Option(metavar="FILE", help="Printed values, instead of the config's.")
    ] = None,
    replications: Annotated[int | None, Option(min=1, help="The replications behind them.")] = None,
    everything: Annotated[bool, Option("--all", help="List the values that agree too.")] = False,
) -> None:
    """Judge each printed value; writes check.parquet."""
    from mcsim.checking import verdicts
    from mcsim.checking.check import check
    from mcsim.presentation.formats.terminal import as_text, wrapped

    outcome = check(folder, published=published, replications=replications)
    grids = [
        *verdicts.example_tables(outcome),
        *verdicts.detail_tables(outcome, agreeing=everything),
    ]
    print(*map(as_text, [*grids, verdicts.counts_by_table(outcome)]), sep="\n\n", end="\n\n")
    print(*map(wrapped, verdicts.sentences(outcome)), sep="\n")


def compare(
    folder: Folder,
    baseline: Annotated[
        str, Option(metavar="LABEL", help="The method to compare the others with.")
    ],
) -> None:
    """Compare each method with a baseline; writes compare.parquet."""
    from mcsim.analysis.compare import compare
    from mcsim.presentation.formats.terminal import as_text, wrapped
    from mcsim.reports import comparisons
    from mcsim.storage.results import load

    results = load(folder)
    comparison = compare(results, baseline)
    grids = comparisons.difference_tables(comparison, results.varying)
    grids += [comparisons.time_table(comparison), comparisons.outcome_table(comparison)]
    print(*map(as_text, grids), sep="\n\n", end="\n\n")
    print(*map(wrapped, comparisons.conclusions(comparison)), sep="\n")


def report(
    folder: Folder,
    baseline: Annotated[
        str | None,
        Option(metavar="LABEL", help="[default: the last compare's, or the first method]"),
    ] = None,
    cell: Annotated[
        str | None, Option(metavar="ID", help="The cell of the zip plots.  [default: the first]")
    ] = None,
    figures: Annotated[
        Path | None, Option(metavar="DIR", help="Also save each figure here as PDF, SVG and PNG.")
    ] = None,
) -> None:
    """Write report.html, one page that works offline."""
    from mcsim.reports.page import report

    print(report(folder, baseline=baseline, cell=cell, figures=figures))


def replay(
    folder: Folder,
    cell: Annotated[
        str, Option(metavar="ID", help="As `mcsim table DIR --table default` lists them.")
    ],
    replication: Annotated[int, Option(metavar="I", help="Counted from 0.")],
    method: Annotated[
        str | None, Option(metavar="LABEL", help="Run only this one, and let it raise.")
    ] = None,
    save: Annotated[Path | None, Option(metavar="FILE", help="Save the sample as CSV.")] = None,
    pdb: Annotated[
        bool, Option("--pdb", help="Open the debugger where the method raises.")
    ] = False,
    code: Annotated[
        Path | None, Option(metavar="DIR", help="The config's folder, if it has moved.")
    ] = None,
) -> None:
    """Regenerate one replication, and run methods on it."""
    from mcsim.analysis.replay import replay
    from mcsim.fitting.text import replay_text, sample_text

    again = replay(folder, cell, replication, code=code)
    if save:
        if save.exists() and save.read_bytes() != again.csv().encode():
            raise InputError(f"{save} exists already, and is left as it is; choose another name")
        save.write_bytes(again.csv().encode())
    print(sample_text(again), flush=True)
    frames = []
    for label in [method] if method else again.methods:
        try:
            frames.append(again.apply(label, let_raise=bool(method) or pdb))
        except McsimError as error:
            if method:
                raise
            tell(f"note: `{label}` was not run: {error}")
        except Exception as error:  # the user's own, shown as Python would
            _show_fault(error, debug=pdb)
    if frames:
        print("", replay_text(frames), sep="\n")


def _show_fault(error: Exception, *, debug: bool) -> None:
    import pdb
    import traceback

    frames = error.__traceback__
    while frames and frames.tb_next and frames.tb_frame.f_globals["__name__"].startswith("mcsim."):
        frames = frames.tb_next
    tell(*"".join(traceback.format_exception(type(error), error, frames)).splitlines())
    if debug:
        pdb.post_mortem(frames)
    raise Exit(1)
