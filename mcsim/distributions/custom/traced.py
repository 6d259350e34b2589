"""A user's class, or a scipy family, compiled from a trace of its functions."""

import warnings
from collections.abc import Mapping
from functools import partial

import numpy as np

from mcsim.distributions.consistency import PROBABILITIES
from mcsim.distributions.custom.family import CustomFamily
from mcsim.distributions.family import Family
from mcsim.distributions.formula.family import FormulaFamily
from mcsim.formulas.distribution import Statement
from mcsim.formulas.graph import exp, variable
from mcsim.formulas.support import TIME
from mcsim.formulas.tracing import UntraceableError, trace
from mcsim.likelihood.targets import Quantity, Target
from mcsim.numerics.arrays import Floats

# The trace is rewritten to keep its digits, and the class is not, so they differ by its rounding.
_TOLERANCE = 1e-7


class TracedFamily(FormulaFamily):
    def __init__(self, original: CustomFamily, statement: Statement) -> None:
        super().__init__(original.name, statement, original.summary, original.guesses)
        self.users_code = original.users_code
        self.original = original

    def __reduce__(self) -> tuple[object, ...]:
        return TracedFamily, (self.original, self.statement), self._derived()

    def check_at(self, values: Mapping[str, float]) -> None:
        self.original.check_at(values)

    def _quantity(self, target: Target) -> Quantity:
        if target.name == "mean" and self.original.definition.mean:
            return self.original.quantity("mean")
        return super()._quantity(target)


def compiled_if_possible(original: CustomFamily) -> Family:
    """The traced family, if it gives what the original does. If not, the original, saying why."""
    try:
        traced = TracedFamily(original, _statement_of(original))
        _compare(traced, original)
    except UntraceableError as error:
        original.remarks = (
            f"the family {original.name} is not compiled, because {error}. It runs in NumPy, far "
            "more slowly; the same family as a formula would not",
        )
        return original
    return traced


def _statement_of(family: CustomFamily) -> Statement:
    definition = family.definition.traceable or family.definition
    traced = partial(
        trace, first=TIME, keywords={name: variable(name) for name in family.parameters}
    )
    ranges = tuple((name, *family.bounds(name)) for name in family.parameters)
    log_density = traced(definition.logpdf)
    if definition.logsf:
        survival = exp(traced(definition.logsf))
        return Statement("survival", survival, ranges, family.support, log_density)
    return Statement("cdf", traced(definition.cdf), ranges, family.support, log_density)


@np.errstate(all="ignore")
def _compare(traced: TracedFamily, original: CustomFamily) -> None:
    compared = 0
    log_hazards = np.log(-np.log1p(-PROBABILITIES))
    for values in original.probes:
        theta = original.coordinates(
            {name: np.full(PROBABILITIES.size, values[name]) for name in values}
        )
        try:
            with warnings.catch_warnings(action="ignore"):
                log_times = original.at_hazard(theta, log_hazards)
                wanted = _summary(original, theta, log_times, log_hazards)
        except Exception:  # whatever the user's code raises, at values that it was not meant for
            continue
        is_usable = np.isfinite(wanted).all(axis=0)
        found = _summary(traced, theta, log_times, log_hazards)
        if not np.allclose(found[:, is_usable], wanted[:, is_usable], _TOLERANCE, _TOLERANCE):
            raise UntraceableError("a trace of its functions does not give the values that they do")
        compared += int(is_usable.sum())
    if not compared:
        raise UntraceableError("no values were found at which to check a trace of it")


def _summary(family: Family, theta: Floats, log_times: Floats, log_hazards: Floats) -> Floats:
    return np.array(
        [
            family.log_density(theta, log_times),
            family.log_survival(theta, log_times),
            family.at_hazard(theta, log_hazards),
        ]
    )
