"""A posterior's peaks with all of their ridges, and what those show about its integrals."""

from collections.abc import Callable
from functools import cached_property, reduce

import numpy as np

from mcsim.likelihood.status import UNREACHED_MASS, all_ok, failing
from mcsim.methods.bayes.coordinates import Coordinates
from mcsim.methods.bayes.ridges import Ridges, follow_ridges
from mcsim.methods.bayes.slices import find_peaks, find_plateaus
from mcsim.numerics.arrays import Bools, Floats, Ints

# Where the likelihood loses its digits, no ridge starts farther than this from the peak.
_ROUGH_DISTANCE = 6.0
# No ridges branch from one whose mass is this many log units below the greatest.
_LITTLE = 15.0
# A line is probed this share of the way along its first segment.
_START_OF_A_LINE = 0.2


class Survey:
    """Of the ascending `samples` of a batch. Its results have a row for each of those."""

    def __init__(self, coordinates: Coordinates, samples: Ints) -> None:
        self.coordinates = coordinates
        self.samples = samples
        peaks = find_peaks(coordinates, samples)
        self._highest = peaks[0]
        each_peaks = [follow_ridges(coordinates, origins, samples) for origins in peaks]
        self.ridges = _without_repeated_lines(reduce(Ridges.joined, each_peaks))
        if len(coordinates.prior.parameters) > 2:
            self._branch()
            plateaus = find_plateaus(coordinates, self._highest)
            further = [follow_ridges(coordinates, origins, samples) for origins in plateaus]
            self.ridges = _without_repeated_lines(reduce(Ridges.joined, further, self.ridges))

    def _branch(self) -> None:
        """Follow ridges from the ends of the level ones, where more parameters may run away."""
        ridges = self.ridges
        has_mass = ridges.log_mass > np.fmax.reduce(ridges.log_mass, axis=1)[:, None] - _LITTLE
        is_open = ridges.is_line & has_mass & ~self.is_improper[:, None]
        masses = np.where(is_open, ridges.log_mass, -np.inf)
        for _ in self.coordinates.prior.parameters:
            rows = np.flatnonzero(masses.max(axis=1) > -np.inf)
            if not rows.size:
                break
            best = masses[rows].argmax(axis=1)
            masses[rows, best] = -np.inf
            ends = ridges.point[rows, best, ridges.evaluated[rows, best] - 1].T
            self.ridges = self.extended(self.ridges, self.samples, ends, self.samples[rows])

    def extended(self, ridges: Ridges, samples: Ints, points: Floats, owners: Ints) -> Ridges:
        """The `ridges` of the `samples`, with more through one point for each of the `owners`."""
        peaks = self._highest.select(np.searchsorted(self._highest.samples, owners))
        if not self.coordinates.is_exact:
            moves = points - peaks.point
            points = peaks.point + moves * np.minimum(1, _ROUGH_DISTANCE / abs(moves).max(axis=0))
        origins = peaks._replace(point=points)
        further = follow_ridges(self.coordinates, origins, samples)
        return _without_repeated_lines(ridges.joined(further))

    @property
    def is_improper(self) -> Bools:
        return np.asarray(self.ridges.diverges.any(axis=1) & (not self.coordinates.prior.is_proper))

    def mean_status(self, log_integrand: Callable[[Floats], Floats], if_infinite: int) -> Ints:
        """The mean of exp(log_integrand) fails if it outgrows the density at the end of a ridge.

        Unless the ridge is level, their product must also have regained its size at the peak.
        """
        theta, log_marginal = self._ends
        logs = log_integrand(theta).reshape(log_marginal.shape)
        exists = self.ridges.evaluated[..., None] > 2
        first, inner, outer = np.moveaxis(np.where(exists, logs + log_marginal, -np.inf), -1, 0)
        grows = logs[..., 2] > logs[..., 1] + 0.01
        outgrows = (
            grows
            & (outer > inner)
            & (self.ridges.is_line | (outer > np.fmax.reduce(first, axis=1)[:, None]))
        )
        is_unfinished = self.ridges.log_lost > -np.inf
        status = all_ok(self.samples.size)
        status = failing(status, (outgrows & ~is_unfinished).any(axis=1), if_infinite)
        return failing(status, outgrows.any(axis=1), UNREACHED_MASS)

    @cached_property
    def _ends(self) -> tuple[Floats, Floats]:
        """theta and the log density at each ridge's first node, and at two points near its end.

        Those are its last two nodes or, if it goes on as a line, two at the start of that.
        """
        ridges = self.ridges
        last = ridges.evaluated - 1 + ridges.is_line
        nodes = np.stack([np.zeros_like(last), last - 1, last], axis=2).clip(min=0)
        points = np.take_along_axis(ridges.point, nodes[..., None], axis=2)
        log_marginal = np.take_along_axis(ridges.log_marginal, nodes, axis=2)
        for field in (points, log_marginal):
            line = field[ridges.is_line]
            line[:, 2] = line[:, 1] + _START_OF_A_LINE * (line[:, 2] - line[:, 1])
            field[ridges.is_line] = line
        x = np.moveaxis(points, -1, 0).reshape(points.shape[-1], self.samples.size, -1)
        return self.coordinates.theta(x, self.samples), log_marginal


def _without_repeated_lines(ridges: Ridges) -> Ridges:
    """Where several ridges level off into one line, only the first continues along it.

    Else the least difference in their directions would part them, and count that mass twice.
    """
    is_line = ridges.is_line
    samples = np.flatnonzero(is_line.sum(axis=1) > 1)
    if not samples.size:
        return ridges
    _, ridge_count, nodes, d = ridges.point.shape
    every = np.arange(ridge_count)
    last = ridges.evaluated[samples] - 1
    start = ridges.point[samples[:, None], every, last]
    factor = ridges.factor[samples[:, None], every, last]
    direction = ridges.point[samples[:, None], every, np.minimum(last + 1, nodes - 1)] - start
    direction /= abs(direction).max(axis=-1, keepdims=True)
    node_count = ridges.node_count.copy()
    is_line = is_line[samples]
    for ridge in np.flatnonzero(is_line.any(axis=0)):
        held = ridge // 2 % d
        own = direction[:, ridge, None]
        offsets = start - start[:, ridge, None]
        offsets -= offsets[..., held, None] / own[..., held, None] * own
        # In standard deviations, each given the earlier coordinates.
        for j in range(d):
            offsets[..., j + 1 :] -= offsets[..., j, None] * factor[:, ridge, None, j + 1 :, j]
            offsets[..., j] /= factor[:, ridge, None, j, j]
        is_same = (abs(offsets) < 3).all(axis=-1) & (abs(direction - own) < 0.2).all(axis=-1)
        repeats = is_same & is_line & is_line[:, ridge, None] & (every > ridge)
        node_count[samples] = np.where(repeats, last + 1, node_count[samples])
        is_line &= ~repeats
    return ridges._replace(node_count=node_count)
