"""The parametric bootstrap: replay the scheme at each sample's estimate, and estimate again."""

from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
from pydantic import Field

from mcsim import limits
from mcsim.likelihood.status import ILLEGAL, RESAMPLES_FAILED, failing
from mcsim.methods.base import ROWS_AT_ONCE, Component, Estimator, Fit, Problem
from mcsim.methods.diagnostics import Diagnostic
from mcsim.numerics.arrays import Floats, Ints
from mcsim.numerics.streams import Streams
from mcsim.settings import Number, Whole, count_up_to

Resamples = Annotated[Whole, count_up_to(limits.RESAMPLES, 2)]
RESAMPLE_FAILURE_RATE = Diagnostic("resample_failure_rate")


@dataclass(frozen=True)
class Resampled:
    """Arrays of (size, resamples), NaN where a resample has no estimate."""

    values: dict[str, Floats]
    se: dict[str, Floats]


def resample(
    problem: Problem, streams: Streams, estimator: Estimator, theta: Floats, count: int
) -> Resampled:
    """`count` resamples for each column of `theta` that is finite."""
    size, nested = theta.shape[1], streams.nested(count)
    values = {name: np.full((size, count), np.nan) for name in problem.targets}
    se = {name: np.full((size, count), np.nan) for name in problem.targets if problem.wants_se}
    stride = max(
        8, ROWS_AT_ONCE // max(problem.scenario.most_rows, estimator.draws_per_sample(), 16)
    )
    usable = np.isfinite(theta).all(axis=0)
    runs = np.flatnonzero(np.diff(usable, prepend=False, append=False)).reshape(-1, 2) * count
    for first, last in runs.tolist():
        for start in range(first, last, stride):
            stop = min(start + stride, last)
            part = nested.part(start, stop)
            truth = theta.take(np.arange(start, stop) // count, axis=1)
            data = problem.scenario.draw(truth, part)
            for name, each in estimator.fit(problem, data, part.branch("refit")).estimates.items():
                values[name].reshape(-1)[start:stop] = each.value
                if name in se and each.se is not None:
                    se[name].reshape(-1)[start:stop] = each.se
    return Resampled(values, se)


class Resampling(Component):
    """The options of every method that bootstraps."""

    diagnostics = (RESAMPLE_FAILURE_RATE,)

    resamples: Resamples = 1000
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
        se: bool = False,
    ) -> Resampled:
        return resample(
            replace(problem, wants_se=se), streams, estimator, fit.theta, self.resamples
        )

    def account(self, fit: Fit, values: Floats) -> tuple[Ints, Ints]:
        """Count the resamples left out. Returns how many are usable, and each sample's status."""
        failed = np.isnan(values).sum(axis=1)
        share = np.where(fit.succeeded, failed / self.resamples, np.nan)
        earlier = fit.diagnostics.get(RESAMPLE_FAILURE_RATE, share)
        fit.diagnostics[RESAMPLE_FAILURE_RATE] = np.maximum(earlier, share)
        status = failing(fit.status, ~np.isfinite(fit.theta).all(axis=0), ILLEGAL)
        return self.resamples - failed, failing(status, share > self.max_failed, RESAMPLES_FAILED)
