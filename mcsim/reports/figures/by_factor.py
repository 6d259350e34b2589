"""A measure against the factors, with Monte Carlo error bars."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mcsim.levels import describe_factors, level_text
from mcsim.measures.warnings import CODES_COLUMN, HEAVY_TAIL, has_code
from mcsim.presentation.figure_style import GREY, legend, line_style, literal, panels

Levels = tuple[Any, ...]

_MOST_PANELS = 12
_MOST_UNCROWDED_TICKS = 12
_MOST_TICK_LABELS = 30
_LONGEST_TICK_LABEL = 28
_MOST_CHARACTERS_UNROTATED = 26
# The methods' points at one tick are spread over this share of the distance to the next.
_SPREAD = 0.3
_HOLLOW = {"linestyle": "", "markerfacecolor": "white"}


class _Arrangement(NamedTuple):
    across: int
    height: float
    # Whether the ticks are labelled only once, under the last row.
    shares_labels: bool


def plot_by_factor(
    frame: pd.DataFrame, factors: list[str], methods: list[str], label: str, ideal: float | None
) -> Figure:
    """`frame` has the factors, `method`, `value`, `mcse` and `warning_codes`.

    A line marks the `ideal` value. A value with a heavy tail is hollow, and has no bar.
    """
    axis_factors, panel_factors = _split(frame, factors)
    points = frame[["method", "value", "mcse"]].assign(
        tick=_levels(frame, axis_factors),
        panel=_levels(frame, panel_factors),
        is_heavy=[has_code(codes, HEAVY_TAIL) for codes in frame[CODES_COLUMN]],
    )
    present = set(points["method"])
    styles = {name: line_style(index) for index, name in enumerate(methods) if name in present}
    by_panel = list(points.groupby("panel", sort=False))
    across, height, shares_labels = _arrangement(points)
    figure, axes = panels(len(by_panel), across, height, extra=1.6 if shares_labels else 0.5)
    for index, (axis, (levels, rows)) in enumerate(zip(axes, by_panel, strict=True)):
        _draw_panel(axis, rows, styles, axis_factors)
        _choose_scale(axis, rows["value"], is_signed=ideal == 0)
        axis.set_title(literal(describe_factors(dict(zip(panel_factors, levels, strict=True)))))
        axis.set_ylabel(literal(label) if index % across == 0 else "")
        has_panel_below = index + across < len(by_panel)
        if shares_labels and has_panel_below:
            axis.set(xticklabels=[], xlabel="")
        if ideal is not None:
            axis.axhline(ideal, color=GREY, linewidth=0.6, zorder=0)
    items = list(styles.items())
    if points["is_heavy"].any():
        items.append(("heavy tail", {"color": GREY, "marker": "o", **_HOLLOW}))
    legend(figure, items)
    return figure


def _split(frame: pd.DataFrame, factors: list[str]) -> tuple[list[str], list[str]]:
    """The factors along the axis, and those that make the panels."""
    most_levels_first = sorted(factors, key=lambda name: -frame[name].nunique())
    on_axis = most_levels_first[:1]
    in_panels = most_levels_first[1:]

    def combinations(names: list[str]) -> int:
        return len(frame[names].drop_duplicates()) if names else 1

    while combinations(in_panels) > _MOST_PANELS:
        # Prefer a factor that moves with those on the axis, since it adds few points.
        moved = min(in_panels, key=lambda name: combinations([*on_axis, name]))
        on_axis.append(moved)
        in_panels.remove(moved)
    return sorted(on_axis, key=factors.index), sorted(in_panels, key=factors.index)


def _levels(frame: pd.DataFrame, factors: list[str]) -> list[Levels]:
    """Each row's levels of those factors, with a blank where its cell lacks one."""
    if not factors:
        return [()] * len(frame)
    levels = frame[factors].astype(object).where(frame[factors].notna(), "")
    return list(levels.itertuples(index=False, name=None))


def _arrangement(points: pd.DataFrame) -> _Arrangement:
    ticks = [tuple(dict.fromkeys(rows["tick"])) for _, rows in points.groupby("panel", sort=False)]
    count = len(ticks)
    is_crowded = points["tick"].nunique() > _MOST_UNCROWDED_TICKS
    across = 2 if is_crowded else 3
    if count in (4, 9):  # these make a square
        across = math.isqrt(count)
    if is_crowded and len(set(ticks)) == 1:
        return _Arrangement(across, height=1.6, shares_labels=True)
    return _Arrangement(
        across, height=2.6 if is_crowded or count == 1 else 1.9, shares_labels=False
    )


def _draw_panel(
    axis: Axes, rows: pd.DataFrame, styles: dict[str, dict[str, Any]], factors: list[str]
) -> None:
    ticks = list(dict.fromkeys(rows["tick"]))
    # Only along one numeric factor is there an order, and a sense in joining the points.
    is_ordered = len(factors) == 1 and all(isinstance(level, int | float) for (level,) in ticks)
    if is_ordered:
        ticks.sort()
    positions = {tick: position for position, tick in enumerate(ticks)}
    for rank, (method, style) in enumerate(styles.items()):
        own = rows[rows["method"] == method]
        own = own.assign(x=[positions[tick] for tick in own["tick"]]).sort_values("x")
        offset = _SPREAD * (rank - (len(styles) - 1) / 2) / len(styles)
        _draw_method(axis, own, offset, style if is_ordered else style | {"linestyle": ""})
    _label_ticks(axis, ticks)
    axis.set_xlim(-0.5, len(ticks) - 0.5)
    axis.set_xlabel(literal(", ".join(factors)))


def _draw_method(axis: Axes, rows: pd.DataFrame, offset: float, style: dict[str, Any]) -> None:
    x = rows["x"].to_numpy() + offset
    y = rows["value"].replace([np.inf, -np.inf], np.nan).to_numpy()
    is_heavy = rows["is_heavy"].to_numpy(bool)
    margin = np.where(is_heavy, np.nan, 1.96 * rows["mcse"])
    axis.vlines(x, y - margin, y + margin, color=style["color"], linewidth=0.8)
    axis.plot(x, y, **style)
    axis.plot(x[is_heavy], y[is_heavy], **{**style, **_HOLLOW, "markersize": 4.5})


def _label_ticks(axis: Axes, ticks: list[Levels]) -> None:
    step = math.ceil(len(ticks) / _MOST_TICK_LABELS)
    texts = [", ".join(map(level_text, tick)) for tick in ticks[::step]]
    labels = [literal(text[:_LONGEST_TICK_LABEL]) for text in texts]
    positions = range(0, len(ticks), step)
    if sum(map(len, labels)) <= _MOST_CHARACTERS_UNROTATED:
        axis.set_xticks(positions, labels, fontsize=8)
    else:
        axis.set_xticks(positions, labels, rotation=90, fontsize=5 if len(labels) > 20 else 6)


def _choose_scale(axis: Axes, values: pd.Series, *, is_signed: bool) -> None:
    """A logarithmic scale, where a few large values would flatten the rest."""
    finite = values[np.isfinite(values)]
    typical = finite.abs().median()
    if not is_signed and finite.max() > 20 * finite.min() > 0:
        axis.set_yscale("log")
    elif finite.abs().max() > 100 * typical > 0:
        axis.set_yscale("symlog", linthresh=10.0 ** np.ceil(np.log10(typical)))
