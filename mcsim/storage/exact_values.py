"""Writes a config's values as JSON from which a replay gets back just what the run was given.

The manifest's `config` is for reading. It has a list for a tuple or an array, text for an infinity
or a numeric key, and a name for a function. Here each of those is a one-key object that names
its type, as in {"tuple": [1, 2]}.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from mcsim.errors import InputError
from mcsim.plugins.keywords import is_small_array
from mcsim.plugins.user_code import object_name


class NotStored(InputError):
    """A value was an object in the run's own process, and the folder has only its name."""


def encode(value: Any) -> Any:
    if is_small_array(value):
        kind = "array" if isinstance(value, np.ndarray) else "scalar"
        return {kind: [encode(value.tolist()), value.dtype.str, value.shape]}
    if isinstance(value, float) and not math.isfinite(value):
        return {"float": str(value)}
    if isinstance(value, str | int | float | None):
        return value
    if isinstance(value, list):
        return [encode(item) for item in value]
    if type(value) is tuple:
        return {"tuple": encode(list(value))}
    if isinstance(value, Mapping):
        return {"dict": [[encode(key), encode(item)] for key, item in value.items()]}
    return {"object": object_name(value)}


def decode(data: Any) -> Any:
    if isinstance(data, list):
        return [decode(item) for item in data]
    if not isinstance(data, dict):
        return data
    ((kind, content),) = data.items()
    if kind == "float":
        return float(content)
    if kind == "tuple":
        return tuple(decode(content))
    if kind == "dict":
        return dict(decode(content))
    if kind in ("array", "scalar"):
        items, dtype, shape = decode(content)
        array = np.array(items, dtype).reshape(shape)
        return array if kind == "array" else array[()]
    raise NotStored(f"{content} was passed from Python, and a run folder cannot hold it")
