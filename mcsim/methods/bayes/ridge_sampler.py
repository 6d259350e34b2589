"""Importance sampling along a posterior's ridges.

Where the weights are uneven, more ridges are followed from the heaviest draw, and more points are
drawn, of which the number asked for are then resampled. Where that does not help, it fails.
"""

from typing import NamedTuple

import numpy as np

from mcsim.likelihood.status import IMPROPER, NO_CONVERGENCE, OK, UNREACHED_MASS, all_ok, failing
from mcsim.methods.bayes.coordinates import Coordinates
from mcsim.methods.bayes.ridge_mixture import propose
from mcsim.methods.bayes.ridges import Ridges
from mcsim.methods.bayes.sampler import Continuation, Sampled, normalise
from mcsim.methods.bayes.survey import Survey
from mcsim.numerics.arrays import Bools, Floats, Ints
from mcsim.numerics.elementary import log_array
from mcsim.numerics.streams import Streams

# The least number of points in each round. Fewer than the first would not show uneven weights.
_ROUNDS = (500, 4000, 16_000, 64_000)
# The effective size that is enough, as a share of the points, and at most.
_ENOUGH_SHARE = 0.4
_ENOUGH = 400.0
# The effective size that will do after the last round.
_TOLERABLE = 200.0
# In resampling, the chance that goes by the means, for each unit that goes by the weights.
_BY_MEANS = 0.4
# The test that the likelihood is level moves one far draw in so many: outwards if the likelihood
# keeps its digits, and else inwards. At most this share of the mass may change.
_TRIED_ONE_IN = 7
_EXACT_TRIAL = 200.0
_ROUGH_TRIAL = -3.0
_MOST_MOVED = 0.02
_POINTS_AT_ONCE = 2**15


class _Points(NamedTuple):
    near: Floats  # (dimension, size, draws): where the likelihood was worked out
    beyond: Floats  # the way from there to the draw
    log_weights: Floats


