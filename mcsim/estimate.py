"""What a user's estimator returns for a target when it has more than a number."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, slots=True)
class Estimate:
    """An estimate of one target, with its standard error and interval.

    A user's estimator returns it in place of a bare number. Each field is a number from a function
    of one `Sample`, and an array with an item for each sample from a function of `Samples`.

    Parameters
    ----------
    value : float or array
        The point estimate.
    se : float or array, optional
        Its standard error.
    lower, upper : float or array, optional
        The limits of an interval at the study's level.

    Examples
    --------
    >>> import mcsim
    >>> def exponential_mle(sample):
    ...     failures = sample.failures.size
    ...     scale = (sample.failures.sum() + sample.censored.sum()) / failures
    ...     return {"scale": mcsim.Estimate(scale, se=scale / failures**0.5)}
    >>> mcsim.Estimate(2.0, lower=1.5, upper=2.8)
    Estimate(value=2.0, se=None, lower=1.5, upper=2.8)
    """

    value: Any
    se: Any = None
    lower: Any = None
    upper: Any = None
