"""A measure against the factors, with Monte Carlo error bars."""

from typing import Any

import numpy as np
import pandas as pd

from mcsim.levels import describe_factors, level_text
from mcsim.measures.heavy_tail import HEAVY_TAIL
from mcsim.presentation.figure_style import GREY, legend, literal, look, panels

_MOST_PANELS = 12
_MOST_TICKS = 30


def _split(cells: pd.DataFrame, factors: list[str]) -> tuple[list[str], list[str]]:
    """The factors along the axis, and those that make the panels."""
    by_levels = sorted(factors, key=lambda name: -cells[name].nunique())
    along, rest = by_levels[:1], by_levels[1:]

    def count(names: list[str]) -> int:
        return len(cells[names].drop_duplicates()) if names else 1

    while count(rest) > _MOST_PANELS:
        # Prefer a factor that moves with those on the axis, since it adds few points.
        along.append(min(rest, key=lambda name: count([*along, name])))
        rest.remove(along[-1])
    return [name for name in factors if name in along], [name for name in factors if name in rest]


def _keys(frame: pd.DataFrame, names: list[str]) -> list[tuple[Any, ...]]:
    return list(
        frame[names]
        .astype(object)
        .where(frame[names].notna(), "")
        .itertuples(index=False, name=None)
    ) or [()] * len(frame)


def plot_by_factor(
    frame: pd.DataFrame, factors: list[str], methods: list[str], label: str, reference: float | None
) -> Any:
    """`frame` has the factors, `method`, `value`, `mcse` and `warning`."""
    along, rest = _split(frame, factors)
    frame = frame.assign(place=_keys(frame, along), panel=_keys(frame, rest))
    groups = list(frame.groupby("panel", sort=False))
    is_crowded = frame["place"].nunique() > 12
    across = 2 if (is_crowded and len(groups) != 9) or len(groups) == 4 else 3
    # Many labels are written once, under the last row, if every panel has the same.
    is_shared = is_crowded and len({tuple(dict.fromkeys(rows["place"])) for _, rows in groups}) == 1
    height = 1.6 if is_shared else 2.6 if is_crowded or len(groups) == 1 else 1.9
    figure, axes = panels(len(groups), across, height, 1.6 if is_shared else 0.5)
    present = [method for method in methods if method in set(frame["method"])]
    for index, (axis, (key, rows)) in enumerate(zip(axes, groups, strict=True)):
        _panel(axis, rows, methods, present, along)
        _scale(axis, rows["value"], is_signed=reference == 0)
        axis.set_title(literal(describe_factors(dict(zip(rest, key, strict=True)))))
        axis.set_ylabel(literal(label) if index % across == 0 else "")
        if is_shared and index + across < len(groups):
            axis.set(xticklabels=[], xlabel="")
        if reference is not None:
            axis.axhline(reference, color=GREY, linewidth=0.6, zorder=0)
    items = [(method, look(methods.index(method))) for method in present]
    if frame["warning"].str.startswith(HEAVY_TAIL).any():
        items.append(
            (
                HEAVY_TAIL,
                {"color": GREY, "marker": "o", "linestyle": "", "markerfacecolor": "white"},
            )
        )
    legend(figure, items)
    return figure


def _scale(axis: Any, values: pd.Series, *, is_signed: bool) -> None:
    finite = values[np.isfinite(values)]
    if not is_signed and finite.max() > 20 * finite.min() > 0:
        axis.set_yscale("log")
    elif finite.abs().max() > 100 * (typical := finite.abs().median()) > 0:
        axis.set_yscale("symlog", linthresh=10.0 ** np.ceil(np.log10(typical)))


def _panel(
    axis: Any, rows: pd.DataFrame, methods: list[str], present: list[str], along: list[str]
) -> None:
    places = list(dict.fromkeys(rows["place"]))
    is_ordered = len(along) == 1 and all(isinstance(place[0], int | float) for place in places)
    position = {place: i for i, place in enumerate(sorted(places) if is_ordered else places)}
    for rank, method in enumerate(present):
        own = rows[rows["method"] == method]
        own = own.assign(x=[position[place] for place in own["place"]]).sort_values("x")
        x = own["x"].to_numpy() + 0.3 * (rank - (len(present) - 1) / 2) / len(present)
        y, is_heavy = (
            own["value"].replace([np.inf, -np.inf], np.nan).to_numpy(),
            own["warning"].str.startswith(HEAVY_TAIL).to_numpy(bool),
        )
        style = look(methods.index(method)) | ({} if is_ordered else {"linestyle": ""})
        axis.vlines(
            x,
            *(y + side * np.where(is_heavy, np.nan, 1.96 * own["mcse"]) for side in (-1, 1)),
            color=style["color"],
            linewidth=0.8,
        )
        axis.plot(x, y, **style)
        axis.plot(
            x[is_heavy],
            y[is_heavy],
            **style | {"linestyle": "", "markerfacecolor": "white", "markersize": 4.5},
        )
    step = -(-len(places) // _MOST_TICKS)
    labels = [literal(", ".join(map(level_text, place))[:28]) for place in position][::step]
    upright = sum(map(len, labels)) > 26
    axis.set_xticks(
        range(0, len(places), step),
        labels,
        rotation=90 * upright,
        fontsize=(5 if len(labels) > 20 else 6) if upright else 8,
    )
    axis.set_xlim(-0.5, len(places) - 0.5)
    axis.set_xlabel(literal(", ".join(along)))
