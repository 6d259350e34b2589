"""The ridges that lead from a posterior's peak, both ways along each coordinate.

A ridge is a chain of nodes. Each is the highest point of a slice that holds the coordinate, and has
that coordinate's marginal density by Laplace's method (Tierney and Kadane, 1986). It is followed
until the density is negligible. Where the likelihood has levelled off, it is continued as a
straight line on which only the prior changes, however far that is.
"""

from typing import NamedTuple

import numpy as np

from mcsim.methods.bayes.coordinates import Coordinates
from mcsim.methods.bayes.slices import WIDE, Origins, Slice, slice_through
from mcsim.numerics.arrays import Bools, Floats, Ints
from mcsim.numerics.matrices import diagonal, quadratic_form

_MOST_STEPS = 60
# The longest step, over the distance so far.
_STRIDE = 0.6
# A ridge may always be followed for this many standard deviations.
_PEAK_LENGTHS = 12.0
# A line has this many nodes, each twice as far out as the last.
_LINE_NODES = 26
# A density this many log units below its peak is negligible.
_NEGLIGIBLE = 25.0
# A limiting model can fit worse by this much for each failure, or by the range of the log times.
_DEPTH_PER_FAILURE = 6.0
# The log-likelihood is level if a long step changes it by less than this.
_LEVEL = 0.02
# A ridge is straight if that step lands about this near its tangent.
_STRAIGHT = 0.03
# Parameters tend to run away as simple powers of each other. A slope this near a multiple of a
# twelfth is taken to be that.
_SLOPE_ERROR = 0.005
# The share of the mass that may lie past the end of a ridge that could not be followed.
_MOST_LOST = 0.005


class _Reach(NamedTuple):
    """Distances from the peak, in log units."""

    # A likelihood that is level here is taken to stay so.
    level: float
    # Beyond this it has no digits left.
    limit: float
    # The longest step where there is no mass, over the distance so far.
    deep_stride: float


_EXACT_REACH = _Reach(level=24.0, limit=600.0, deep_stride=2.0)
_ROUGH_REACH = _Reach(level=10.0, limit=22.0, deep_stride=_STRIDE)


class Ridges(NamedTuple):
    """The first axes are (samples, ridges, nodes). Ridge r holds the coordinate r // 2 % dimension.

    It runs down that coordinate if r is even, and else up.
    """

    # How many nodes each ridge has, and at how many of them the likelihood was worked out.
    node_count: Ints
    evaluated: Ints
    # Whether it has infinite mass.
    diverges: Bools
    # Roughly, the logs of its mass, and of the mass past where it could be followed.
    log_mass: Floats
    log_lost: Floats
    # The held coordinate's distance from the first node.
    distance: Floats
    log_marginal: Floats
    point: Floats
    factor: Floats

    @property
    def is_line(self) -> Bools:
        """Which ridges have levelled off, and are continued as straight lines."""
        return self.node_count > self.evaluated

    @property
    def is_cut_short(self) -> Bools:
        """Which samples have too much mass past where their ridges could be followed."""
        lost = np.fmax.reduce(self.log_lost, axis=1)
        return np.asarray(lost > np.fmax.reduce(self.log_mass, axis=1) + np.log(_MOST_LOST))

    def select(self, chosen: Ints | Bools) -> "Ridges":
        return Ridges._make(field[chosen] for field in self)

    def joined(self, other: "Ridges") -> "Ridges":
        """The ridges of both, which are of the same samples."""
        nodes = max(self.distance.shape[2], other.distance.shape[2])
        pairs = zip(self._with_room(nodes), other._with_room(nodes), strict=True)
        return Ridges._make(np.concatenate(pair, axis=1) for pair in pairs)

    def _with_room(self, nodes: int) -> list[np.ndarray]:
        fields = []
        for field in self:
            padding = [(0, 0)] * field.ndim
            if field.ndim > 2:
                padding[2] = (0, nodes - field.shape[2])
            fields.append(np.pad(field, padding))
        return fields


def follow_ridges(coordinates: Coordinates, origins: Origins, samples: Ints) -> Ridges:
    """For the ascending `samples`. One that has no origin gets ridges with no nodes."""
    walk = _Walk(coordinates, origins, samples)
    for _ in range(_MOST_STEPS):
        if not walk.going.any():
            break
        walk.advance(np.flatnonzero(walk.going))
    return walk.finish()


