"""The posterior's peaks, and its normal approximation across a slice that holds one coordinate.

A weak pull towards the starting point gives every climb a peak, even where the ground is level.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from mcsim.methods.bayes.coordinates import Coordinates
from mcsim.numerics.arrays import Bools, Floats, Ints
from mcsim.numerics.climbing import Objective, Summit, Tolerances, climb
from mcsim.numerics.differences import differentiate
from mcsim.numerics.matrices import diagonal, positive_definite_inverse, quadratic_form, restricted

# The pull's curvature. No standard deviation exceeds one over its square root.
_PULL = 0.01
# With a standard deviation above this, the data say little of a coordinate.
WIDE = 3.0
_TO_A_PEAK = Tolerances(step=0.05, gain=1e-5, rounding=1e-10, most_steps=60)
_ACROSS_A_SLICE = Tolerances(step=0.25, gain=1e-4, rounding=1e-10, most_steps=8)
# Differences are taken over this share of a standard deviation, well clear of rounding.
_SPACING = 0.05
# The spacing while no standard deviation is known.
_FIRST_SPACING = 1e-4
_MOST_PEAKS = 3
# A peak this far below the highest is left out.
_LOW_PEAK = 15.0
# Further starts lie this far from the first, and an MLE that is no peak is brought within this.
_SCATTER = 3.0
_FARTHEST_START = 8.0
_MOST_PLATEAUS = 10
# A plateau with this many log units less mass than the heaviest is left out.
_LIGHT_PLATEAU = 7.0
# A parameter has vanished this far below the peak, if the likelihood keeps its digits and if not.
_EXACT_PLATEAU = 25.0
_ROUGH_PLATEAU = 8.0


class Origins(NamedTuple):
    """Points from which ridges are followed. The last axis runs over them."""

    samples: Ints
    point: Floats
    # The spacing of finite differences, for each coordinate.
    spacing: Floats
    # The sample's highest peak.
    centre: Floats

    def select(self, chosen: Ints | Bools) -> "Origins":
        return Origins._make(field[..., chosen] for field in self)


class Slice(NamedTuple):
    """The highest point of each slice, and the shape of the density around it."""

    point: Floats
    log_density: Floats
    # The log density's slope in the held coordinate, and its curvature along the ridge.
    slope: Floats
    curvature: Floats
    # How the point moves with the held coordinate.
    tangent: Floats
    information: Floats
    # On the diagonal, each coordinate's standard deviation given the earlier ones. Below it, how
    # far the later ones move with it.
    factor: Floats

    @property
    def log_marginal(self) -> Floats:
        """Laplace's approximation to the held coordinate's log density."""
        return self.log_density + sum(np.log(diagonal(self.factor)))


def find_peaks(coordinates: Coordinates, samples: Ints) -> list[Origins]:
    """Each sample's highest peak, then the second of those that have one, and so on."""
    model = coordinates.prior.model
    first = coordinates.of_theta(coordinates.start)[:, samples]
    mle, _, _, boundary = model.maximise(coordinates.data)
    to_mle = coordinates.of_theta(mle)[:, samples] - first
    to_mle[:, np.isnan(mle[0, samples])] = 0.0
    is_peak = ~(boundary.on_edge | boundary.on_ridge)[samples] if boundary else np.True_
    to_mle *= np.where(is_peak, 1.0, np.minimum(1, _FARTHEST_START / abs(to_mle).max(axis=0)))
    starts = [first, first + to_mle]
    # An MLE that is a peak makes the better anchor: in an odd unit of time it can be far away.
    first = first + to_mle * is_peak
    if len(first) > 2:
        moves = _SCATTER * np.eye(len(first))[:, :, None]
        starts += [*(first + moves), *(first - moves)]
    owners = np.tile(samples, len(starts))
    anchors = np.tile(first, len(starts))

    def objective(point: Floats, index: Ints) -> Floats:
        spacing = np.full(point.shape, _FIRST_SPACING)
        rows = differentiate(coordinates.log_density, point, owners[index], spacing).stacked()
        return _pulled(rows, point - anchors[:, index])

    summit = _climb(objective, np.hstack(starts), np.ones(anchors.shape, bool), _TO_A_PEAK)
    return _distinct_peaks(summit, samples)


def _distinct_peaks(summit: Summit, samples: Ints) -> list[Origins]:
    heights = summit.value.reshape(-1, samples.size).copy()
    floor = heights.max(axis=0) - _LOW_PEAK
    centre = summit.point[:, heights.argmax(axis=0) * samples.size + np.arange(samples.size)]
    peaks: list[Origins] = []
    for _ in range(_MOST_PEAKS):
        best = heights.argmax(axis=0) * samples.size + np.arange(samples.size)
        exists = heights.max(axis=0) > floor
        point = summit.point[:, best]
        information = -summit.hessian[:, :, best]
        spacing = _SPACING * np.fmin(1 / np.sqrt(abs(diagonal(information))), 0.2)
        if exists.any() or not peaks:
            peaks.append(Origins(samples, point, spacing, centre).select(exists))
        offsets = summit.point.reshape(len(point), -1, samples.size) - point[:, None]
        heights[~(quadratic_form(information[:, :, None], offsets) > 1)] = -np.inf
    return peaks


