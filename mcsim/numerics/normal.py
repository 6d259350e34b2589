"""The standard normal distribution on lanes, accurate in both tails."""

import math

from mcsim.numerics.compiling import inline
from mcsim.numerics.elementary import exp, expm1, log, log1p, log_positive
from mcsim.numerics.lanes import Lanes, minimum, polynomial, sqrt, where

_ROOT_TWO_PI = math.sqrt(2 * math.pi)
_LN2 = math.log(2)

# (1 + x) exp(x²/2) S(x) in (x - 5) / (x + 5), for x ≥ 0: a Chebyshev fit made with mpmath.
# fmt: off
_TAIL = (
    0.46151582985003775, -0.09155228183400893, 0.03103036842596369, 0.010002352385220747,
    -0.02640104296630763, 0.02453696324390185, -0.015170415402525146, 0.006522000665119207,
    -0.0016760723444742157, 7.79161509574746e-06, 0.00018233414474988366, -5.3607652870422455e-05,
    -9.896096712884405e-06, 9.060011716331426e-06, -7.034836922558877e-08, -1.3077682743993349e-06,
    1.278804945396261e-07, 1.9663442631364518e-07, -2.6287875968778985e-08, -3.120147211147667e-08,
    3.6280682399194867e-09, 4.500725392479864e-09, -2.8233272215141205e-10, -3.9886338590692045e-10,
)
# fmt: on


@inline
def _scaled_tail(x: Lanes) -> Lanes:
    """exp(x²/2) S(x), for x above about -0.01."""
    x = minimum(x, 1e300)
    return polynomial((x - 5.0) / (x + 5.0), _TAIL) / (1.0 + x)


@inline
def log_cdf(z: Lanes) -> Lanes:
    # The smaller tail is scaled × exp(-z²/2). For z < 0 its log is taken before it can underflow.
    scaled = _scaled_tail(abs(z))
    return where(z < 0.0, log_positive(scaled) - 0.5 * z * z, log1p(-scaled * exp(-0.5 * z * z)))


@inline
def hazard(z: Lanes) -> Lanes:
    scaled = _scaled_tail(abs(z))
    gaussian = exp(-0.5 * z * z)
    return where(z > 0.0, 1.0 / scaled, gaussian / (1.0 - scaled * gaussian)) / _ROOT_TWO_PI


@inline
def at_hazard(cumulative_hazard: Lanes) -> Lanes:
    """The z at which -log S(z) reaches `cumulative_hazard`."""
    is_upper = cumulative_hazard > _LN2
    log_tail = where(is_upper, -cumulative_hazard, log(-expm1(-cumulative_hazard)))
    # Abramowitz and Stegun's 26.2.22 is within 3e-3; each Halley step cubes the error.
    t = sqrt(-2.0 * log_tail)
    x = t - (2.30753 + 0.27061 * t) / (1.0 + t * (0.99229 + 0.04481 * t))
    for _ in range(2):
        scaled = _scaled_tail(x)
        mills_ratio = scaled * _ROOT_TWO_PI
        step = (log_positive(scaled) - 0.5 * x * x - log_tail) * mills_ratio
        x += step / (1.0 + 0.5 * step * (1.0 / mills_ratio - x))
    return where(is_upper, x, -x)
