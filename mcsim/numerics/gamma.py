"""Logs of gamma variates, by Cheng's (1977) rejection from a log-logistic envelope.

For a shape a ≥ 1 and uniforms u and v, let y = logit(u) / √(2a - 1). Then a e^y is accepted if
    log(u² v) ≤ a (y - (e^y - 1)) + logit(u) - log 4.
"""

import math

import numpy as np

from mcsim.numerics.arrays import Floats, packed
from mcsim.numerics.compiling import kernel
from mcsim.numerics.elementary import expm1, log_array, log_positive
from mcsim.numerics.lanes import WIDTH, count_from, lane
from mcsim.numerics.streams import Streams, uniform_pair

_LOG_4 = math.log(4)


def log_gamma_draws(shapes: Floats, count: int, streams: Streams) -> Floats:
    """(size, count) draws of unit scale; NaN where a shape is not positive and finite."""
    legal = (shapes > 0) & (shapes < np.inf)
    # Cheng's method needs a shape of 1 or more, and G(a) is G(a + 1) U^(1/a).
    small = legal & (shapes < 1)
    raised = np.where(small, shapes + 1, shapes)
    out = np.empty((shapes.size, count))
    _fill(streams.key, streams.first, packed(np.where(legal, raised, 1.0)), out)
    if small.any():
        uniforms = streams.branch("small shapes").uniforms(count)[small]
        out[small] += log_array(uniforms) / shapes[small, None]
    out[~legal] = np.nan
    return out


@kernel
def _fill(key: int, first: int, shapes: Floats, out: Floats) -> None:
    """Here the lanes hold WIDTH successive proposals of one replication."""
    count = out.shape[1]
    for i in range(shapes.size):
        replication = count_from(first + i, 0)
        shape = shapes[i]
        log_shape = math.log(shape)
        spread = 1 / math.sqrt(2 * shape - 1)
        proposed = 0
        filled = 0
        while filled < count:
            u, v = uniform_pair(key, replication, count_from(proposed, 1))
            proposed += WIDTH
            logit = log_positive(u / (1.0 - u))
            y = spread * logit
            accepted = log_positive(u * u * v) <= shape * (y - expm1(y)) + logit - _LOG_4
            for j in range(WIDTH):
                if filled < count:
                    # The next proposal overwrites a rejected one, which spares a branch.
                    out[i, filled] = log_shape + lane(y, j)
                    filled += lane(accepted, j)
