"""Tallies of estimates that NumPy made, whose laws are known."""

import numpy as np

from mcsim.likelihood.status import NO_FAILURE, OK
from mcsim.measures.tally import Tally
from mcsim.methods.base import Estimates, Fit


def add(tally, value, lower=None, upper=None, truth=1.0):
    """Score estimates of the target "x". NaN is a failure."""
    status = np.where(np.isnan(value), NO_FAILURE, OK)
    each = Estimates(value, status, None, lower, upper, None if lower is None else status)
    tally.add(Fit(status, np.empty(0), {"x": each}), {"x": truth}, {})
    return tally


def tally_of(value, lower=None, upper=None, truth=1.0):
    return add(Tally(0), value, lower, upper, truth)


def rate_mles(rng, failures, size):
    """Of an exponential rate of 1. Their moments exist only below the order `failures`."""
    return failures / rng.gamma(failures, size=size)


def rate_mse(failures):
    return (failures + 2) / ((failures - 1) * (failures - 2))
