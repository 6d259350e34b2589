"""Logs of gamma variates, by Cheng's (1977) rejection from a log-logistic envelope."""

import math

import numpy as np

from mcsim.numerics.arrays import Floats, packed
from mcsim.numerics.compiling import kernel
from mcsim.numerics.elementary import expm1, log_array, log_positive
from mcsim.numerics.lanes import WIDTH, count_from, lane
from mcsim.numerics.streams import Streams, uniform_pair

_LOG_4 = math.log(4)


@kernel
def _fill(key: int, first: int, shapes: Floats, out: Floats) -> None:
    for i in range(shapes.size):
        shape, filled, position = shapes[i], 0, 0
        width, log_shape = 1 / math.sqrt(2 * shape - 1), math.log(shape)
        while filled < out.shape[1]:
            u, v = uniform_pair(key, count_from(first + i, 0), count_from(position, 1))
            position += WIDTH
            logit = log_positive(u / (1.0 - u))
            y = width * logit
            accepted = log_positive(u * u * v) <= shape * (y - expm1(y)) + logit - _LOG_4
            for j in range(WIDTH):
                if filled < out.shape[1]:
                    out[i, filled] = log_shape + lane(y, j)
                    filled += lane(accepted, j)


def log_gamma_draws(shapes: Floats, count: int, streams: Streams) -> Floats:
    """(size, count) draws of unit scale; NaN where a shape is not positive and finite."""
    shapes = np.where(shapes < np.inf, shapes, np.nan)
    out, small = np.empty((shapes.size, count)), ~(shapes >= 1)
    # Cheng's method needs a shape of 1 or more, and G(a) is G(a + 1) U^(1/a).
    raised = np.where(shapes > 0, shapes + small, 1.0)
    _fill(streams.key, streams.first, packed(raised), out)
    if small.any():
        logs = log_array(streams.branch("small shapes").uniforms(count)[small])
        out[small] += logs / np.where(shapes > 0, shapes, np.nan)[small, None]
    return out
