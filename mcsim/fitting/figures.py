"""The figures of one data set's fit."""

import os
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.ticker import LogLocator, NullFormatter

from mcsim.errors import InputError
from mcsim.fitting import curves
from mcsim.fitting.fit import FitResult
from mcsim.fitting.goodness import kaplan_meier
from mcsim.methods.bayes.draws import Draws
from mcsim.methods.regions import region_drop
from mcsim.numerics.special import critical_z
from mcsim.presentation.figure_style import (
    BLUE,
    FIGURE_FORMATS,
    GREY,
    RED,
    figure_bytes,
    literal,
    panels,
    styled,
)
from mcsim.storage.files import write_whole

CONTOUR_LEVELS = (0.5, 0.9, 0.95)


def check_plot_request(path: Path, levels: Sequence[float]) -> None:
    if path.suffix.lower().lstrip(".") not in FIGURE_FORMATS:
        raise InputError(f"a plot's file name ends in .pdf, .svg or .png, unlike {path.name}")
    if not path.parent.is_dir():
        raise InputError(f"there is no folder {path.parent} for the plot")
    if not levels or not all(0 < level < 1 for level in levels):
        raise InputError("the contours' levels are between 0 and 1, as in 0.5,0.9,0.95")


def _log_axis(axis: Any, side: str, values: np.ndarray) -> None:
    """Logarithmic where the values span more than a decade, with plain numbers."""
    finite = values[np.isfinite(values)]
    if finite.size and finite.min() > 0 and finite.max() > 10 * finite.min():
        axis.set(**{f"{side}scale": "log"})
        ruler, is_short = getattr(axis, f"{side}axis"), finite.max() < 100 * finite.min()
        ruler.set_major_locator(LogLocator(subs=(1, 3) if is_short else (1,), numticks=5))
        # Plain numbers collide once they need exponents.
        if 1e-4 < finite.min() < finite.max() < 1e5 or is_short:
            ruler.set_major_formatter("{x:g}")
        ruler.set_minor_formatter(NullFormatter())


def _distribution(axis: Any, result: FitResult) -> None:
    rows, family = result.observation.rows, result.scenario.family
    time, (before, after) = np.exp(rows.log_time[0]), kaplan_meier(rows)
    start = max(0.0, time[0] - 0.3 * (time[-1] - time[0]))
    grid = np.linspace(start, time[-1], 300)[1:]
    steps = np.append(0, np.column_stack([before[0], after[0]]))
    axis.plot(
        np.append(start, time.repeat(2)),
        steps,
        drawstyle="steps-post",
        color="black",
        label="Kaplan-Meier",
    )
    axis.plot(
        grid,
        -np.expm1(family.log_survival(result.maximum.theta, np.log(grid))),
        color=BLUE,
        linestyle="--",
        label="fitted (MLE)",
    )
    axis.set(xlabel="time", ylabel="share failed", title="Distribution function")
    axis.legend(loc="best")


def _probability(axis: Any, result: FitResult) -> None:
    """Each probability is placed at its fitted quantile, so that the fit is a straight line."""
    rows, family, theta = result.observation.rows, result.scenario.family, result.maximum.theta

    def placed(shares: np.ndarray) -> np.ndarray:
        return family.at_hazard(theta, np.log(-np.log1p(-shares)))

    seen = rows.failed[0] > 0
    shares, log_time = (sum(kaplan_meier(rows)) / 2)[0, seen], rows.log_time[0, seen]  # type: ignore[index]
    heights = placed(shares)
    ends = float(min(log_time[0], heights[0])), float(max(log_time[-1], heights[-1]))
    line = np.linspace(*ends, 50)
    axis.plot(np.exp(line), line, color=BLUE, linestyle="--")
    axis.plot(np.exp(log_time), heights, "o", color="black", markersize=2.5)
    ticks = np.array(
        [
            float(f"{share:.2g}")
            for share in -np.expm1(family.log_survival(theta, np.linspace(*ends, 5)))
        ]
    )
    ticks = np.unique(ticks[(ticks > 0) & (ticks < 1)])
    axis.set_yticks(placed(ticks), [f"{tick:g}" for tick in ticks])
    axis.set(xscale="log", xlabel="time", ylabel="share failed", title="Probability plot")
    times = np.exp(np.linspace(*ends, 4))
    digits = (
        max(2, int(np.ceil(np.log10(times[-1] / max(times[1] - times[0], times[-1] * 1e-9)))) + 1)
        if np.ptp(ends) < 1
        else 2
    )
    marks = [float(f"{time:.{digits}g}") for time in times]
    axis.set_xticks(marks, [f"{mark:.7g}" for mark in marks])
    axis.minorticks_off()


