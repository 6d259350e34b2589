"""The two samplers that rest on the Weibull's conjugate prior for the rate."""

from typing import Any

import numpy as np

from mcsim.censoring.batch import Batch
from mcsim.distributions.location_scale.coordinates import LOCATION
from mcsim.distributions.location_scale.model import WEIBULL_OR_INVERSE_FORM
from mcsim.likelihood.capability import Capability
from mcsim.methods.bayes.devroye import draw_weibull_posterior
from mcsim.methods.bayes.posterior import Posterior
from mcsim.methods.bayes.prior import JointPrior, Prior
from mcsim.numerics.arrays import Floats
from mcsim.numerics.streams import Streams


def obstacle(prior: JointPrior, form: Capability[Any]) -> str | None:
    """Why a sampler that needs `form` cannot integrate the rate out, if it cannot."""
    if lack := prior.model.lack_of(form):
        return f"it {lack}"
    rate = prior.of("rate")
    shape = prior.of("shape")
    if rate is None or rate.uniform or rate.normal:
        return "it needs an unknown rate with a gamma prior"
    if shape and shape.gamma and 0 < shape.gamma[0] < 1 and rate.gamma and rate.gamma[0] > 0:
        return "with no failure, this prior leaves the shape's posterior not log-concave"
    return None


def _draw(prior: JointPrior, batch: Batch, count: int, streams: Streams) -> Floats:
    model = prior.model.require(WEIBULL_OR_INVERSE_FORM)
    shape = prior.of("shape") or float(np.exp(model.log_shape or 0.0))
    return draw_weibull_posterior(batch, shape, prior.of("rate") or Prior(), count, streams)


def sample_exactly(posterior: Posterior, count: int, streams: Streams) -> tuple[Floats, None]:
    return _draw(posterior.prior, posterior.data.only, count, streams), None


def sample_from_failures(
    posterior: Posterior, count: int, streams: Streams
) -> tuple[Floats, Floats]:
    """Kazemi and Azizpoor's importance sampler, section 4.2: draw from the posterior of the seen
    failures alone, and weigh by the rest of the likelihood. Heavy censoring makes it collapse."""
    model = posterior.model.require(WEIBULL_OR_INVERSE_FORM)
    batch = posterior.data.only
    # The reciprocal of an inverse Weibull lifetime is a Weibull one, of the same rate.
    sign, nobody = 1.0 if model.is_weibull else -1.0, np.zeros_like(batch.failed)
    seen = Batch(batch.size, batch.starts, sign * batch.log_time, batch.failed, nobody)
    theta = _draw(posterior.prior, seen, count, streams)
    theta[LOCATION] *= sign
    return theta, model.family.likelihood(batch._replace(failed=nobody))(
        theta, np.arange(batch.size)
    )
