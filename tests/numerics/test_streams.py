import numpy as np
import pytest
from harness import LEAST_P, SIGMAS, assert_follows, seeded
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from mcsim.numerics.gamma import log_gamma_draws
from mcsim.numerics.streams import Streams, philox

ONES = 2**64 - 1


def reference_philox(key, low, high):
    """Salmon, Moraes, Dror and Shaw's Philox4x32-10, in Python's integers."""
    k1, k0 = divmod(key % 2**64, 2**32)
    c1, c0 = divmod(low, 2**32)
    c3, c2 = divmod(high, 2**32)
    for _ in range(10):
        high0, low0 = divmod(0xD2511F53 * c0, 2**32)
        high1, low1 = divmod(0xCD9E8D57 * c2, 2**32)
        c0, c1, c2, c3 = high1 ^ c1 ^ k0, low1, high0 ^ c3 ^ k1, low0
        k0 = (k0 + 0x9E3779B9) % 2**32
        k1 = (k1 + 0xBB67AE85) % 2**32
    return c0, c1, c2, c3


@pytest.mark.parametrize("function", [reference_philox, philox.py_func])
@pytest.mark.parametrize(
    ("word", "answer"),
    [(0, "6627e8d5 e169c58d bc57ac4c 9b00dbd8"), (ONES, "408f276d 41c83b0e a20bc7c6 6d5451fd")],
)
def test_philox_gives_the_known_answers(function, word, answer):
    assert " ".join(f"{part:08x}" for part in function(word, word, word)) == answer


@seeded
@given(st.integers(-(2**63), 2**63 - 1), st.integers(0, 2**62), st.integers(1, 11))
def test_compiled_uniforms_are_the_reference_philox(key, first, size):
    for i, drawn in enumerate(Streams(key, first, size).uniforms(3)):
        words = reference_philox(key, 0, first + i) + reference_philox(key, 1, first + i)
        bits = [(words[j] << 20) | (words[j + 1] >> 12) for j in (0, 2, 4)]
        assert drawn.tolist() == [(each + 0.5) / 2**52 for each in bits]


def test_streams_and_their_branches_are_uniform_and_uncorrelated():
    streams = Streams.named("a", size=20_000)
    nested = streams.nested(2).uniforms(1).reshape(-1, 2)
    columns = np.hstack([streams.uniforms(3), streams.branch("b").uniforms(1), nested])
    assert_follows(columns.ravel(), stats.uniform)
    correlations = np.corrcoef(np.hstack([columns[1:], columns[:-1]]).T) - np.eye(12)
    assert abs(correlations).max() < SIGMAS / np.sqrt(streams.size)


def test_a_numpy_generator_depends_only_on_its_replication():
    streams = Streams.named("a", size=6)
    whole = [rng.integers(2**31, size=3, dtype=np.int32).tolist() for rng in streams.generators()]
    last = next(streams.part(5, 6).generators()).integers(2**31, size=3, dtype=np.int32)
    assert last.tolist() == whole[5] != whole[4]


def test_gamma_draws_follow_scipys_loggamma():
    shapes = np.array([1e-3, 0.3, 1.0, 2.5, 40.0, 1e9])
    draws = log_gamma_draws(shapes, 20_000, Streams.named("g", size=shapes.size))
    for shape, logs in zip(shapes, draws, strict=True):
        assert stats.kstest(logs, stats.loggamma(shape).cdf).pvalue > LEAST_P


def test_gamma_draws_of_illegal_shapes_are_nan():
    shapes = np.array([0.0, -1.0, np.nan, np.inf])
    assert np.isnan(log_gamma_draws(shapes, 5, Streams.named("g", size=4))).all()
