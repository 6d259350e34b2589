"""Chooses the figures of a run's report."""

from collections.abc import Iterator

import numpy as np

from mcsim.analysis.compare import Comparison
from mcsim.checking.check import Check
from mcsim.checking.figure import plot_against_print
from mcsim.measures.names import shown
from mcsim.presentation.figure_style import Drawing
from mcsim.reports.accounts import cell_names
from mcsim.reports.figures.by_factor import plot_by_factor
from mcsim.reports.figures.nested_loop import plot_nested_loop
from mcsim.reports.figures.one_cell import plot_distributions, plot_zip
from mcsim.storage.results import Results

_MOST_REPLICATIONS = 20_000
_BARS = "Bars are ± 1.96 Monte Carlo errors."


def measure_drawings(results: Results) -> Iterator[Drawing]:
    summary, factors, methods = results.summary, results.varying, results.methods
    references = {"bias": 0.0, "mse": None, "coverage": results.config["level"], "length": None}
    for target, own in summary[np.isfinite(summary["value"])].groupby("target", sort=False):
        for measure, reference in references.items():
            if len(rows := own[own["measure"] == measure]):
                label = f"{'interval ' * (measure == 'length')}{shown(measure)} of {target}"
                figure = plot_by_factor(
                    rows, factors or results.factors[:1], methods, label, reference
                )
                yield Drawing(measure, f"The {label}. {_BARS}", figure)
        if factors and {"mse", "coverage"} & set(own["measure"]):
            figure = plot_nested_loop(summary, results.cells, factors, methods, target)
            caption = (
                f"Nested-loop plot for {target}: every cell, in the order that the grey steps show."
            )
            yield Drawing("nested-loop", caption, figure)


def cell_drawings(results: Results, cell: str) -> Iterator[Drawing]:
    rows, name = results.summary[results.summary["cell"] == cell], cell_names(results)[cell]
    truths = rows.groupby("target", sort=False)["truth"].first().to_dict()
    by_target = {
        target: {
            method: results.values(cell, method, target, _MOST_REPLICATIONS)
            for method in results.methods
            if target in results.jobs[cell, method]["targets"]
        }
        for target in truths
    }
    caption = f"The estimates' distributions at {name}. Extreme estimates lie off the axis."
    yield Drawing("distributions", caption, plot_distributions(by_target, truths, results.methods))
    for target, stored in by_target.items():
        if intervals := {
            k: each for k, each in stored.items() if not np.isnan(each["lower"]).all()
        }:
            figure = plot_zip(intervals, truths[target], target, results.config["level"])
            caption = (
                f"Zip plot for {target} at {name}. With right coverage, misses start at the "
                "dashed line."
            )
            yield Drawing("zip", caption, figure)


def check_drawings(check: Check) -> Iterator[Drawing]:
    if check.values["regenerated"].notna().any():
        by_measure = dict(iter(check.values.groupby("measure", sort=False)))
        figure = plot_against_print({shown(str(name)): rows for name, rows in by_measure.items()})
        yield Drawing(
            "printed", "Printed against regenerated values, where their signs agree.", figure
        )


def comparison_drawings(results: Results, comparison: Comparison) -> Iterator[Drawing]:
    rows = comparison.differences
    rows = rows[(rows["measure"] == "relative_efficiency") & np.isfinite(rows["value"])]
    for target, own in rows.groupby("target", sort=False):
        factors = results.varying or results.factors[:1]
        figure = plot_by_factor(own, factors, results.methods, f"efficiency for {target}", 1.0)
        caption = (
            f"The MSE of {comparison.baseline} over each method's, for {target}: above 1 is "
            f"better. {_BARS}"
        )
        yield Drawing("efficiency", caption, figure)
