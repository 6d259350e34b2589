"""The parametric bootstrap: replay the scheme at each sample's estimate, and estimate again."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
from pydantic import Field

from mcsim import limits
from mcsim.likelihood.status import ILLEGAL, RESAMPLES_FAILED, failing
from mcsim.methods.base import ROWS_AT_ONCE, Component, Estimator, Fit, Problem
from mcsim.methods.diagnostics import Diagnostic
from mcsim.methods.working_estimates import working_estimates
from mcsim.numerics.arrays import Bools, Floats, Ints
from mcsim.numerics.streams import Streams
from mcsim.settings import Number, Whole, count_up_to

Resamples = Annotated[Whole, count_up_to(limits.RESAMPLES, 2)]
RESAMPLE_FAILURE_RATE = Diagnostic("resample_failure_rate", "share of resamples with no estimate")


@dataclass(frozen=True)
class Resampled:
    """For each target, arrays of (size, resamples). They are NaN where a resample failed."""

    values: dict[str, Floats]
    se: dict[str, Floats]


def resample(
    problem: Problem,
    streams: Streams,
    estimator: Estimator,
    theta: Floats,
    count: int,
    *,
    on_working_scale: bool = False,
) -> Resampled:
    """Draw and fit `count` resamples at each column of `theta` that is finite."""
    shape = theta.shape[1], count
    values = {name: np.full(shape, np.nan) for name in problem.targets}
    se = {name: np.full(shape, np.nan) for name in problem.targets if problem.wants_se}
    all_streams = streams.nested(count)
    rows_per_resample = max(problem.scenario.most_rows, estimator.draws_per_sample(), 16)
    at_once = max(8, ROWS_AT_ONCE // rows_per_resample)
    usable = np.asarray(np.isfinite(theta).all(axis=0))
    for start, stop in _batches(usable, count, at_once):
        own_streams = all_streams.part(start, stop)
        truth = theta.take(np.arange(start, stop) // count, axis=1)
        data = problem.scenario.draw(truth, own_streams)
        fit_streams = own_streams.branch("refit")
        fit = estimator.fit(problem, data, fit_streams)
        for name, estimates in fit.estimates.items():
            value = estimates.value
            error = estimates.se
            if on_working_scale:
                value, error = working_estimates(fit, name, problem.targets[name])
            values[name].reshape(-1)[start:stop] = value
            if problem.wants_se and error is not None:
                se[name].reshape(-1)[start:stop] = error
    return Resampled(values, se)


def _batches(usable: Bools, count: int, at_once: int) -> Iterator[tuple[int, int]]:
    """Cut the usable samples' resamples into ranges. Sample i's are numbered from i × count."""
    changes = np.flatnonzero(np.diff(usable, prepend=False, append=False))
    usable_runs = changes.reshape(-1, 2) * count
    for first, end in usable_runs.tolist():
        for start in range(first, end, at_once):
            yield start, min(start + at_once, end)


class Resampling(Component):
    """The options of every method that bootstraps."""

    diagnostics = (RESAMPLE_FAILURE_RATE,)
    always_stated = ("resamples",)

    resamples: Resamples = 1000
    # The share of a sample's resamples that may fail before the sample does.
    max_failed: Annotated[Number, Field(ge=0, lt=1)] = 0.1

    def draws_per_sample(self) -> int:
        return self.resamples

    def resample(
        self,
        problem: Problem,
        streams: Streams,
        estimator: Estimator,
        fit: Fit,
        *,
        wants_se: bool = False,
        on_working_scale: bool = False,
    ) -> Resampled:
        problem = replace(problem, wants_se=wants_se)
        return resample(
            problem,
            streams,
            estimator,
            fit.theta,
            self.resamples,
            on_working_scale=on_working_scale,
        )

    def record_failures(self, fit: Fit, values: Floats) -> tuple[Ints, Ints]:
        """Note in `fit` the share of one target's resampled `values` that are NaN.

        Returns each sample's count of usable resamples, and its status.
        """
        failed = np.isnan(values).sum(axis=1)
        share = np.where(fit.succeeded, failed / self.resamples, np.nan)
        # The diagnostic is the worst target's share.
        worst = fit.diagnostics.get(RESAMPLE_FAILURE_RATE, share)
        fit.diagnostics[RESAMPLE_FAILURE_RATE] = np.maximum(worst, share)
        status = failing(fit.status, ~np.isfinite(fit.theta).all(axis=0), ILLEGAL)
        status = failing(status, share > self.max_failed, RESAMPLES_FAILED)
        return self.resamples - failed, status
