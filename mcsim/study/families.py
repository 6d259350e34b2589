"""From a config's `family` to a Family: built in, from scipy.stats, or the user's own."""

import inspect
import math
from collections.abc import Collection, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from mcsim.distributions.catalogue import FAMILIES
from mcsim.distributions.custom.family import CustomFamily, Definition
from mcsim.distributions.family import Family
from mcsim.errors import InputError
from mcsim.plugins.plugin import Plugin
from mcsim.plugins.user_code import is_reference, plugin_for
from mcsim.settings import match_name

_MOST_PARAMETERS = 4
_POSITIVE = (0.0, math.inf)
_SYNONYMS = {
    "logpdf": "log_density",
    "cdf": "distribution",
    "logsf": "log_survival",
    "ppf": "quantile",
}


def family_for(reference: Any, folder: Path, given: Collection[str] = ()) -> Family:
    """`given` are the parameters that the config names: a scipy family has `loc` only if asked."""
    if isinstance(reference, str) and reference.lower().startswith(("scipy.stats.", "scipy:")):
        reference = "scipy.stats:" + reference.replace(":", ".").rpartition(".")[2].lower()
    if not is_reference(reference):
        try:
            return FAMILIES[match_name("family", reference, FAMILIES)]
        except InputError as error:
            hint = "Any other is written scipy.stats:NAME or FILE.py:NAME"
            raise InputError(f"{str(error).rstrip('.')} ({hint})") from None
    plugin = plugin_for(reference, folder)
    load = partial(_define, plugin, "loc" in map(str.lower, given))
    return CustomFamily(plugin.name, load, (plugin,))


def _define(plugin: Plugin, located: bool) -> Definition:
    source = plugin.load()
    is_scipy = hasattr(source, "shapes") and hasattr(source, "logpdf")
    definition = _from_scipy(source, located) if is_scipy else _from_user(plugin.name, source)
    if not 1 <= len(definition.bounds) <= _MOST_PARAMETERS:
        raise InputError(
            f"the family {plugin.name} has {len(definition.bounds)} parameters; it may have 1 to "
            f"{_MOST_PARAMETERS}"
        )
    return definition


def _from_scipy(family: Any, located: bool) -> Definition:
    bounds = dict.fromkeys((family.shapes or "").replace(",", " ").split(), _POSITIVE)
    # scipy has no public record of its shapes' ranges.
    for shape in getattr(family, "_shape_info", list)():
        low, high = getattr(shape, "endpoints", _POSITIVE)
        bounds[shape.name] = float(low), float(high)
    bounds |= {"loc": (-math.inf, math.inf)} if located else {}
    bounds["scale"] = _POSITIVE
    return Definition(bounds, family.logpdf, family.cdf, family.logsf, family.ppf, family.mean)


def _from_user(name: str, source: Any) -> Definition:
    def find(holder: Any, key: str) -> Any:
        get = holder.get if isinstance(holder, Mapping) else partial(getattr, holder)
        return get(key, None) or get(_SYNONYMS.get(key, key), None)

    if not (find(source, "logpdf") and find(source, "cdf")):
        raise InputError(
            f"the family {name} needs the functions logpdf(t, ...) and cdf(t, ...): make it a "
            "class that has them, or name a continuous scipy.stats distribution, unfrozen"
        )
    try:
        if (
            inspect.isclass(source)
            and "self" in inspect.signature(find(source, "logpdf")).parameters
        ):
            source = source()
        arguments = list(inspect.signature(find(source, "logpdf")).parameters)[1:]
        stated = find(source, "parameters") or arguments
        ranges = stated if isinstance(stated, Mapping) else dict.fromkeys(stated, _POSITIVE)
        bounds = {key: _range(ends) for key, ends in ranges.items()}
    except (TypeError, ValueError) as error:
        raise InputError(
            f"cannot read the family {name} ({error}); `parameters` is a list of the positive "
            "parameters' names, or a dict from each name to its (low, high)"
        ) from error
    logsf, sf = find(source, "logsf"), find(source, "sf")
    if sf and not logsf:
        logsf = lambda time, **values: np.log(sf(time, **values))  # noqa: E731
    others = (find(source, key) for key in ("ppf", "mean", "start"))
    return Definition(bounds, find(source, "logpdf"), find(source, "cdf"), logsf, *others)


def _range(ends: Any) -> tuple[float, float]:
    low, high = ends
    low, high = -math.inf if low is None else float(low), math.inf if high is None else float(high)
    if not low < high:
        raise ValueError(f"the range {ends} is empty")
    return low, high
