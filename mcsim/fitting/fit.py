"""One real data set through the same methods as a study."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mcsim.analysis.estimates import estimate_rows, estimates_frame
from mcsim.censoring.catalogue import SCHEMES
from mcsim.distributions.family import Family
from mcsim.errors import InputError
from mcsim.fitting.data.lifetimes import as_lifetimes, read_lifetimes
from mcsim.fitting.goodness import ks_test, shape_test
from mcsim.fitting.method_choice import methods_for
from mcsim.fitting.observation import Observation, observation_of
from mcsim.likelihood import status as reasons
from mcsim.likelihood.model import Model, Solution
from mcsim.methods.base import Fit, Problem
from mcsim.numerics.streams import Streams
from mcsim.scenarios.one_sample import OneSample
from mcsim.settings import match_keys
from mcsim.study.config import Config
from mcsim.study.entry import known_values
from mcsim.study.families import family_for

_SCHEME_SETTINGS = {name for scheme in SCHEMES.values() for name in scheme.model_fields}
_CHECK_STATUS = "Check how status is coded: 1 must mean failed, and 0 censored"
_WHY = {
    reasons.NO_FAILURE: f"every unit is censored, so no maximum exists. {_CHECK_STATUS}",
    reasons.NO_MAXIMUM: (
        "no maximum exists: no failure is earlier than the largest time, so the likelihood rises "
        f"for ever as the distribution narrows around that time. {_CHECK_STATUS}"
    ),
    reasons.NO_CONVERGENCE: (
        "no maximum was found: the likelihood may rise for ever towards an edge of this family. "
        "Try another family"
    ),
}


@dataclass(frozen=True)
class FitResult:
    """`loglik`, `aic` and the two tests are the MLE's, whichever estimators were asked for."""

    family: str
    level: float
    counts: dict[str, int]
    estimates: pd.DataFrame
    loglik: float
    aic: float
    shape_test: dict[str, float] | None
    ks: dict[str, Any] | None
    diagnostics: dict[str, float]
    notes: list[str]
    # For the figures.
    observation: Observation = field(repr=False)
    scenario: OneSample = field(repr=False)
    problem: Problem = field(repr=False)
    maximum: Solution = field(repr=False)
    fits: list[Fit] = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """For JSON: None stands for a number that is absent or unbounded, and `note` says which."""
        plain = {"family": self.family, "scheme": self.scenario.scheme.name, "level": self.level}
        numbers = {
            "loglik": self.loglik,
            "aic": self.aic,
            "estimates": self.estimates.to_dict("records"),
        }
        tests = {"shape_test": self.shape_test, "ks": self.ks, "diagnostics": self.diagnostics}
        return _without_nan({**plain, **self.counts, **numbers, **tests, "notes": self.notes})


