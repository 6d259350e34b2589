"""Runs the bundled papers, and writes their tables and verdicts as Markdown."""

from pathlib import Path

from mcsim.checking import verdicts
from mcsim.checking.check import Check, check
from mcsim.checking.figure import plot_against_print
from mcsim.engine.runner import run
from mcsim.presentation.figure_style import figure_bytes, styled
from mcsim.presentation.formats.markdown import as_markdown, escape
from mcsim.presentation.text_table import TextTable
from mcsim.reports.tables import pivots
from mcsim.storage.files import MARK, refuse_foreign, write_own
from mcsim.storage.results import Results
from mcsim.study.bundled import bundled_configs, papers
from mcsim.study.study import read_study

_FIGURE = "verdicts.png"
_MEANINGS = """\
- **agrees**: within three standard errors, counting the paper's Monte Carlo error and ours, \
plus the printed rounding.
- **explained**: differs, but agrees under a stated reading of what the authors did, \
which mcsim computes.
- **unstable**: the measure has no trustworthy Monte Carlo error, so no comparison is possible.
- **differs**: with the cause where it is known.
- **missing**: the run has no such value."""


def _document(*parts: str) -> str:
    return "\n\n".join([f"<!-- {MARK} -->", *parts]) + "\n"


def _paper_page(results: Results, outcome: Check) -> str:
    return _document(
        f"# {escape(results.title)}",
        "\n".join(f"- {escape(sentence)}" for sentence in verdicts.sentences(outcome)),
        as_markdown(verdicts.counts_by_table(outcome)),
        "## The tables, regenerated",
        *(as_markdown(pivot.grid(errors=False)) for pivot in pivots(results)),
        *["## The data examples"] * (outcome.examples is not None),
        *map(as_markdown, verdicts.example_tables(outcome)),
        *["## Printed against regenerated"] * bool(details := verdicts.detail_tables(outcome)),
        *map(as_markdown, details),
    )


def reproduce(out: Path, *, times: int, jobs: int | None) -> list[TextTable]:
    """Each paper gets a run folder and a page in `out`. Returns the counts of the verdicts."""
    for name in ("README.md", _FIGURE, *(f"{paper}.md" for paper in papers())):
        refuse_foreign(out / name)
    checks = {}
    for paper in papers():
        study = read_study(bundled_configs()[paper])
        if times > 1:
            study = read_study(
                bundled_configs()[paper], replications=times * study.config.replications
            )
        results = run(study, out / paper, jobs=jobs, progress=True)
        checks[paper] = check(results)
        write_own(out / f"{paper}.md", _paper_page(results, checks[paper]))
    values = {paper: each.values for paper, each in checks.items()}
    examples = {paper: each.examples for paper, each in checks.items() if each.examples is not None}
    grids = [
        verdicts.counts_table("The simulation tables", "paper", values),
        verdicts.counts_table("The data examples", "paper", examples),
    ]
    chance = sum(each.misses_by_chance for each in checks.values())
    grids[0].notes.append(
        (
            "",
            f"If every printed value were right, chance alone would give up to about {chance:.0f} "
            "misses.",
        )
    )
    with styled():
        write_own(out / _FIGURE, figure_bytes(plot_against_print(values), "png", dpi=160))
    index = _document(
        "# Which printed numbers hold",
        f"Made by `mcsim reproduce --times {times}`: each paper's study at {times} times its own "
        "replications.",
        as_markdown(grids[0]),
        _MEANINGS,
        f"![Printed over regenerated values, for each paper]({_FIGURE})",
        as_markdown(grids[1]),
        "Each paper's tables, data examples and verdicts:",
        "\n".join(f"- [{paper}]({paper}.md)" for paper in checks),
    )
    write_own(out / "README.md", index)
    return grids
