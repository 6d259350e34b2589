"""Exact, independent draws from the Weibull posterior under a gamma prior on the rate.

With d failures and the rate's prior gamma(p, q), the shape a has the log-concave density
    prior(a) a^d Π t_f^a / (q + Σ t^a)^(d + p),
and given a the rate is gamma(d + p, q + Σ t^a) (Joarder, Krishna and Kundu, section 6).
The shape is drawn by Devroye's rejection method for log-concave densities, in the form that needs
no normalising constant (Devroye, 1984 and 2012): the envelope is flat at the mode's height and
has exponential tails, here the tangents where the density has fallen by a factor of e.
"""

from typing import NamedTuple

import numpy as np

from mcsim.censoring.batch import Batch
from mcsim.methods.bayes.prior import Prior
from mcsim.numerics.arrays import Floats
from mcsim.numerics.compiling import inline, kernel, subroutine
from mcsim.numerics.elementary import exp, exp_nonpositive, log, log_array, log_positive
from mcsim.numerics.gamma import log_gamma_draws
from mcsim.numerics.lane_memory import load_row, store
from mcsim.numerics.lanes import WIDTH, Lanes, count_from, lane, maximum, splat, sqrt, where
from mcsim.numerics.streams import Streams, uniform_pair

_LEAST_SHAPE, _GREATEST_SHAPE = 1e-13, 1e13
# For each draw. Most trials are accepted, unless rounding has spoilt the density.
_MOST_TRIALS = 1000
# The rows of the array that describes each sample's density and envelope.
_SHIFT, _FAILURES, _DEPTH, _TOP, _LEFT, _LEFT_TAIL, _RIGHT, _RIGHT_TAIL = range(8)


class _Priors(NamedTuple):
    """The shape's prior is a^power exp(linear a + square a²) from low to high."""

    power: float
    linear: float
    square: float
    low: float
    high: float
    p: float
    log_q: float


@inline
def _log_density(
    priors: _Priors, sample: tuple[Lanes, Lanes, Lanes], a: Lanes, weights: Lanes
) -> tuple[Lanes, Lanes, Lanes]:
    """The log density; log(q + Σ t^a) - a × shift; and the data's share of that sum.

    `sample` is the largest log time (the shift), d, and the failures' summed depth below the shift.
    `weights` is Σ t^a with t divided by the largest time.
    """
    shift, failures, depth = sample
    log_total, share = log_positive(weights), splat(1.0)
    if priors.log_q > -np.inf:
        log_data, log_prior = log_total, priors.log_q - a * shift
        log_total = maximum(log_data, log_prior) + log(1.0 + exp(-abs(log_data - log_prior)))
        share = exp(log_data - log_total)
    linear = priors.linear - depth - priors.p * shift + priors.square * a
    value = (failures + priors.power) * log_positive(a) + a * linear
    return value - (failures + priors.p) * log_total, log_total, share


@subroutine
def _tangent(
    batch: Batch, tile: int, priors: _Priors, sample: tuple[Lanes, Lanes, Lanes], a: Lanes
) -> tuple[Lanes, Lanes]:
    """The log density and its slope, with one sample in each lane."""
    shift, failures, depth = sample
    weights = moment = splat(0.0)
    for row in range(batch.starts[tile], batch.starts[tile + 1]):
        units = load_row(batch.failed, row) + load_row(batch.censored, row)
        u = where(units > 0.0, load_row(batch.log_time, row) - shift, 0.0)
        weight = units * exp_nonpositive(a * u)
        weights, moment = weights + weight, moment + weight * u
    value, _, share = _log_density(priors, sample, a, weights)
    pull = (failures + priors.p) * (share * moment / weights - (1.0 - share) * shift)
    linear = priors.linear - depth - priors.p * shift + 2.0 * priors.square * a
    return value, (failures + priors.power) / a + linear - pull