def _are_alike(factors: Floats, others: Floats) -> Bools:
    """Whether two slices have the same shape, in the coordinates that the data determine."""
    is_narrow = diagonal(factors) < WIDE
    is_close = abs(factors - others) < 0.1 * abs(factors) + 0.05
    return np.asarray((is_close | ~(is_narrow[:, None] & is_narrow)).all(axis=(0, 1)))


class _Nodes(NamedTuple):
    """One node for each of some ridges. The last axis runs over those."""

    ridges: Ints
    number: Ints
    distance: Floats
    log_marginal: Floats
    point: Floats
    factor: Floats


class _Walk:
    """Every ridge's latest node. The last axis runs over the ridges."""

    def __init__(self, coordinates: Coordinates, origins: Origins, samples: Ints) -> None:
        d, size = origins.point.shape
        self._coordinates = coordinates
        self._reach = _EXACT_REACH if coordinates.is_exact else _ROUGH_REACH
        self._is_proper = coordinates.prior.is_proper
        self._shape = samples.size, 2 * d
        self._origins = Origins._make(field.repeat(2 * d, axis=-1) for field in origins)
        outline = coordinates.data.outline()
        spread = np.fmax(outline.last_time - outline.first_failure, 0.0).clip(max=30.0)
        owners = self._origins.samples
        self._deepest_limit = (
            _NEGLIGIBLE + (spread.clip(min=_DEPTH_PER_FAILURE) * outline.failures)[owners]
        )
        # Any limit is near once a parameter is well past the range of the log times.
        self._farthest_limit = (spread + 2 * np.log(outline.failures.clip(min=12)))[owners]
        kind = np.tile(np.arange(2 * d), size)
        self._place = np.searchsorted(samples, self._origins.samples), kind
        self._held = np.arange(d)[:, None] == kind // 2
        self._sign = np.where(kind % 2, 1.0, -1.0)

        self._last = slice_through(coordinates, self._origins, self._held)
        self._height = self._last.log_marginal
        self._top = self._height.copy()
        self._distance = np.zeros(kind.size)
        self._step = np.fmin(1 / np.sqrt(abs(self._last.curvature)), 1.0)
        # A peak may itself be many log units long, as a rate's is in an odd unit of time.
        length = abs(self._last.tangent).max(axis=0) / np.sqrt(abs(self._last.curvature))
        self._limit = np.fmax(self._reach.limit, np.minimum(_PEAK_LENGTHS * length, 150.0))
        self._first_step = self._step.copy()
        self._log_likelihood = np.full(kind.size, np.nan)
        # The log density's slope over the last step, and the log of the mass so far.
        self._slope = np.zeros(kind.size)
        self._log_mass = self._height + np.log(self._step)
        self._count = np.zeros(kind.size, np.int64)
        self._nodes: list[_Nodes] = []
        self._is_level = np.zeros(kind.size, bool)
        self._is_endless = np.zeros(kind.size, bool)
        # Where the likelihood was last level on a curved ridge: its log, and the mass to come.
        self._plateau = np.full(kind.size, -np.inf)
        self._log_plateau_mass = np.full(kind.size, -np.inf)
        self._has_faded = np.zeros(kind.size, bool)
        self.going = np.isfinite(self._height)
        self._record(np.flatnonzero(self.going))

    def _record(self, ridges: Ints) -> None:
        fields = self._count, self._distance, self._height, self._last.point, self._last.factor
        self._nodes.append(_Nodes._make([ridges, *(field[..., ridges] for field in fields)]))
        self._count[ridges] += 1

    def _span(self, ridges: Ints) -> Floats:
        """How far the coordinate that has moved most has come."""
        return abs(self._last.point[:, ridges] - self._origins.point[:, ridges]).max(axis=0)

    def _has_left_the_peak(self, ridges: Ints) -> Bools:
        """Whether each is far from the highest peak, with no coordinate heading back to it."""
        direction = self._last.tangent[:, ridges] * self._sign[ridges]
        moves = abs(direction) > 0.05 * abs(direction).max(axis=0)
        offsets = self._last.point[:, ridges] - self._origins.centre[:, ridges]
        ahead = np.where(moves, offsets * np.sign(direction), 0.0)
        return np.asarray((ahead.min(axis=0) >= 0) & (ahead.max(axis=0) > self._reach.level))

    def advance(self, ridges: Ints) -> None:
        """Try a step along each. It is kept if it lands near where it was expected to."""
        tangent = self._last.tangent[:, ridges]
        # Less accuracy is needed where there is less mass.
        depth = self._top[ridges] - self._height[ridges]
        stride = np.where(depth > _NEGLIGIBLE, self._reach.deep_stride, _STRIDE)
        longest = np.maximum(2.0, stride * self._span(ridges)) / abs(tangent).max(axis=0)
        step = np.minimum(self._step[ridges], longest)
        move = step * self._sign[ridges]
        expected = self._last.point[:, ridges] + move * tangent
        start = self._origins.select(ridges)._replace(point=expected)
        if self._coordinates.is_exact:
            # A curved ridge bends more sharply as it runs out.
            start = start._replace(spacing=start.spacing / np.maximum(self._span(ridges) / 4, 1))
        found = slice_through(self._coordinates, start, self._held[:, ridges])

        rise = found.log_density - self._last.log_density[ridges]
        height_error = abs(rise - move * self._last.slope[ridges])
        place_error = np.sqrt(abs(quadratic_form(found.information, found.point - expected)))
        error = np.maximum(height_error, place_error / 2) / (2.0 + 0.6 * depth)
        is_finite = np.isfinite(found.log_marginal + error)
        is_shortest = step <= 0.02 * np.maximum(self._distance[ridges], self._first_step[ridges])
        is_kept = is_finite & ((error < 1) | is_shortest)
        growth = np.where(is_finite, np.sqrt(0.5 / error).clip(0.25, 2.5), 0.25)
        self._step[ridges] = step * np.where(is_kept, growth.clip(min=0.7), growth)
        self.going[ridges[is_shortest & ~is_finite]] = False
        kept = Slice._make(field[..., is_kept] for field in found)
        self._move(ridges[is_kept], kept, step[is_kept], expected[:, is_kept])

    def _move(self, ridges: Ints, found: Slice, step: Floats, expected: Floats) -> None:
        stride = abs(found.point - self._last.point[:, ridges]).max(axis=0)
        prior_before = self._last.log_density[ridges] - self._log_likelihood[ridges]
        keeps_its_shape = _are_alike(found.factor, self._last.factor[..., ridges])
        deviations = diagonal(found.factor)
        is_straight = abs(found.point - expected) < _STRAIGHT * (1 + 3 * deviations)
        is_straight |= deviations > WIDE
        keeps_its_shape &= is_straight.all(axis=0)
        for field, new in zip(self._last, found, strict=True):
            field[..., ridges] = new
        height = found.log_marginal
        slope = (height - self._height[ridges]) / step
        flattens = slope > 0.9 * self._slope[ridges]
        self._slope[ridges] = slope
        self._height[ridges] = height
        self._top[ridges] = np.maximum(self._top[ridges], height)
        self._log_mass[ridges] = np.logaddexp(self._log_mass[ridges], height + np.log(step))
        self._distance[ridges] += step
        self._record(ridges)

        samples = self._origins.samples[ridges]
        log_prior = self._coordinates.log_prior(found.point[:, :, None], samples)[:, 0]
        log_likelihood = found.log_density - log_prior
        change = abs(log_likelihood - self._log_likelihood[ridges])
        self._log_likelihood[ridges] = log_likelihood
        span = self._span(ridges)
        is_far = self._has_left_the_peak(ridges)
        is_plateau = is_far & (change < _LEVEL) & (stride > span / 8)
        is_level = is_plateau & keeps_its_shape
        self._plateau[ridges[is_plateau]] = log_likelihood[is_plateau]
        log_plateau_mass = height + np.log(self._distance[ridges])
        np.maximum.at(self._log_plateau_mass, ridges[is_plateau], log_plateau_mass[is_plateau])
        depth = self._top[ridges] - height
        has_faded = depth > _NEGLIGIBLE
        if not self._is_proper:
            # Under an improper prior a level ridge has infinite mass, however low it is.
            plunges = ~flattens & (depth > self._deepest_limit[ridges])
            is_steep = abs(found.slope) > 0.5 * abs(found.tangent).max(axis=0)
            has_passed = np.maximum(self._distance[ridges], span / 3) > self._farthest_limit[ridges]
            has_faded &= plunges | (is_steep & has_passed)
            # A curved ridge cannot be continued, but it may show that the mass is infinite.
            is_flat = (abs(slope * step) < 2 * _LEVEL) & (abs(log_prior - prior_before) < 1e-3)
            self._is_endless[ridges] = is_far & is_flat & (stride > span / 8)
        self._is_level[ridges] = is_level
        self._has_faded[ridges] = has_faded
        self.going[ridges] = ~(is_level | has_faded | (span > self._limit[ridges]))
        self.going &= ~self._is_endless

    def finish(self) -> Ridges:
        evaluated = self._count.copy()
        diverges, log_lost = self._judge_unfinished()
        level = np.flatnonzero(self._is_level)
        if level.size:
            diverges[level] = self._continue_straight(level)

        d = len(self._held)
        shape = (*self._shape, max(self._count.max(initial=0), 2))
        ridges = Ridges(
            node_count=np.zeros(self._shape, np.int64),
            evaluated=np.zeros(self._shape, np.int64),
            diverges=np.zeros(self._shape, bool),
            log_mass=np.full(self._shape, -np.inf),
            log_lost=np.full(self._shape, -np.inf),
            distance=np.zeros(shape),
            log_marginal=np.zeros(shape),
            point=np.zeros((*shape, d)),
            factor=np.zeros((*shape, d, d)),
        )
        ridges.node_count[self._place] = self._count
        ridges.evaluated[self._place] = evaluated
        ridges.diverges[self._place] = diverges
        ridges.log_mass[self._place] = self._log_mass
        ridges.log_lost[self._place] = log_lost
        nodes = _Nodes._make(np.concatenate(x, axis=-1) for x in zip(*self._nodes, strict=True))
        place = self._place[0][nodes.ridges], self._place[1][nodes.ridges], nodes.number
        ridges.distance[place] = nodes.distance
        ridges.log_marginal[place] = nodes.log_marginal
        ridges.point[place] = nodes.point.T
        ridges.factor[place] = np.moveaxis(nodes.factor, -1, 0)
        return ridges

    def _judge_unfinished(self) -> tuple[Bools, Floats]:
        """Where a ridge neither faded nor levelled, its tail is taken as a power of the distance.

        Returns where that tail is infinite, and the log of its mass. A ridge that
        ends close to its peak has met the edge of the support, and has no tail.
        """
        span = self._span(np.arange(self._count.size))
        has_come_far = span > np.where(abs(self._slope) < 0.1, 1.0, 3.0)
        has_tail = ~(self._is_level | self._has_faded) & (has_come_far | self.going)
        power = -self._slope * self._distance
        log_tail = self._height + np.log(self._distance / np.maximum(power - 1, 0.01))
        is_within_reach = self._top - self._height < _NEGLIGIBLE
        diverges = has_tail & has_come_far & is_within_reach & (power < 1.1)
        diverges |= self._is_endless
        # A likelihood that drops after it has levelled off was lost to overflow or rounding.
        was_lost = has_tail | (self._log_likelihood < self._plateau - 2.0)
        log_lost = np.where(was_lost, self._log_plateau_mass, -np.inf)
        return diverges, np.fmax(log_lost, np.where(has_tail, log_tail, -np.inf))

    def _continue_straight(self, ridges: Ints) -> Bools:
        """Add nodes until the prior has faded. Returns where it never does."""
        tangent = self._last.tangent[:, ridges]
        # A coordinate of which the data say little only drifts, unless it plainly follows.
        drifts = (diagonal(self._last.factor[..., ridges]) > WIDE) & (abs(tangent) < 0.1)
        tangent = np.where(drifts, 0.0, tangent)
        simple = (12 * tangent).round() / 12
        direction = (
            np.where(abs(tangent - simple) < _SLOPE_ERROR, simple, tangent) * self._sign[ridges]
        )
        beyond = self._distance[ridges, None] * (2.0 ** np.arange(_LINE_NODES + 1) - 1)
        points = self._last.point[:, ridges, None] + direction[:, :, None] * beyond
        log_prior = self._coordinates.log_prior(points, self._origins.samples[ridges])
        change = np.fmax(log_prior - log_prior[:, :1], -1e300)
        heights = self._height[ridges, None] + change
        top = np.maximum(np.maximum.accumulate(heights, axis=1), self._top[ridges, None])
        # Each node that still has mass is followed by another.
        row, column = np.nonzero(np.logical_and.accumulate(heights > top - _NEGLIGIBLE, 1)[:, :-1])
        owners = ridges[row]
        self._nodes.append(
            _Nodes(
                ridges=owners,
                number=self._count[owners] + column,
                distance=self._distance[owners] + beyond[row, column + 1],
                log_marginal=heights[row, column + 1],
                point=points[:, row, column + 1],
                factor=self._last.factor[:, :, owners],
            )
        )
        self._count += np.bincount(owners, minlength=self._count.size)
        log_masses = heights[row, column + 1] + np.log(np.diff(beyond)[row, column])
        np.logaddexp.at(self._log_mass, owners, log_masses)
        return change[:, -1] > -1.0
