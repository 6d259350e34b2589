"""A released seed keeps its samples, and a released cell its id. The oracle is commit 06a2386."""

import json
from pathlib import Path

import numpy as np
import pytest
from released.pinned_studies import ESTIMATE_STUDIES, SAMPLE_STUDIES, estimates_of, samples_of

PINNED = json.loads(Path(__file__).with_name("pinned.json").read_text(encoding="utf-8"))


def assert_pinned(found, name, tolerance):
    assert list(found) == list(PINNED[name])
    for key, rows in found.items():
        np.testing.assert_allclose(rows, PINNED[name][key], rtol=tolerance, err_msg=key)


@pytest.mark.parametrize("name", SAMPLE_STUDIES)
def test_cell_ids_and_samples_are_as_released(name):
    assert_pinned(samples_of(SAMPLE_STUDIES[name]), name, 1e-10)


@pytest.mark.parametrize("name", ESTIMATE_STUDIES)
def test_estimates_are_as_released(name):
    # The release found a user's family's maximum, and its curvature, by finite differences.
    tolerance = 1e-5 if "user's family" in name else 1e-7
    assert_pinned(estimates_of(ESTIMATE_STUDIES[name]), name, tolerance)
