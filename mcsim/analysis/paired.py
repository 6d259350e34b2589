"""Paired comparison of two methods on the same samples."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from mcsim.checking.agreement import Z_LIMIT
from mcsim.measures import heavy_tail
from mcsim.measures.series import LARGEST_KEPT
from mcsim.measures.tally import interval_length, unit_of
from mcsim.numerics.arrays import Floats

# Differences below this share of the figures themselves are the solvers', not the methods'.
_NEGLIGIBLE = 1e-6


class Contrast(NamedTuple):
    measure: str
    difference: float
    mcse: float
    ratio: float
    pairs: int
    value: float
    baseline_value: float
    verdict: str
    warning: str


def _mean(terms: Floats) -> tuple[float, float]:
    if terms.size < 2:
        return float(terms[0]) if terms.size else math.nan, math.nan
    return float(terms.mean()), float(terms.std(ddof=1) / math.sqrt(terms.size))


def _clear_sign(terms: Floats, floor: float) -> int:
    """The sign of their mean, or 0 if chance or rounding could explain it."""
    mean, mcse = _mean(terms)
    return int(math.copysign(1, mean)) if abs(mean) > Z_LIMIT * mcse and abs(mean) > floor else 0


def _warning(ours: Floats, theirs: Floats) -> str:
    if ours.size < 2:
        return "no Monte Carlo error: too few replications in which both methods succeeded"
    for sizes in (abs(ours), abs(theirs)):
        if np.isinf(sizes).any():
            return "no Monte Carlo error: some values are infinite"
        largest = np.sort(sizes)[-LARGEST_KEPT:]
        if heavy_tail.is_heavy(largest, float(sizes.sum()), sizes.size):
            return heavy_tail.WARNING
    return ""


def _contrast(
    measure: str, ours: Floats, theirs: Floats, unit: float, ideal: float | None
) -> Contrast:
    """The better method is nearer to `ideal`; with none, it is the smaller."""
    (difference, mcse), value, baseline = _mean(ours - theirs), _mean(ours)[0], _mean(theirs)[0]
    warning = _warning(ours, theirs) if measure != "coverage" or ours.size < 2 else ""
    sign = 0
    if not warning:
        sign = _clear_sign(ours - theirs, _NEGLIGIBLE * float(abs(theirs).mean()))
        # |x| < |y| exactly when x - y and x + y have opposite signs.
        sign *= 1 if ideal is None else _clear_sign(ours + theirs - 2 * ideal, 0.0)
    ratio = value / baseline if baseline else math.nan
    verdict = ("undecided", "worse", "better")[sign]
    scaled = value * unit, baseline * unit
    return Contrast(
        measure, difference * unit, mcse * unit, ratio, ours.size, *scaled, verdict, warning
    )


def _efficiency(mse: Contrast, ours: Floats, theirs: Floats) -> Contrast:
    """The baseline's MSE over the method's, with its error by the delta method."""
    ratio = 1 / mse.ratio if mse.ratio else math.nan
    mcse = _mean((theirs - ratio * ours) / _mean(ours)[0])[1]
    changes = {"difference": ratio - 1, "mcse": mcse, "ratio": ratio, "value": ratio}
    return mse._replace(measure="relative_efficiency", baseline_value=1.0, **changes)  # type: ignore[arg-type]


def _pitman(ours: Floats, theirs: Floats) -> Contrast:
    """The chance of being the nearer to the truth. A tie counts as half."""
    lead = abs(theirs) - abs(ours)
    wins = np.sign(lead) * (abs(lead) > _NEGLIGIBLE * (1 + abs(theirs))) / 2
    (excess, mcse), verdict = _mean(wins), ("undecided", "better", "worse")[_clear_sign(wins, 0.0)]
    warning = _warning(wins, wins) if wins.size < 2 else ""
    shares = 0.5 + excess, 0.5 - excess
    return Contrast(
        "pitman_closeness", excess, mcse, math.nan, wins.size, *shares, verdict, warning
    )


def contrasts(
    method: Mapping[str, Floats], baseline: Mapping[str, Floats], truth: float, level: float
) -> Iterator[Contrast]:
    """Each has the columns `estimate`, `lower` and `upper`, NaN where it failed."""
    unit, both = unit_of(truth), (method, baseline)
    kept = ~np.isnan(method["estimate"] + baseline["estimate"])
    ours, theirs = ((each["estimate"][kept] - truth) / unit for each in both)
    yield _contrast("bias", ours, theirs, unit, 0.0)
    yield (mse := _contrast("mse", ours**2, theirs**2, unit * unit, None))
    yield _efficiency(mse, ours**2, theirs**2)
    yield _pitman(ours, theirs)
    if any(np.isnan(each["lower"]).all() for each in both):
        return
    kept = ~(np.isnan(method["lower"]) | np.isnan(baseline["lower"]))
    ends = [(each["lower"][kept], each["upper"][kept]) for each in both]
    ours, theirs = (((lower <= truth) & (truth <= upper)).astype(float) for lower, upper in ends)
    yield _contrast("coverage", ours, theirs, 1.0, level)
    ours, theirs = (interval_length(*pair) / unit for pair in ends)
    yield _contrast("length", ours, theirs, unit, None)
