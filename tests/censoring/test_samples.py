import numpy as np
import pytest
from harness import SCHEME_CASES, data, draw, scheme_of, seeded
from hypothesis import given
from hypothesis import strategies as st
from life_test import run_life_test, units_of

from mcsim.censoring.batch import Rows
from mcsim.censoring.sample import Sample, Samples
from mcsim.errors import InputError
from mcsim.numerics.streams import Streams

RECORDED = [name for name in SCHEME_CASES if name != "random"]


@pytest.mark.parametrize("name", RECORDED)
def test_observe_recovers_a_unit_by_unit_life_test(name):
    case = SCHEME_CASES[name]
    scheme = scheme_of(name)
    rng = np.random.default_rng(5)
    for lifetimes in 2 * rng.weibull(2.5, (150, scheme.n, scheme.units // scheme.n)):
        failures, censored = run_life_test(case, lifetimes, rng)
        # With no withdrawals, the lifetimes of all the units serve as well as the failures seen.
        records = [failures] if case.removals else [failures, np.sort(lifetimes[:, 0])]
        for times in records:
            [(found_failures, found_censored)] = units_of(scheme.observe(times))
            np.testing.assert_allclose(found_failures, failures)
            np.testing.assert_allclose(found_censored, censored)


@pytest.mark.parametrize(
    ("scheme", "count", "fault"),
    [
        (scheme_of("type2"), 9, "needs 10 failures"),
        (scheme_of("type2"), 11, "the data have 11"),
        (scheme_of("type1", T=1e3), 21, "n = 20"),
        (scheme_of("type1"), 5, "after 2 failures"),
        (scheme_of("multiply_type2"), 5, "8 ranks"),
        (scheme_of("random"), 5, "do not tell"),
        (scheme_of("progressive", R="binomial(0.1)"), 10, "do not tell"),
    ],
)
def test_observe_refuses_times_that_the_test_cannot_have_seen(scheme, count, fault):
    with pytest.raises(InputError, match=fault):
        scheme.observe(np.arange(1.0, count + 1))


@pytest.mark.parametrize("name", SCHEME_CASES)
def test_a_users_sample_accounts_for_every_unit(name):
    scheme = scheme_of(name)
    samples = Samples(draw("weibull", scheme, 10).rows(), scheme, {}, Streams.named("s", size=10))
    for sample in (Sample(samples, index) for index in range(10)):
        assert sample.failures.size + sample.censored.size + sample.gaps[:, 2].sum() == sample.n
        ranks = SCHEME_CASES[name].settings.get("ranks", range(1, sample.failures.size + 1))
        assert sample.ranks.tolist() == list(ranks)
        if scheme.has_gaps:
            x = sample.failures
            expected = [[0, x[0], 1], [x[2], x[3], 2], [x[4], x[5], 2], [x[6], x[7], 2]]
            assert sample.gaps.tolist() == expected


_TIMES = st.lists(st.integers(1, 6), max_size=6)


@seeded
@given(st.lists(st.tuples(_TIMES, _TIMES).filter(any), min_size=1, max_size=11))
def test_a_batch_keeps_every_unit_of_ragged_samples(samples):
    batch = Rows.stack([data(*sample) for sample in samples]).batch()
    outline = batch.outline()
    found = units_of(batch.rows())
    assert len(found) == len(samples)
    for i, (failures, censored) in enumerate(samples):
        assert [part.round().tolist() for part in found[i]] == [sorted(failures), sorted(censored)]
        assert outline.first_failure[i] == np.log(min(failures, default=np.inf))
        assert outline.last_time[i] == np.log(max(failures + censored))
