"""Independent random right censoring."""

import math
import re
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import PlainValidator, WithJsonSchema

from mcsim.censoring.batch import Batch, Rows
from mcsim.censoring.population import Population
from mcsim.censoring.scheme import Scheme
from mcsim.errors import SettingError
from mcsim.numerics.arrays import Floats
from mcsim.numerics.elementary import log_array
from mcsim.numerics.streams import Streams


class CensoringTimes(NamedTuple):
    """The distribution of the censoring times, as in `weibull(2, 3)`."""

    name: str
    arguments: tuple[float, ...]
    label: str  # as the user wrote it

    @property
    def canonical(self) -> Any:
        """The distribution as a cell's id holds it, the same however it was written."""
        return {self.name: list(self.arguments)}

    @property
    def is_legal(self) -> bool:
        match self.name, self.arguments:
            case "uniform", (low, high):
                return 0 <= low < high < math.inf
            case ("exponential", (_,)) | ("weibull", (_, _)):
                return all(0 < argument < math.inf for argument in self.arguments)
        return False

    def log_times(self, uniforms: Floats) -> Floats:
        """One log censoring time for each uniform draw."""
        if self.name == "uniform":
            low, high = self.arguments
            return log_array(low + (high - low) * uniforms)
        # An exponential is a Weibull of shape 1.
        shape, scale = self.arguments if self.name == "weibull" else (1.0, *self.arguments)
        return math.log(scale) + log_array(-log_array(uniforms)) / shape


def _read(value: Any) -> CensoringTimes:
    times = _parse(str(value).strip())
    if times is None or not times.is_legal:
        raise SettingError(
            "`censor` must be exponential(mean), uniform(low, high) or weibull(shape, scale), "
            f"with positive numbers and low < high, not {value!r}"
        )
    return times


def _parse(text: str) -> CensoringTimes | None:
    """None unless `text` has the form name(number, ...)."""
    match = re.fullmatch(r"(?P<name>\w+)\s*\((?P<arguments>.*)\)", text.lower())
    if not match:
        return None
    try:
        arguments = tuple(map(float, match["arguments"].split(",")))
    except ValueError:
        return None
    return CensoringTimes(match["name"], arguments, label=text)


class RandomCensoring(Scheme):
    name = "random"
    rule = "censors each unit at its own time, drawn independently from `censor`"
    revision = 1

    censor: Annotated[Any, PlainValidator(_read), WithJsonSchema({"type": "string"})]

    @property
    def leaves_a_record(self) -> bool:
        return False

    def draw(self, population: Population, theta: Floats, streams: Streams) -> Batch:
        # These are log times, whose order is that of the times.
        lifetimes = super().draw(population, theta, streams).rows().log_time
        censoring = self.censor.log_times(streams.branch("censoring").uniforms(self.n))
        failed = lifetimes <= censoring
        return Rows.of_units(np.minimum(lifetimes, censoring), failed).batch()
