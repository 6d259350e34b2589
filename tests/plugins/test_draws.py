"""Whatever generator a user's code draws from, each replication has draws of its own.

The oracles are the uniform distribution, and the same study cut in other ways.
"""

import copy
import pickle
import random
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from engine.runs import assert_same
from harness import SIGMAS, assert_follows, seeded
from hypothesis import given
from hypothesis import strategies as st
from plugins.studies import estimates, estimates_of, plugin, study, write
from scipy import stats

import mcsim
from mcsim.engine import block
from mcsim.numerics.streams import Streams
from mcsim.plugins.shared_generators import shared_generators

PREAMBLE = """
import random
import numpy as np
from numpy.random import standard_normal
from scipy import special, stats

HELD = np.random.default_rng(1)
LEGACY = np.random.RandomState(1)
OWN = random.Random(1)
FROZEN = stats.uniform()

def leaving_no_trace():
    state = np.random.get_state()
    drawn = np.random.random()
    np.random.set_state(state)
    return drawn
"""
# Each is uniform on (0, 1). The normal ones leave a second draw waiting in their generators.
SHARED_DRAWS = [
    "np.random.random()",
    "special.ndtr(standard_normal())",
    "random.random()",
    "special.ndtr(random.gauss(0, 1))",
    "stats.uniform.rvs()",
    "FROZEN.rvs()",
    "HELD.random()",
    "HELD.spawn(1)[0].random()",
    "LEGACY.rand()",
    "OWN.random()",
    "leaving_no_trace()",
]
DRAWS = [*SHARED_DRAWS, "rng.spawn(1)[0].random()", "rng.spawn(2)[1].spawn(1)[0].random()"]


def estimator(draw):
    return f"{PREAMBLE}\ndef f(sample, rng): return {{'scale': {draw}}}"


@pytest.fixture
def cut_finely(monkeypatch):
    """Call it to make every batch a single replication."""
    return lambda: monkeypatch.setattr(block, "_SECONDS_A_BATCH", 0)


def assert_each_its_own(draws):
    assert np.unique(draws).size == draws.size
    assert_follows(draws, stats.uniform)


@pytest.mark.parametrize("draw", DRAWS)
def test_an_estimators_draws_depend_on_the_replication_alone(draw, cut_finely):
    write({"noisy.py": estimator(draw)})
    whole = estimates_of("noisy.py:f", replications=200)
    assert_each_its_own(whole)
    cut_finely()
    estimates_of("noisy.py:f", "out", replications=30)
    np.testing.assert_array_equal(estimates_of("noisy.py:f", "out", replications=70), whole[:70])


@pytest.mark.parametrize("draw", ["np.random.random()", "random.random()", "HELD.random()"])
def test_a_batch_estimators_draws_depend_on_the_replication_alone(draw, cut_finely):
    source = f"def f(samples): return {{'scale': [{draw} for _ in range(len(samples))]}}"
    write({"noisy.py": PREAMBLE + source})
    method = {"estimator": "noisy.py:f", "batch": True}
    whole = estimates_of(method, replications=200)
    assert_each_its_own(whole)
    cut_finely()
    np.testing.assert_array_equal(estimates_of(method, replications=40), whole[:40])


def test_a_batch_estimator_that_draws_nothing_keeps_its_batches():
    sizes = []

    def f(samples):
        sizes.append(len(samples))
        return {"scale": samples.time[:, 0]}

    estimates_of({"estimator": f, "batch": True}, replications=1000)
    assert sum(sizes) == 1000
    assert max(sizes) > 1


@pytest.mark.parametrize(
    "draw", ["np.random.random()", "random.random()", "rng.spawn(1)[0].random()"]
)
def test_a_schemes_draws_depend_on_the_replication_alone(draw, cut_finely):
    source = f"def s(lifetimes, rng): return np.full(3, {draw}), np.ones(3, bool)"
    write({"noisy.py": PREAMBLE + source})

    def first_failures(count):
        scheme = {"scheme": "noisy.py:s", "n": 3}
        return estimates_of(
            lambda s: {"scale": s.failures[0]}, censoring=scheme, replications=count
        )

    whole = first_failures(200)
    assert_each_its_own(whole)
    cut_finely()
    np.testing.assert_array_equal(first_failures(40), whole[:40])


def test_each_resample_of_a_bootstrap_has_draws_of_its_own(cut_finely):
    write({"noisy.py": PREAMBLE + "def f(s): return {'shape': 1, 'scale': np.random.random()}"})
    method = {"estimator": "noisy.py:f", "interval": "bootstrap_percentile", "resamples": 199}
    whole = mcsim.run(study(method, level=0.5), jobs=1)
    lower = whole.replications()["lower"]
    assert lower.nunique() == 20
    # The lower quartile of 199 uniform draws.
    assert abs(lower.mean() - 0.25) < SIGMAS * np.sqrt(0.25 * 0.75 / 199 / 20)
    cut_finely()
    assert_same(mcsim.run(study(method, level=0.5), jobs=1), whole)


