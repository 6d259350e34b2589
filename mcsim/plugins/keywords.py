"""The keywords that a user's function is called with: a method's options, or a scheme's settings.

From Python they may be anything, such as arrays or functions. A value that YAML could not have
given is held as a `CarriedValue`, so that it reaches the workers and is watched as code is.
"""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from mcsim.plugins.fingerprint import fingerprint
from mcsim.plugins.plugin import Plugin
from mcsim.plugins.user_code import object_name, plugin_from_object

# A larger array is shown by its type's name.
_MOST_ITEMS_SHOWN = 1000


@dataclass(frozen=True)
class CarriedValue:
    plugin: Plugin
    # Its stand-in where JSON is needed, as in a method's description and in naming random streams.
    shown: Any
    # The same as a level of a factor. Two functions may have one name, so a digest joins a name.
    level: Any


def carried(keywords: Mapping[str, Any]) -> dict[str, Any]:
    return {name: _carried(name, value) for name, value in keywords.items()}


def _carried(name: str, value: Any) -> Any:
    if _is_plain(value) or isinstance(value, CarriedValue):
        return value
    plugin = plugin_from_object(value, f"the value of `{name}`")
    named: list[Any] = []
    stand_in = _shown(value, named)
    level = f"{stand_in} {fingerprint(named).digest[:8]}" if named else stand_in
    return CarriedValue(plugin, stand_in, level)


def loaded(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords as they were given."""
    return {
        name: value.plugin.load() if isinstance(value, CarriedValue) else value
        for name, value in keywords.items()
    }


def shown(keywords: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: value.shown if isinstance(value, CarriedValue) else value
        for name, value in keywords.items()
    }


def levels(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """As `shown`, for values that are levels of a factor, and so must be told apart."""
    return {
        name: value.level if isinstance(value, CarriedValue) else value
        for name, value in keywords.items()
    }


def plugins_in(keywords: Mapping[str, Any]) -> tuple[Plugin, ...]:
    return tuple(value.plugin for value in keywords.values() if isinstance(value, CarriedValue))


def takes_rng(function: Callable[..., Any]) -> bool:
    return "rng" in inspect.signature(function).parameters


def is_small_array(value: Any) -> bool:
    """Whether this is a NumPy array or scalar that a short list of JSON's values can stand for."""
    if not (type(value) is np.ndarray or isinstance(value, np.generic)):
        return False
    is_json_type = value.dtype.kind in "biufU" and value.dtype.char != "g"  # g is long double
    return is_json_type and value.size <= _MOST_ITEMS_SHOWN


def _is_plain(value: Any) -> bool:
    """Whether JSON holds the value with nothing lost."""
    if type(value) is list:
        return all(map(_is_plain, value))
    if type(value) is dict:
        return all(type(key) is str and _is_plain(item) for key, item in value.items())
    return type(value) in (str, int, float, bool, type(None))


def _shown(value: Any, named: list[Any]) -> Any:
    """What JSON can hold stays as it is, since released random streams are named by it.

    Any other part is replaced by its name, and is added to `named`.
    """
    if is_small_array(value):
        return value.tolist()
    if isinstance(value, str | int | float | None):
        return value
    if isinstance(value, list | tuple):
        return [_shown(item, named) for item in value]
    if isinstance(value, dict):
        if all(isinstance(key, int | float) for key in value):
            return {key: _shown(item, named) for key, item in value.items()}
        return {str(_shown(key, named)): _shown(item, named) for key, item in value.items()}
    named.append(value)
    return object_name(value)
