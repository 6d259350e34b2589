"""A life test run unit by unit, as the oracle of every scheme."""

import math

import numpy as np
from harness import LEAST_P
from scipy import stats


def run_life_test(case, lifetimes, rng, chance=None):
    """The seen failure times, and each survivor's censoring time. `lifetimes` is (groups, size).

    `chance` is that of binomial removals.
    """
    settings, size = case.settings, lifetimes.shape[1]
    if "censor" in settings:
        limits = rng.uniform(1, 5, len(lifetimes))
        return np.sort(lifetimes[lifetimes[:, 0] <= limits, 0]), limits[lifetimes[:, 0] > limits]
    on_test, events = sorted(lifetimes.min(axis=1).tolist()), []
    spare = settings["n"] - settings.get("m", 0)
    until = settings["T"] if case.adaptive else math.inf
    while on_test:
        time, j = on_test.pop(0), len(events)
        leaving = case.removals[j] if j < len(case.removals) and time <= until else 0
        if chance is not None and j < settings["m"]:
            leaving = rng.binomial(spare, chance)
            spare -= leaving
        for _ in range(leaving):
            on_test.pop(int(rng.random() * len(on_test)))
        events.append((time, (leaving + 1) * size - 1))
    stop = case.stop(lambda j: events[j - 1][0])
    failures = [time for time, _ in events if time <= stop]
    censored = [time for time, count in events if time <= stop for _ in range(count)]
    censored += [stop] * (lifetimes.size - len(failures) - len(censored))
    ranks = settings.get("ranks", range(1, len(failures) + 1))
    return np.array([failures[rank - 1] for rank in ranks]), np.array(censored)


def units_of(rows):
    """Each sample as (failure times, censoring times)."""
    times = np.exp(rows.log_time)
    return [(t.repeat(f), t.repeat(c)) for t, f, c in zip(times, *rows[1:3], strict=True)]


def assert_alike(first, second):
    """Two lists of samples come from one distribution, by several of their statistics."""

    def statistics(failures, censored):
        everyone = np.append(failures, censored)
        ends = everyone.min(), everyone.max(), censored.min(initial=99), failures.max(initial=0)
        return failures.size, censored.size, failures.sum(), censored.sum(), *ends

    tables = (np.array([statistics(*each) for each in side]).round(9) for side in (first, second))
    for column, (ours, theirs) in enumerate(zip(*(table.T for table in tables), strict=True)):
        assert stats.ks_2samp(ours, theirs, method="asymp").pvalue > LEAST_P, column