def find_plateaus(coordinates: Coordinates, peaks: Origins) -> list[Origins]:
    """The heaviest of the regions where some set of parameters with vague priors has vanished.

    No ridge from the peak need lead to one. They come in order of mass, as in `find_peaks`.
    """
    falls = coordinates.mean_falls
    choices = [(False, True) if fall else (False,) for fall in falls]
    vanished = np.array(list(product(*choices))).T
    size = peaks.samples.size
    if vanished.shape[1] < 4 or not size:
        return []
    starts = peaks.select(np.tile(np.arange(size), vanished.shape[1]))
    held = vanished.repeat(size, axis=1)
    depth = _EXACT_PLATEAU if coordinates.is_exact else _ROUGH_PLATEAU
    starts = starts._replace(point=starts.point - depth * held)
    summit = _climb(_objective_from(coordinates, starts), starts.point, ~held, _TO_A_PEAK)
    log_volumes = sum(held * np.log1p(falls)[:, None])
    log_masses = (summit.value + log_volumes).reshape(-1, size)
    floor = log_masses.max(axis=0) - _LIGHT_PLATEAU
    # In the first set, nothing has vanished.
    log_masses[0] = -np.inf
    plateaus = []
    for rank in np.argsort(-log_masses, axis=0, kind="stable")[:_MOST_PLATEAUS]:
        exists = log_masses[rank, np.arange(size)] > floor
        if exists.any():
            point = summit.point[:, rank * size + np.arange(size)]
            plateaus.append(peaks._replace(point=point).select(exists))
    return plateaus


def _objective_from(coordinates: Coordinates, start: Origins) -> Objective:
    def objective(point: Floats, index: Ints) -> Floats:
        spacing = start.spacing[:, index]
        found = differentiate(coordinates.log_density, point, start.samples[index], spacing)
        return _pulled(found.stacked(), point - start.point[:, index])

    return objective


def slice_through(coordinates: Coordinates, start: Origins, held: Bools) -> Slice:
    """Climb from each start in all but the one coordinate that `held` marks."""
    summit = _climb(_objective_from(coordinates, start), start.point, ~held, _ACROSS_A_SLICE)
    information = restricted(-summit.hessian, ~held)
    covariance = positive_definite_inverse(information)
    # Where the climb stopped short of a peak, each coordinate is taken on its own.
    uncorrelated = np.eye(len(held))[:, :, None] / np.fmax(abs(diagonal(information)), _PULL)
    is_peak = (diagonal(covariance) < 2 / _PULL).all(axis=0)
    covariance = np.where(is_peak, covariance, uncorrelated)
    mixed = np.where(held, summit.hessian, 0.0).sum(axis=1)
    pulled = (covariance * np.where(held, 0.0, mixed)).sum(axis=1)
    # The pull holds back the coordinates that the data determine, which is undone here.
    is_narrow = ~held & (diagonal(covariance) < WIDE**2)
    tangent = pulled
    for _ in range(2):
        tangent = pulled + _PULL * (covariance * (tangent * is_narrow)).sum(axis=1)
    tangent = np.where(held, 1.0, tangent)
    tangent = np.where(is_peak & np.isfinite(tangent), tangent, held)
    # The climb's last step is not evaluated, so the rise that it promised is added.
    rise = np.fmin(summit.gain / 2, 1.0)
    pull = _PULL / 2 * ((summit.point - start.point) ** 2).sum(axis=0)
    return Slice(
        point=summit.point,
        log_density=summit.value + rise + pull,
        slope=(summit.gradient * tangent).sum(axis=0),
        curvature=-(mixed * tangent).sum(axis=0),
        tangent=tangent,
        information=information,
        factor=_factor(covariance),
    )


def _climb(objective: Objective, start: Floats, moves: Bools, tolerances: Tolerances) -> Summit:
    reach = np.tile([-np.inf, np.inf], (len(start), 1))
    return climb(objective, start, moves, reach, tolerances)


def _pulled(rows: Floats, offset: Floats) -> Floats:
    """Add the pull to rows of the value, the gradient and the Hessian."""
    d = len(offset)
    rows[0] -= _PULL / 2 * (offset * offset).sum(axis=0)
    rows[1 : 1 + d] -= _PULL * offset
    rows[1 + d :: d + 1] -= _PULL
    return rows


def _factor(covariance: Floats) -> Floats:
    """L of the factoring L D L', with the square root of D on its diagonal."""
    rest = covariance.copy()
    factor = np.zeros_like(rest)
    for j in range(len(rest)):
        slopes = rest[j + 1 :, j] / rest[j, j]
        factor[j, j] = np.sqrt(rest[j, j])
        factor[j + 1 :, j] = slopes
        rest[j + 1 :, j + 1 :] -= slopes[:, None] * rest[j, j + 1 :]
    return factor
