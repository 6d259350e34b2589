"""The report: one HTML page that needs no other file."""

import base64
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from mcsim.analysis.compare import Comparison, pair_up
from mcsim.checking import verdicts
from mcsim.checking.check import judge
from mcsim.errors import InputError
from mcsim.presentation.figure_style import FIGURE_FORMATS, Drawing, figure_bytes, styled
from mcsim.reports import accounts, comparisons, gallery
from mcsim.reports.design import design_table, methods_paragraph
from mcsim.reports.tables import cells_table, default_layouts, pivots
from mcsim.settings import match_name
from mcsim.storage.files import MARK, is_foreign, read_parquet, refuse_foreign, write_own
from mcsim.storage.results import Results, load


class _Album:
    """Numbers the figures, embeds them, and saves them if given a folder."""

    def __init__(self, folder: Path | None) -> None:
        self._folder, self._count = folder, 0

    def add(self, drawings: Iterable[Drawing]) -> list[dict[str, Any]]:
        entries = []
        for kind, caption, figure in drawings:
            self._count += 1
            svg = base64.b64encode(figure_bytes(figure, "svg", dpi=150, for_page=True)).decode()
            entries.append(
                {
                    "number": self._count,
                    "caption": caption,
                    "svg": svg,
                    "inches": figure.get_size_inches(),
                }
            )
            for format in FIGURE_FORMATS if self._folder else ():
                assert self._folder
                write_own(
                    self._folder / f"{self._count:02d}-{kind}.{format}",
                    figure_bytes(figure, format),
                )
        return entries


def _comparison(results: Results, baseline: str | None) -> Comparison | None:
    """With the baseline asked for, or that of the last `compare`, or else the first method."""
    if baseline:
        return pair_up(results, baseline)
    earlier = results.path / "compare.parquet"
    if earlier.exists() and not is_foreign(earlier):
        return pair_up(results, read_parquet(earlier, columns=["baseline"])["baseline"].iloc[0])
    first, *others = (
        set(job["targets"]) for job in list(results.jobs.values())[: len(results.methods)]
    )
    is_possible = results.has_replications and any(first & each for each in others)
    return pair_up(results, results.methods[0]) if is_possible else None


def report(
    folder: str | os.PathLike[str] | Results,
    *,
    baseline: str | None = None,
    cell: str | None = None,
    figures: str | os.PathLike[str] | None = None,
) -> Path:
    """Write `report.html`. `cell` is the one whose replications are drawn, by default the first.

    With `figures`, each figure is also saved in that folder as PDF, SVG and PNG.
    """
    results = load(folder)
    refuse_foreign(path := results.path / "report.html")
    cell = (
        match_name("cell", cell, results.cells["cell"]) if cell else results.cells["cell"].iloc[0]
    )
    comparison = _comparison(results, baseline)
    check = judge(results) if "published" in results.printed else None
    album = _Album(_made(Path(figures)) if figures else None)
    page: dict[str, Any] = {
        "mark": MARK,
        "title": results.title,
        "design": design_table(results),
        "cells": cells_table(results),
        "paragraph": methods_paragraph(results),
        "stated": [pivot.grid(errors=False) for pivot in pivots(results)]
        if results.config["tables"]
        else [],
        "usual": [pivot.grid(errors=True) for pivot in pivots(results, default_layouts(results))],
        "accounts": [
            each
            for each in (accounts.failures_table(results), accounts.warnings_table(results))
            if each
        ],
        "faults": accounts.first_faults(results),
        "cap": accounts.cap_remark(results),
        "check": None,
        "comparison": None,
    }
    with styled():
        page["figures"] = album.add(gallery.measure_drawings(results))
        page["figures"] += album.add(
            gallery.cell_drawings(results, cell) if results.has_replications else ()
        )
        if comparison:
            page["comparison"] = {
                "sentences": comparisons.conclusions(comparison),
                "figures": album.add(gallery.comparison_drawings(results, comparison)),
                "grids": [
                    comparisons.outcome_table(comparison),
                    comparisons.time_table(comparison),
                ],
                "details": comparisons.difference_tables(comparison, results.varying),
            }
        if check:
            page["check"] = {
                "sentences": verdicts.sentences(check),
                "figures": album.add(gallery.check_drawings(check)),
                "grids": [verdicts.counts_by_table(check)],
                "details": verdicts.detail_tables(check) + verdicts.example_tables(check),
            }
    templates = Environment(
        loader=PackageLoader("mcsim.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    write_own(path, templates.get_template("report.html").render(page))
    return path


def _made(folder: Path) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}") from None
    return folder
