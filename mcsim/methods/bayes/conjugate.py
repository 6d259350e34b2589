"""The two samplers that rest on the Weibull's conjugate prior for the rate."""

import numpy as np

from mcsim.censoring.batch import Batch
from mcsim.distributions.laws.largest_extreme import LargestExtreme
from mcsim.distributions.location_scale import LOCATION
from mcsim.methods.bayes.devroye import draw_weibull_posterior
from mcsim.methods.bayes.posterior import Posterior
from mcsim.methods.bayes.prior import JointPrior, Prior
from mcsim.methods.likelihood.location_scale_model import LocationScaleModel
from mcsim.numerics.arrays import Floats
from mcsim.numerics.streams import Streams


def obstacle(prior: JointPrior, *, mirrored: bool) -> str | None:
    """Why the rate cannot be integrated out, if so. `mirrored` admits the inverse Weibull."""
    model, rate, shape = prior.model, prior.of("rate"), prior.of("shape")
    if not isinstance(model, LocationScaleModel) or not (
        model.is_weibull or (mirrored and isinstance(model.family.law, LargestExtreme))
    ):
        return f"it does not serve the {model.family.name} family"
    if rate is None or rate.uniform or rate.normal:
        return "it needs an unknown rate with a gamma prior"
    if shape and shape.gamma and 0 < shape.gamma[0] < 1 and rate.gamma and rate.gamma[0] > 0:
        return "with no failure, this prior leaves the shape's posterior not log-concave"
    return None


def _draw(prior: JointPrior, batch: Batch, count: int, streams: Streams) -> Floats:
    assert isinstance(prior.model, LocationScaleModel)
    shape = prior.of("shape") or float(np.exp(prior.model.log_shape or 0.0))
    return draw_weibull_posterior(batch, shape, prior.of("rate") or Prior(), count, streams)


def sample_exactly(posterior: Posterior, count: int, streams: Streams) -> tuple[Floats, None]:
    return _draw(posterior.prior, posterior.batch, count, streams), None


def sample_from_failures(
    posterior: Posterior, count: int, streams: Streams
) -> tuple[Floats, Floats]:
    """Kazemi and Azizpoor's importance sampler, section 4.2: draw from the posterior of the seen
    failures alone, and weigh by the rest of the likelihood. Heavy censoring makes it collapse."""
    model, batch = posterior.model, posterior.batch
    assert isinstance(model, LocationScaleModel)
    # The reciprocal of an inverse Weibull lifetime is a Weibull one, of the same rate.
    sign, nobody = 1.0 if model.is_weibull else -1.0, np.zeros_like(batch.failed)
    seen = Batch(batch.size, batch.starts, sign * batch.log_time, batch.failed, nobody)
    theta = _draw(posterior.prior, seen, count, streams)
    theta[LOCATION] *= sign
    return theta, model.likelihood(batch._replace(failed=nobody))(theta, np.arange(batch.size))
