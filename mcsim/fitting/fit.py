"""One real data set through the same methods as a study."""

import math
import os
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mcsim.analysis.estimates import estimate_rows, estimates_frame
from mcsim.censoring.catalogue import SCHEMES
from mcsim.distributions.family import Family
from mcsim.errors import InputError
from mcsim.fitting.data.lifetimes import Lifetimes, as_lifetimes, read_lifetimes
from mcsim.fitting.goodness import ks_test, shape_test
from mcsim.fitting.method_choice import methods_for
from mcsim.fitting.observation import Observation, observation_of
from mcsim.fitting.result import FitResult
from mcsim.likelihood.model import Model, Solution
from mcsim.likelihood.status import IMPROPER, NO_CONVERGENCE, NO_FAILURE, NO_MAXIMUM, OK
from mcsim.methods.base import Fit, Problem
from mcsim.methods.method import Method
from mcsim.numerics.streams import Streams
from mcsim.scenarios.one_sample import OneSample
from mcsim.settings import match_keys
from mcsim.study.config import Config
from mcsim.study.entry import known_values
from mcsim.study.families import Families
from mcsim.study.targets import Targets

# The keywords of `**more`, by their use. The rest are the methods' options.
_COLUMN_KEYWORDS = {"time", "status", "count", "failed"}
_FILE_KEYWORDS = {"decimal", "encoding", "sheet"}
_SCHEME_KEYWORDS = {name for scheme in SCHEMES.values() for name in scheme.model_fields}

# A positive target whose logarithm is larger than this is near to overflowing.
_LARGEST_LOG = 200

_CHECK_STATUS = "Check how status is coded: 1 must mean failed, and 0 censored"
_WHY_NO_MAXIMUM = {
    NO_FAILURE: f"every unit is censored, so no maximum exists. {_CHECK_STATUS}",
    NO_MAXIMUM: (
        "no maximum exists: no failure is earlier than the largest time, so the likelihood rises "
        f"for ever as the distribution narrows around that time. {_CHECK_STATUS}"
    ),
    NO_CONVERGENCE: (
        "no maximum was found: the likelihood may rise for ever towards an edge of this family. "
        "Try another family"
    ),
}


@np.errstate(all="ignore")
def fit(
    data: Any,
    *,
    family: Any = "weibull",
    estimator: Any = "mle",
    interval: str | Sequence[str] | None = "auto",
    targets: str | Mapping[str, str] | Sequence[str | Mapping[str, str]] | None = None,
    level: float = 0.95,
    known: Mapping[str, float] | None = None,
    scheme: Any = None,
    seed: int = 0,
    **more: Any,
) -> FitResult:
    """Fit a family to one real data set, with any of a study's methods.

    Parameters
    ----------
    data : path, list, array, dict, pandas.DataFrame or scipy.stats.CensoredData
        A text file or workbook, the times alone, or named columns.
    family : str, formula or class, default "weibull"
        A built-in family's name, a formula from `mcsim.family`, `scipy.stats:NAME`,
        `FILE.py:NAME`, or your own class.
    estimator : str, function or list, default "mle"
        One estimator or several.
    interval : str, list of str or None, default "auto"
        Each estimator gets those of the intervals that suit it. "auto" is `profile` for the MLE,
        `hpd` for Bayes, and `wald` for `amle`, `mps` and `bias_corrected_mle`.
    targets : str, dict or list, optional
        What to estimate, such as "shape" or "quantile(0.1)", or a formula of your own, as in
        {"ratio": "shape / scale"}. By default, the parameters.
    level : float, default 0.95
        The level of the intervals.
    known : dict, optional
        The values of parameters that are not to be estimated.
    scheme : str or function, optional
        The test's design. It supplies the censored units where the data hold only the failures,
        and bootstraps replay it. Without one, they condition on the data's censoring times.
    seed : int, default 0
        For bootstraps and posterior draws.
    **more
        A keyword whose value is None is ignored.

        - The scheme's settings, such as `n`, `m`, `T`, `R` and `ranks`.
        - The methods' options, such as `prior` and `resamples`.
        - `time`, `status` and `count`: each is a column's name or, with data in memory, an array.
          `failed` is the status code of a failure.
        - For a file, `decimal`, `encoding` and `sheet`.

    Returns
    -------
    FitResult
        The estimates and intervals, with the MLE's log-likelihood and tests of fit.

    Raises
    ------
    InputError
        If the data cannot be read, contradict the scheme, or give an estimator no estimate.

    Examples
    --------
    Four units failed, and two were still running at time 15:

    >>> import mcsim
    >>> result = mcsim.fit([3, 5, 8, 12, 15, 15], status=[1, 1, 1, 1, 0, 0], targets="shape")
    >>> result.estimates[["target", "interval", "value", "lower", "upper"]].round(2)
      target interval  value  lower  upper
    0  shape  profile    1.5   0.53   3.13

    The same test, given by its failures and its design:

    >>> result = mcsim.fit([3, 5, 8, 12], scheme="type1", n=6, T=15)
    >>> result.counts["censored"]
    2
    """
    keywords = {name: value for name, value in more.items() if value is not None}
    if not isinstance(targets, str | Mapping | None):
        targets = list(targets)
    config = Config.of_only(level=level, seed=seed, targets=targets)
    lifetimes = _read(data, keywords)
    observation = observation_of(lifetimes, scheme, _pop_scheme_settings(keywords))
    methods = methods_for(estimator, interval, options=keywords)

    scenario = OneSample(Families().find(family, known or ()), observation.scheme)
    scenario.family.check_somewhere()
    _require_within_support(scenario.family, observation)
    model = _model(scenario.family, known)
    sample = observation.data
    maximum = model.maximise(sample)
    wanted = Targets.read(config.targets or _default_targets(model, maximum), ("targets",))
    names = [wanted.canonical(model.space, text) for text in wanted.names]
    quantities = {name: wanted.quantity(model.space, name) for name in names}
    problem = Problem(scenario, model, quantities, config.level)
    for method in methods:
        method.check(problem)

    streams = Streams.named(config.seed, size=1)
    fits = []
    for method in methods:
        method_fit = method.apply(problem, sample, streams)
        _require_an_estimate(method, method_fit, maximum, observation)
        fits.append(method_fit)

    loglik = math.nan
    ks = None
    test_of_shape = None
    if maximum.status[0] == OK:
        loglik = float(model.log_likelihood(sample, maximum.theta)[0])
        ks = ks_test(scenario, model, observation.rows, maximum.theta, streams.branch("goodness"))
        test_of_shape = shape_test(scenario.family, model, sample, loglik)
    return FitResult(
        family=model.space.name,
        level=config.level,
        counts=observation.counts,
        estimates=_estimates(methods, fits),
        loglik=loglik,
        aic=2 * len(model.free) - 2 * loglik,
        shape_test=test_of_shape,
        ks=ks,
        diagnostics=_diagnostics(fits),
        notes=[*observation.notes, *scenario.family.remarks],
        observation=observation,
        scenario=scenario,
        problem=problem,
        maximum=maximum,
        fits=fits,
    )


