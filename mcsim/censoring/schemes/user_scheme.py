"""A user's own scheme: a function from n lifetimes to what the test sees of each unit."""

from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator

from mcsim.censoring.batch import Batch, Rows
from mcsim.censoring.population import Population
from mcsim.censoring.scheme import Scheme
from mcsim.errors import InputError
from mcsim.numerics.arrays import Bools, Floats
from mcsim.numerics.elementary import exp_array, log_array
from mcsim.numerics.streams import Streams
from mcsim.plugins import keywords
from mcsim.plugins.plugin import Plugin
from mcsim.plugins.shared_generators import USERS_FAULTS, shared_generators


class UserScheme(Scheme):
    rule = "follows the user's function"
    revision = 2

    plugin: Any
    # The function's keywords. It alone gives them a meaning, even where a built-in scheme has one.
    options: Annotated[dict[str, Any], AfterValidator(keywords.carried)]

    @property
    def name(self) -> str:  # type: ignore[override]
        return self.plugin.name

    @property
    def users_code(self) -> tuple[Plugin, ...]:
        # Any other setting's digest is in `settings`, and so in the cell's id.
        in_doubt = [plugin for plugin in keywords.plugins_in(self.options) if plugin.note]
        return (self.plugin, *in_doubt)

    def __getattr__(self, name: str) -> Any:
        """An estimator reads a setting as `sample.scheme.T`, whoever's the scheme is."""
        options = self.__dict__.get("options", {})
        if name in options:
            return keywords.loaded(options)[name]
        return super().__getattr__(name)  # type: ignore[misc]

    def settings(self) -> dict[str, Any]:
        return {"n": self.n, **keywords.levels(self.options)}

    def factors(self) -> dict[str, Any]:
        return self.settings()

    @property
    def leaves_a_record(self) -> bool:
        return False

    def draw(self, population: Population, theta: Floats, streams: Streams) -> Batch:
        complete = super().draw(population, theta, streams)
        lifetimes = exp_array(complete.rows().log_time)
        function = self.plugin.load()
        options = keywords.loaded(self.options)
        takes_rng = keywords.takes_rng(function)
        own_streams = streams.branch("scheme")
        rng_at = own_streams.generator_at()

        def call(index: int) -> Any:
            rng = rng_at(index)
            if takes_rng:
                options["rng"] = rng
            return function(rng.permutation(lifetimes[index]), **options)

        times = np.empty(lifetimes.shape)
        failed = np.empty(lifetimes.shape, bool)
        plugins = (self.plugin, *keywords.plugins_in(self.options))
        key = own_streams.branch("shared generators").key
        with shared_generators(plugins, key=key, first=streams.first, calls=streams.size) as shared:
            for index in range(streams.size):
                try:
                    seen = shared.call(call, index)
                except USERS_FAULTS as error:
                    fault = f"the scheme {self.name} raised {type(error).__name__}: {error}"
                    raise InputError(fault) from error
                times[index], failed[index] = self._checked(seen)
        return Rows.of_units(log_array(times), failed).batch()

    def _checked(self, seen: Any) -> tuple[Floats, Bools]:
        try:
            times, failed = (np.asarray(part, float) for part in seen)
        except (TypeError, ValueError):
            times = failed = np.empty(0)
        has_every_unit = times.shape == failed.shape == (self.n,)
        if not has_every_unit or not ((failed == 0) | (failed == 1)).all():
            raise InputError(
                f"the scheme {self.name} must return (times, failed): for each of the {self.n} "
                "units, the time at which it left the test, and True if it failed then"
            )
        if not ((times > 0) & (times < np.inf)).all():
            raise InputError(
                f"the scheme {self.name} returned a time that is not positive and finite"
            )
        return times, failed == 1
