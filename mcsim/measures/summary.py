"""The measures and their Monte Carlo errors (Morris, White and Crowther, 2019), from a tally."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from mcsim.measures import heavy_tail
from mcsim.measures.heavy_tail import is_unstable
from mcsim.measures.medians import median
from mcsim.measures.moments import Moments
from mcsim.measures.names import INTERVAL, MEASURES, MEDIANS, POINT, PROPORTIONS
from mcsim.measures.series import Series
from mcsim.measures.tally import METHOD, Tally, unit_of
from mcsim.methods.catalogue import CAUTIONS, DIAGNOSTICS
from mcsim.numerics.arrays import Floats

# Yields a target's stored "estimate" or "length" values, piece by piece.
Stored = Callable[[str], Iterator[Floats]]
# A caution becomes a warning when it marks this share of the replications.
_CAUTION_SHARE = 0.01


class Measurement(NamedTuple):
    value: float
    mcse: float
    used: int
    warning: str = ""

    @property
    def is_unstable(self) -> bool:
        return is_unstable(self.mcse, self.warning)

    def times(self, factor: float) -> "Measurement":
        return self._replace(value=self.value * factor, mcse=self.mcse * abs(factor))

    def root(self) -> "Measurement":
        value = math.sqrt(self.value) if self.value >= 0 else math.nan
        return self._replace(value=value, mcse=self.mcse / (2 * value) if value else self.mcse)


def _mean(moments: Moments, warning: str = "") -> Measurement:
    n, mean, m2, _, _ = moments
    mcse = math.sqrt(m2 / (n - 1) / n) if n > 1 else math.nan
    return Measurement(mean if n else math.nan, mcse, int(n), warning)


def _share(count: float, used: int) -> Measurement:
    return Measurement(count / used, math.sqrt(count * (used - count) / used**3), used)


def _tail_warning(largest: Floats, total: float, count: float) -> str:
    return heavy_tail.WARNING if heavy_tail.is_heavy(largest, total, count) else ""


def positive_mean(series: Series) -> Measurement:
    """The mean of terms that are not negative, warned of if their tail is heavy."""
    moments = series.total()
    return _mean(moments, _tail_warning(series.largest, moments[0] * moments[1], moments[0]))


def _point_figures(errors: Series, sizes: Series, truth: float) -> dict[str, Measurement]:
    unit, moments, mae = unit_of(truth), errors.total(), positive_mean(sizes)
    n, mean, m2, m3, m4 = moments
    bias, mse = _mean(moments, mae.warning).times(unit), m2 / n + mean * mean
    with np.errstate(over="ignore"):
        squares = _tail_warning(sizes.largest**2, n * mse, n) or mae.warning
    variance, spread, of_squares = math.nan, math.nan, math.nan
    if n > 1:
        variance = m2 / (n - 1)
        spread = max(m4 / n - (n - 3) / (n - 1) * variance * variance, 0.0) / n
        of_squares = max(m4 - m2 * m2 / n + 4 * mean * (m3 + mean * m2), 0.0) / (n - 1) / n
    scatter = Measurement(variance, math.sqrt(spread), int(n), squares)
    squared = Measurement(mse, math.sqrt(of_squares), int(n), squares)
    undefined = Measurement(math.nan, math.nan, int(n), "the true value is 0")
    return {
        "mean": bias._replace(value=truth + bias.value),
        "bias": bias,
        "relative_bias": bias.times(1 / truth) if truth else undefined,
        "variance": scatter.times(unit).times(unit),
        "empirical_se": scatter.root().times(unit),
        "mse": squared.times(unit).times(unit),
        "rmse": squared.root().times(unit),
        "mae": mae.times(unit),
    }


def _model_se(series: Series, unit: float) -> Measurement:
    figure = positive_mean(series).root().times(unit)
    return figure if figure.used else figure._replace(warning="there is no standard error")


def _interval_figures(length: Measurement, events: dict[str, int]) -> dict[str, Measurement]:
    below, above, unbounded = (events.get(name, 0) for name in ("below", "above", "unbounded"))
    used = length.used + unbounded
    if unbounded:
        length = Measurement(
            math.inf, math.nan, used, f"{unbounded:,} of the intervals are unbounded"
        )
    return {
        "coverage": _share(used - below - above, used),
        "miss_below": _share(below, used),
        "miss_above": _share(above, used),
        "length": length,
    }


def summarise(
    tally: Tally, target: str, truth: float, stored: Stored | None
) -> dict[str, Measurement]:
    """Every measure that the method has, in order. The medians need the `stored` replications."""
    errors, sizes = tally.whole(target, "error"), tally.whole(target, "absolute")
    assert errors and sizes
    failures, events = tally.details(target, "estimate"), tally.details(target, "event")
    failed, unit = sum(failures.values()), unit_of(truth)
    figures = dict.fromkeys(POINT, _absent("estimate", failures))
    if errors.total()[0]:
        figures |= _point_figures(errors, sizes, truth)
        if stored:
            middle, mcse = median(lambda: stored("estimate"), tally.stop - failed)
            figures["median_bias"] = Measurement(middle - truth, mcse, tally.stop - failed)
    if squares := tally.whole(target, "se_squared"):
        figures["model_se"] = _model_se(squares, unit)
    if lengths := tally.whole(target, "length"):
        figures |= dict.fromkeys(INTERVAL, _absent("interval", tally.details(target, "interval")))
        if lengths.largest.size:
            figures |= _interval_figures(positive_mean(lengths).times(unit), events)
            if stored:
                used = figures["length"].used
                figures["median_length"] = Measurement(
                    *median(lambda: stored("length"), used), used
                )
    figures = {name: _cautioned(name, figure, tally, target) for name, figure in figures.items()}
    figures["failure_rate"] = _share(failed, tally.stop)._replace(used=tally.stop - failed)
    for name in DIAGNOSTICS:
        if series := tally.whole(METHOD, name):
            figures[name] = figure = _mean(series.total())
            if name in PROPORTIONS and figure.used:
                figures[name] = _share(round(figure.value * figure.used), figure.used)
    wanted = [name for name in MEASURES if name in figures and (stored or name not in MEDIANS)]
    return {name: _explained(figures[name]) for name in wanted}


def _absent(what: str, failures: dict[str, int]) -> Measurement:
    reason = next(iter(failures), "none was returned")
    return Measurement(math.nan, math.nan, 0, f"no replication has an {what}: {reason}")


def _cautioned(measure: str, figure: Measurement, tally: Tally, target: str) -> Measurement:
    warnings = [figure.warning] if figure.warning else []
    for code, count in tally.details(target, "caution").items():
        caution = CAUTIONS[code]
        applies = measure in INTERVAL or not caution.only_intervals
        if applies and count >= _CAUTION_SHARE * tally.stop:
            warnings.append(f"in {count / tally.stop:.0%} of replications {caution.text}")
    return figure._replace(warning="; ".join(warnings))


def _explained(figure: Measurement) -> Measurement:
    if math.isfinite(figure.mcse):
        return figure
    cause = "too few replications" if figure.used < 2 else "the values are too large"
    warning = figure.warning or f"no Monte Carlo error: {cause}"
    return figure._replace(mcse=math.nan, warning=warning)
