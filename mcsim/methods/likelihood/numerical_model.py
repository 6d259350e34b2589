"""The likelihood of a user's family, batched in NumPy and differentiated numerically."""

from collections.abc import Mapping
from itertools import product

import numpy as np

from mcsim.censoring.batch import Batch
from mcsim.distributions.custom import CustomFamily
from mcsim.distributions.targets import Quantity
from mcsim.methods.likelihood.model import LogLikelihood, Model, Solution
from mcsim.methods.likelihood.penalty_path import profile_end
from mcsim.methods.status import NO_CONVERGENCE, NO_FAILURE, OK, all_ok, failing
from mcsim.numerics.arrays import Floats, Ints
from mcsim.numerics.elementary import exp_array
from mcsim.numerics.maximise import Objective, differentiate, maximise, spacing_for

# The most values that one call of a user's function is given, unless one sample has more.
_VALUES_AT_ONCE = 2**17
_MOST_STARTS = 3


class _Terms:
    """The rows of one kind (failed, censored or missed), in one flat list, sample after sample."""

    def __init__(self, counts: Ints, *log_times: Floats) -> None:
        present = counts > 0
        self.lengths = present.sum(axis=1)
        self.offsets = np.cumsum(self.lengths) - self.lengths
        self.counts = counts[present][:, None]
        self.times = [exp_array(log_time[present])[:, None] for log_time in log_times]


class NumericalModel(Model):
    family: CustomFamily

    def __init__(self, family: CustomFamily, known: Mapping[str, float]) -> None:
        super().__init__(family, known)
        self.free = [i for i, name in enumerate(family.parameters) if name not in known]

    def complete(self, free: Floats) -> Floats:
        theta = np.empty((len(self.family.parameters), *free.shape[1:]))
        theta[self.free] = free
        for name, value in self.known.items():
            theta[self.family.position(name)] = self.family.coordinate(name, value)
        return theta

    def _failed(self, values: Mapping[str, Floats], time: Floats) -> Floats:
        return self.family.definition.logpdf(time, **values)

    def _censored(self, values: Mapping[str, Floats], time: Floats) -> Floats:
        return self.family.log_survival_at(time, values)

    def _missed(self, values: Mapping[str, Floats], start: Floats, end: Floats) -> Floats:
        before = np.where(start > 0, self._censored(values, np.where(start > 0, start, end)), 0.0)
        return before + np.log(-np.expm1(self._censored(values, end) - before))

    def likelihood(self, batch: Batch) -> LogLikelihood:
        rows = batch.rows()
        kinds: list = [
            (self._failed, _Terms(rows.failed, rows.log_time)),
            (self._censored, _Terms(rows.censored, rows.log_time)),
        ]
        if rows.missed is not None and rows.gap_start is not None:
            kinds.append((self._missed, _Terms(rows.missed, rows.gap_start, rows.log_time)))

        def evaluate(theta: Floats, index: Ints) -> Floats:
            total, values = np.zeros(theta.shape[1:]), self.family.values(theta)
            stride = max(1, _VALUES_AT_ONCE // (rows.failed.shape[1] * theta.shape[2]))
            for function, terms in kinds:
                having = np.flatnonzero(terms.lengths[index])
                for start in range(0, having.size, stride):
                    chosen = having[start : start + stride]
                    lengths = terms.lengths[index[chosen]]
                    starts, owner = np.cumsum(lengths) - lengths, chosen.repeat(lengths)
                    shifts = terms.offsets[index[chosen]] - starts
                    entry = np.arange(owner.size) + shifts.repeat(lengths)
                    each = {name: value[owner] for name, value in values.items()}
                    logs = function(each, *(time[entry] for time in terms.times))
                    total[chosen] += np.add.reduceat(terms.counts[entry] * logs, starts)
            return np.where(total < np.inf, total, -np.inf)

        return evaluate

    def _objective(self, batch: Batch) -> Objective:
        likelihood = self.likelihood(batch)
        return lambda free, index: likelihood(self.complete(free), index)

    def derivatives(self, batch: Batch, theta: Floats) -> tuple[Floats, Floats]:
        objective, free, index = self._objective(batch), theta[self.free], np.arange(batch.size)
        rough = differentiate(objective, free, index, np.full(free.shape, 1e-4))[2]
        # Wider than for a maximum, since callers difference this Hessian again.
        return differentiate(objective, free, index, 10 * spacing_for(rough))[1:]

    def start(self, batch: Batch) -> Floats:
        return self.complete(self._starts(batch, self._objective(batch))[:, :, 0])

    def _starts(self, batch: Batch, objective: Objective) -> Floats:
        """The best points of a grid in which each parameter may be a shape, a time or a rate."""
        outline = batch.outline()
        span = outline.last_time - np.minimum(outline.first_failure, outline.last_time)
        # About the total time on test for each failure, which lies far out if few units fail.
        typical = outline.last_time - np.minimum(span / 4, 0.5)
        typical += np.log(outline.units / outline.failures.clip(1))
        shape = np.where(span > 0, np.log(3 / span.clip(1e-9)), 1.0)
        guesses, choices = self.family.definition.start or {}, []
        for name in (self.family.parameters[i] for i in self.free):
            usual = self.family.coordinate(name, guesses[name]) if name in guesses else 0.0
            others = [typical, -typical, shape]
            if np.isinf(self.family.bounds(name)).all():
                others = [np.arcsinh(typical), np.arcsinh(exp_array(typical))]
            choices.append([np.full(batch.size, usual), *others])
        grid = np.moveaxis(np.array(list(product(*choices))), 0, -1)
        order = np.argsort(-objective(grid, np.arange(batch.size)), axis=1, kind="stable")
        return np.take_along_axis(grid, order[None, :, :_MOST_STARTS], axis=2)

    def maximise(self, batch: Batch) -> Solution:
        status = failing(all_ok(batch.size), batch.outline().failures == 0, NO_FAILURE)
        objective, waiting = self._objective(batch), status == OK
        point, highest = np.full((len(self.free), batch.size), np.nan), np.full(batch.size, -np.inf)
        covariance = np.full((len(point), *point.shape), np.nan)
        for start in np.moveaxis(self._starts(batch, objective), -1, 0):
            top = maximise(objective, np.where(waiting, start, np.nan))
            # A peak below a ridge that an earlier climb found is not the maximum.
            found = top.converged & (top.value > highest - 1e-6)
            point[:, found], covariance[..., found] = (
                top.point[:, found],
                top.covariance[..., found],
            )
            highest, waiting = np.fmax(highest, top.value), waiting & ~found
            if not waiting.any():
                break
        status = failing(status, waiting, NO_CONVERGENCE)
        theta = np.where(status == OK, self.complete(point), np.nan)
        return Solution(theta, self.embed(theta, covariance), status)

    def profile(
        self, batch: Batch, best: Solution, drop: float, quantities: list[Quantity]
    ) -> list[Floats]:
        objective = self._objective(batch)
        return [
            np.stack([profile_end(self, objective, best, quantity, sign, drop) for sign in (-1, 1)])
            for quantity in quantities
        ]
