"""A run under `precision`. The oracle is the gamma law of the total time on test."""

import pandas as pd

import mcsim


def exponential(truth, n, m, **settings):
    return {
        "distribution": {"family": "exponential", **truth},
        "censoring": {"scheme": "type2", "n": n, "m": m},
        "methods": {"mle": {"estimator": "mle", "interval": "log_wald"}},
        "store_replications": False,
        **settings,
    }


def test_a_coverage_near_1_does_not_stop_before_its_first_miss(tmp_path):
    """The coverage is 0.99852, so the error asked for needs 37,000 replications."""
    goals = {"precision": {"coverage": 0.0002}, "max_replications": 100_000}
    config = exponential({"scale": 1}, [50, 60, 70, 80], 50, level=0.999, **goals)
    results = mcsim.run(config, jobs=1)
    coverage = results.summary.query("measure == 'coverage'")
    assert results.cells["replications"].between(30_000, 75_000).all()
    assert (abs(coverage["value"] - 0.99852) < 3 * 0.0002).all()
    mcsim.run(config, tmp_path, replications=3000, jobs=2)
    pd.testing.assert_frame_equal(mcsim.run(config, tmp_path, jobs=2).summary, results.summary)


def test_an_mse_with_no_finite_error_runs_to_the_cap_and_warns():
    goals = {"precision": {"mse": 0.1}, "max_replications": 10_000}
    results = mcsim.run(exponential({"rate": 1}, list(range(10, 30)), 4, **goals), jobs=1)
    codes = results.summary.query("measure == 'mse'")["warning_codes"]
    assert results.cells["hit_cap"].sum() >= 19
    assert (
        codes.isin(["heavy_tail", "doubtful_error"]).tolist() == results.cells["hit_cap"].tolist()
    )