def sample_along_ridges(survey: Survey, count: int, streams: Streams) -> Sampled:
    """For the survey's samples alone. `streams` are those of the whole batch."""
    coordinates = survey.coordinates
    size = survey.samples.size
    d = len(coordinates.prior.parameters)
    status = failing(all_ok(size), survey.is_improper, IMPROPER)
    status = failing(status, (survey.ridges.node_count < 2).all(axis=1), NO_CONVERGENCE)
    is_cut_short = survey.ridges.is_cut_short
    status = failing(status, is_cut_short, UNREACHED_MASS)
    shape = d, size, count
    kept = _Points(np.full(shape, np.nan), np.zeros(shape), np.full((size, count), np.nan))
    effective_size = np.zeros(size)
    is_not_level = np.zeros(size, bool)

    pending = np.flatnonzero(status == OK)
    ridges = survey.ridges.select(pending)
    for number, least in enumerate(_ROUNDS):
        total = max(count, least)
        shifts = streams.branch("lattice", number).uniforms(d + 1)[survey.samples]
        heaviest = np.empty((d, size))
        stride = max(_POINTS_AT_ONCE // total, 1)
        for first in range(0, pending.size, stride):
            part = np.arange(first, min(first + stride, pending.size))
            rows = pending[part]
            samples = survey.samples[rows]
            points = _weighted(coordinates, ridges.select(part), samples, shifts[rows, :d], total)
            weights, effective_size[rows] = normalise(points.log_weights)
            heaviest[:, rows] = points.near[:, np.arange(rows.size), weights.argmax(axis=1)]
            is_not_level[rows] = _is_not_level(coordinates, samples, points, weights)
            if total > count:
                chances = _chances(points, weights, coordinates.logarithmic)
                points = _resampled(points, chances, shifts[rows, d], count)
            for field, new in zip(kept, points, strict=True):
                field[..., rows, :] = new

        is_uneven = ~(effective_size[pending] >= min(_ENOUGH_SHARE * total, _ENOUGH))
        goes_on = is_uneven & ~is_cut_short[pending] & (status[pending] == OK)
        pending = pending[goes_on]
        if not pending.size or least == _ROUNDS[-1]:
            break
        samples = survey.samples[pending]
        ridges = survey.extended(ridges.select(goes_on), samples, heaviest[:, pending], samples)
        is_cut_short[pending] |= ridges.is_cut_short
        if not coordinates.prior.is_proper:
            status[pending[ridges.diverges.any(axis=1)]] = IMPROPER

    is_lost = is_cut_short | is_not_level | ~(effective_size >= _TOLERABLE)
    return Sampled(
        theta=coordinates.theta(kept.near, survey.samples),
        log_weights=kept.log_weights,
        status=failing(status, is_lost, UNREACHED_MASS),
        greatest_effective_size=effective_size,
        continuation=_continuation(coordinates, survey.samples, kept),
    )


def _weighted(
    coordinates: Coordinates, ridges: Ridges, samples: Ints, shifts: Floats, count: int
) -> _Points:
    x, beyond, density = propose(coordinates, ridges, shifts, count)
    near = x - beyond
    log_posterior = coordinates.log_likelihood(near, samples) + coordinates.log_prior(x, samples)
    log_weights = np.where(density > 0, log_posterior - log_array(density), -np.inf)
    return _Points(near, beyond, log_weights)


def _is_not_level(
    coordinates: Coordinates, samples: Ints, points: _Points, weights: Floats
) -> Bools:
    """Whether it matters where the likelihood of the far draws is worked out. Some are tried."""
    tried = np.s_[..., ::_TRIED_ONE_IN]
    lengths = abs(points.beyond[tried]).max(axis=0)
    rows, columns = np.nonzero(lengths * weights[tried] > 0)
    length = lengths[rows, columns]
    move = np.minimum(length, _EXACT_TRIAL) if coordinates.is_exact else _ROUGH_TRIAL
    near = points.near[tried][:, rows, columns]
    moved = near + points.beyond[tried][:, rows, columns] * (move / length)
    if not rows.size:
        return np.zeros(samples.size, bool)
    before, after = coordinates.log_likelihood(np.stack([near, moved], axis=2), samples[rows]).T
    # A formula that has overflowed says nothing.
    changes = np.where(np.isfinite(after), abs(np.expm1(after - before)), 0.0)
    if not coordinates.is_exact:
        # A draw that has fallen off a ridge may climb back onto it.
        changes = changes.clip(max=1)
    moved_mass = np.bincount(rows, weights[tried][rows, columns] * changes, samples.size)
    return _TRIED_ONE_IN * moved_mass > _MOST_MOVED


def _chances(points: _Points, weights: Floats, logarithmic: list[int]) -> Floats:
    """Points are kept by their weights, and by what they add to the positive parameters' means."""
    chances = weights.copy()
    for row in logarithmic:
        shares, _ = normalise(points.log_weights + points.near[row] + points.beyond[row])
        chances += _BY_MEANS / len(logarithmic) * shares
    return chances


def _resampled(points: _Points, chances: Floats, shifts: Floats, count: int) -> _Points:
    """Systematic resampling (Kitagawa, 1996)."""
    masses = chances.cumsum(axis=1)
    goals = (np.arange(count) + shifts[:, None]) / count * masses[:, -1:]
    picks = np.array([mass.searchsorted(goal) for mass, goal in zip(masses, goals, strict=True)])
    kept = np.arange(len(picks))[:, None], picks.clip(max=chances.shape[1] - 1)
    return _Points(
        near=points.near[:, kept[0], kept[1]],
        beyond=points.beyond[:, kept[0], kept[1]],
        log_weights=points.log_weights[kept] - log_array(chances[kept]),
    )


def _continuation(coordinates: Coordinates, samples: Ints, points: _Points) -> Continuation:
    lengths = abs(points.beyond).max(axis=0)
    rows, columns = np.nonzero(lengths > 0)
    length = lengths[rows, columns]
    inner = points.near[:, rows, columns] - points.beyond[:, rows, columns] / length
    theta = coordinates.theta(inner[:, :, None], samples[rows])[:, :, 0]
    return Continuation(rows, columns, length, theta)
