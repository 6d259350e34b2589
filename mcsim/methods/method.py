"""A method is an estimator and, if wanted, an interval. This applies the two to a batch."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mcsim.censoring.data import Data
from mcsim.errors import SettingError, at_key
from mcsim.likelihood.status import NO_INTERVAL, NOT_FINITE, OK, failing
from mcsim.methods.base import ROWS_AT_ONCE, Component, Estimates, Estimator, Fit, Interval, Problem
from mcsim.numerics.streams import Streams
from mcsim.plugins.plugin import Plugin

_LACKS = {
    "se": "gives no standard error for it; use `mle` or `amle`",
    "parameters": "is not one that a bootstrap replays; use `mle`, `amle` or `mps`",
    "maximum": "is not the likelihood's maximum; use `mle`",
    "equivariance": "does not give exact pivots; use `mle`, `amle` or `mps`",
    "draws": "has no posterior draws; use `bayes`",
}
_MOST_SAMPLES = 8192


@dataclass(frozen=True)
class Method:
    estimator: Estimator
    interval: Interval | None = None

    @property
    def components(self) -> list[Component]:
        return [part for part in (self.estimator, self.interval) if part]

    @property
    def users_code(self) -> tuple[Plugin, ...]:
        return self.estimator.users_code

    def settings(self) -> list[Any]:
        return [[part.name, part.chosen()] for part in self.components]

    @property
    def draws_per_sample(self) -> int:
        return max(part.draws_per_sample() for part in self.components)

    def samples_at_once(self, problem: Problem) -> int:
        """A power of two, small enough for the processor's cache."""
        width = max(problem.scenario.most_rows, 2 * self.draws_per_sample)
        return min(_MOST_SAMPLES, 2 ** max(0, (ROWS_AT_ONCE // width).bit_length() - 1))

    def check(self, problem: Problem) -> None:
        _check_capabilities(self.estimator, problem)
        self.estimator.check(problem)
        if self.interval:
            with at_key("interval"):
                for lack in sorted(self.interval.needs - self.estimator.offers):
                    raise SettingError(
                        f"`{self.interval.name}` does not go with `{self.estimator.name}`, which "
                        + _LACKS[lack]
                    )
                _check_capabilities(self.interval, problem)
                self.interval.check(problem, self.estimator)

    def apply(self, problem: Problem, data: Data, streams: Streams) -> Fit:
        """Afterwards a number is NaN wherever its status is not OK."""
        model = problem.model
        values = {name: model.fixed_value(name, each) for name, each in problem.targets.items()}
        free = {name: each for name, each in problem.targets.items() if values[name] is None}
        problem, keys = replace(problem, targets=free), self.settings()
        with np.errstate(all="ignore"):
            # The estimator's draws do not depend on which interval follows.
            fit = self.estimator.fit(problem, data, streams.branch(keys[0]))
            if self.interval:
                found = self.interval.bounds(
                    problem, data, streams.branch(keys), self.estimator, fit
                )
                for name, bounds in found.items():
                    each = fit.estimates[name]
                    each.lower, each.upper, each.interval_status = bounds
        for name, value in values.items():
            if value is not None:
                fit.estimates[name] = self._known(fit, value, exact=name in model.known)
        fit.estimates = {name: _settled(fit.estimates[name]) for name in values}
        return fit

    def _known(self, fit: Fit, value: float, *, exact: bool) -> Estimates:
        values = np.full(fit.status.size, value)
        # A derived value and its truth are rounded apart, which must not count as a miss.
        margin = 0.0 if exact else 1e-13 * abs(value)
        bounds = (values - margin, values + margin, fit.status) if self.interval else ()
        return Estimates(values, fit.status, np.zeros(values.size), *bounds)


def _check_capabilities(component: Component, problem: Problem) -> None:
    for capability in component.requires:
        if lack := problem.model.lack_of(capability):
            raise SettingError(f"`{component.name}` {lack}; {component.instead}")


def _settled(each: Estimates) -> Estimates:
    if each.lower is not None or each.upper is not None:
        # A user's function may give one end only.
        lower = np.full(each.value.size, -np.inf) if each.lower is None else each.lower
        upper = np.full(each.value.size, np.inf) if each.upper is None else each.upper
        status = each.status if each.interval_status is None else each.interval_status
        each.interval_status = status = failing(status, ~(lower <= upper), NO_INTERVAL)
        each.lower, each.upper = _masked(lower, status), _masked(upper, status)
    each.status = failing(each.status, ~np.isfinite(each.value), NOT_FINITE)
    each.value = _masked(each.value, each.status)
    each.se = None if each.se is None else _masked(each.se, each.status)
    return each


def _masked(values: np.ndarray, status: np.ndarray) -> np.ndarray:
    return np.where(status == OK, values, np.nan) if status.any() else values
