"""How well a fitted family suits one data set."""

import math
from typing import Any

import numpy as np

from mcsim.censoring.batch import Rows
from mcsim.censoring.data import Data
from mcsim.distributions.family import Family
from mcsim.fitting.rounding import fitted_as_grouped, rounding_of
from mcsim.likelihood.model import Model
from mcsim.likelihood.status import OK
from mcsim.methods.base import ROWS_AT_ONCE
from mcsim.numerics.arrays import Floats
from mcsim.numerics.streams import Streams
from mcsim.scenarios.one_sample import OneSample

_RESAMPLES = 1999
_LEAST_RESAMPLES = 99
# The rows of all resamples together, so that fewer are drawn where each is large.
_MOST_ROWS = 10_000_000
# Distances that differ by less than this are tied, but for rounding.
_TIE_TOLERANCE = 1e-12
# This share of the failures may be tied without cause, and hardly move the distance.
_HARMLESS_TIES = 0.1


def kaplan_meier(rows: Rows) -> tuple[Floats, Floats]:
    """The Kaplan-Meier estimate of the share failed just before, and at, each row's time."""
    at_risk = rows.at_risk().clip(min=1)
    survival = np.cumprod(1 - rows.ended / at_risk, axis=1)
    at_previous_row = np.hstack([np.ones((len(survival), 1)), survival[:, :-1]])
    missed = rows.ended - rows.failed  # failed unseen since the previous row
    just_before = at_previous_row * (1 - missed / at_risk)
    return 1 - just_before, 1 - survival


def ks_distance(family: Family, rows: Rows, theta: Floats) -> Floats:
    """The largest gap between the fitted and Kaplan-Meier curves, up to the last time seen."""
    fitted = -np.expm1(family.log_survival(theta[:, :, None], rows.log_time))
    before, after = kaplan_meier(rows)
    return np.maximum(abs(fitted - before), abs(fitted - after)).max(axis=1)


def tied_share(rows: Rows) -> Floats:
    """Each sample's share of failures whose time an earlier failure has too."""
    is_repeat = np.diff(rows.log_time, axis=1, prepend=np.nan) == 0
    distinct = ((rows.failed > 0) & ~is_repeat).sum(axis=1)
    failures = rows.failed.sum(axis=1)
    return (failures - distinct) / failures.clip(min=1)


def ks_test(
    scenario: OneSample, model: Model, rows: Rows, theta: Floats, streams: Streams
) -> dict[str, Any]:
    """The Kolmogorov-Smirnov test of the family at its MLE `theta`.

    The p-value is from a parametric bootstrap that replays the scheme and refits each resample.
    If the data's times were rounded, so are the resamples'.
    """
    family = scenario.family
    scheme = scenario.scheme
    distance = float(ks_distance(family, rows, theta)[0])
    rounding = rounding_of(rows, family, theta)
    if rounding:
        rounding, theta = fitted_as_grouped(rounding, rows, model, theta)

    resamples = min(_RESAMPLES, _MOST_ROWS // scheme.most_rows)
    if resamples < _LEAST_RESAMPLES:
        resamples = 0
    resample_streams = streams.nested(resamples)
    batch_size = max(8, ROWS_AT_ONCE // scheme.most_rows)
    with_mle = 0
    as_distant = 0
    as_tied = 0
    ties = tied_share(rows)[0]
    for start in range(0, resamples, batch_size):
        data = scenario.draw(theta, resample_streams.part(start, start + batch_size))
        if rounding:
            data = Data.of(rounding.apply(data.only.rows()).batch())
        refit = model.maximise(data)
        resampled = data.only.rows()
        distances = ks_distance(family, resampled, refit.theta)[refit.status == OK]
        as_tied += int((tied_share(resampled) >= ties - _HARMLESS_TIES).sum())
        with_mle += distances.size
        as_distant += int((distances >= distance - _TIE_TOLERANCE).sum())
    return {
        "distance": distance,
        "p_value": (as_distant + 1) / (with_mle + 1) if with_mle else math.nan,
        "bootstrap": scheme.name,
        "resamples": with_mle,
        "failed_resamples": resamples - with_mle,
        "rounding": str(rounding) if rounding else None,
        "has_unexplained_ties": bool(with_mle and not as_tied),
    }


def rounding_sentences(ks: dict[str, Any]) -> list[str]:
    """What the reader of a p-value from `ks_test` should know of rounding and ties."""
    sentences = []
    if ks["rounding"] and ks["resamples"]:
        sentences.append(f"The times appear to be {ks['rounding']}, so each resample was too.")
    if ks["has_unexplained_ties"]:
        sentences.append(
            "The data have far more ties than any resample. If they were rounded or grouped in a "
            "way that was not recognised, this p-value is too small."
        )
    return sentences


def shape_test(
    family: Family, model: Model, data: Data, max_loglik: float
) -> dict[str, float] | None:
    """The likelihood-ratio test of shape = 1, for a family that has a shape to estimate."""
    if "shape" not in family.parameters or "shape" in model.known:
        return None
    known = {**model.known, "shape": 1.0}
    if len(model.free) == 1:  # the hypothesis leaves nothing to estimate
        theta = family.coordinates({name: np.array([value]) for name, value in known.items()})
    else:
        theta = family.model(known).maximise(data).theta
    null_loglik = float(model.log_likelihood(data, theta)[0])
    statistic = max(2 * (max_loglik - null_loglik), 0.0)
    p_value = math.erfc(math.sqrt(statistic / 2))  # the chi-squared tail, on 1 degree of freedom
    return {"statistic": statistic, "p_value": p_value}
