"""Chooses the figures of a run's report."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mcsim.analysis.compare import Comparison
from mcsim.checking.check import Check
from mcsim.checking.figure import plot_against_print
from mcsim.measures.names import heading
from mcsim.measures.warnings import MANY_FAILURES, are_many
from mcsim.presentation.figure_style import Drawing
from mcsim.reports.accounts import cell_names
from mcsim.reports.figures.by_factor import plot_by_factor
from mcsim.reports.figures.nested_loop import NESTED_LOOP_MEASURES, plot_nested_loop
from mcsim.reports.figures.one_cell import plot_distributions, plot_zip
from mcsim.storage.results import Results

_MOST_REPLICATIONS = 20_000
_ERROR_BARS = "Bars are ± 1.96 Monte Carlo errors."


def measure_drawings(results: Results) -> Iterator[Drawing]:
    """For each target, its main measures against the factors, and a nested-loop plot."""
    finite = results.summary[np.isfinite(results.summary["value"])]
    # The measures to draw, each with its ideal value if it has one.
    ideals = {"bias": 0.0, "mse": None, "coverage": results.config["level"], "length": None}
    for target, of_target in finite.groupby("target", sort=False):
        for measure, ideal in ideals.items():
            rows = of_target[of_target["measure"] == measure]
            if rows.empty:
                continue
            name = "interval length" if measure == "length" else heading(measure)
            label = f"{name} of {target}"
            figure = plot_by_factor(rows, _axis_factors(results), results.methods, label, ideal)
            yield Drawing(measure, f"The {label}. {_ERROR_BARS}{_failures_remark(rows)}", figure)
        if results.varying and of_target["measure"].isin(NESTED_LOOP_MEASURES).any():
            figure = plot_nested_loop(
                of_target, results.cells, results.varying, results.methods, target
            )
            caption = (
                f"Nested-loop plot for {target}: every cell, in the order that the grey steps show."
            )
            yield Drawing("nested-loop", caption, figure)


def _failures_remark(rows: pd.DataFrame) -> str:
    methods = rows["method"][list(map(are_many, rows["failed"], rows["used"]))].unique()
    if not len(methods):
        return ""
    return f" In some cells of {', '.join(methods)}, {MANY_FAILURES.message}."


def cell_drawings(results: Results, cell: str) -> Iterator[Drawing]:
    """One cell's replications: the estimates' distributions, and a zip plot for each target."""
    name = cell_names(results)[cell]
    rows = results.summary[results.summary["cell"] == cell]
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
    for target, by_method in by_target.items():
        with_intervals = {
            method: values
            for method, values in by_method.items()
            if not np.isnan(values["lower"]).all()
        }
        if with_intervals:
            figure = plot_zip(with_intervals, truths[target], target, results.config["level"])
            caption = (
                f"Zip plot for {target} at {name}. With right coverage, misses start at the "
                "dashed line."
            )
            yield Drawing("zip", caption, figure)


def check_drawings(check: Check) -> Iterator[Drawing]:
    if check.values["regenerated"].notna().any():
        by_measure = check.values.groupby("measure", sort=False)
        figure = plot_against_print({heading(str(name)): rows for name, rows in by_measure})
        caption = "Printed against regenerated values, where their signs agree."
        yield Drawing("printed", caption, figure)


def comparison_drawings(results: Results, comparison: Comparison) -> Iterator[Drawing]:
    rows = comparison.differences
    rows = rows[(rows["measure"] == "relative_efficiency") & np.isfinite(rows["value"])]
    for target, of_target in rows.groupby("target", sort=False):
        label = f"efficiency for {target}"
        figure = plot_by_factor(of_target, _axis_factors(results), results.methods, label, 1.0)
        caption = (
            f"The MSE of {comparison.baseline} over each method's, for {target}: above 1 is "
            f"better. {_ERROR_BARS}"
        )
        yield Drawing("efficiency", caption, figure)


def _axis_factors(results: Results) -> list[str]:
    """A study of one cell still needs something on the axis."""
    return results.varying or results.factors[:1]
