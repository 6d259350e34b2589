"""Figures of one cell's replications: the zip plot, and the estimates' distributions."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mcsim.numerics.arrays import Floats
from mcsim.presentation.figure_style import GREY, RED, legend, line_style, literal, panels

# By method, its replications' `estimate`, `lower` and `upper`.
ByMethod = Mapping[str, Mapping[str, Floats]]

_INTERVALS_DRAWN = 400
_BINS = 40
_PALE_BLUE = "#9CC9E6"


def plot_zip(by_method: ByMethod, truth: float, target: str, level: float) -> Figure:
    """Intervals ranked by how nearly they miss, after Morris, White and Crowther (2019)."""
    across = 4 if len(by_method) in (4, 7, 8) else 3
    figure, axes = panels(len(by_method), across, height=2.1)
    ends = np.concatenate([each[end] for each in by_method.values() for end in ("lower", "upper")])
    view = _view(ends, truth, quantiles=(0.005, 0.995))
    for axis, (method, values) in zip(axes, by_method.items(), strict=True):
        has_interval = ~np.isnan(values["lower"])
        lower = values["lower"][has_interval]
        upper = values["upper"][has_interval]
        covers = (lower <= truth) & (truth <= upper)
        _draw_intervals(axis, _clipped(lower, view), _clipped(upper, view), covers, truth)
        axis.axvline(truth, color="black", linewidth=0.8)
        axis.axhline(100 * level, color=GREY, linestyle="--", linewidth=0.8)
        axis.set(xlim=view, ylim=(0, 100), xlabel=literal(target))
        axis.set_title(literal(f"{method}: {covers.mean():.1%} cover"))
    axes[0].set_ylabel("centile of the miss")
    items = [
        ("covers", {"color": _PALE_BLUE}),
        ("misses", {"color": RED}),
        ("truth", {"color": "black"}),
        ("nominal level", {"color": GREY, "linestyle": "--"}),
    ]
    legend(figure, items)
    return figure


def _draw_intervals(
    axis: Axes, lower: Floats, upper: Floats, covers: np.ndarray, truth: float
) -> None:
    """Evenly spaced ones among the intervals, ranked with the misses on top."""
    # The distance from an interval's middle to the truth, in half-lengths.
    distance = np.nan_to_num(abs(lower + upper - 2 * truth) / (upper - lower))
    order = np.lexsort([distance, ~covers])
    ranks = np.unique(np.linspace(0, order.size - 1, _INTERVALS_DRAWN).astype(int))
    drawn = order[ranks]
    centiles = 100 * (ranks + 0.5) / order.size
    colours = np.where(covers[drawn], _PALE_BLUE, RED).tolist()
    axis.hlines(
        centiles, lower[drawn], upper[drawn], colors=colours, linewidth=0.5, rasterized=True
    )


def _clipped(ends: Floats, view: tuple[float, float]) -> Floats:
    """The ends, brought in to one view's width beyond the view, so that all are finite."""
    left, right = view
    return ends.clip(2 * left - right, 2 * right - left)


def plot_distributions(
    by_target: Mapping[str, ByMethod], truths: Mapping[str, float], methods: list[str]
) -> Figure:
    """A panel for each target, with a histogram of each method's estimates."""
    across = 2 if len(by_target) == 4 else 3
    figure, axes = panels(len(by_target), across, height=2.2)
    styles = {}
    for axis, (target, by_method) in zip(axes, by_target.items(), strict=True):
        pooled = np.concatenate([values["estimate"] for values in by_method.values()])
        left, right = _view(pooled, truths[target], quantiles=(0.001, 0.995))
        edges = np.linspace(left, right, _BINS + 1)
        for method, values in by_method.items():
            estimates = values["estimate"][~np.isnan(values["estimate"])]
            if not estimates.size:
                continue
            styles[method] = line_style(methods.index(method)) | {"marker": ""}
            counts, _ = np.histogram(estimates, edges)
            density = counts / estimates.size / (edges[1] - edges[0])
            heights = np.append(density, density[-1])
            axis.plot(edges, heights, drawstyle="steps-post", **styles[method])
        axis.axvline(truths[target], color=GREY, linewidth=0.8)
        axis.set(xlabel=literal(target), ylabel="density", ylim=(0, None))
    legend(figure, [*styles.items(), ("truth", {"color": GREY})])
    return figure


def _view(values: Floats, truth: float, quantiles: tuple[float, float]) -> tuple[float, float]:
    """A range that holds the truth and the bulk of the values, whatever their tails.

    It runs between the two `quantiles`, but at most four interquartile ranges past a quartile.
    """
    finite = np.append(values[np.isfinite(values)], truth)
    low, high = np.quantile(finite, quantiles)
    first_quartile, third_quartile = np.quantile(finite, [0.25, 0.75])
    reach = 4 * (third_quartile - first_quartile)
    low = min(max(low, first_quartile - reach), truth)
    high = max(min(high, third_quartile + reach), truth)
    # If every value is the truth, the range still needs a width.
    margin = 0.05 * (high - low) or 0.5 * abs(truth) or 1.0
    return low - margin, high + margin
