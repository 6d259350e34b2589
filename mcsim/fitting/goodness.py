"""How well a fitted family suits one data set."""

import math
from typing import Any

import numpy as np

from mcsim.censoring.batch import Rows
from mcsim.censoring.data import Data
from mcsim.distributions.family import Family
from mcsim.likelihood.model import Model
from mcsim.likelihood.status import OK
from mcsim.methods.base import ROWS_AT_ONCE
from mcsim.numerics.arrays import Floats
from mcsim.numerics.streams import Streams
from mcsim.scenarios.one_sample import OneSample

_RESAMPLES = 1999
_LEAST_RESAMPLES = 99
# Fewer resamples are drawn where each is large.
_MOST_ROWS = 10_000_000


def kaplan_meier(rows: Rows) -> tuple[Floats, Floats]:
    """The share failed just before, and at, each row's time."""
    at_risk = rows.at_risk().clip(1)
    surviving = np.cumprod(1 - rows.ended / at_risk, axis=1)
    entering = np.hstack([np.ones((len(surviving), 1)), surviving[:, :-1]])
    return 1 - entering * (1 - (rows.ended - rows.failed) / at_risk), 1 - surviving


def ks_distance(family: Family, rows: Rows, theta: Floats) -> Floats:
    """The largest gap between the fitted and Kaplan-Meier curves, up to the last time seen."""
    fitted = -np.expm1(family.log_survival(theta[:, :, None], rows.log_time))
    before, after = kaplan_meier(rows)
    return np.maximum(abs(fitted - before), abs(fitted - after)).max(axis=1)


def ks_test(
    scenario: OneSample, model: Model, rows: Rows, theta: Floats, streams: Streams
) -> dict[str, Any]:
    """The p-value is from a bootstrap that replays the scheme and refits the MLE."""
    family = scenario.family
    scheme = scenario.scheme
    distance = float(ks_distance(family, rows, theta)[0])
    count = min(_RESAMPLES, _MOST_ROWS // scheme.most_rows)
    nested = streams.nested(count if count >= _LEAST_RESAMPLES else 0)
    stride, reached, usable = max(8, ROWS_AT_ONCE // scheme.most_rows), 0, 0
    for start in range(0, nested.size, stride):
        data = scenario.draw(theta, nested.part(start, start + stride))
        refit, _, status = model.maximise(data)
        distances = ks_distance(family, data.only.rows(), refit)[status == OK]
        reached, usable = (
            reached + int((distances >= distance - 1e-12).sum()),
            usable + distances.size,
        )
    return {
        "distance": distance,
        "p_value": (reached + 1) / (usable + 1) if usable else math.nan,
        "bootstrap": scheme.name,
        "resamples": usable,
        "failed_resamples": nested.size - usable,
    }


def shape_test(family: Family, model: Model, data: Data, peak: float) -> dict[str, float] | None:
    """The likelihood-ratio test of shape = 1, for a family that has a shape to estimate."""
    if "shape" not in family.parameters or "shape" in model.known:
        return None
    known = {**model.known, "shape": 1.0}
    if len(model.free) == 1:
        theta = family.coordinates({name: np.array([value]) for name, value in known.items()})
    else:
        theta = family.model(known).maximise(data).theta
    statistic = max(2 * (peak - float(model.log_likelihood(data, theta)[0])), 0.0)
    return {"statistic": statistic, "p_value": math.erfc(math.sqrt(statistic / 2))}