@kernel
def _envelopes(batch: Batch, priors: _Priors, out: Floats) -> None:
    for tile in range(batch.starts.size - 1):
        shift, failures, depth = splat(-np.inf), splat(0.0), splat(0.0)
        for row in range(batch.starts[tile], batch.starts[tile + 1]):
            units = load_row(batch.failed, row) + load_row(batch.censored, row)
            shift = maximum(shift, where(units > 0.0, load_row(batch.log_time, row), -np.inf))
        for row in range(batch.starts[tile], batch.starts[tile + 1]):
            failures += load_row(batch.failed, row)
            depth += load_row(batch.failed, row) * (shift - load_row(batch.log_time, row))
        sample = shift, failures, depth

        low, high = splat(priors.low), splat(priors.high)
        for _ in range(40):
            middle = sqrt(low * high)
            rising = _tangent(batch, tile, priors, sample, middle)[1] > 0.0
            low, high = where(rising, middle, low), where(rising, high, middle)
        top, slope = _tangent(batch, tile, priors, sample, low)
        top += maximum(slope, 0.0) * (high - low)  # by concavity, no less than the true peak
        proper = (failures + priors.p > 0.0) & (failures + priors.power >= 0.0)

        for side, edge, row in ((-1.0, priors.low, _LEFT), (1.0, priors.high, _RIGHT)):
            far = maximum(abs(edge - low), 1e-300)
            near = 1e-26 * far
            for _ in range(10):
                middle = sqrt(near) * sqrt(far)
                fallen = _tangent(batch, tile, priors, sample, low + side * middle)[0] < top - 1.0
                near, far = where(fallen, near, middle), where(fallen, middle, far)
            point = maximum(low + side * far, priors.low)
            value, slope = _tangent(batch, tile, priors, sample, point)
            has_tail = (value < top - 1.0) & (side * slope < 0.0)
            store(out[row], tile, where(has_tail, point + (top - value) / slope, edge))
            store(out[row + 1], tile, where(has_tail, 1.0 / abs(slope), 0.0))
            if edge == _GREATEST_SHAPE:
                proper &= has_tail
        for row, values in enumerate((shift, failures, depth, where(proper, top, np.nan))):
            store(out[row], tile, values)


@kernel
def _draw(
    batch: Batch, priors: _Priors, envelopes: Floats, key: int, first: int, out: Floats
) -> None:
    """Fill `out` with shapes and log(q + Σ t^a) - a × shift. The lanes hold one sample's trials."""
    for i in range(batch.size):
        tile, own = divmod(i, WIDTH)
        e = envelopes[:, i]
        sample = splat(e[_SHIFT]), splat(e[_FAILURES]), splat(e[_DEPTH])
        left_tail, flat, right_tail = e[_LEFT_TAIL], e[_RIGHT] - e[_LEFT], e[_RIGHT_TAIL]
        filled = position = 0
        usable = abs(e[_TOP] + flat + left_tail + right_tail) < np.inf
        while usable and filled < out.shape[2]:
            if position > _MOST_TRIALS * (filled + 1):
                out[0, i, 0] = np.nan
                break
            u, v = uniform_pair(key, count_from(first + i, 0), count_from(position, 1))
            position += WIDTH
            area = u * (left_tail + flat + right_tail)
            is_left, is_right = area < left_tail, area > left_tail + flat
            beyond = (1.0 - u) * (left_tail + flat + right_tail) / right_tail
            log_envelope = log_positive(
                where(is_left, area / left_tail, where(is_right, beyond, 1.0))
            )
            a = where(is_left, e[_LEFT] + left_tail * log_envelope, e[_LEFT] + (area - left_tail))
            a = where(is_right, e[_RIGHT] - right_tail * log_envelope, a)

            weights = splat(0.0)
            for row in range(batch.starts[tile], batch.starts[tile + 1]):
                units = batch.failed[row, own] + batch.censored[row, own]
                if units:
                    weights += units * exp_nonpositive(a * (batch.log_time[row, own] - e[_SHIFT]))
            value, log_total, _ = _log_density(priors, sample, a, weights)
            accepted = log_positive(v) + log_envelope + e[_TOP] <= value
            accepted &= (a >= priors.low) & (a <= priors.high)
            if priors.low == priors.high:
                accepted = splat(True)
            for j in range(WIDTH):
                if filled < out.shape[2]:
                    out[0, i, filled], out[1, i, filled] = lane(a, j), lane(log_total, j)
                    filled += lane(accepted, j)


def _priors(shape: Prior | float, rate: Prior) -> _Priors:
    p, q = rate.gamma or (0.0, 0.0)
    terms, (low, high) = (0.0, 0.0, 0.0), (_LEAST_SHAPE, _GREATEST_SHAPE)
    if not isinstance(shape, Prior):
        low = high = shape
    elif shape.uniform:
        low, high = max(shape.uniform[0], low), shape.uniform[1]
    elif shape.normal:
        mean, sd = shape.normal
        terms = 0.0, mean / sd**2, -0.5 / sd**2
    else:
        a, b = shape.gamma or (0.0, 0.0)
        terms = a - 1, -b, 0.0
    return _Priors(*terms, low, high, p, float(np.log(q)) if q else -np.inf)


def draw_weibull_posterior(
    batch: Batch, shape: Prior | float, rate: Prior, count: int, streams: Streams
) -> Floats:
    """theta as (2, size, count), NaN where the posterior is improper. `shape` may be known."""
    priors, envelopes = _priors(shape, rate), np.empty((8, batch.size))
    _envelopes(batch, priors, envelopes)
    out = np.full((2, batch.size, count), np.nan)
    _draw(batch, priors, envelopes, streams.key, streams.first, out)
    shapes, log_total = out
    log_gamma = log_gamma_draws(envelopes[_FAILURES] + priors.p, count, streams.branch("rate"))
    return np.stack(
        [envelopes[_SHIFT, :, None] + (log_total - log_gamma) / shapes, log_array(shapes)]
    )