def _pop(keywords: dict[str, Any], names: Collection[str]) -> dict[str, Any]:
    """Remove from `keywords`, and return, those that are among `names`."""
    return {name: keywords.pop(name) for name in list(keywords) if name in names}


def _read(data: Any, keywords: dict[str, Any]) -> Lifetimes:
    """Read the data, and remove from `keywords` those that say how."""
    if isinstance(data, str | os.PathLike):
        return read_lifetimes(Path(data), **_pop(keywords, _COLUMN_KEYWORDS | _FILE_KEYWORDS))
    return as_lifetimes(data, **_pop(keywords, _COLUMN_KEYWORDS))


def _pop_scheme_settings(keywords: dict[str, Any]) -> dict[str, Any]:
    """The scheme's settings, with NumPy's arrays and numbers as Python's own."""
    settings = _pop(keywords, _SCHEME_KEYWORDS)
    return {name: np.asarray(value).tolist() for name, value in settings.items()}


def _require_within_support(family: Family, observation: Observation) -> None:
    lower, upper = family.widest_support
    rows = observation.rows
    is_early = (rows.log_time < np.log(max(lower, 0.0))) & (rows.ended > 0)
    outside = rows.log_time[is_early | (rows.log_time > np.log(upper))]
    if outside.size:
        raise InputError(
            f"the time {math.exp(outside[0]):g} lies outside the support of the {family.name} "
            f"family, from {lower:g} to {upper:g}; change the unit of time, or the family"
        )


def _model(family: Family, known: Any) -> Model:
    values = match_keys(known_values(known), family.parameter_names, f"{family.name} parameter")
    if None in values.values():
        raise InputError("with real data a known parameter needs its value, as in --known shape=2")
    return family.model(values)


def _default_targets(model: Model, maximum: Solution) -> list[str]:
    """The estimated parameters, and the other forms that papers report unless they overflow."""
    space = model.space
    names = list(space.parameters)
    for name in space.also_reported:
        overflows = abs(space.quantity(name).link(maximum.theta)[0]) > _LARGEST_LOG
        if name not in names and not overflows:
            names.append(name)
    return [name for name in names if name not in model.known]


def _require_an_estimate(
    method: Method, method_fit: Fit, maximum: Solution, observation: Observation
) -> None:
    """Refuse the data, with the cause, if a method gave neither an estimate nor an interval."""
    estimates = list(method_fit.estimates.values())
    has_estimate = any(each.status[0] == OK for each in estimates)
    has_interval = method_fit.succeeded[0] and any(each.lower is not None for each in estimates)
    if has_estimate or has_interval:
        return
    status = int(estimates[0].status[0])
    mle_status = int(maximum.status[0])
    cause = _WHY_NO_MAXIMUM.get(mle_status, method_fit.reasons[status])
    if status == IMPROPER and mle_status != OK:
        cause = f"the posterior is improper, and {cause}"
    trace = ""
    if method_fit.trace:
        _, trace = method_fit.trace
    name = method.estimator.title
    raise InputError(
        f"`{name}` has no estimate for these data ({observation.summary}): {cause}", trace
    )


def _estimates(methods: list[Method], fits: list[Fit]) -> pd.DataFrame:
    rows = []
    for method, method_fit in zip(methods, fits, strict=True):
        labels = {
            "estimator": method.estimator.title,
            "interval": method.interval.name if method.interval else "none",
        }
        rows += [labels | row for row in estimate_rows(method_fit)]
    return estimates_frame(rows, "estimator", "interval", "target")


def _diagnostics(fits: list[Fit]) -> dict[str, float]:
    return {
        diagnostic.name: float(values[0])
        for method_fit in fits
        for diagnostic, values in method_fit.diagnostics.items()
    }
