"""Independent priors on a family's parameters."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import BeforeValidator, model_validator

from mcsim.errors import SettingError, at_key
from mcsim.likelihood.model import Model
from mcsim.likelihood.targets import Quantity
from mcsim.numerics.arrays import Floats
from mcsim.numerics.elementary import log_array
from mcsim.settings import Number, Settings, match_keys

# A method's settings key its random draws, which `SHAPE` for `shape` must not change. The list is
# closed: another name in it would change the draws of a user who spells that name with capitals.
_LOWER_CASE_NAMES = frozenset({"shape", "scale", "rate", "mu", "sigma"})


class Gamma(NamedTuple):
    """The density x^(a-1) exp(-b x)."""

    a: float = 0.0
    b: float = 0.0


class Prior(Settings):
    """One parameter's prior. With nothing given it is flat in the log of a positive parameter."""

    gamma: tuple[Number, Number] | None = None
    uniform: tuple[Number, Number] | None = None
    normal: tuple[Number, Number] | None = None  # cut at the parameter's bounds

    @model_validator(mode="after")
    def _is_a_density(self) -> Self:
        if sum(form is not None for form in (self.gamma, self.uniform, self.normal)) > 1:
            raise SettingError("give one of `gamma`, `uniform` and `normal`")
        if self.gamma and min(self.gamma) < 0:
            raise SettingError("`gamma: [a, b]` needs a ≥ 0 and b ≥ 0", "gamma")
        if self.uniform and self.uniform[0] >= self.uniform[1]:
            raise SettingError("`uniform: [low, high]` needs low < high", "uniform")
        if self.normal and self.normal[1] <= 0:
            raise SettingError("`normal: [mean, sd]` needs sd > 0", "normal")
        return self

    @property
    def as_gamma(self) -> Gamma:
        """The constants of a gamma prior. The flat prior is gamma(0, 0)."""
        return Gamma(*self.gamma) if self.gamma else Gamma()

    @property
    def is_proper(self) -> bool:
        return bool(self.uniform or self.normal) or min(self.as_gamma) > 0

    def log_density(self, quantity: Quantity, link: Floats) -> Floats | float:
        """The log density of the parameter's link, up to a constant."""
        log_jacobian = link if quantity.positive else 0.0
        if self.uniform:
            low, high = self.uniform
            value = quantity.unlink(link)
            return np.where((value >= low) & (value <= high), log_jacobian, -np.inf)
        if self.normal:
            mean, sd = self.normal
            return log_jacobian - ((quantity.unlink(link) - mean) / sd) ** 2 / 2
        # A constant of 0 adds nothing, even where the parameter has overflowed.
        a, b = self.as_gamma
        power_term = a * link if a else 0.0
        exponential_term = b * quantity.unlink(link) if b else 0.0
        return power_term - exponential_term


def _in_usual_case(priors: Any) -> Any:
    if not isinstance(priors, Mapping):
        return priors
    other_names = {name for name in map(str, priors) if name.lower() not in _LOWER_CASE_NAMES}
    return match_keys(priors, _LOWER_CASE_NAMES | other_names)


# The option `prior` of a method: a Prior under each parameter's name.
Priors = Annotated[dict[str, Prior], BeforeValidator(_in_usual_case)]


class Parameter(NamedTuple):
    """An unknown parameter, under the name on which its prior lies, such as `rate` or `scale`."""

    name: str
    prior: Prior
    quantity: Quantity


class JointPrior:
    """The product of the priors of `parameters`, which has one item for each free coordinate."""

    def __init__(self, model: Model, given: Mapping[str, Prior]) -> None:
        self.model = model
        space = model.space
        names = dict(enumerate(space.prior_parameters))
        with at_key("prior"):
            given = match_keys(given, space.parameter_names, f"{space.name} parameter")
            for name, prior in given.items():
                self._check(name, prior)
                position = space.position(name)
                if names[position] != name and names[position] in given:
                    raise SettingError(f"`{name}` has a prior under another name already", name)
                names[position] = name
        free_names = [names[position] for position in model.free]
        self.parameters = [
            Parameter(name, given.get(name, Prior()), space.quantity(name)) for name in free_names
        ]

    def _check(self, name: str, prior: Prior) -> None:
        low, high = self.model.space.bounds(name)
        if self.model.space.position(name) not in self.model.free:
            raise SettingError(f"`{name}` is known, so it takes no prior", name)
        if prior.gamma and low < 0:
            raise SettingError(f"`{name}` can be negative: give it `normal` or `uniform`", name)
        if prior.uniform and (min(prior.uniform) < low or max(prior.uniform) > high):
            limits = f"{low:g} and {high:g}" if high < math.inf else f"{low:g} and infinity"
            raise SettingError(f"the prior must lie where `{name}` does, between {limits}", name)

    def of(self, name: str) -> Prior | None:
        """The prior that lies on `name`; None if it is known, or goes by another name here."""
        return next((each.prior for each in self.parameters if each.name == name), None)

    @property
    def is_proper(self) -> bool:
        return all(each.prior.is_proper for each in self.parameters)

    def log_slope(self, row: int, theta: Floats) -> Floats:
        """The log of how fast the link of `parameters[row]` moves with its own coordinate."""
        gradient = self.parameters[row].quantity.gradient(theta)
        return log_array(np.abs(gradient[self.model.free[row]]))

    def log_density(self, theta: Floats) -> Floats:
        """The log density of the free coordinates, up to a constant."""
        total = np.zeros(theta.shape[1:])
        # The Jacobian from the coordinates to the links is triangular, so its diagonal is enough.
        for row, (_, prior, quantity) in enumerate(self.parameters):
            total += prior.log_density(quantity, quantity.link(theta)) + self.log_slope(row, theta)
        return total
