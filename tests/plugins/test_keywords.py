"""A method's options and a scheme's settings reach the function as they were given."""

import json
import math
from dataclasses import dataclass

import numpy as np
import pytest
from engine.runs import assert_same
from harness import seeded
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays
from plugins.studies import estimates, estimates_of, study, write

import mcsim
from mcsim.storage import exact_values


@dataclass
class Tuning:
    k: float


def total(sample, k):
    return {"scale": float(np.sum(k))}


def with_option(value, function=total):
    return {"estimator": function, "options": {"k": value}}


@pytest.mark.parametrize("k", [np.int64(2), np.float32(2), np.array([0.5, 1.5])], ids=repr)
def test_an_option_may_be_a_numpy_value(k):
    assert set(estimates_of(with_option(k))) == {2}


def test_a_numpy_number_gives_the_draws_of_the_plain_one():
    def f(sample, rng, k):
        return {"scale": k * rng.random()}

    plain, numpy = (estimates_of(with_option(k, f)) for k in (2, np.int64(2)))
    np.testing.assert_array_equal(plain, numpy)


# How to make an option from a number, and how to get the number back.
KINDS = {
    "large array": (lambda k: np.where(np.arange(5000) == 2500, k, 0), np.sum),
    "function": (lambda k: lambda: k, lambda value: value()),
    "instance": (Tuning, lambda value: value.k),
    "nested": (lambda k: {1: [{k}], "a": None}, lambda value: min(value[1][0])),
}


@pytest.mark.parametrize("kind", KINDS)
def test_only_a_change_in_an_option_reruns_its_method(kind):
    make, read = KINDS[kind]

    def blocks(k):
        method = with_option(make(k), lambda sample, k: {"scale": read(k)})
        results = mcsim.run(study(method), "out", jobs=1)
        assert set(estimates(results)) == {k}
        return [job["blocks"] for job in results.jobs.values()]

    assert blocks(1.0) == blocks(1.0) != blocks(2.0)


def test_a_tuple_is_not_taken_for_a_list():
    for k, expected in (([1], 1), ((1,), 2)):
        method = with_option(k, lambda sample, k: {"scale": 1 + isinstance(k, tuple)})
        assert set(estimates_of(method, "out")) == {expected}


def stop_at(lifetimes, m):
    end = m(lifetimes) if callable(m) else np.sort(lifetimes)[{"half": 5}[m] - 1]
    return np.minimum(lifetimes, end), lifetimes <= end


def test_options_and_settings_reach_other_processes(processes):
    methods = {
        name: with_option(make(2.0), lambda s, k, read=read: {"scale": read(k) * s.failures[0]})
        for name, (make, read) in KINDS.items()
    }
    scheme = {"scheme": stop_at, "n": 10, "m": lambda lifetimes: np.median(lifetimes)}
    config = study(methods=methods, censoring=scheme)
    assert_same(mcsim.run(config, jobs=2), mcsim.run(config, jobs=1))


def test_a_users_scheme_gives_m_its_own_meaning():
    rules = ["half", lambda lifetimes: lifetimes.min(), lambda lifetimes: lifetimes.max()]
    cells = mcsim.run(study(censoring={"scheme": stop_at, "n": 10, "m": rules}), jobs=1).cells
    assert cells["mean_failures"].tolist() == pytest.approx([5, 1, 10])
    assert cells["m"].nunique() == 3


def test_a_scheme_that_exits_is_named():
    def leaving(lifetimes):
        raise SystemExit(0)

    with pytest.raises(mcsim.InputError, match="<leaving> raised SystemExit"):
        mcsim.run(study(censoring={"scheme": leaving, "n": 10}), jobs=1)


def replayed(config):
    results = mcsim.run(config, jobs=1)
    return results, mcsim.replay(results, results.cells["cell"][0], 3)


@pytest.mark.parametrize(
    "k", ["<=5", "<f>", math.inf, (1, 2), {10: 1, 9: 2}, np.float32(2), np.eye(2)], ids=str
)
def test_a_replay_gives_an_option_as_the_run_did(k):
    write({"own.py": "def f(sample, rng, k): return {'scale': len(repr(k)) + rng.random()}"})
    results, replay = replayed(study(with_option(k, "own.py:f")))
    assert replay.apply("mine")["value"][0] == estimates(results)[3]


def test_a_replay_names_what_was_passed_from_python_and_runs_the_rest():
    write({"own.py": "def f(sample, k): return {'scale': k()}"})
    methods = {"f": with_option(1), "option": with_option(lambda: 1, "own.py:f"), "mle": "mle"}
    _, replay = replayed(study(methods=methods))
    for label, name in (("f", "<total>"), ("option", "<<lambda>>")):
        with pytest.raises(mcsim.InputError, match=f"{name} was passed from Python"):
            replay.apply(label)
    assert len(replay.apply("mle")) == 1
    with pytest.raises(mcsim.InputError, match="<stop_at> was passed from Python"):
        replayed(study(censoring={"scheme": stop_at, "n": 10, "m": "half"}))


ATOMS = st.none() | st.booleans() | st.integers() | st.floats() | st.text()
ARRAYS = arrays.arrays(
    st.sampled_from(["?", "i2", "u8", "f4", "f8"]),
    arrays.array_shapes(min_dims=0, min_side=0, max_side=2),
)


@seeded
@given(
    st.recursive(
        ATOMS | ARRAYS,
        lambda inner: st.lists(inner) | st.tuples(inner) | st.dictionaries(ATOMS, inner),
        max_leaves=6,
    )
)
def test_stored_values_come_back_exactly(value):
    text = json.dumps(exact_values.encode(value), allow_nan=False)
    assert repr(exact_values.decode(json.loads(text))) == repr(value)
