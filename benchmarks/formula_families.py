"""The cost of families that are typed as a paper prints them."""

import tempfile
from typing import Any

from timing import WALD, command, each, plain, study

_CENSORING = {"scheme": "type2", "n": 30, "m": 20}
_FAMILIES: dict[str, tuple[Any, dict[str, float]]] = {
    "generalised exponential": ({"cdf": "(1 - exp(-lambda*t))^alpha"}, {"alpha": 2, "lambda": 1}),
    "Chen": ({"cdf": "1 - exp(lambda*(1 - exp(t^beta)))"}, {"lambda": 0.5, "beta": 0.8}),
    "power Lindley": (
        {"cdf": "1 - (1 + theta*t^alpha/(theta + 1))*exp(-theta*t^alpha)"},
        {"alpha": 1.5, "theta": 0.8},
    ),
    "Lomax": ({"cdf": "1 - (1 + t/beta)^(-alpha)"}, {"alpha": 2, "beta": 1}),
    "gamma": ("gamma", {"shape": 2, "scale": 1}),
}
_ROUNDS = 3


def _study(name: str, method: dict[str, Any]) -> dict[str, Any]:
    family, values = _FAMILIES[name]
    return study(method, distribution={"family": family, **values}, censoring=_CENSORING)


def _works(name: str) -> dict[str, tuple[dict[str, Any], int]]:
    """Each method, with the replications that take about half a second."""
    prior = {parameter: {"gamma": [2, 1]} for parameter in _FAMILIES[name][1]}
    bayes = {"estimator": "bayes", "interval": "hpd", "prior": prior, "draws": 1000}
    bootstrap = {"estimator": "mle", "interval": "bootstrap_percentile", "resamples": 1000}
    return {
        "MLE and Wald": (WALD, 200_000),
        "profile": ({"estimator": "mle", "interval": "profile"}, 16_000),
        "Bayes": (bayes, 2000),
        "bootstrap": (bootstrap, 200),
    }


def formulas() -> None:
    for name in _FAMILIES:
        for work, (method, count) in _works(name).items():
            rounds = [(each(_study(name, method), count), plain()) for _ in range(_ROUNDS)]
            cost, yardstick = map(min, zip(*rounds, strict=True))
            print(f"{name}, {work}: {cost * 1e6:,.1f} µs, {cost / yardstick:,.1f} plain loops")


def first_result() -> None:
    """A new process each time, and an empty cache at first."""

    def seconds_of(name: str, cache: str) -> float:
        code = f"import mcsim; mcsim.run({_study(name, WALD)}, replications=1000, jobs=1)"
        return command("-c", code, NUMBA_CACHE_DIR=cache)[0]

    first, *others = _FAMILIES
    with tempfile.TemporaryDirectory() as cache:
        print(f"the first formula after installing: {seconds_of(first, cache):.1f} s")
        for name in others:
            new = seconds_of(name, cache)
            print(f"{name}: new {new:.1f} s, from the cache {seconds_of(name, cache):.1f} s")
