"""Importance sampling from a Student t that is fitted to each log-location-scale posterior.

The t starts at the posterior's mode and curvature, and pilot draws then move it to the posterior's
mean and covariance. Its tails are heavier than the posterior's, which keeps the weights even.
"""

from typing import NamedTuple

import numpy as np

from mcsim.distributions.location_scale.law import standard_at_hazard
from mcsim.distributions.location_scale.laws.normal import Normal
from mcsim.methods.bayes.posterior import Posterior
from mcsim.methods.bayes.reparametrisation import Reparametrisation
from mcsim.methods.bayes.sampler import normalise
from mcsim.numerics.arrays import Floats
from mcsim.numerics.elementary import log_array
from mcsim.numerics.matrices import diagonal
from mcsim.numerics.maximise import maximise
from mcsim.numerics.streams import Streams

# Even, so that the t's chi-squared variate is a sum of exponential ones.
_DEGREES_OF_FREEDOM = 6
_PILOTS = 2
_PILOT_DRAWS_PER_PARAMETER = 100
# A pilot counts for as much as the proposal so far when its effective size is this.
_PROPOSAL_WEIGHT = 30.0


class _Proposal(NamedTuple):
    """A Student t for each replication."""

    centre: Floats  # (dimension, size)
    scale_matrix: Floats  # (dimension, dimension, size)

    def draw(self, count: int, streams: Streams) -> tuple[Floats, Floats]:
        """Points, (dimension, size, count), and their log density up to a constant."""
        standard, log_density = _standard_t(len(self.centre), count, streams)
        offsets = (_square_root(self.scale_matrix)[..., None] * standard[None]).sum(axis=1)
        return self.centre[:, :, None] + offsets, log_density

    def moved_towards(self, points: Floats, log_weights: Floats) -> "_Proposal":
        """Move towards the points' weighted mean and covariance, as far as they can be trusted."""
        weights, effective_size = normalise(log_weights)
        trust = effective_size / (effective_size + _PROPOSAL_WEIGHT)
        offsets = points - self.centre[:, :, None]
        mean_offset = (offsets * weights).sum(axis=-1)
        second_moments = (offsets[:, None] * offsets[None] * weights).sum(axis=-1)
        covariance = second_moments - mean_offset[:, None] * mean_offset
        return _Proposal(
            centre=self.centre + trust * mean_offset,
            scale_matrix=self.scale_matrix + trust * (covariance - self.scale_matrix),
        )


def sample_from_t(posterior: Posterior, count: int, streams: Streams) -> tuple[Floats, Floats]:
    """theta, and the log weights."""
    coordinates = Reparametrisation(posterior)
    every_sample = np.arange(streams.size)
    mode = maximise(coordinates.log_density, coordinates.start)
    proposal = _Proposal(mode.point, mode.covariance)
    pilot_count = _PILOT_DRAWS_PER_PARAMETER * len(mode.point)
    for pilot in range(_PILOTS):
        x, log_proposal = proposal.draw(pilot_count, streams.branch("pilot", pilot))
        log_weights = coordinates.log_density(x, every_sample) - log_proposal
        proposal = proposal.moved_towards(x, log_weights)
    x, log_proposal = proposal.draw(count, streams)
    theta, log_density = coordinates.evaluate(x, every_sample)
    return theta, log_density - log_proposal


def _standard_t(dimension: int, count: int, streams: Streams) -> tuple[Floats, Floats]:
    """Standard t points, (dimension, size, count), and their log density up to a constant."""
    per_point = dimension + _DEGREES_OF_FREEDOM // 2
    uniforms = streams.uniforms(per_point * count).reshape(-1, per_point, count).swapaxes(0, 1)
    normals = standard_at_hazard(Normal(), -log_array(uniforms[:dimension]))
    chi_squared = -2 * log_array(uniforms[dimension:].prod(axis=0))
    exponent = -(_DEGREES_OF_FREEDOM + dimension) / 2
    log_density = exponent * log_array(1 + (normals**2).sum(axis=0) / chi_squared)
    return normals * np.sqrt(_DEGREES_OF_FREEDOM / chi_squared), log_density


def _square_root(covariance: Floats) -> Floats:
    """A matrix A with A A' = `covariance`, for each replication.

    It comes from the correlations' symmetric root, which does not depend on the axes' units.
    """
    deviations = np.sqrt(diagonal(covariance))
    correlations = np.moveaxis(covariance / (deviations[:, None] * deviations), -1, 0)
    finite = np.isfinite(correlations).all(axis=(1, 2), keepdims=True)
    values, vectors = np.linalg.eigh(np.where(finite, correlations, np.eye(len(covariance))))
    terms = vectors[:, :, None] * vectors[:, None] * np.sqrt(abs(values))[:, None, None]
    root = np.moveaxis(terms.sum(axis=-1), 0, -1)
    return np.nan_to_num(deviations, nan=1.0)[:, None] * root
