"""The figure of one data set's fit: which panels it has, and the file that it is saved to."""

import os
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from mcsim.errors import InputError
from mcsim.fitting.curves import plotted_parameters, posterior_of
from mcsim.fitting.panels import (
    draw_contours,
    draw_distribution,
    draw_posterior,
    draw_probability_plot,
    draw_profile,
)
from mcsim.fitting.result import FitResult
from mcsim.likelihood.status import OK
from mcsim.presentation.figure_style import FIGURE_FORMATS, figure_bytes, panels, styled
from mcsim.storage.files import write_whole

CONTOUR_LEVELS = (0.5, 0.9, 0.95)

# Draws on the matplotlib Axes that it is given.
Panel = Callable[[Any], None]


def plot_fit(
    result: FitResult, path: str | os.PathLike[str], levels: Sequence[float] = CONTOUR_LEVELS
) -> None:
    """Save the figures of a fit as one file.

    They are the fitted distribution function over the Kaplan-Meier estimate, a probability plot,
    the joint likelihood regions if two parameters are estimated, and each parameter's profile
    likelihood and posterior. The posterior is under the default prior, unless the fit has its own.

    Parameters
    ----------
    result : FitResult
        What `mcsim.fit` returned.
    path : str or path
        The file, in a folder that exists. Its name ends in .pdf, .svg or .png.
    levels : sequence of float, default (0.5, 0.9, 0.95)
        The levels of the joint likelihood regions.

    Raises
    ------
    InputError
        If the path or a level is at fault, or the data have neither a maximum nor a posterior.

    Examples
    --------
    >>> from pathlib import Path
    >>> import mcsim
    >>> result = mcsim.fit([3, 5, 8, 12, 15, 15], status=[1, 1, 1, 1, 0, 0])
    >>> mcsim.plot_fit(result, "fit.svg", levels=[0.9])
    >>> Path("fit.svg").exists()
    True
    """
    path = Path(path)
    check_plot_request(path, levels)
    with styled():
        chosen = [*_likelihood_panels(result, levels), *_posterior_panels(result)]
        if not chosen:
            raise InputError(
                "there is nothing to plot: these data have no maximum and no posterior"
            )
        across = 2 if len(chosen) == 4 else 3
        figure, all_axes = panels(len(chosen), across, height=2.2, extra=0.1)
        for draw, axes in zip(chosen, all_axes, strict=True):
            draw(axes)
    write_whole(path, figure_bytes(figure, _format_of(path)))


def check_plot_request(path: Path, levels: Sequence[float]) -> None:
    """Refuse what `plot_fit` would, which a command can do before it spends time on the fit."""
    if _format_of(path) not in FIGURE_FORMATS:
        raise InputError(f"a plot's file name ends in .pdf, .svg or .png, unlike {path.name}")
    if not path.parent.is_dir():
        raise InputError(f"there is no folder {path.parent} for the plot")
    if not levels or not all(0 < level < 1 for level in levels):
        raise InputError("the contours' levels are between 0 and 1, as in 0.5,0.9,0.95")


def _format_of(path: Path) -> str:
    return path.suffix.lower().removeprefix(".")


def _likelihood_panels(result: FitResult, levels: Sequence[float]) -> list[Panel]:
    if result.maximum.status[0] != OK:
        return []
    names = plotted_parameters(result)
    chosen: list[Panel] = [
        partial(draw_distribution, result=result),
        partial(draw_probability_plot, result=result),
    ]
    boundary = result.maximum.boundary
    if boundary and boundary.on_ridge[0]:  # the distribution has a limit, but its parameters none
        return chosen
    if len(names) == 2:
        chosen.append(partial(draw_contours, result=result, levels=levels))
    return chosen + [partial(draw_profile, result=result, name=name) for name in names]


def _posterior_panels(result: FitResult) -> list[Panel]:
    posterior = posterior_of(result)
    draw = partial(draw_posterior, has_default_prior=posterior.has_default_prior)
    return [partial(draw, name=name, draws=draws) for name, draws in posterior.draws.items()]
