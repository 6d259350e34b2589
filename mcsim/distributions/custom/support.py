"""Finds a class's support from where its functions stop making sense.

Overflow stops them too, but at a time that moves with the parameters. So an end counts only if it
is one number at two sets of values, or equals the same parameter at both.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from mcsim.distributions.consistency import times_across
from mcsim.distributions.custom.definition import Definition, call
from mcsim.formulas.graph import INFINITY, ZERO, Node, number, variable
from mcsim.formulas.support import Support
from mcsim.numerics.arrays import Bools, Floats

_ROUNDING = 1e-13
_SAME = 1e-9
# Plain formulas underflow and overflow past these, whatever their parameters.
_PLAUSIBLE = (1e-6, 1e9)


@np.errstate(all="ignore")
def support_of(definition: Definition, probes: Sequence[Mapping[str, float]]) -> Support:
    try:
        lowers, uppers = zip(*(_ends_at(definition, probe) for probe in probes), strict=True)
    except Exception:  # whatever the user's code raises, which its check then reports
        return Support()
    return Support(_shared(lowers, probes) or ZERO, _shared(uppers, probes) or INFINITY)


def _ends_at(definition: Definition, values: Mapping[str, float]) -> tuple[float, float]:
    def is_inside(times: Floats) -> Bools:
        is_probability = abs(call(definition.cdf, times, values) - 0.5) <= 0.5 + _ROUNDING
        return is_probability & (call(definition.logpdf, times, values) > -np.inf)

    def end_between(inside: float, outside: float) -> float:
        for _ in range(8):
            times = np.linspace(inside, outside, 65)
            first_outside = max(1, int(np.append(is_inside(times[:-1]), False).argmin()))
            inside, outside = times[first_outside - 1 : first_outside + 1]
        return outside

    times = times_across(0.0, math.inf)
    inside = is_inside(times)
    centre = int(np.argmax(inside & (call(definition.cdf, times, values) > 0.25)))
    below = np.flatnonzero(~inside[:centre])
    above = centre + np.flatnonzero(~inside[centre:])
    lower = end_between(times[below[-1] + 1], times[below[-1]]) if below.size else 0.0
    upper = end_between(times[above[0] - 1], times[above[0]]) if above.size else math.inf
    return lower, upper


def _shared(ends: Sequence[float], probes: Sequence[Mapping[str, float]]) -> Node | None:
    for name in probes[0]:
        if np.allclose(ends, [probe[name] for probe in probes], rtol=_SAME, atol=0):
            return variable(name)
    if _PLAUSIBLE[0] < ends[0] < _PLAUSIBLE[1] and np.allclose(ends, ends[0], rtol=_SAME, atol=0):
        return number(float(f"{ends[0]:.10g}"))
    return None
