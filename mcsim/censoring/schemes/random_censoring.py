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

_FORMS = {"exponential": 1, "uniform": 2, "weibull": 2}


class CensoringTimes(NamedTuple):
    name: str
    arguments: tuple[float, ...]
    label: str

    @property
    def canonical(self) -> Any:
        return {self.name: list(self.arguments)}

    def log_times(self, uniforms: Floats) -> Floats:
        if self.name == "uniform":
            low, high = self.arguments
            return log_array(low + (high - low) * uniforms)
        shape, scale = self.arguments if self.name == "weibull" else (1.0, *self.arguments)
        return math.log(scale) + log_array(-log_array(uniforms)) / shape


def _read(value: Any) -> CensoringTimes:
    match = re.fullmatch(r"\s*(\w+)\s*\((.*)\)\s*", str(value).lower())
    try:
        name, numbers = (match[1], tuple(map(float, match[2].split(",")))) if match else ("", ())
    except ValueError:
        name, numbers = "", ()
    if len(numbers) == _FORMS.get(name) and all(map(math.isfinite, numbers)):
        legal = 0 <= numbers[0] < numbers[1] if name == "uniform" else min(numbers) > 0
        if legal:
            return CensoringTimes(name, numbers, value.strip())
    raise SettingError(
        "`censor` must be exponential(mean), uniform(low, high) or weibull(shape, scale), "
        f"with positive numbers and low < high, not {value!r}"
    )


class RandomCensoring(Scheme):
    name = "random"
    rule = "censors each unit at its own time, drawn independently from `censor`"
    revision = 1

    censor: Annotated[Any, PlainValidator(_read), WithJsonSchema({"type": "string"})]

    @property
    def leaves_a_record(self) -> bool:
        return False

    def draw(self, population: Population, theta: Floats, streams: Streams) -> Batch:
        lifetimes = super().draw(population, theta, streams).rows().log_time
        limits = self.censor.log_times(streams.branch("censoring").uniforms(self.n))
        return Rows.of_units(np.minimum(lifetimes, limits), lifetimes <= limits).batch()
