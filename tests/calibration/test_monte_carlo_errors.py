"""A quick, seeded slice of the calibration of Monte Carlo errors and of the check."""

import numpy as np
from calibration.monte_carlo_errors import errors_against_spread, misses_of_right_values
from scipy import stats

from mcsim.measures.names import MEASURES
from mcsim.methods.catalogue import DIAGNOSTICS


def test_each_error_matches_the_spread_over_studies():
    rows = errors_against_spread(60)
    # On the log scale, since a spread that is low by chance has a low error too.
    assert not [row for row in rows if abs(np.log(row.found)) > 4 * row.error / row.found]
    # Diagnostics share their code, so a mean and a proportion stand for the rest.
    wanted = {*MEASURES} - {*DIAGNOSTICS} | {"ess", "region_coverage"}
    assert not [name for name in wanted if not any(f" {name} " in row.what for row in rows)]


def test_the_check_misses_right_values_at_its_stated_rate():
    size = 40
    rows = misses_of_right_values(size, times=[1])
    most = stats.binom(size, rows[0].expected).isf(0.01 / len(rows)) / size
    assert len(rows) > 30
    assert not [row for row in rows if row.found > most]
    # One study's measures miss together, so they count as a few values at most.
    assert np.mean([row.found for row in rows]) < rows[0].expected + 2 * rows[0].error
