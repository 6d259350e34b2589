"""Progressive Type-II censoring (Balakrishnan and Aggarwala, 2000)."""

from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from pydantic import ValidationInfo, WithJsonSchema, field_validator

from mcsim.censoring.batch import Batch
from mcsim.censoring.plan import Plan
from mcsim.censoring.population import Population
from mcsim.censoring.removals import read_removals
from mcsim.censoring.scheme import Count, Scheme
from mcsim.numerics.arrays import Floats
from mcsim.numerics.streams import Streams


class Progressive(Scheme):
    name = "progressive"
    rule = "withdraws R_j units at the j-th failure, and stops at the m-th"
    revision = 1
    counts_only = True

    m: Count
    R: Annotated[Any, WithJsonSchema({"type": ["string", "array", "integer"]})]

    @field_validator("R")
    @classmethod
    def _read_plan(cls, value: Any, info: ValidationInfo) -> Any:
        if "n" not in info.data or "m" not in info.data:
            return value  # one of them is at fault, and is reported
        return read_removals(value, info.data["n"], info.data["m"])

    def plan(self) -> Plan:
        return Plan(n=self.n, m=self.m, removals=np.array(self.R, float).reshape(-1, 1))

    def draw(self, population: Population, theta: Floats, streams: Streams) -> Batch:
        plan = self.plan()
        if self.R.is_random:
            plan = replace(plan, removals=self.R.draw(self.n, self.m, streams.branch("removals")))
        return population.draw(plan, theta, streams)

    @property
    def most_rows(self) -> int:
        # A random plan also draws a number for each of the n - m spare units.
        return self.n if self.R.is_random else self.m

    @property
    def leaves_a_record(self) -> bool:
        return not self.R.is_random
