"""Scores a method's estimates against the truth, over a range of replications."""

import math
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from mcsim.measures.series import Series
from mcsim.methods.base import Estimates, Fit
from mcsim.numerics.arrays import Floats, Ints

# In place of a target's name, for what belongs to the method, or to the test itself.
METHOD, TEST = "(method)", "(test)"


def unit_of(truth: float) -> float:
    """A power of two near the truth. Errors are held in it, so their powers do not overflow."""
    return math.ldexp(1.0, math.frexp(truth)[1] - 1) if truth else 1.0


class Tally:
    """`series` is keyed by (target, name), and `counts` by (target, kind, detail)."""

    def __init__(self, start: int) -> None:
        self.start = self.stop = start
        self.series: dict[tuple[str, str], Series] = {}
        self.counts: Counter[tuple[str, str, str]] = Counter()

    def add(self, fit: Fit, truths: Mapping[str, float], costs: Mapping[str, Floats]) -> None:
        with np.errstate(all="ignore"):
            for target, each in fit.estimates.items():
                self._score(target, each, truths[target], fit.reasons)
        diagnostics = {each.name: values for each, values in fit.diagnostics.items()}
        for owner, values in ((METHOD, diagnostics), (TEST, costs)):
            for name, numbers in values.items():
                self._series(owner, name).add(numbers, keep_largest=name == "duration")
        self.stop += fit.status.size

    def _score(self, target: str, each: Estimates, truth: float, reasons: list[str]) -> None:
        scaling = 1 / unit_of(truth)
        error = (each.value - truth) * scaling
        self._series(target, "error").add(error, keep_largest=False)
        self._series(target, "absolute").add(np.abs(error))
        self._count_failures(target, "estimate", each.status, reasons)
        if each.se is not None:
            self._series(target, "se_squared").add(np.square(each.se * scaling))
        if each.lower is not None and each.upper is not None and each.interval_status is not None:
            length = interval_length(each.lower, each.upper) * scaling
            self._series(target, "length").add(length)
            self._count_failures(target, "interval", each.interval_status, reasons)
            self._count(target, "event", "below", each.upper < truth)
            self._count(target, "event", "above", each.lower > truth)
            self._count(target, "event", "unbounded", length == np.inf)
        for caution, marked in each.cautions.items():
            self._count(target, "caution", caution.code, marked)

    def _series(self, target: str, name: str) -> Series:
        if (target, name) not in self.series:
            self.series[target, name] = Series(self.start)
        self.series[target, name].skip_to(self.stop)
        return self.series[target, name]

    def _count(self, target: str, kind: str, detail: str, marked: np.ndarray) -> None:
        if count := int(np.count_nonzero(marked)):
            self.counts[target, kind, detail] += count

    def _count_failures(self, target: str, stage: str, status: Ints, reasons: list[str]) -> None:
        if status.any():
            for code, count in zip(*np.unique(status[status > 0], return_counts=True), strict=True):
                self.counts[target, stage, reasons[code]] += int(count)

    def extend(self, following: "Tally") -> None:
        for key, series in following.series.items():
            self._series(*key).extend(series)
        self.counts += following.counts
        self.stop = following.stop

    def whole(self, target: str, name: str) -> Series | None:
        return self._series(target, name) if (target, name) in self.series else None

    def details(self, target: str, kind: str) -> dict[str, int]:
        """The counts of one kind, the commonest first."""
        found = [(-n, key[2]) for key, n in self.counts.items() if key[:2] == (target, kind)]
        return {detail: -n for n, detail in sorted(found)}

    @property
    def has_a_result(self) -> bool:
        return any(
            series.largest.size for (target, _), series in self.series.items() if target != TEST
        )

    def to_json(self) -> dict[str, Any]:
        return {
            "range": [self.start, self.stop],
            "series": [[*key, series.to_json()] for key, series in self.series.items()],
            "counts": [[*key, count] for key, count in self.counts.items()],
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Tally":
        tally = cls(data["range"][0])
        tally.stop = data["range"][1]
        tally.series = {(target, name): Series.from_json(s) for target, name, s in data["series"]}
        tally.counts.update(
            {(target, kind, detail): n for target, kind, detail, n in data["counts"]}
        )
        return tally


def interval_length(lower: Floats, upper: Floats) -> Floats:
    """Infinite for an interval that lies wholly at infinity, too."""
    with np.errstate(invalid="ignore"):
        return np.where(upper == np.inf, upper, upper - lower)