def _profile(axis: Any, result: FitResult, name: str) -> None:
    values, relative = curves.relative_profile(result, name)
    quantity, (theta, covariance, _) = result.scenario.family.quantity(name), result.maximum
    estimate, z = quantity.value(theta)[0], critical_z(result.level)
    margin = z * quantity.link_se(theta, covariance)[0] * (estimate if quantity.positive else 1)
    cut, wald = np.exp(-z * z / 2), np.array([estimate - margin, estimate + margin])
    axis.plot(values, relative, color="black")
    axis.axhline(cut, color=GREY, linewidth=0.5, linestyle=":")
    axis.plot(
        curves.profile_ends(result, name, z * z / 2),
        [cut] * 2,
        color=BLUE,
        marker="o",
        label="profile",
    )
    is_wide = values[-1] > 10 * estimate > 0 and values[0] > 0
    axis.plot(
        wald.clip(values[0]) if is_wide and wald[0] <= 0 else wald,
        [cut / 2] * 2,
        color=RED,
        marker="s",
        linestyle="--",
        label="Wald",
    )
    if is_wide:
        _log_axis(axis, "x", values)
    axis.set(xlabel=literal(name), ylabel="relative likelihood", ylim=(0, 1.3), yticks=[0, 0.5, 1])
    axis.set_title(f"Profile, with {100 * result.level:g}% intervals")
    axis.legend(loc="upper center", ncols=2, columnspacing=1, borderaxespad=0)


def _contours(axis: Any, result: FitResult, levels: Sequence[float]) -> None:
    names, family = curves.plotted_parameters(result), result.scenario.family
    x, y, fall = curves.likelihood_surface(result, max(levels))
    labels = {region_drop(level, 2): f"{100 * level:g}%" for level in sorted(levels)}
    _log_axis(axis, "x", x)
    _log_axis(axis, "y", y)
    lines = axis.contour(
        x, y, np.minimum(fall, 1e6), levels=list(labels), colors=BLUE, linewidths=0.9
    )
    axis.clabel(lines, fmt=labels, fontsize=6)
    axis.plot(
        *(family.quantity(name).value(result.maximum.theta) for name in names), "+", color="black"
    )
    axis.set(xlabel=literal(names[0]), ylabel=literal(names[1]), title="Joint likelihood regions")


def _posterior(axis: Any, name: str, draws: Draws, is_own: bool) -> None:
    low, high = draws.central(0.99)[:, 0]
    high = min(high, 1e300)
    edges = (np.geomspace if high > 30 * low > 0 else np.linspace)(low, high, 41)
    weights = (
        np.full(draws.values.size, 1 / draws.values.size)
        if draws.weights is None
        else draws.weights[0]
    )
    axis.stairs(
        np.histogram(draws.values[0], edges, weights=weights)[0], edges, fill=True, color=BLUE
    )
    if high > 30 * low > 0:
        _log_axis(axis, "x", edges)
    axis.set(
        xlabel=literal(name),
        ylabel="share of the posterior",
        title="Posterior" + ", default prior" * (not is_own),
    )


def plot_fit(
    result: FitResult, path: str | os.PathLike[str], levels: Sequence[float] = CONTOUR_LEVELS
) -> None:
    """Save a fit's figures as one PDF, SVG or PNG. `levels` are those of the joint regions."""
    path = Path(path)
    check_plot_request(path, levels)
    with styled():
        names, painters = curves.plotted_parameters(result), list[Callable[[Any], None]]()
        if result.ks is not None:
            painters += [partial(paint, result=result) for paint in (_distribution, _probability)]
            painters += [partial(_contours, result=result, levels=levels)] * (len(names) == 2)
            painters += [partial(_profile, result=result, name=name) for name in names]
        posterior, is_own = curves.posterior_draws(result)
        painters += [
            partial(_posterior, name=k, draws=v, is_own=is_own) for k, v in posterior.items()
        ]
        if not painters:
            raise InputError(
                "there is nothing to plot: these data have no maximum and no posterior"
            )
        figure, axes = panels(len(painters), 2 if len(painters) == 4 else 3, 2.2, 0.1)
        for paint, axis in zip(painters, axes, strict=True):
            paint(axis)
    write_whole(path, figure_bytes(figure, path.suffix.lower().lstrip(".")))
