"""Figures of one cell's replications: the zip plot, and the estimates' distributions."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from mcsim.numerics.arrays import Floats
from mcsim.presentation.figure_style import GREY, RED, legend, literal, look, panels

# By method, its columns `estimate`, `lower` and `upper`.
Stored = Mapping[str, Mapping[str, Floats]]
_INTERVALS_DRAWN = 400


def _view(values: Floats, truth: float, shares: tuple[float, float]) -> tuple[float, float]:
    """A range that holds the truth and the bulk of the values, whatever their tails."""
    finite = np.append(values[np.isfinite(values)], truth)
    low, first, third, high = np.quantile(finite, [shares[0], 0.25, 0.75, shares[1]])
    reach = 4 * (third - first)
    low, high = min(max(low, first - reach), truth), max(min(high, third + reach), truth)
    margin = 0.05 * (high - low) or 0.5 * abs(truth) or 1.0
    return low - margin, high + margin


def plot_zip(stored: Stored, truth: float, target: str, level: float) -> Any:
    """After Morris, White and Crowther (2019): intervals ranked by how nearly they miss."""
    figure, axes = panels(len(stored), 4 if len(stored) in (4, 7, 8) else 3, 2.1)
    ends = np.concatenate([each[end] for each in stored.values() for end in ("lower", "upper")])
    left, right = _view(ends, truth, (0.005, 0.995))
    for axis, (method, each) in zip(axes, stored.items(), strict=True):
        kept = ~np.isnan(each["lower"])
        lower, upper = (
            each[end][kept].clip(2 * left - right, 2 * right - left) for end in ("lower", "upper")
        )
        covers = (each["lower"][kept] <= truth) & (truth <= each["upper"][kept])
        order = np.lexsort(
            [np.nan_to_num(abs(lower + upper - 2 * truth) / (upper - lower)), ~covers]
        )
        ranks = np.unique(np.linspace(0, order.size - 1, _INTERVALS_DRAWN).astype(int))
        drawn, heights = order[ranks], 100 * (ranks + 0.5) / order.size
        colours = np.where(covers[drawn], "#9CC9E6", RED)
        axis.hlines(
            heights, lower[drawn], upper[drawn], colors=colours, linewidth=0.5, rasterized=True
        )
        axis.axvline(truth, color="black", linewidth=0.8)
        axis.axhline(100 * level, color=GREY, linestyle="--", linewidth=0.8)
        axis.set(xlim=(left, right), ylim=(0, 100), xlabel=literal(target))
        axis.set_title(literal(f"{method}: {covers.mean():.1%} cover"))
    axes[0].set_ylabel("centile of the miss")
    level_line = {"color": GREY, "linestyle": "--"}
    legend(
        figure,
        [
            ("covers", {"color": "#9CC9E6"}),
            ("misses", {"color": RED}),
            ("truth", {"color": "black"}),
            ("nominal level", level_line),
        ],
    )
    return figure


def plot_distributions(
    by_target: Mapping[str, Stored], truths: Mapping[str, float], methods: list[str]
) -> Any:
    figure, axes = panels(len(by_target), 3 if len(by_target) != 4 else 2, 2.2)
    styles = {}
    for axis, (target, stored) in zip(axes, by_target.items(), strict=True):
        pooled = np.concatenate([each["estimate"] for each in stored.values()])
        edges = np.linspace(*_view(pooled, truths[target], (0.001, 0.995)), 41)
        for method, each in stored.items():
            if (values := each["estimate"][~np.isnan(each["estimate"])]).size:
                styles[method] = look(methods.index(method)) | {"marker": ""}
                density = np.histogram(values, edges)[0] / values.size / (edges[1] - edges[0])
                axis.plot(
                    edges, np.append(density, density[-1]), drawstyle="steps-post", **styles[method]
                )
        axis.axvline(truths[target], color=GREY, linewidth=0.8)
        axis.set(xlabel=literal(target), ylabel="density", ylim=(0, None))
    legend(figure, [*styles.items(), ("truth", {"color": GREY})])
    return figure
