"""A proposal that follows a posterior's ridges.

It is a mixture with one component for each segment between two nodes. There the held coordinate is
exponential. Each other coordinate, given the earlier ones, is a Student t with 2 degrees of freedom
around the ridge. One with a vague gamma prior may instead take a long fall, as that prior does.
"""

from typing import NamedTuple

import numpy as np

from mcsim.methods.bayes.coordinates import Coordinates
from mcsim.methods.bayes.ridges import Ridges
from mcsim.methods.bayes.slices import WIDE
from mcsim.numerics.arrays import Floats, Ints, packed
from mcsim.numerics.compiling import inline, kernel
from mcsim.numerics.elementary import exp, exp_nonpositive, log
from mcsim.numerics.lane_memory import load, load_row, store, store_row, tiles_for
from mcsim.numerics.lanes import WIDTH, Lanes, Mask, any_lane, maximum, minimum, splat, sqrt, where

# The t's scale, in standard deviations of the normal approximation.
_SCALE = 0.9
# The chance of a long fall for a coordinate that is wide, for one with a standard deviation above
# _UNSURE, and for any other.
_FALL_IF_WIDE = 0.88
_FALL_IF_UNSURE = 0.3
_FALL_IF_NARROW = 0.02
_UNSURE = 0.8
# A part with little of the mass may make all of a mean. So segments get some draws by their mass,
# some by their height, and some by what they add to the positive parameters' means.
_BY_MASS = 0.6
_BY_HEIGHT = 0.15
_BY_MEANS = 0.25
# How far from its ridge a point's likelihood is worked out, if it keeps its digits and if not.
_EXACT_REACH = 200.0
_ROUGH_REACH = 12.0
_NEAR_THE_PEAK = 15.0
# The kernel's scratch space holds x, the part of it that may be shortened, and the part that is.
_X, _FAR, _BEYOND = range(3)

# A sample, one of its ridges, and the node at which the segment starts.
_Segment = tuple[int, int, int]


class Proposed(NamedTuple):
    x: Floats  # (dimension, size, draws)
    # The part of x that lies past where the likelihood is worked out. It is level along that.
    beyond: Floats
    density: Floats  # (size, draws)


class _Mixture(NamedTuple):
    """The first axes are (samples, ridges, nodes). A segment goes by its first node."""

    node_count: Ints
    evaluated: Ints
    distance: Floats
    point: Floats
    factor: Floats
    # The segment's chance, and the rise of its log density from end to end, also as exp(rise) - 1.
    chance: Floats
    rise: Floats
    growth: Floats
    # Each coordinate's mean fall, or 0 if it takes none.
    fall: Floats
    reach: float


def propose(coordinates: Coordinates, ridges: Ridges, shifts: Floats, count: int) -> Proposed:
    """The draws are a lattice, moved by the uniform `shifts`, (size, dimension)."""
    size, d = shifts.shape
    mixture = _mixture(coordinates, ridges)
    # The fractional parts of multiples of the roots of primes fill a cube evenly.
    strides = np.array([1 / count, *np.sqrt(_first_primes(d - 1))])
    lattice = strides[:, None] * np.arange(count) % 1
    shape = d, size, count
    proposed = Proposed(np.full(shape, np.nan), np.zeros(shape), np.zeros((size, count)))
    _draw(mixture, lattice, packed(shifts), np.empty((3, d, WIDTH)), proposed)
    _add_densities(mixture, np.empty((d, WIDTH)), proposed)
    return proposed


def _first_primes(count: int) -> list[int]:
    numbers = range(2, count * count + 3)
    return [n for n in numbers if all(n % k for k in range(2, n))][:count]


def _mixture(coordinates: Coordinates, ridges: Ridges) -> _Mixture:
    fall = coordinates.mean_falls
    logarithmic = coordinates.logarithmic
    d = len(fall)
    _, ridge_count, nodes = ridges.distance.shape
    is_segment = np.arange(1, nodes + 1) < ridges.node_count[:, :, None]
    length = np.diff(ridges.distance, append=0.0)
    is_other = np.arange(d) != np.arange(ridge_count)[:, None, None] // 2 % d
    deviations = np.einsum("srnii->srni", ridges.factor)
    is_wide = is_other & (deviations > WIDE) & (fall > 0)
    # Laplace's method counts only about 25 units of a level coordinate's length.
    heights = ridges.log_marginal + (is_wide * np.log1p(fall / 25)).sum(axis=-1)
    rise = np.diff(ridges.log_marginal, append=0.0).clip(-30, 30)
    rise[abs(rise) < 1e-6] = 1e-6
    growth = np.expm1(rise)
    width = np.where(is_segment, length * growth / rise, 0.0)
    chance = _BY_MASS * _shares(heights, width)
    chance += _BY_HEIGHT * _shares(ridges.log_marginal, np.minimum(width, 2.0))
    for row in logarithmic:
        chance += _BY_MEANS / len(logarithmic) * _shares(heights + ridges.point[..., row], width)
    chance /= _BY_MASS + _BY_HEIGHT + (_BY_MEANS if logarithmic else 0.0)

    # A long fall magnifies any error in how the later coordinates follow it.
    whole = ridges.factor.round()
    is_snapped = is_wide[..., None, :] & (abs(ridges.factor - whole) < 0.05)
    # Each other layout of an array would be compiled anew.
    return _Mixture(
        node_count=np.ascontiguousarray(ridges.node_count),
        evaluated=np.ascontiguousarray(ridges.evaluated),
        distance=np.ascontiguousarray(ridges.distance),
        point=np.ascontiguousarray(ridges.point),
        factor=np.ascontiguousarray(np.where(is_snapped, whole, ridges.factor)),
        chance=np.ascontiguousarray(chance),
        rise=np.ascontiguousarray(rise),
        growth=np.ascontiguousarray(growth),
        fall=fall,
        reach=_EXACT_REACH if coordinates.is_exact else _ROUGH_REACH,
    )


