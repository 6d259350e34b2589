"""What every lifetime family provides."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import ClassVar

from mcsim.censoring.batch import Batch
from mcsim.censoring.plan import Plan
from mcsim.likelihood.model import Model
from mcsim.likelihood.parameter_space import ParameterSpace
from mcsim.likelihood.parts import LogLikelihood
from mcsim.numerics.arrays import Floats
from mcsim.numerics.streams import Streams
from mcsim.plugins.plugin import Plugin


class Family(ParameterSpace):
    """A distribution for each `theta`. It draws its own samples, and builds its own model."""

    summary: str
    # Raised whenever the family's samples or targets change.
    revision: ClassVar[int]
    users_code: tuple[Plugin, ...] = ()

    @abstractmethod
    def log_survival(self, theta: Floats, log_time: Floats) -> Floats: ...

    @abstractmethod
    def at_hazard(self, theta: Floats, log_hazard: Floats) -> Floats:
        """The log time at which the cumulative hazard reaches exp(log_hazard)."""

    @abstractmethod
    def draw(self, plan: Plan, theta: Floats, streams: Streams) -> Batch:
        """One sample for each stream. `theta` is (dimension, 1), or (dimension, size)."""

    @abstractmethod
    def likelihood(self, batch: Batch) -> LogLikelihood: ...

    @abstractmethod
    def model(self, known: Mapping[str, float]) -> Model:
        """The family fitted to one sample, with the `known` parameters held."""

    def check_at(self, theta: Floats) -> None:
        """Raise an InputError unless this is a lifetime distribution at `theta`, (dimension,)."""

    def is_same(self, other: "Family") -> bool:
        """Two users' families may share a name, so their code is compared too."""
        return self.name == other.name and self.users_code == other.users_code
