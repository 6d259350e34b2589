"""Credible intervals, from the draws of a posterior."""

from mcsim.censoring.batch import Batch
from mcsim.methods.base import Bounds, Estimator, Fit, Interval, Problem
from mcsim.methods.bayes.draws import Draws, PosteriorFit
from mcsim.numerics.arrays import Floats
from mcsim.numerics.streams import Streams


class Credible(Interval):
    needs = frozenset({"draws"})

    def ends(self, draws: Draws, level: float) -> Floats:
        raise NotImplementedError

    def bounds(
        self, problem: Problem, batch: Batch, streams: Streams, estimator: Estimator, fit: Fit
    ) -> Bounds:
        assert isinstance(fit, PosteriorFit)
        ends = {name: self.ends(draws, problem.level) for name, draws in fit.draws.items()}
        return {name: (lower, upper, fit.status) for name, (lower, upper) in ends.items()}


class Hpd(Credible):
    name = "hpd"
    summary = "the shortest credible interval (Chen and Shao, 1999)"

    def ends(self, draws: Draws, level: float) -> Floats:
        return draws.shortest(level)


class EqualTailed(Credible):
    name = "equal_tailed"
    summary = "the credible interval with equal posterior mass on each side"

    def ends(self, draws: Draws, level: float) -> Floats:
        return draws.central(level)
