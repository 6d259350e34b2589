"""The nested-loop plot (Rücker and Schwarzer, 2014): every cell, factor within factor."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from mcsim.levels import level_text
from mcsim.measures.names import shown
from mcsim.presentation.figure_style import GREY, legend, literal, look

_MOST_LEVELS_NAMED = 6


def plot_nested_loop(
    summary: pd.DataFrame, cells: pd.DataFrame, factors: list[str], methods: list[str], target: str
) -> Any:
    codes = {
        name: pd.factorize(cells[name], sort=cells[name].dtype.kind in "if") for name in factors
    }
    factors = sorted(factors, key=lambda name: len(codes[name][1]))
    order = np.lexsort([codes[name][0] for name in reversed(factors)])
    own = summary[(summary["target"] == target) & np.isfinite(summary["value"])]
    measures = [name for name in ("mse", "coverage") if name in set(own["measure"])]
    heights = [2.0] * len(measures) + [0.34 * len(factors)]
    figure = Figure((7.0, sum(heights) + 0.6), layout="constrained")
    *axes, key = figure.subplots(
        len(heights), 1, sharex=True, height_ratios=heights, squeeze=False
    )[:, 0]
    edges = np.arange(len(cells) + 1)
    styles = {
        m: look(methods.index(m)) | {"marker": ""} for m in methods if m in set(own["method"])
    }
    for axis, measure in zip(axes, measures, strict=True):
        rows = own[own["measure"] == measure]
        wide = rows.pivot(index="cell", columns="method", values="value").reindex(
            cells["cell"].iloc[order]
        )
        for method in wide.columns:
            axis.plot(
                edges,
                np.append(wide[method], wide[method].iloc[-1]),
                drawstyle="steps-post",
                **styles[method],
            )
        axis.set_ylabel(literal(f"{shown(measure)} of {target}"))
        axis.tick_params(bottom=False)
        if measure == "mse" and rows["value"].min() > 0:
            axis.set_yscale("log")
    for depth, name in enumerate(factors):
        ranks, levels = codes[name]
        steps = 0.45 * ranks[order] / max(len(levels) - 1, 1) - depth
        key.stairs(steps, edges, baseline=None, color=GREY)
        named = (
            ", ".join(map(level_text, levels))
            if len(levels) <= _MOST_LEVELS_NAMED
            else f"{len(levels)} levels"
        )
        key.text(0, 0.52 - depth, literal(f"{name}: {named}"[:110]), fontsize=7)
    key.set_ylim(0.9 - len(factors), 1)
    key.set_axis_off()
    legend(figure, list(styles.items()))
    return figure