def test_processes_give_the_draws_of_one_worker(processes):
    methods = {}
    for number, draw in enumerate(DRAWS):
        write({f"noisy{number}.py": estimator(draw)})
        notebook = {"__name__": "__main__"}
        exec(estimator(draw), notebook)
        methods[f"file {draw}"] = f"noisy{number}.py:f"
        methods[f"object {draw}"] = notebook["f"]
    write({"nodes.py": f"{PREAMBLE}\nK = np.random.random()\ndef f(s): return {{'scale': K}}"})
    methods["drawn as it loads"] = "nodes.py:f"
    config = study(methods=methods, replications=50)
    assert_same(mcsim.run(config, jobs=2), mcsim.run(config, jobs=1))


def test_two_runs_in_threads_each_get_their_own_draws():
    def f(sample):
        first = np.random.random() + random.random()
        time.sleep(0.0005)  # lets the other thread in
        return {"scale": first + np.random.random() + random.random()}

    def run(seed):
        return estimates_of(f, seed=seed, replications=100)

    with ThreadPoolExecutor(2) as pool:
        together = list(pool.map(run, [1, 2]))
    np.testing.assert_array_equal(together, [run(1), run(2)])
    assert not np.isin(*together).any()


@pytest.mark.parametrize("algorithm", [np.random.MT19937, np.random.PCG64])
def test_the_callers_generators_neither_matter_nor_move(algorithm):
    def start():
        np.random.set_bit_generator(algorithm(5))
        random.seed(5)
        return draw()

    def draw():
        return np.random.normal(), random.gauss(0, 1)

    source = estimator("np.random.normal() ** 2 + random.random()")
    write({"a/noisy.py": source, "b/noisy.py": source + "\nnp.random.seed(1)\nrandom.seed(1)"})
    expected = estimates_of("a/noisy.py:f")
    original = np.random.get_bit_generator()
    try:
        start()
        undisturbed = draw()
        start()
        np.testing.assert_array_equal(estimates_of("b/noisy.py:f"), expected)
        assert draw() == undisturbed
    finally:
        np.random.set_bit_generator(original)


def test_a_generator_given_as_an_option_gets_its_state_back():
    mine = np.random.default_rng(3)
    method = {
        "estimator": lambda s, source: {"scale": source.random()},
        "options": {"source": mine},
    }
    assert_each_its_own(estimates_of(method, replications=100))
    assert mine.random() == np.random.default_rng(3).random()


def test_a_function_that_seeds_numpy_itself_gets_numpys_own_draws():
    def f(sample):
        np.random.seed(7)
        return {"scale": np.random.random()}

    assert set(estimates_of(f)) == {np.random.RandomState(7).random()}


def test_a_replay_has_the_draws_of_the_run():
    write({"noisy.py": estimator("np.random.random() + rng.spawn(1)[0].random()")})
    results = mcsim.run(study("noisy.py:f"), jobs=1)
    again = mcsim.replay(results, results.cells["cell"][0], 13).apply("mine")
    assert again["value"][0] == estimates(results)[13]


def nothing():
    pass


def calls(function, first, size):
    with shared_generators([plugin(nothing)], key=9, first=first, calls=size) as shared:
        return [shared.call(function, index) for index in range(size)]


@seeded
@given(st.lists(st.sampled_from(["", "numpy", "random", "numpy random"]), min_size=1, max_size=8))
def test_a_function_that_draws_only_now_and_then_gets_the_draws_of_a_batch_of_one(uses):
    def draw(use):
        return "numpy" in use and np.random.normal(), "random" in use and random.random()

    alone = [calls(lambda _, use=use: draw(use), first, 1)[0] for first, use in enumerate(uses)]
    assert calls(lambda index: draw(uses[index]), 0, len(uses)) == alone


def test_an_exception_that_came_of_another_replications_draws_does_not_count():
    (own,) = calls(lambda _: np.random.random(), 1, 1)

    def f(index):
        if index == 1 and np.random.random() != own:
            raise ValueError
        return index

    assert calls(f, 0, 2) == [0, 1]


def test_generators_and_neighbouring_replications_are_uncorrelated():
    size = 4000
    rng_at = Streams(9, 0, size).generator_at()

    def draw(index):
        rng = rng_at(index)
        return np.random.random(), random.random(), rng.random(), rng.spawn(1)[0].random()

    draws = np.array(calls(draw, 0, size))
    assert_follows(draws.ravel(), stats.uniform)
    correlations = np.corrcoef(np.hstack([draws[1:], draws[:-1]]).T) - np.eye(8)
    assert abs(correlations).max() < SIGMAS / np.sqrt(size)


def test_rng_can_be_copied_and_given_to_scipy():
    rng_at = Streams(9, 0, 2).generator_at()
    copies = [copy.deepcopy(rng_at(1)), pickle.loads(pickle.dumps(rng_at(1))), rng_at(1)]
    assert len({(each.random(), each.spawn(1)[0].random()) for each in copies}) == 1
    points = [stats.qmc.Sobol(1, seed=rng_at(index)).random().item() for index in (0, 1, 0)]
    assert points[0] == points[2] != points[1]
