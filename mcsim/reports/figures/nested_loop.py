"""The nested-loop plot (Rücker and Schwarzer, 2014): every cell, factor within factor."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mcsim.levels import level_text
from mcsim.measures.names import heading
from mcsim.presentation.figure_style import FULL_WIDTH, GREY, legend, line_style, literal

NESTED_LOOP_MEASURES = ("mse", "coverage")
_MOST_LEVELS_NAMED = 6
_LONGEST_LABEL = 110


class _Factor(NamedTuple):
    name: str
    levels: pd.Index
    # For each cell, the position of its level in `levels`.
    ranks: np.ndarray


def plot_nested_loop(
    summary: pd.DataFrame, cells: pd.DataFrame, factors: list[str], methods: list[str], target: str
) -> Figure:
    """`summary` has the target's finite rows. Steps under the panels show each cell's levels."""
    # The factor with the fewest levels is the outermost loop.
    loops = sorted((_factor(cells[name]) for name in factors), key=lambda each: len(each.levels))
    order = np.lexsort([factor.ranks for factor in reversed(loops)])
    measures = [name for name in NESTED_LOOP_MEASURES if name in set(summary["measure"])]
    present = set(summary["method"])
    styles = {
        name: line_style(index) | {"marker": ""}
        for index, name in enumerate(methods)
        if name in present
    }
    heights = [2.0] * len(measures) + [0.34 * len(loops)]
    figure = Figure((FULL_WIDTH, sum(heights) + 0.6), layout="constrained")
    *axes, levels_axis = figure.subplots(len(heights), sharex=True, height_ratios=heights)
    for axis, measure in zip(axes, measures, strict=True):
        rows = summary[summary["measure"] == measure]
        _draw_measure(axis, rows, cells["cell"].iloc[order], styles)
        axis.set_ylabel(literal(f"{heading(measure)} of {target}"))
        axis.tick_params(bottom=False)
        if measure == "mse" and rows["value"].min() > 0:
            axis.set_yscale("log")
    _draw_levels(levels_axis, loops, order)
    legend(figure, list(styles.items()))
    return figure


def _factor(column: pd.Series) -> _Factor:
    is_numeric = column.dtype.kind in "if"
    ranks, levels = pd.factorize(column, sort=is_numeric)
    return _Factor(column.name, levels, ranks)


def _draw_measure(
    axis: Axes, rows: pd.DataFrame, cell_ids: pd.Series, styles: dict[str, dict[str, Any]]
) -> None:
    by_method = rows.pivot(index="cell", columns="method", values="value").reindex(cell_ids)
    edges = np.arange(len(cell_ids) + 1)
    for method, values in by_method.items():
        # The last value is repeated to give the last step its width.
        heights = np.append(values, values.iloc[-1])
        axis.plot(edges, heights, drawstyle="steps-post", **styles[method])


def _draw_levels(axis: Axes, loops: list[_Factor], order: np.ndarray) -> None:
    edges = np.arange(len(order) + 1)
    for depth, factor in enumerate(loops):
        steps = 0.45 * factor.ranks[order] / max(len(factor.levels) - 1, 1) - depth
        axis.stairs(steps, edges, baseline=None, color=GREY)
        if len(factor.levels) <= _MOST_LEVELS_NAMED:
            label = f"{factor.name}: {', '.join(map(level_text, factor.levels))}"
        else:
            label = f"{factor.name}: {len(factor.levels)} levels"
        axis.text(0, 0.52 - depth, literal(label[:_LONGEST_LABEL]), fontsize=7)
    axis.set_ylim(0.9 - len(loops), 1)
    axis.set_axis_off()
