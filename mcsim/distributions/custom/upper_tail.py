"""The far upper tail of a user's family, from its density.

Out there 1 - F has no digits left, so the density is integrated instead, by
Gauss-Laguerre quadrature in log time, scaled to the rate at which the density falls.
"""

from collections.abc import Callable, Mapping

import numpy as np

from mcsim.numerics.arrays import Floats

_FAR = 1e-5
_STEP = 1e-7
_NODES, _WEIGHTS = np.polynomial.laguerre.laggauss(12)


def log_complement(
    cdf: Callable[..., Floats],
    logpdf: Callable[..., Floats],
    time: Floats,
    values: Mapping[str, Floats],
) -> Floats:
    failed = np.clip(cdf(time, **values), 0, 1)
    with np.errstate(all="ignore"):
        logs, far = np.array(np.log1p(-failed)), failed > 1 - _FAR
        if far.any():
            each = {name: np.broadcast_to(x, far.shape)[far, None] for name, x in values.items()}
            tail = _integrate(logpdf, np.broadcast_to(time, far.shape)[far, None], each)
            # The rule does not suit every tail, such as one that ends, but then it disagrees.
            agrees = abs(np.exp(tail) - (1 - failed[far])) < 1e-12
            logs[far] = np.where(agrees, tail, logs[far])
    return logs


def _integrate(logpdf: Callable[..., Floats], time: Floats, values: Mapping[str, Floats]) -> Floats:
    def log_density(beyond: Floats) -> Floats:
        return logpdf(time * np.exp(beyond), **values) + beyond

    here, ahead = np.hsplit(log_density(np.array([0.0, _STEP])), 2)
    rate = (here - ahead) / _STEP
    ratios = np.nan_to_num(np.exp(log_density(_NODES / rate) - here + _NODES))
    return (here + np.log(time / rate))[:, 0] + np.log((ratios * _WEIGHTS).sum(axis=1))


@np.errstate(all="ignore")
def far_log_hazard(
    logpdf: Callable[..., Floats], time: Floats, values: Mapping[str, Floats]
) -> Floats:
    """Where the density of log time is e^-D for a large D, t × hazard is D' (1 + 1/D)."""
    before, depth, after = (
        -logpdf(time * np.exp(move), **values) - np.log(time) - move for move in (-1e-4, 0.0, 1e-4)
    )
    return np.log(np.log(after / before) / 2e-4 * (depth + 1) / time)