def _shares(heights: Floats, widths: Floats) -> Floats:
    heights = np.where(widths > 0, heights, -np.inf)
    masses = widths * np.exp(heights - heights.max(axis=(1, 2), keepdims=True))
    # Added in order, so that the room left for other samples' nodes cannot change the total.
    total = masses.reshape(len(masses), -1).cumsum(axis=1)[:, -1]
    return masses / total[:, None, None]


@inline
def _between(first: float, second: float, share: Lanes) -> Lanes:
    return first + share * (second - first)


@inline
def _point_at(mixture: _Mixture, at: _Segment, i: int, share: Lanes) -> Lanes:
    sample, ridge, node = at
    point = mixture.point
    return _between(point[sample, ridge, node, i], point[sample, ridge, node + 1, i], share)


@inline
def _factor_at(mixture: _Mixture, at: _Segment, i: int, j: int, share: Lanes) -> Lanes:
    sample, ridge, node = at
    factor = mixture.factor
    return _between(factor[sample, ridge, node, i, j], factor[sample, ridge, node + 1, i, j], share)


@inline
def _chance_of_fall(fall: float, deviation: Lanes) -> Lanes:
    otherwise = where(deviation > _UNSURE, _FALL_IF_UNSURE, _FALL_IF_NARROW)
    return where(deviation > WIDE, _FALL_IF_WIDE, otherwise) * (1.0 if fall > 0 else 0.0)


@kernel
def _draw(
    mixture: _Mixture, lattice: Floats, shifts: Floats, scratch: Floats, out: Proposed
) -> None:
    """The lattice's first row is ascending, so each segment takes a run of the draws."""
    _, size, count = out.x.shape
    for sample in range(size):
        reached = 0.0
        for ridge in range(mixture.chance.shape[1]):
            for node in range(mixture.node_count[sample, ridge] - 1):
                at = sample, ridge, node
                before = reached
                reached += mixture.chance[at]
                if not reached > before:
                    continue
                first = max(int(before * count) - 1, 0) // WIDTH
                for tile in range(first, tiles_for(min(int(reached * count) + 1, count))):
                    goal = load(lattice[0], tile) + shifts[sample, 0] / count
                    is_own = (goal >= before) & (goal < reached)
                    if not any_lane(is_own):
                        continue
                    uniform = where(is_own, (goal - before) / (reached - before), 0.5)
                    share = log(1.0 + uniform * mixture.growth[at]) / mixture.rise[at]
                    _draw_in_segment(mixture, at, share, lattice, shifts, tile, scratch)
                    for i in range(len(lattice)):
                        _keep(is_own, load_row(scratch[_X], i), out.x[i, sample], tile)
                        _keep(is_own, load_row(scratch[_BEYOND], i), out.beyond[i, sample], tile)


@inline
def _keep(mask: Mask, values: Lanes, target: Floats, tile: int) -> None:
    store(target, tile, where(mask, values, load(target, tile)))


@inline
def _add(rows: Floats, row: int, values: Lanes) -> None:
    store_row(rows, row, load_row(rows, row) + values)


