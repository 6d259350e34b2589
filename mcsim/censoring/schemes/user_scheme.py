"""A user's own scheme: a function from n lifetimes to what the test sees of each unit."""

import inspect
from typing import Any

import numpy as np

from mcsim.censoring.batch import Batch, Rows
from mcsim.censoring.population import Population
from mcsim.censoring.scheme import Scheme
from mcsim.errors import InputError
from mcsim.numerics.arrays import Bools, Floats
from mcsim.numerics.elementary import exp_array, log_array
from mcsim.numerics.streams import Streams
from mcsim.plugins.plugin import Plugin


class UserScheme(Scheme):
    rule = "follows the user's function"
    revision = 1

    plugin: Any
    options: dict[str, Any]

    @property
    def name(self) -> str:  # type: ignore[override]
        return self.plugin.name

    @property
    def users_code(self) -> tuple[Plugin, ...]:
        return (self.plugin,)

    def __getattr__(self, name: str) -> Any:
        options = self.__dict__.get("options", {})
        return options[name] if name in options else super().__getattr__(name)  # type: ignore[misc]

    def settings(self) -> dict[str, Any]:
        return {"n": self.n, **self.options}

    def factors(self) -> dict[str, Any]:
        return self.settings()

    @property
    def leaves_a_record(self) -> bool:
        return False

    def draw(self, population: Population, theta: Floats, streams: Streams) -> Batch:
        lifetimes = exp_array(super().draw(population, theta, streams).rows().log_time)
        function = self.plugin.load()
        takes_rng = "rng" in inspect.signature(function).parameters
        times, failed = np.empty(lifetimes.shape), np.empty(lifetimes.shape, bool)
        for i, rng in enumerate(streams.branch("scheme").generators()):
            options = {**self.options, "rng": rng} if takes_rng else self.options
            try:
                seen = function(rng.permutation(lifetimes[i]), **options)
            except Exception as error:
                fault = f"the scheme {self.name} raised {type(error).__name__}: {error}"
                raise InputError(fault) from error
            times[i], failed[i] = _checked(self.plugin, seen, self.n)
        return Rows.of_units(log_array(times), failed).batch()


def _checked(plugin: Plugin, seen: Any, n: int) -> tuple[Floats, Bools]:
    try:
        times, failed = (np.asarray(part, float) for part in seen)
    except (TypeError, ValueError):
        times = failed = np.empty(0)
    if times.shape != (n,) or failed.shape != (n,) or not ((failed == 0) | (failed == 1)).all():
        raise InputError(
            f"the scheme {plugin.name} must return (times, failed): for each of the {n} units, "
            "the time at which it left the test, and True if it failed then"
        )
    if not ((times > 0) & (times < np.inf)).all():
        raise InputError(
            f"the scheme {plugin.name} returned a time that is not positive and finite"
        )
    return times, failed == 1
