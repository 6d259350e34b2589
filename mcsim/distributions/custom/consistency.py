"""Checks that the functions of a user's family describe one lifetime distribution."""

from typing import TYPE_CHECKING

import numpy as np

from mcsim.errors import InputError
from mcsim.numerics.arrays import Floats

if TYPE_CHECKING:
    from mcsim.distributions.custom.family import CustomFamily

_PROBABILITIES = np.linspace(0.02, 0.98, 25)
_TOLERANCE = 1e-4


@np.errstate(all="ignore")
def check_consistency(family: "CustomFamily", theta: Floats) -> None:
    """Refuse a family whose functions disagree at the parameters `theta`."""
    shown = ", ".join(f"{name} = {value:g}" for name, value in family.values(theta).items())
    try:
        fault = _disagreement(family, theta)
    except Exception as error:  # whatever the user's code raises
        fault = (
            f"its functions raised {type(error).__name__}: {error}. They must accept NumPy arrays "
            "for the time and for every parameter"
        )
    if fault:
        raise InputError(f"the family {family.name} is not usable at {shown}: {fault}")


def _disagreement(family: "CustomFamily", theta: Floats) -> str | None:
    definition = family.definition
    theta = np.repeat(theta[:, None], _PROBABILITIES.size, axis=1)
    values = family.values(theta)
    at_zero = np.max(definition.cdf(np.full(_PROBABILITIES.size, 1e-300), **values))
    if at_zero > 1e-9:
        return f"it gives probability {at_zero:.3g} to times at or below 0, which no lifetime has"
    log_time = family.at_hazard(theta, np.log(-np.log1p(-_PROBABILITIES)))
    reached = definition.cdf(np.exp(log_time), **values)
    if not np.allclose(reached, _PROBABILITIES, rtol=0, atol=_TOLERANCE):
        if definition.ppf:
            return "the quantile function is not the inverse of the distribution function"
        if definition.logsf:
            return "the survival function and the distribution function disagree"
        return "the distribution function does not rise continuously from 0 to 1"
    if not np.allclose(-np.expm1(family.log_survival(theta, log_time)), reached, atol=_TOLERANCE):
        return "the survival function and the distribution function disagree"
    # Many midpoints rather than a high order, since a density may have corners.
    widths = np.diff(log_time)
    nodes = log_time[:-1] + widths * ((np.arange(1000) + 0.5) / 1000)[:, None]
    density = np.exp(definition.logpdf(np.exp(nodes), **family.values(theta[:, 1:])) + nodes)
    mass, rise = density.mean(axis=0) * widths, np.diff(reached)
    worst = int(np.argmax(np.nan_to_num(np.abs(mass - rise), nan=np.inf)))
    if not abs(mass[worst] / rise[worst] - 1) < 5 * _TOLERANCE:
        start, end = np.exp(log_time[worst : worst + 2])
        return (
            f"the density and the distribution function disagree. From t = {start:.4g} to "
            f"{end:.4g} the density integrates to {mass[worst]:.5g}, but the distribution function "
            f"rises by {rise[worst]:.5g}"
        )
    return None