@inline
def _draw_in_segment(
    mixture: _Mixture,
    at: _Segment,
    share: Lanes,
    lattice: Floats,
    shifts: Floats,
    tile: int,
    scratch: Floats,
) -> None:
    """Fill `scratch` with a tile of draws that lie `share` of the way along the segment."""
    sample, ridge, node = at
    d = len(lattice)
    reach = mixture.reach
    last = mixture.evaluated[sample, ridge] - 1
    for i in range(d):
        centre = _point_at(mixture, at, i, share)
        along_line = centre - mixture.point[sample, ridge, last, i]
        store_row(scratch[_X], i, centre)
        store_row(scratch[_FAR], i, along_line if node >= last else splat(0.0))
        store_row(scratch[_BEYOND], i, splat(0.0))

    held = ridge // 2 % d
    has_fallen = splat(False)
    has_left_ridge = splat(False)
    for j in range(d):
        if j == held:
            continue
        row = j + 1 if j < held else j
        uniform = load(lattice[row], tile) + shifts[sample, row]
        uniform = where(uniform >= 1.0, uniform - 1.0, uniform)
        deviation = _factor_at(mixture, at, j, j, share)
        falls = _chance_of_fall(mixture.fall[j], deviation)
        p = (uniform - falls) / (1.0 - falls)
        offset = _SCALE * deviation * (2.0 * p - 1.0) / sqrt(2.0 * p * (1.0 - p))
        is_fall = uniform < falls
        if any_lane(is_fall):
            offset = where(is_fall, mixture.fall[j] * log(uniform / falls), offset)
        # The likelihood changes quickly in a narrow coordinate, so a move in one is kept whole as
        # far as it can be.
        is_far = (deviation > WIDE) & (is_fall | (abs(offset) > reach))
        has_fallen |= is_far
        has_left_ridge |= is_fall | (abs(offset) > reach)
        within_reach = reach / maximum(abs(offset), reach)
        for i in range(j, d):
            slope = _factor_at(mixture, at, i, j, share) if i > j else splat(1.0)
            move = slope * offset
            excess = move - _shortened(move, within_reach, reach)
            _add(scratch[_X], i, move)
            _add(scratch[_FAR], i, where(is_far, move, 0.0))
            _add(scratch[_BEYOND], i, where(is_far, 0.0, excess))

    # A fall is shortened along with the way down the ridge, which keeps its direction.
    farthest = splat(reach)
    for i in range(d):
        farthest = maximum(farthest, abs(load_row(scratch[_FAR], i)))
    for i in range(d):
        far = load_row(scratch[_FAR], i)
        kept = where(has_fallen, _shortened(far, reach / farthest, reach), 0.0)
        beyond = load_row(scratch[_BEYOND], i) + far - kept
        # Moves may cancel, and leave a coordinate near the peak, where its value matters.
        from_peak = abs(load_row(scratch[_X], i) - mixture.point[sample, 0, 0, i])
        matters = has_left_ridge & (from_peak < min(_NEAR_THE_PEAK, reach / 2))
        store_row(scratch[_BEYOND], i, where(matters, 0.0, beyond))


@inline
def _shortened(move: Lanes, share: Lanes, reach: float) -> Lanes:
    """That share of a move, but never so little that the likelihood would notice the difference."""
    least = minimum(maximum(move, -reach / 4), reach / 4)
    return where(abs(share * move) < abs(least), least, share * move)


@kernel
def _add_densities(mixture: _Mixture, offsets: Floats, out: Proposed) -> None:
    d, size, count = out.x.shape
    for sample in range(size):
        density = out.density[sample]
        for ridge in range(mixture.chance.shape[1]):
            held = ridge // 2 % d
            own = out.x[held, sample]
            origin = mixture.point[sample, ridge, 0, held]
            sign = 1.0 if ridge % 2 else -1.0
            for node in range(mixture.node_count[sample, ridge] - 1):
                at = sample, ridge, node
                start = mixture.distance[at]
                end = mixture.distance[sample, ridge, node + 1]
                for tile in range(tiles_for(count)):
                    distance = sign * (load(own, tile) - origin)
                    is_within = (distance >= start) & (distance < end)
                    if any_lane(is_within):
                        share = where(is_within, (distance - start) * (1 / (end - start)), 0.5)
                        part = _segment_density(mixture, at, share, out.x, tile, offsets)
                        part = where(is_within, part * (1 / (end - start)), 0.0)
                        store(density, tile, load(density, tile) + part)


@inline
def _segment_density(
    mixture: _Mixture, at: _Segment, share: Lanes, x: Floats, tile: int, offsets: Floats
) -> Lanes:
    """A segment's part of the density of a tile of `x`, for each unit of `share`."""
    sample, ridge, _ = at
    d = len(x)
    rise = mixture.rise[at]
    density = mixture.chance[at] * rise / mixture.growth[at] * exp(rise * share)
    for i in range(d):
        if i == ridge // 2 % d:
            store_row(offsets, i, splat(0.0))
            continue
        offset = load(x[i, sample], tile) - _point_at(mixture, at, i, share)
        for j in range(i):
            offset -= load_row(offsets, j) * _factor_at(mixture, at, i, j, share)
        store_row(offsets, i, offset)
        deviation = _factor_at(mixture, at, i, i, share)
        scale = _SCALE * deviation
        square = 2.0 * scale * scale + offset * offset
        own = scale * scale / (square * sqrt(square))
        fall = mixture.fall[i]
        if fall > 0:
            fallen = where(offset < 0.0, exp_nonpositive(offset * (1 / fall)) * (1 / fall), 0.0)
            own += _chance_of_fall(fall, deviation) * (fallen - own)
        density *= own
    return density
