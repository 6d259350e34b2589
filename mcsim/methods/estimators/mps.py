"""Maximum product of spacings (Cheng and Amin, 1983; Ng, Luo, Hu and Duan, 2012, with censoring).

It maximises the product of F(x_j) - F(x_j-1) over the failures, of S at the last failure, and of
S at each censoring time. That is the likelihood of a sample in which each failure was missed since
the one before, so the same solver serves. A tied failure keeps its density.
"""

import numpy as np

from mcsim.censoring.batch import Batch, Rows
from mcsim.censoring.data import Data
from mcsim.methods.base import Estimator, Fit, Problem
from mcsim.numerics.streams import Streams


class Mps(Estimator):
    name = "mps"
    summary = "maximum product of spacings"
    revision = 1
    offers = frozenset({"se", "parameters", "equivariance"})

    def fit(self, problem: Problem, data: Data, streams: Streams) -> Fit:
        return Fit.plug_in(problem, problem.model.maximise(data.each(_spacings)))


def _spacings(batch: Batch) -> Batch:
    rows = batch.rows()
    fails = rows.failed > 0
    previous = np.full(rows.log_time.shape, -np.inf)
    previous[:, 1:] = np.maximum.accumulate(np.where(fails, rows.log_time, -np.inf), axis=1)[:, :-1]
    is_last = fails & (np.cumsum(fails[:, ::-1], axis=1)[:, ::-1] == 1)
    censored = rows.censored + is_last
    # A narrow spacing's probability is lost to rounding, but is the density at its middle times a
    # constant. A row that holds other units cannot move there, so it must be narrower still.
    alone = (censored == 0) & (rows.failed == 1)
    span = rows.log_time[:, -1:] - np.where(fails, rows.log_time, np.inf).min(axis=1, keepdims=True)
    narrow = fails & (rows.log_time - previous <= np.where(alone, 1e-4, 1e-7) * span)
    log_time = np.where(narrow & alone, (previous + rows.log_time) / 2, rows.log_time)
    seen = np.where(narrow, rows.ended, rows.failed - fails)
    return Rows(log_time, seen, censored, rows.ended - seen, previous).batch()
