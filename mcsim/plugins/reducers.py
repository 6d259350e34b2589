"""How to take apart the objects that pickle alone cannot, for a fingerprint or for a worker."""

from collections import ChainMap
from collections.abc import Callable, Mapping
from functools import cached_property, lru_cache
from types import ModuleType
from typing import Any

import cloudpickle

_MODULE_BOOKKEEPING = frozenset(
    {
        *("__name__", "__doc__", "__package__", "__file__", "__path__", "__cached__", "__spec__"),
        *("__loader__", "__builtins__", "__annotations__", "__warningregistry__"),
    }
)


def module_contents(module: ModuleType) -> dict[str, Any]:
    """What a module's own code has defined, in order of name."""
    names = sorted(vars(module).keys() - _MODULE_BOOKKEEPING)
    return {name: vars(module)[name] for name in names}


def is_submodule(value: Any, package: ModuleType, name: str) -> bool:
    """Whether `value`, the package's attribute `name`, is there because it was imported."""
    return type(value) is ModuleType and value.__name__ == f"{package.__name__}.{name}"


def _cached_function(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)


def _reduce_cached_function(cached: Any) -> tuple[Any, ...]:
    """Pickle would save only its name, which says nothing of its code."""
    return _cached_function, (cached.__wrapped__, cached.cache_parameters())


def _reduce_cached_property(cached: cached_property[Any]) -> tuple[Any, ...]:
    """Before Python 3.12 it holds a lock."""
    return cached_property, (cached.func,), {"attrname": cached.attrname}


REDUCERS: Mapping[type, Callable[[Any], Any]] = ChainMap(
    {
        type(lru_cache(len)): _reduce_cached_function,
        cached_property: _reduce_cached_property,
    },
    cloudpickle.Pickler.dispatch_table,
)
