"""exp and log on lanes, within 2 units in the last place.

Each splits off a power of 2, which is a matter of a float's exponent bits, and leaves a small
remainder to a polynomial:
    exp(x) = 2^k exp(r)                        for x = k ln 2 + r
    log(x) = k ln 2 + 2 atanh(f / (2 + f))     for x = 2^k (1 + f).
The polynomials are Chebyshev fits made with mpmath.
"""

import numpy as np

from mcsim.numerics.arrays import Floats, packed
from mcsim.numerics.compiling import inline, kernel
from mcsim.numerics.lane_memory import load, store, tiles_for
from mcsim.numerics.lanes import Lanes, from_bits, maximum, minimum, polynomial, to_bits, where

# ln 2 in two parts. The first has 32 bits, so its product with an exponent is exact.
_LN2_HIGH = float.fromhex("0x1.62e42feep-1")
_LN2_LOW = 1.9082149292705877e-10
_LOG2_E = 1.4426950408889634
# Adding this rounds to an integer, and leaves that integer in the low bits.
_ROUNDER = 1.5 * 2.0**52
# A float's bits are its sign, its exponent plus a bias, and then its fraction.
_FRACTION_BITS = 52
_BIAS = 1023
_ONE_BITS = 0x3FF0000000000000
_ROOT_HALF_BITS = 0x3FE6A09E667F3BCD
_TWO_TO_52_BITS = 0x4330000000000000
_SMALLEST_NORMAL = 2.0**-1022

# (exp(r) - 1 - r) / r² for |r| ≤ ln 2 / 2
_EXP = (
    0.5000000000000001,
    0.16666666666666669,
    0.041666666666624066,
    0.008333333333330056,
    0.0013888888917245787,
    0.0001984126986307828,
    2.4801521246131495e-05,
    2.7557268421682613e-06,
    2.7620112139572367e-07,
    2.510040371657669e-08,
)
# (2 atanh(s) / s - 2) / s², in s², for |s| ≤ 3 - 2√2
_LOG = (
    0.666666666666667,
    0.3999999999989889,
    0.28571428626253836,
    0.22222211089379496,
    0.1818289243253687,
    0.15331611722055008,
    0.14617807153417325,
)


@inline
def _small_expm1(r: Lanes) -> Lanes:
    """exp(r) - 1, for |r| ≤ ln 2 / 2."""
    return r + r * r * polynomial(r, _EXP)


@inline
def _split_exp(x: Lanes) -> tuple[Lanes, Lanes]:
    """Write exp(x) as 2^k exp(r). Returns k + _ROUNDER, and exp(r) - 1."""
    k_shifted = x * _LOG2_E + _ROUNDER
    k = k_shifted - _ROUNDER
    r = (x - k * _LN2_HIGH) - k * _LN2_LOW
    return k_shifted, _small_expm1(r)


@inline
def _clamped(x: Lanes) -> Lanes:
    """Beyond these limits exp(x) is 0 or infinite already."""
    return minimum(maximum(x, -746.0), 710.0)


@inline
def exp(x: Lanes) -> Lanes:
    k_shifted, expm1_r = _split_exp(_clamped(x))
    # 2^k is applied in two halves, so that the result may overflow or be subnormal.
    half_shifted = (k_shifted - _ROUNDER) * 0.5 + _ROUNDER
    rest_shifted = (k_shifted - half_shifted) + _ROUNDER
    two_to_half = from_bits((to_bits(half_shifted) + _BIAS) << _FRACTION_BITS)
    two_to_rest = from_bits((to_bits(rest_shifted) + _BIAS) << _FRACTION_BITS)
    return (1.0 + expm1_r) * two_to_half * two_to_rest


@inline
def exp_nonpositive(x: Lanes) -> Lanes:
    """A quicker exp for x ≤ 0. It levels off at 3e-308."""
    k_shifted, expm1_r = _split_exp(maximum(x, -708.0))
    return from_bits(to_bits(1.0 + expm1_r) + (to_bits(k_shifted) << _FRACTION_BITS))


@inline
def _log_scaled(x: Lanes, bias: Lanes) -> Lanes:
    """log(x 2^(1023 - bias)), for x that is positive, finite and not subnormal."""
    # x = 2^(exponent - 1023) (1 + f), with 1 + f between √½ and √2
    exponent = (to_bits(x) + (_ONE_BITS - _ROOT_HALF_BITS)) >> _FRACTION_BITS
    f = from_bits(to_bits(x) + _ONE_BITS - (exponent << _FRACTION_BITS)) - 1.0
    # An integer put in the low bits of 2^52 makes the float 2^52 plus that integer.
    k = from_bits(exponent | _TWO_TO_52_BITS) - (2.0**52 + bias)
    s = f / (2.0 + f)
    square = s * s
    return k * _LN2_HIGH + (f - (s * (f - square * polynomial(square, _LOG)) - k * _LN2_LOW))


@inline
def log_positive(x: Lanes) -> Lanes:
    """A quicker log, for x that is finite and at least 2.3e-308."""
    return _log_scaled(x, _BIAS)


@inline
def log(x: Lanes) -> Lanes:
    subnormal = x < _SMALLEST_NORMAL
    normal = where(subnormal, x * 2.0**54, x)
    if_finite = _log_scaled(normal, where(subnormal, _BIAS + 54, _BIAS))
    if_positive = where(x < np.inf, if_finite, x)
    otherwise = where(x == 0.0, -np.inf, np.nan)
    return where(x > 0.0, if_positive, otherwise)


@inline
def expm1(x: Lanes) -> Lanes:
    # Near 0, r is x itself. So one polynomial serves both branches, and any exp(x) beside them.
    return where(abs(x) < 0.34, _split_exp(_clamped(x))[1], exp(x) - 1.0)


@inline
def log1p(x: Lanes) -> Lanes:
    """log(1 + x), for finite x > -1. The second term restores what rounding 1 + x lost."""
    y = 1.0 + x
    return log_positive(y) + (x - (y - 1.0)) / y


@inline
def log1p_any(x: Lanes) -> Lanes:
    """log(1 + x) for any x, with the infinities and NaN that `log` gives."""
    above = where(x < np.inf, log1p(x), x)
    return where(x > -1.0, above, where(x == -1.0, -np.inf, np.nan))


@kernel
def _exp_each(x: Floats, out: Floats) -> None:
    for tile in range(tiles_for(x.size)):
        store(out, tile, exp(load(x, tile)))


@kernel
def _log_each(x: Floats, out: Floats) -> None:
    for tile in range(tiles_for(x.size)):
        store(out, tile, log(load(x, tile)))


def exp_array(x: Floats) -> Floats:
    """exp of an array. NumPy's own is scalar for float64 on processors without AVX-512."""
    out = np.empty(np.shape(x))
    _exp_each(packed(x).reshape(-1), out.reshape(-1))
    return out


def log_array(x: Floats) -> Floats:
    out = np.empty(np.shape(x))
    _log_each(packed(x).reshape(-1), out.reshape(-1))
    return out
