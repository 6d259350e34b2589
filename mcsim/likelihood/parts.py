"""A log-likelihood is a sum over parts. One family fitted to one sample is one part."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from mcsim.censoring.batch import Batch
from mcsim.censoring.data import ONLY, Data
from mcsim.numerics.arrays import Floats, Ints

# function(theta, index): theta is (dimension, samples, points), for the samples `index`.
LogLikelihood = Callable[[Floats, Ints], Floats]
# function(inputs, index, order): rows of the log-likelihood and its derivatives up to `order`, for
# the samples `index`. `inputs` holds the parameters' values and then, for derivatives, their
# scales.
Expansion = Callable[[Floats, Ints, int], Floats]


class HasLikelihood(Protocol):
    """Any family."""

    def likelihood(self, batch: Batch) -> LogLikelihood: ...

    def expansion(self, batch: Batch) -> Expansion:
        """Only from a family whose derivatives are compiled."""


def _unchanged(theta: Floats) -> Floats:
    return theta


@dataclass(frozen=True)
class Part:
    """The sample of that name comes from `family`, whose `theta` follows from the model's."""

    family: HasLikelihood
    sample: str = ONLY
    family_theta: Callable[[Floats], Floats] = _unchanged


def summed_likelihood(parts: Sequence[Part], data: Data) -> LogLikelihood:
    terms = [(part, part.family.likelihood(data.batches[part.sample])) for part in parts]

    def evaluate(theta: Floats, index: Ints) -> Floats:
        first, *others = (term(part.family_theta(theta), index) for part, term in terms)
        return sum(others, first)

    return evaluate
