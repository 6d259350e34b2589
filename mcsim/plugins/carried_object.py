"""Carries an object passed from Python to the workers, with the own code that it reaches.

Own functions, classes and modules are pickled by value. So a worker runs what is in the caller's
memory, even if the files have changed since or are not on its machine.
"""

import io
import pickle
import sys
import threading
import uuid
from collections import deque
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from types import FunctionType, ModuleType
from typing import Any
from weakref import WeakValueDictionary

import cloudpickle

from mcsim.errors import InputError
from mcsim.plugins.fingerprint import Fingerprint
from mcsim.plugins.generators import NUMPY_GLOBAL, PYTHON_GLOBAL
from mcsim.plugins.ownership import is_compiled
from mcsim.plugins.private_imports import PrivateImports
from mcsim.plugins.reducers import REDUCERS, is_submodule, module_contents

_GLOBAL_GENERATORS = (NUMPY_GLOBAL, PYTHON_GLOBAL)
_NOT_LOADED = object()
# cloudpickle keeps one list, for all threads, of the modules to pickle by value.
_registry_lock = threading.RLock()
# By token. A worker also holds the latest ones, so that each task need not rebuild its own.
_in_this_process: WeakValueDictionary[str, "CarriedObject"] = WeakValueDictionary()
_latest: deque["CarriedObject"] = deque(maxlen=64)


def carry(name: str, original: Any, found: Fingerprint) -> "CarriedObject":
    return CarriedObject(name, uuid.uuid4().hex, _pickled(original, found), original)


def _arrived(name: str, token: str, pickled: bytes | None) -> "CarriedObject":
    carried = _in_this_process.get(token)
    if carried is None:
        carried = CarriedObject(name, token, pickled, _NOT_LOADED)
        _latest.append(carried)
    return carried


class CarriedObject:
    """Calling it gives the object itself in the caller's process, and a copy in any other."""

    def __init__(self, name: str, token: str, pickled: bytes | None, original: Any) -> None:
        self._name = name
        self._token = token
        self._pickled = pickled
        self._object = original
        _in_this_process[token] = self

    def __reduce__(self) -> tuple[Any, ...]:
        return _arrived, (self._name, self._token, self._pickled)

    def __call__(self) -> Any:
        if self._object is _NOT_LOADED:
            self._object = self._rebuilt()
        return self._object

    def _rebuilt(self) -> Any:
        if self._pickled is None:
            raise InputError(f"{self._name} cannot be pickled, so it runs only with jobs=1")
        try:
            imports, modules, copy = pickle.loads(self._pickled)
        except Exception as error:  # whatever its parts raise
            raise InputError(
                f"a worker cannot rebuild {self._name} ({type(error).__name__}: {error}); put it "
                "in a file and name it as FILE.py:NAME, or run with jobs=1"
            ) from error
        imports.install(modules)
        return copy


class _CarriedImports(PrivateImports):
    """Serves the modules that came in a pickle to the functions that came with them."""

    def __init__(self) -> None:
        super().__init__()
        self._modules: dict[str, ModuleType] = {}
        self._namespaces: list[dict[str, Any]] = []

    def __reduce__(self) -> tuple[Any, ...]:
        return _CarriedImports, ()

    def serves(self, name: str) -> bool:
        return name in self._modules

    def module(self, name: str) -> ModuleType:
        if name not in self._modules:
            raise ModuleNotFoundError(f"No module named {name!r}", name=name)
        return self._modules[name]

    def adopt(self, function: FunctionType, module: ModuleType | None) -> FunctionType:
        """The function anew, since its builtins and its globals are fixed when it is made."""
        namespace = function.__globals__ if module is None else vars(module)
        namespace["__builtins__"] = self.builtins
        self._namespaces.append(namespace)
        return FunctionType(function.__code__, namespace, closure=function.__closure__)

    def install(self, modules: dict[str, ModuleType]) -> None:
        self._modules = modules
        for namespace in self._namespaces:  # cloudpickle has put Python's own back
            namespace["__builtins__"] = self.builtins


def _global_generator(position: int) -> Any:
    return _GLOBAL_GENERATORS[position]


def _blank_module(name: str, place: dict[str, Any]) -> ModuleType:
    module = ModuleType(name)
    vars(module).update(place)
    return module


def _blank_function(
    make: Callable[..., FunctionType],
    arguments: tuple[Any, ...],
    imports: _CarriedImports,
    module: ModuleType | None,
) -> FunctionType:
    return imports.adopt(make(*arguments), module)


class _Pickler(cloudpickle.Pickler):
    dispatch_table = REDUCERS

    def __init__(self, file: io.BytesIO, modules: dict[str, ModuleType]) -> None:
        super().__init__(file)
        self._modules = modules
        self.imports = _CarriedImports()

    def reducer_override(self, value: Any) -> Any:
        # A scipy distribution holds NumPy's global generator, and so does `np.random.normal`.
        # A copy of it would give every worker the same draws.
        for position, generator in enumerate(_GLOBAL_GENERATORS):
            if value is generator:
                return _global_generator, (position,)
        if type(value) is ModuleType and self._modules.get(value.__name__) is value:
            return self._reduce_module(value)
        reduced = super().reducer_override(value)
        if type(value) is FunctionType and reduced is not NotImplemented:
            make, arguments, *state = reduced
            module = self._modules.get(value.__globals__.get("__name__", ""))
            if module is not None and vars(module) is not value.__globals__:
                module = None
            return _blank_function, (make, arguments, self.imports, module), *state
        return reduced

    def _reduce_module(self, module: ModuleType) -> tuple[Any, ...]:
        """Its contents follow as its state, so that modules may refer to each other."""
        contents = {
            name: value
            for name, value in module_contents(module).items()
            if not (is_submodule(value, module, name) and self._is_unused(value))
        }
        place = {name: vars(module).get(name) for name in ("__file__", "__package__")}
        return _blank_module, (module.__name__, place), contents

    def _is_unused(self, module: ModuleType) -> bool:
        """A compiled module is never among those carried by value, even if it is used."""
        file = vars(module).get("__file__") or ""
        return module.__name__ not in self._modules and not is_compiled(file)


def _pickled(original: Any, found: Fingerprint) -> bytes | None:
    """With all own code by value if that can be, or else with what a worker can import by name."""
    home = getattr(getattr(original, "func", original), "__module__", None)
    attempts = [(found.homes, found.modules), (found.homes & {home}, {}), (set(), {})]
    for homes, modules in attempts:
        file = io.BytesIO()
        pickler = _Pickler(file, modules)
        try:
            with _by_value(homes):
                pickler.dump((pickler.imports, modules, original))
        except Exception:  # whatever its parts raise
            continue
        return file.getvalue()
    return None


@contextmanager
def _by_value(module_names: Collection[str]) -> Iterator[None]:
    with _registry_lock:
        already = cloudpickle.list_registry_pickle_by_value()
        modules = [sys.modules[name] for name in module_names if name not in already]
        modules = [module for module in modules if sys.modules.get(module.__name__) is module]
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        try:
            yield
        finally:
            for module in modules:
                cloudpickle.unregister_pickle_by_value(module)
