"""The methods that a fit of one data set applies."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mcsim.errors import InputError, unknown
from mcsim.methods.base import option_names
from mcsim.methods.method import Method
from mcsim.settings import as_list
from mcsim.study.entry import read_method

_DEFAULT_INTERVALS = {
    "mle": "profile",
    "bayes": "hpd",
    "amle": "wald",
    "mps": "wald",
    "bias_corrected_mle": "wald",
}
# One data set can afford far more than a replication of a study.
_DEFAULT_OPTIONS = {"draws": 100_000, "resamples": 10_000}


def methods_for(estimators: Any, intervals: Any, options: Mapping[str, Any]) -> list[Method]:
    """Each estimator with each interval that suits it, and with those of the `options` it takes."""
    options = {name.lower(): value for name, value in options.items()}
    # A row for each estimator, and a column for each interval.
    pairings = [
        [_method(estimator, interval, options) for interval in as_list(intervals)]
        for estimator in as_list(estimators)
    ]
    methods = []
    for row in pairings:
        for column, method in enumerate(row):
            estimator_is_used = any(_is_suited(other) for other in row)
            interval_is_used = any(_is_suited(other_row[column]) for other_row in pairings)
            # An estimator or interval that suits nothing stays, for its check to refuse it.
            if _is_suited(method) or not estimator_is_used or not interval_is_used:
                methods.append(method)
    _refuse_unused_options(options, methods)
    return methods


def _method(estimator: Any, interval: Any, options: Mapping[str, Any]) -> Method:
    if interval == "auto":
        interval = _DEFAULT_INTERVALS.get(str(estimator).lower())
    names = {"estimator": estimator, "interval": interval}
    as_in_a_study, _ = read_method(names, Path.cwd())
    defaults = {
        name: max(count, as_in_a_study.draws_per_sample) for name, count in _DEFAULT_OPTIONS.items()
    }
    accepted = _options_of(as_in_a_study)
    chosen = {name: value for name, value in {**defaults, **options}.items() if name in accepted}
    method, _ = read_method(names | chosen, Path.cwd())
    return method


def _is_suited(method: Method) -> bool:
    """Whether the estimator offers all that the interval needs."""
    return method.interval is None or method.interval.needs <= method.estimator.offers


def _options_of(method: Method) -> set[str]:
    return {name for component in method.components for name in option_names(type(component))}


def _refuse_unused_options(options: Mapping[str, Any], methods: list[Method]) -> None:
    accepted = {name for method in methods for name in _options_of(method)}
    unused = [name for name in options if name not in accepted]
    if unused and accepted:
        raise InputError(unknown("option", unused[0], sorted(accepted)))
    if unused:
        raise InputError(f"no method takes `{unused[0]}`")
