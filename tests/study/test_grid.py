"""Axes, cases, and the identity of a cell."""

from functools import reduce
from operator import getitem

import numpy as np
import pytest
from harness import seeded
from hypothesis import given
from hypothesis import strategies as st

from mcsim.study.grid import combinations, count_combinations
from mcsim.study.study import read_study

WEIBULL = {"family": "weibull", "shape": 1, "scale": 1}
PROGRESSIVE = {"scheme": "progressive", "n": 10, "m": 4}


def study(censoring, distribution=WEIBULL, **more):
    sections = {"distribution": distribution, "censoring": censoring}
    return read_study({**sections, "methods": {"mle": "mle"}, **more})


def levels(study, *names):
    return [tuple(cell.factors[name] for name in names) for cell in study.cells]


def ids(study):
    return [cell.id for cell in study.cells]


def test_axes_are_crossed_and_cases_move_together():
    cases = [{"n": 30, "m": 15}, {"n": 60, "m": [20, 30]}]
    made = study({"scheme": "hybrid1", "T": [1, 2], "cases": cases}, WEIBULL | {"shape": [1, 3]})
    assert levels(made, "T", "n", "m", "shape") == [
        (limit, n, m, shape)
        for limit in (1, 2)
        for n, m in [(30, 15), (60, 20), (60, 30)]
        for shape in (1, 3)
    ]


def sections(*keys):
    """Each key is a number or an axis. All but the first lie inside nested `cases`."""
    numbers = st.integers(0, 9)
    fields = {keys[0]: numbers | st.lists(numbers, min_size=1, max_size=3)}
    if keys[1:]:
        fields["cases"] = st.lists(sections(*keys[1:]), min_size=1, max_size=3)
    return st.fixed_dictionaries(fields)


@seeded
@given(sections("n", "m", "T"))
def test_a_grid_is_as_large_as_counted_and_each_value_stands_at_its_place(section):
    expanded = combinations(section, "censoring")
    assert len(expanded) == count_combinations(section, ("censoring",))
    assert len({tuple(each.places.values()) for each in expanded}) == len(expanded)
    for combination in expanded:
        for key in ("n", "m", "T"):
            found = reduce(getitem, combination.places[key], {"censoring": section})
            assert found == combination.values[key]


def test_the_scheme_is_a_factor_only_if_it_varies():
    cases = [{"scheme": "type1", "T": 1}, {"scheme": "type2", "m": 5}]
    assert set(study({"n": 10, "cases": cases}).factors) == {*"nmT", "scheme", "shape", "scale"}
    assert "scheme" not in study({"n": 10, **cases[0]}).factors


def test_a_flat_list_of_removals_is_one_value():
    assert levels(study(PROGRESSIVE | {"R": [0, 0, 4, 2]}), "R") == [("0 0 4 2",)]
    assert len(study(PROGRESSIVE | {"R": [[0, 0, 4, 2], "last"]}).cells) == 2


@pytest.mark.parametrize("plan", ["LAST", [0, 0, 0, 6], "(0*3, 6)", "each(0)"])
def test_a_plan_is_its_removals(plan):
    assert ids(study(PROGRESSIVE | {"R": plan})) == ids(study(PROGRESSIVE | {"R": "last"}))


def test_an_id_ignores_order_and_the_types_of_numbers():
    plain = study({"scheme": "type1", "n": [10, 11], "T": 1})
    other = study(
        {"T": np.float64(1), "n": np.arange(10.0, 12), "scheme": "type1"},
        {"scale": 1.0, "shape": np.int64(1), "family": "weibull"},
    )
    assert ids(plain) == ids(other)
    assert len(set(ids(plain))) == 2


def test_a_repeated_cell_runs_once_with_a_remark():
    made = study(PROGRESSIVE | {"R": ["last", [0, 0, 0, 6]]})
    assert len(made.cells) == len(made.remarks) == 1


def test_letter_case_changes_nothing(tmp_path):
    text = """
seed: 3
replications: 1e3
distribution: {family: weibull, shape: 2, scale: 1}
censoring: {scheme: progressive_hybrid, r: each(1), t: 1e-1, cases: [{n: 10, m: 4}]}
targets: [shape, quantile(0.1)]
methods:
  1: {estimator: mle, interval: log_wald, known: [scale]}
  2: {estimator: bayes, point: median, prior: {shape: {gamma: [2, 1]}}}
"""
    keys = []
    for spelling in (text, text.upper()):
        (tmp_path / "study.yaml").write_text(spelling)
        keys.append([job.key for job in read_study(tmp_path / "study.yaml").jobs])
    assert keys[0] == keys[1]


def test_the_default_targets_are_the_unknown_parameters():
    methods = {"free": "mle", "told": {"estimator": "mle", "known": "shape"}}
    made = study({"scheme": "complete", "n": 5}, methods=methods)
    assert [list(job.truths) for job in made.jobs] == [["shape", "scale"], ["scale"]]
