"""The methods that a fit of one data set applies."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mcsim.errors import InputError, unknown
from mcsim.methods.method import Method
from mcsim.study.entry import option_names, read_method

_USUAL_INTERVAL = {
    "mle": "profile",
    "bayes": "hpd",
    "amle": "wald",
    "mps": "wald",
    "bias_corrected_mle": "wald",
}
# One data set can afford far more than a replication of a study.
_EFFORT = {"draws": 100_000, "resamples": 10_000}


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value]


def methods_for(estimators: Any, intervals: Any, options: Mapping[str, Any]) -> list[Method]:
    """Each estimator with each interval that suits it, and with those of the `options` it takes."""
    options = {name.lower(): value for name, value in options.items()}
    pairs = {}
    for row, estimator in enumerate(_listed(estimators)):
        for column, interval in enumerate(_listed(intervals)):
            chosen = _USUAL_INTERVAL.get(str(estimator).lower()) if interval == "auto" else interval
            pairs[row, column] = _method({"estimator": estimator, "interval": chosen}, options)
    suited = {
        at for at, m in pairs.items() if not m.interval or m.interval.needs <= m.estimator.offers
    }
    # An estimator or interval that suits nothing stays, so that its refusal is worded.
    rows, columns = {row for row, _ in suited}, {column for _, column in suited}
    methods = [
        m for at, m in pairs.items() if at in suited or at[0] not in rows or at[1] not in columns
    ]
    taken = {
        name
        for method in methods
        for part in method.components
        for name in option_names(type(part))
    }
    for name in options.keys() - taken:
        raise InputError(
            unknown("option", name, sorted(taken)) if taken else f"no method takes `{name}`"
        )
    return methods


def _method(names: dict[str, Any], options: Mapping[str, Any]) -> Method:
    bare = read_method(names, Path.cwd())[0]
    taken = {name for part in bare.components for name in option_names(type(part))}
    effort = {k: max(v, bare.draws_per_sample) for k, v in _EFFORT.items() if k in taken}
    chosen = {name: value for name, value in options.items() if name in taken}
    return read_method(names | effort | chosen, Path.cwd())[0]
