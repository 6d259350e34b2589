"""What a user's class, or a scipy distribution, states about a family."""

import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from mcsim import limits
from mcsim.errors import InputError
from mcsim.numerics.arrays import Floats

# function(times or probabilities, **parameters), broadcasting over all of its arguments
Function = Callable[..., Floats]

POSITIVE = (0.0, math.inf)
_SYNONYMS = {
    "logpdf": "log_density",
    "cdf": "distribution",
    "logsf": "log_survival",
    "ppf": "quantile",
}


@dataclass(frozen=True)
class Definition:
    """All but the first three are optional."""

    bounds: Mapping[str, tuple[float, float]]
    logpdf: Function
    cdf: Function
    logsf: Function | None = None
    ppf: Function | None = None
    mean: Function | None = None
    start: Mapping[str, float] | None = None
    compiled: bool = True


def definition_of(name: str, source: Any, *, located: bool) -> Definition:
    """`located` gives a scipy family its `loc`, which is otherwise held at 0."""
    is_scipy = hasattr(source, "shapes") and hasattr(source, "logpdf")
    definition = _from_scipy(source, located) if is_scipy else _from_user(name, source)
    if not 1 <= len(definition.bounds) <= limits.PARAMETERS:
        raise InputError(
            f"the family {name} has {len(definition.bounds)} parameters; it may have 1 to "
            f"{limits.PARAMETERS}"
        )
    return definition


def _from_scipy(family: Any, located: bool) -> Definition:
    shapes = (family.shapes or "").replace(",", " ").split()
    bounds = dict.fromkeys(shapes, POSITIVE)
    # scipy has no public record of its shapes' ranges.
    for shape in getattr(family, "_shape_info", list)():
        low, high = getattr(shape, "endpoints", POSITIVE)
        bounds[shape.name] = float(low), float(high)
    if located:
        bounds["loc"] = (-math.inf, math.inf)
    bounds["scale"] = POSITIVE

    def method(name: str) -> Function:
        # Looked up at each call, since a trace wraps it.
        return lambda *points, **values: getattr(family, name)(*points, **values)

    return Definition(
        bounds, method("logpdf"), method("cdf"), method("logsf"), family.ppf, family.mean
    )


def _member(holder: Any, key: str) -> Any:
    for name in (key, _SYNONYMS.get(key, key)):
        found = holder.get(name) if isinstance(holder, Mapping) else getattr(holder, name, None)
        if found:
            return found
    return None


def _from_user(name: str, source: Any) -> Definition:
    if not (_member(source, "logpdf") and _member(source, "cdf")):
        raise InputError(
            f"the family {name} needs the functions logpdf(t, ...) and cdf(t, ...): make it a "
            "class that has them, or name a continuous scipy.stats distribution, unfrozen"
        )
    try:
        takes_self = "self" in inspect.signature(_member(source, "logpdf")).parameters
        if inspect.isclass(source) and takes_self:
            source = source()
        arguments = list(inspect.signature(_member(source, "logpdf")).parameters)[1:]
        stated = _member(source, "parameters") or arguments
        ranges = stated if isinstance(stated, Mapping) else dict.fromkeys(stated, POSITIVE)
        bounds = {key: _range(ends) for key, ends in ranges.items()}
    except (TypeError, ValueError) as error:
        raise InputError(
            f"cannot read the family {name} ({error}); `parameters` is a list of the positive "
            "parameters' names, or a dict from each name to its (low, high)"
        ) from error

    def log_of_sf(time: Floats, **values: Floats) -> Floats:
        return np.log(_member(source, "sf")(time, **values))

    return Definition(
        bounds,
        logpdf=_member(source, "logpdf"),
        cdf=_member(source, "cdf"),
        logsf=_member(source, "logsf") or (log_of_sf if _member(source, "sf") else None),
        ppf=_member(source, "ppf"),
        mean=_member(source, "mean"),
        start=_member(source, "start"),
        compiled=getattr(source, "compiled", True) is not False,
    )


def _range(ends: Any) -> tuple[float, float]:
    low, high = ends
    low = -math.inf if low is None else float(low)
    high = math.inf if high is None else float(high)
    if not low < high:
        raise ValueError(f"the range {ends} is empty")
    return low, high


def call(function: Function, points: Floats, values: Mapping[str, float]) -> Floats:
    """At one set of values, which the function still gets as arrays."""
    arrays = {name: np.full(np.shape(points), value) for name, value in values.items()}
    return np.asarray(function(points, **arrays), float)
