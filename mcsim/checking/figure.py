"""Printed values against regenerated ones."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from mcsim.checking.agreement import PrintedNumber
from mcsim.presentation.figure_style import BLUE, GREEN, GREY, ORANGE, RED, legend, literal, panels

_LOOKS: dict[str, dict[str, Any]] = {
    "agrees": {"color": BLUE, "marker": "o", "markersize": 2.2},
    "explained": {"color": GREEN, "marker": "s", "markerfacecolor": "none", "markeredgewidth": 0.6},
    "unstable": {"color": ORANGE, "marker": "^"},
    "differs": {"color": RED, "marker": "x", "markeredgewidth": 0.7},
}


def plot_against_print(checks: Mapping[str, pd.DataFrame]) -> Any:
    """The ratio shows a difference of a few per cent, which a plot of y against x hides."""
    figure, axes = panels(len(checks), 3, 2.3 if len(checks) > 1 else 3.2)
    for axis, (name, frame) in zip(axes, checks.items(), strict=True):
        printed = np.array(
            [p.value for p in map(PrintedNumber.read, frame["printed"], frame["measure"])]
        )
        ratio = printed / frame["regenerated"].to_numpy(float)
        usable = np.isfinite(ratio) & (ratio > 0)
        for verdict, style in _LOOKS.items():
            chosen = usable & (frame["verdict"] == verdict).to_numpy()
            x = abs(frame["regenerated"].to_numpy(float)[chosen])
            axis.plot(x, ratio[chosen].clip(1 / 4, 4), linestyle="", **style)
        axis.axhline(1, color=GREY, linewidth=0.6, zorder=0)
        axis.set(xscale="log", yscale="log", xlabel="regenerated", ylabel="printed / regenerated")
        axis.set_yticks([0.25, 0.5, 1, 2, 4], ["≤ 1/4", "1/2", "1", "2", "≥ 4"])
        axis.minorticks_off()
        axis.set(title=literal(name), ylim=(0.22, 4.5))
    legend(figure, [(verdict, {"linestyle": "", **style}) for verdict, style in _LOOKS.items()])
    return figure
