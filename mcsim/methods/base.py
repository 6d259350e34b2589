"""What passes between a study, an estimator and an interval method."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal

import numpy as np

from mcsim.censoring.data import Data
from mcsim.likelihood.capability import Capability
from mcsim.likelihood.model import Model, Solution
from mcsim.likelihood.status import OK, REASONS
from mcsim.likelihood.targets import Quantity
from mcsim.methods.bayes.draws import Draws
from mcsim.methods.diagnostics import Caution, Diagnostic
from mcsim.numerics.arrays import Bools, Floats, Ints
from mcsim.numerics.streams import Streams
from mcsim.plugins.plugin import Plugin
from mcsim.scenarios.scenario import Scenario
from mcsim.settings import Settings

# What an estimator can offer to an interval method.
Offer = Literal["se", "parameters", "maximum", "equivariance", "draws"]

# A batch is cut to about this many rows in all, which keeps it in the processor's cache.
ROWS_AT_ONCE = 2**18


@dataclass(frozen=True)
class Problem:
    """What a method is told, apart from the data. A bootstrap draws from `scenario`."""

    scenario: Scenario
    model: Model
    targets: Mapping[str, Quantity]
    level: float = 0.95
    wants_se: bool = True


@dataclass
class Estimates:
    """One target, in each replication. A caution marks results that stand but are doubtful."""

    value: Floats
    status: Ints
    se: Floats | None = None
    lower: Floats | None = None
    upper: Floats | None = None
    interval_status: Ints | None = None
    cautions: dict[Caution, Bools] = field(default_factory=dict)


@dataclass
class Fit:
    """An estimator's results on a batch."""

    status: Ints
    theta: Floats
    estimates: dict[str, Estimates]
    covariance: Floats | None = None
    diagnostics: dict[Diagnostic, Floats] = field(default_factory=dict)
    # Each target's posterior draws, from an estimator that offers them.
    draws: dict[str, Draws] = field(default_factory=dict)
    # The text of each status. A user's function adds its own.
    reasons: list[str] = field(default_factory=REASONS.copy)
    # The first exception: the sample's place in the batch, and the traceback.
    trace: tuple[int, str] | None = None

    @classmethod
    def plug_in(cls, problem: Problem, solution: Solution) -> "Fit":
        """Each target at the estimated parameters, with its delta-method standard error."""
        theta, covariance, status = solution
        estimates = {}
        for name, quantity in problem.targets.items():
            estimates[name] = each = Estimates(quantity.value(theta), status)
            if problem.wants_se:
                each.se = quantity.link_se(theta, covariance)
                each.se = each.se * each.value if quantity.positive else each.se
        return cls(status, theta, estimates, covariance)

    @property
    def succeeded(self) -> Bools:
        return self.status == OK


class Component(Settings):
    """An estimator or an interval method. Its fields are its options in a config."""

    name: ClassVar[str]
    summary: ClassVar[str]
    # Raised whenever its results change, which reruns the stored results that used it.
    revision: ClassVar[int]
    # What it asks of the model, and what a user whose model lacks that can do.
    requires: ClassVar[tuple[Capability[Any], ...]] = ()
    instead: ClassVar[str] = ""
    # All that it may report.
    diagnostics: ClassVar[tuple[Diagnostic, ...]] = ()
    cautions: ClassVar[tuple[Caution, ...]] = ()

    @property
    def title(self) -> str:
        """Its name in results. A user's estimator goes by its function's."""
        return self.name

    @property
    def users_code(self) -> tuple[Plugin, ...]:
        return ()

    def draws_per_sample(self) -> int:
        """How many resamples or posterior draws it holds in memory for one sample."""
        return 1


class Estimator(Component):
    offers: ClassVar[frozenset[Offer]]

    def check(self, problem: Problem) -> None:
        """Raise a SettingError if this makes no sense for the problem."""

    def fit(self, problem: Problem, data: Data, streams: Streams) -> Fit:
        raise NotImplementedError


# For each target, the lower and upper ends and the intervals' status.
Bounds = dict[str, tuple[Floats, Floats, Ints]]


class Interval(Component):
    needs: ClassVar[frozenset[Offer]]

    def check(self, problem: Problem, estimator: Estimator) -> None:
        """Raise a SettingError if this makes no sense for the problem."""

    def bounds(
        self, problem: Problem, data: Data, streams: Streams, estimator: Estimator, fit: Fit
    ) -> Bounds:
        raise NotImplementedError


def within_range(quantity: Quantity, ends: Floats) -> Floats:
    return np.clip(ends, quantity.floor, quantity.ceiling)
