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
from mcsim.levels import describe_factors
from mcsim.likelihood.targets import Quantity, Target
from mcsim.numerics.arrays import Floats

# The trace is rewritten to keep its digits, and the class is not, so they differ by its rounding.
_TOLERANCE = 1e-7
# The true values may be extreme, where the class keeps fewer digits.
_TOLERANCE_AT_TRUTH = 1e-3
_LOG_HAZARDS = np.log(-np.log1p(-PROBABILITIES))
# Distances in log time past the outermost of those quantiles.
_BEYOND = np.geomspace(0.01, 10, 20)


class TracedFamily(FormulaFamily):
    def __init__(self, original: CustomFamily, statement: Statement) -> None:
        super().__init__(original.name, statement, original.summary, original.guesses)
        self.users_code = original.users_code
        self.original = original

    def __reduce__(self) -> tuple[object, ...]:
        return TracedFamily, (self.original, self.statement), self._derived()

    def check_at(self, values: Mapping[str, float]) -> None:
        self.original.check_at(values)

    def form_at(self, values: Mapping[str, float]) -> Family:
        if _agrees(self, self.original, values, _TOLERANCE_AT_TRUTH) is False:
            where = describe_factors(dict(values))
            return _in_numpy(self.original, f"a trace of it gives other values at {where}")
        return self

    def _quantity(self, target: Target) -> Quantity:
        if target.name == "mean" and self.original.definition.mean:
            return self.original.quantity("mean")
        return super()._quantity(target)


def compiled_if_possible(original: CustomFamily) -> Family:
    """The traced family, if it gives what the original does. If not, the original, saying why."""
    if not original.definition.compiled:
        return original
    try:
        traced = TracedFamily(original, _statement_of(original))
        _compare(traced, original)
    except UntraceableError as error:
        return _in_numpy(original, str(error))
    return traced


def _in_numpy(original: CustomFamily, cause: str) -> CustomFamily:
    original.remarks += (
        f"the family {original.name} is not compiled, because {cause}. It runs in NumPy, far more "
        "slowly; the same family as a formula would not",
    )
    return original


def _statement_of(family: CustomFamily) -> Statement:
    definition = family.definition
    traced = partial(
        trace, first=TIME, keywords={name: variable(name) for name in family.parameters}
    )
    ranges = tuple((name, *family.bounds(name)) for name in family.parameters)
    log_density = traced(definition.logpdf)
    if definition.logsf:
        survival = exp(traced(definition.logsf))
        return Statement("survival", survival, ranges, family.support, log_density)
    return Statement("cdf", traced(definition.cdf), ranges, family.support, log_density)


def _compare(traced: TracedFamily, original: CustomFamily) -> None:
    verdicts = [_agrees(traced, original, values, _TOLERANCE) for values in original.probes]
    if False in verdicts:
        raise UntraceableError("a trace of its functions does not give the values that they do")
    if True not in verdicts:
        raise UntraceableError("no values were found at which to check a trace of it")


@np.errstate(all="ignore")
def _agrees(
    traced: TracedFamily, original: CustomFamily, values: Mapping[str, float], tolerance: float
) -> bool | None:
    """None where the original cannot be used at these values."""
    theta = original.coordinates({name: np.array([value]) for name, value in values.items()})
    try:
        with warnings.catch_warnings(action="ignore"):
            log_times = original.at_hazard(theta.repeat(_LOG_HAZARDS.size, axis=1), _LOG_HAZARDS)
            wanted = _summary(original, theta, log_times)
    except Exception:  # whatever the user's code raises, at values that it was not meant for
        return None
    is_usable = np.isfinite(wanted).all(axis=0)
    if not is_usable.any():
        return None
    found = _summary(traced, theta, log_times)
    if not np.allclose(found[:, is_usable], wanted[:, is_usable], tolerance, tolerance):
        return False
    return _agrees_beyond(traced, original, theta, log_times[is_usable])


def _summary(family: Family, theta: Floats, log_times: Floats) -> Floats:
    theta = theta.repeat(log_times.size, axis=1)
    return np.array(
        [
            family.log_density(theta, log_times),
            family.log_survival(theta, log_times),
            family.at_hazard(theta, _LOG_HAZARDS),
        ]
    )


def _agrees_beyond(traced: Family, original: Family, theta: Floats, inner: Floats) -> bool:
    """Past an end of the support that was not found, a trace may go on where the original is 0."""
    log_times = np.concatenate([inner.min() - _BEYOND, inner.max() + _BEYOND])
    theta = theta.repeat(log_times.size, axis=1)
    found = traced.log_density(theta, log_times) + log_times
    try:
        with warnings.catch_warnings(action="ignore"):
            wanted = original.log_density(theta, log_times) + log_times
    except Exception:  # whatever the user's code raises, at times that it was not meant for
        return False
    return np.allclose(np.nan_to_num(np.exp(found)), np.nan_to_num(np.exp(wanted)), 1e-3, 1e-5)
