"""Samples of any family, drawn as cumulative hazards and then turned into times."""

import numpy as np

from mcsim.censoring.batch import Batch, Rows
from mcsim.censoring.generator import EARLIEST, LATEST, generate
from mcsim.censoring.plan import Plan
from mcsim.censoring.population import Population
from mcsim.distributions.location_scale.laws.smallest_extreme import SmallestExtreme
from mcsim.numerics.arrays import Floats
from mcsim.numerics.streams import Streams


def draw_by_inversion(family: Population, plan: Plan, theta: Floats, streams: Streams) -> Batch:
    # The log of a cumulative hazard is a standard Weibull's log time, whatever the family.
    log_times = plan.log_times
    finite = np.isfinite(log_times)
    log_survival = family.log_survival(theta[:, None], np.where(finite, log_times, 0.0))
    log_hazards = np.where(finite, np.log(-log_survival), log_times)
    rows = generate(SmallestExtreme(), plan, np.zeros((2, 1)), log_hazards, streams).rows()

    log_time = np.full(rows.log_time.shape, -np.inf)
    each_theta = np.broadcast_to(theta, (len(theta), streams.size))
    sample, row = np.nonzero(rows.failed)
    log_time[sample, row] = family.at_hazard(each_theta[:, sample], rows.log_time[sample, row])
    sample, row = np.nonzero((rows.failed == 0) & (rows.censored > 0))
    log_time[sample, row] = np.where(row < plan.m, log_times[LATEST], log_times[EARLIEST])
    return Rows(np.maximum.accumulate(log_time, axis=1), rows.failed, rows.censored).batch()