def _without_nan(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_nan(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_without_nan(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


@np.errstate(all="ignore")
def fit(
    data: Any,
    *,
    family: Any = "weibull",
    estimator: Any = "mle",
    interval: str | Sequence[str] | None = "auto",
    targets: str | Sequence[str] | None = None,
    level: float = 0.95,
    known: Mapping[str, float] | None = None,
    scheme: Any = None,
    seed: int = 0,
    **more: Any,
) -> FitResult:
    """Fit a file, an array of times, a DataFrame or a scipy.stats.CensoredData.

    `more` takes the scheme's settings (n, m, T, R, ranks, ...), the methods' options (prior,
    resamples, ...), and how to read the data: `time`, `status` and `count` as arrays or column
    names, `failed`, and for a file `decimal`, `encoding` and `sheet`.
    """
    more = {name: value for name, value in more.items() if value is not None}
    listed = targets if isinstance(targets, str | None) else list(targets)
    common = Config.of_only(level=level, seed=seed, targets=listed)
    reading = _take(more, {"time", "status", "count", "failed"})
    if isinstance(data, str | os.PathLike):
        lifetimes = read_lifetimes(
            Path(data), **reading, **_take(more, {"decimal", "encoding", "sheet"})
        )
    else:
        lifetimes = as_lifetimes(data, **reading)
    settings = {
        name: np.asarray(value).tolist() for name, value in _take(more, _SCHEME_SETTINGS).items()
    }
    observation, methods = (
        observation_of(lifetimes, scheme, settings),
        methods_for(estimator, interval, more),
    )
    scenario = OneSample(family_for(family, Path.cwd(), known or ()), observation.scheme)
    model = _model(scenario.family, known)
    sample = observation.data
    maximum = model.maximise(sample)
    names = [
        str(model.space.target(text)) for text in common.targets or _usual_targets(model, maximum)
    ]
    quantities = {name: model.space.quantity(name) for name in names}
    problem, streams = (
        Problem(scenario, model, quantities, common.level),
        Streams.named(common.seed, size=1),
    )
    for method in methods:
        method.check(problem)

    rows, fits, diagnostics = [], [], dict[str, float]()
    for method in methods:
        fits.append(each := method.apply(problem, sample, streams))
        name = method.estimator.title
        _refuse_failure(name, each, maximum, observation)
        labels = {
            "estimator": name,
            "interval": method.interval.name if method.interval else "none",
        }
        rows += [{**labels, **row} for row in estimate_rows(each)]
        diagnostics |= {key.name: float(values[0]) for key, values in each.diagnostics.items()}
    peak, of_shape, goodness = math.nan, None, None
    if maximum.status[0] == reasons.OK:
        peak = float(model.log_likelihood(sample, maximum.theta)[0])
        goodness = ks_test(
            scenario, model, observation.rows, maximum.theta, streams.branch("goodness")
        )
        of_shape = shape_test(scenario.family, model, sample, peak)
    return FitResult(
        family=model.space.name,
        level=common.level,
        counts=observation.counts,
        estimates=estimates_frame(rows, "estimator", "interval", "target"),
        loglik=peak,
        aic=2 * len(model.free) - 2 * peak,
        shape_test=of_shape,
        ks=goodness,
        diagnostics=diagnostics,
        notes=observation.notes,
        observation=observation,
        scenario=scenario,
        problem=problem,
        maximum=maximum,
        fits=fits,
    )


def _take(given: dict[str, Any], names: set[str]) -> dict[str, Any]:
    return {name: given.pop(name) for name in list(given) if name in names}


def _model(family: Family, known: Any) -> Model:
    values: Any = match_keys(
        known_values(known), family.parameter_names, f"{family.name} parameter"
    )
    if None in values.values():
        raise InputError("with real data a known parameter needs its value, as in --known shape=2")
    return family.model(values)


def _usual_targets(model: Model, maximum: Solution) -> list[str]:
    """The parameters, with the other spellings that papers use where they do not overflow."""
    family = model.space
    others = ["rate"] * ("rate" in family.own_targets) + ["inverse_scale"] * (
        family.name == "inverse_weibull"
    )
    others = [
        name for name in others if not abs(family.quantity(name).link(maximum.theta)[0]) > 200
    ]
    names = dict.fromkeys([*family.parameters, *others])
    return [name for name in names if name not in model.known]


def _refuse_failure(name: str, result: Fit, maximum: Solution, observation: Observation) -> None:
    if any(each.status[0] == reasons.OK for each in result.estimates.values()):
        return
    if result.succeeded[0] and any(each.lower is not None for each in result.estimates.values()):
        return
    code = int(next(iter(result.estimates.values())).status[0])
    cause = _WHY.get(int(maximum.status[0])) or result.reasons[code]
    cause = (
        f"the posterior is improper, and {cause}"
        if code == reasons.IMPROPER and maximum.status[0]
        else cause
    )
    trace = result.trace[1] if result.trace else ""
    raise InputError(
        f"`{name}` has no estimate for these data ({observation.notes[0]}): {cause}", trace
    )
