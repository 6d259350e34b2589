"""Independent priors on a family's parameters."""

import math
from collections.abc import Mapping
from typing import Self

import numpy as np
from pydantic import model_validator

from mcsim.errors import SettingError, at_key
from mcsim.likelihood.model import Model
from mcsim.likelihood.targets import Quantity
from mcsim.numerics.arrays import Floats
from mcsim.numerics.elementary import log_array
from mcsim.settings import Number, Settings, match_keys


class Prior(Settings):
    """One parameter's prior. With nothing given it is flat in the log of a positive parameter."""

    gamma: tuple[Number, Number] | None = None  # density x^(a-1) exp(-b x)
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
    def is_proper(self) -> bool:
        return bool(self.uniform or self.normal or (self.gamma and min(self.gamma) > 0))

    def log_density(self, quantity: Quantity, link: Floats) -> Floats | float:
        """The density of the parameter's link, up to a constant."""
        stretch = link if quantity.positive else 0.0
        if self.uniform:
            value = quantity.unlink(link)
            return np.where(
                (value >= self.uniform[0]) & (value <= self.uniform[1]), stretch, -np.inf
            )
        if self.normal:
            return stretch - ((quantity.unlink(link) - self.normal[0]) / self.normal[1]) ** 2 / 2
        a, b = self.gamma or (0.0, 0.0)
        return (a * link if a else 0.0) - (b * quantity.unlink(link) if b else 0.0)


class JointPrior:
    """`names`, `priors` and `quantities` have one item for each free coordinate."""

    def __init__(self, model: Model, given: Mapping[str, Prior]) -> None:
        self.model, family = model, model.space
        names = dict(enumerate(family.prior_parameters))
        with at_key("prior"):
            given = match_keys(given, family.parameter_names, f"{family.name} parameter")
            for name, prior in given.items():
                self._check(name, prior)
                if names[family.position(name)] in given.keys() - {name}:
                    raise SettingError(f"`{name}` has a prior under another name already", name)
                names[family.position(name)] = name
        self.names = [names[index] for index in model.free]
        self.priors: list[Prior] = [given.get(name, Prior()) for name in self.names]
        self.quantities = [family.quantity(name) for name in self.names]

    def _check(self, name: str, prior: Prior) -> None:
        low, high = self.model.space.bounds(name)
        if self.model.space.position(name) not in self.model.free:
            raise SettingError(f"`{name}` is known, so it takes no prior", name)
        if prior.gamma and low < 0:
            raise SettingError(f"`{name}` can be negative: give it `normal` or `uniform`", name)
        if prior.uniform and not low <= prior.uniform[0] < prior.uniform[1] <= high:
            limits = f"{low:g} and {high:g}" if high < math.inf else f"{low:g} and infinity"
            raise SettingError(f"the prior must lie where `{name}` does, between {limits}", name)

    def of(self, name: str) -> Prior | None:
        return dict(zip(self.names, self.priors, strict=True)).get(name)

    def log_slope(self, row: int, theta: Floats) -> Floats:
        """The log of how fast a parameter's link moves with its own coordinate."""
        return log_array(np.abs(self.quantities[row].gradient(theta)[self.model.free[row]]))

    def log_density(self, theta: Floats) -> Floats:
        """The density of the free coordinates, up to a constant."""
        total = np.zeros(theta.shape[1:])
        for row, (prior, quantity) in enumerate(zip(self.priors, self.quantities, strict=True)):
            total += prior.log_density(quantity, quantity.link(theta)) + self.log_slope(row, theta)
        return total
