"""Importance sampling from a Student t that is fitted to each posterior.

The t starts at the posterior's mode and curvature, and pilot draws then move it to the posterior's
mean and covariance. Its tails are heavier than the posterior's, which keeps the weights even.
"""

import numpy as np

from mcsim.distributions.location_scale.coordinates import LOCATION, LOG_SHAPE
from mcsim.distributions.location_scale.law import standard_at_hazard
from mcsim.distributions.location_scale.laws.normal import Normal
from mcsim.distributions.location_scale.model import LOCATION_SCALE
from mcsim.likelihood.status import OK
from mcsim.methods.bayes.posterior import Posterior
from mcsim.numerics.arrays import Floats, Ints
from mcsim.numerics.elementary import exp_array, log_array
from mcsim.numerics.maximise import maximise
from mcsim.numerics.streams import Streams

_FREEDOM = 6
_PILOTS, _PILOT_DRAWS = 2, 200
# A pilot counts for as much as the proposal so far when its effective size is this.
_PILOT_DOUBT = 30.0
_NEGLIGIBLE = 1e-20


def normalise(log_weights: Floats) -> tuple[Floats, Floats]:
    """Weights that sum to 1 in each row, and each row's effective sample size."""
    log_weights = np.where(np.isnan(log_weights), -np.inf, log_weights)
    weights = exp_array(log_weights - log_weights.max(axis=1, keepdims=True))
    # So far out, a user's formulas may give NaN, which would spoil a mean that they cannot move.
    weights[weights < _NEGLIGIBLE] = 0.0
    weights /= weights.sum(axis=1, keepdims=True)
    return weights, 1 / (weights * weights).sum(axis=1)


class _Chart:
    """Unbounded coordinates in which the posterior is nearly elliptical.

    A parameter with a uniform prior is replaced by its logit. Otherwise a location is measured in
    units of 1 / shape, from the time at which that makes it uncorrelated with the shape.
    """

    def __init__(self, posterior: Posterior) -> None:
        self._posterior, self._prior, self._model = posterior, posterior.prior, posterior.model
        theta, covariance, status = self._model.maximise(posterior.data)
        theta = np.where(status == OK, theta, self._model.start(posterior.data))
        self.start, self._centre = theta[self._model.free], None
        if self._model.find(LOCATION_SCALE) and len(self._model.free) == 2:
            lever = covariance[LOCATION, LOG_SHAPE] / covariance[LOG_SHAPE, LOG_SHAPE]
            self._centre = np.where(
                status == OK, theta[0] + lever, posterior.data.outline().last_time
            )
            self.start[LOCATION] = exp_array(theta[LOG_SHAPE]) * (theta[LOCATION] - self._centre)
        for row, prior in enumerate(self._prior.priors):
            if prior.uniform:
                low, high = prior.uniform
                share = ((self._prior.quantities[row].value(theta) - low) / (high - low)).clip(
                    0.02, 0.98
                )
                self.start[row] = np.log(share / (1 - share))

    def place(self, x: Floats, index: Ints) -> tuple[Floats, Floats]:
        """theta at the points `x`, and the log posterior density of `x`."""
        free, stretch, family = x.copy(), np.zeros(x.shape[1:]), self._model.space
        for row in reversed(range(len(x))):
            if ends := self._prior.priors[row].uniform:
                share = 1 / (1 + exp_array(-x[row]))
                value = ends[0] + (ends[1] - ends[0]) * share
                theta = self._model.complete(free)
                values = {name: family.quantity(name).value(theta) for name in self._others(row)}
                placed = family.coordinates({**values, self._prior.names[row]: value})
                free[row] = placed[self._model.free[row]]
                stretch += 2 * log_array(share) - x[row] - self._prior.log_slope(row, placed)
                stretch -= log_array(value) if self._prior.quantities[row].positive else 0.0
            elif row == LOCATION and self._centre is not None:
                free[row] = self._centre[index, None] + x[row] * exp_array(-free[LOG_SHAPE])
                stretch -= free[LOG_SHAPE]
        theta = self._model.complete(free)
        return theta, self._posterior.log_density(theta, index) + stretch

    def _others(self, row: int) -> list[str]:
        return [
            names[0] for names in self._model.space.spellings if self._prior.names[row] not in names
        ]


def _student(dimension: int, count: int, streams: Streams) -> tuple[Floats, Floats]:
    """Standard t points, (dimension, size, count), and their log density up to a constant."""
    needed = dimension + _FREEDOM // 2
    uniforms = streams.uniforms(needed * count).reshape(-1, needed, count).swapaxes(0, 1)
    normals = standard_at_hazard(Normal(), -log_array(uniforms[:dimension]))
    chi_squared = -2 * log_array(uniforms[dimension:].prod(axis=0))
    log_density = (
        -(_FREEDOM + dimension) / 2 * log_array(1 + (normals**2).sum(axis=0) / chi_squared)
    )
    return normals * np.sqrt(_FREEDOM / chi_squared), log_density


def _square_root(covariance: Floats) -> Floats:
    """Through the correlations' symmetric root, which does not depend on the axes' units."""
    deviations = np.sqrt(np.einsum("iin->in", covariance))
    matrices = np.moveaxis(covariance / (deviations[:, None] * deviations), -1, 0)
    finite = np.isfinite(matrices).all(axis=(1, 2), keepdims=True)
    values, vectors = np.linalg.eigh(np.where(finite, matrices, np.eye(len(covariance))))
    terms = vectors[:, :, None] * vectors[:, None] * np.sqrt(abs(values))[:, None, None]
    return np.nan_to_num(deviations, nan=1.0)[:, None] * np.moveaxis(terms.sum(axis=-1), 0, -1)


def sample_adaptively(posterior: Posterior, count: int, streams: Streams) -> tuple[Floats, Floats]:
    """theta as (dimension, size, count), and the log weights."""
    chart, everyone = _Chart(posterior), np.arange(streams.size)
    mode = maximise(lambda x, index: chart.place(x, index)[1], chart.start)
    mean, covariance = mode.point, mode.covariance

    def propose(count: int, streams: Streams) -> tuple[Floats, Floats, Floats]:
        points, log_proposal = _student(len(mean), count, streams)
        x = mean[:, :, None] + (_square_root(covariance)[..., None] * points[None]).sum(axis=1)
        theta, log_density = chart.place(x, everyone)
        return x, theta, log_density - log_proposal

    for pilot in range(_PILOTS):
        x, _, log_weights = propose(_PILOT_DRAWS * len(mean) // 2, streams.branch("pilot", pilot))
        weights, effective = normalise(log_weights)
        trust, offsets = effective / (effective + _PILOT_DOUBT), x - mean[:, :, None]
        shift = (offsets * weights).sum(axis=-1)
        spread = (offsets[:, None] * offsets[None] * weights).sum(axis=-1) - shift[:, None] * shift
        mean, covariance = mean + trust * shift, covariance + trust * (spread - covariance)
    return propose(count, streams)[1:]
