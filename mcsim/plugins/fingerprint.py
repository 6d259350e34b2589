"""Digests an object in memory, with all the user's own code and data that it can reach.

A function counts by its bytecode, defaults, closure, the globals that it uses and the own modules
that it imports. A class counts by its attributes, and an instance by what pickle would save of it.
A library's function or class counts by its name alone. Addresses, line numbers and the order of a
set do not count, so another process finds the same digest.
"""

import contextlib
import copy
import hashlib
import importlib.util
import os
import pickle
import random
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import reduce
from pathlib import Path, PurePath
from types import CodeType, FunctionType, ModuleType
from typing import Any

from mcsim.plugins import ownership
from mcsim.plugins.bytecode import ImportStatement, uses_of
from mcsim.plugins.generators import GENERATOR_TYPES, NUMPY_GLOBAL, PYTHON_GLOBAL
from mcsim.plugins.import_statements import IMPORTING_CALLS, RUNNING_CALLS
from mcsim.plugins.private_imports import PrivateImports
from mcsim.plugins.reducers import REDUCERS, is_submodule, module_contents

_ATOMS = (type(None), bool, int, float, complex, str, type(...), type(NotImplemented))
# Built-in functions through which code can reach what its bytecode does not name.
_OPAQUE_BUILTINS = frozenset({"eval", "exec", "globals"})
# CPython's flag for a class that is written in C.
_IMMUTABLE_TYPE = 1 << 8
# What Python adds to a class, some of it only once it is asked for.
_CLASS_BOOKKEEPING = frozenset(
    {
        *("__dict__", "__doc__", "__firstlineno__", "__module__", "__slotnames__", "__weakref__"),
        *("__annotations__", "__annotations_cache__", "__annotate_func__", "_abc_impl"),
    }
)
# Wrappers that also hold a cache or a random id, with the attributes that define them.
_WRAPPERS = {
    "numba.core.dispatcher.Dispatcher": ("py_func", "targetoptions"),
    "numba.np.ufunc.dufunc.DUFunc": ("_dispatcher",),
    "numba.np.ufunc.ufuncbuilder.UFuncDispatcher": ("py_func", "targetoptions"),
    "numpy.vectorize": ("pyfunc", "otypes", "excluded", "signature"),
}


@dataclass
class Fingerprint:
    digest: str = ""
    # Why the object's behaviour may change without a change in `digest`.
    doubt: str = ""
    # The random generators that it holds, but for the global ones. Their states do not count.
    generators: list[Any] = field(default_factory=list)
    # The names of the globals and attributes that its code uses.
    names: set[str] = field(default_factory=set)
    # The names of the own modules that define its functions and classes.
    homes: set[str] = field(default_factory=set)
    # The own modules that it holds or imports, by name.
    modules: dict[str, ModuleType] = field(default_factory=dict)


def fingerprint(value: Any) -> Fingerprint:
    walk = _Walk()
    try:
        walk.add(value)
        walk.add_submodules()
    except RecursionError:
        walk.found.doubt = "its parts are nested too deeply"
    walk.found.digest = walk.hash.hexdigest()
    return walk.found


class _Walk:
    def __init__(self) -> None:
        self.found = Fingerprint()
        self.hash = hashlib.sha256()
        # By id, each object met so far and its number. Holding the object keeps its id unique.
        self._seen: dict[int, tuple[int, Any]] = {}
        self._submodules: list[tuple[str, ModuleType]] = []

    def _write(self, *labels: Any) -> None:
        self.hash.update(ascii(labels).encode())

    def _add_all(self, label: str, values: Any) -> None:
        values = list(values)
        self._write(label, len(values))
        for value in values:
            self.add(value)

    def add(self, value: Any) -> None:
        kind = type(value)
        if kind in _ATOMS:
            self._write(hex(value) if kind is int else value, kind.__name__)
        elif kind in (bytes, bytearray):
            self._write(kind.__name__, len(value))
            self.hash.update(value)
        elif kind is tuple:
            self._add_all("tuple", value)
        elif kind in (set, frozenset):
            self._write(kind.__name__, sorted(map(self._digest_apart, value)))
        elif kind is CodeType:
            self._add_code(value)
        elif id(value) in self._seen:
            self._write("seen", self._seen[id(value)][0])
        else:
            self._seen[id(value)] = len(self._seen), value
            self._add_object(value)

    def _digest_apart(self, value: Any) -> str:
        """The digest of a set's member, which must not depend on the members met before it."""
        walk = copy.copy(self)
        walk.hash = hashlib.sha256()
        if type(value) not in _ATOMS:
            walk._seen = dict(self._seen)
        walk.add(value)
        return walk.hash.hexdigest()

    def _add_object(self, value: Any) -> None:
        kind = type(value)
        if kind is list:
            self._add_all("list", value)
        elif kind is dict:
            self._add_all("dict", value.items())
        elif kind is FunctionType:
            self._add_function(value)
        elif issubclass(kind, type):
            self._add_class(value)
        elif issubclass(kind, ModuleType):
            self._add_module(value)
        elif issubclass(kind, GENERATOR_TYPES) and _is_library_name(kind):
            self._add_generator(value)
        else:
            self._add_instance(value)

    def _add_code(self, code: CodeType) -> None:
        arguments = code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount
        self._write(code.co_code, code.co_exceptiontable, code.co_flags, arguments)
        self._write(code.co_names, code.co_varnames, code.co_freevars, code.co_cellvars)
        self._add_all("constants", code.co_consts)

    def _add_function(self, function: FunctionType) -> None:
        home = sys.modules.get(function.__globals__.get("__name__", ""))
        is_at_home = home is not None and vars(home) is function.__globals__
        is_library_code = is_at_home and not ownership.is_own_module(home)
        if is_library_code and _is_library_name(function):
            self._write(function.__module__, function.__qualname__)
            return
        self._add_home(function)
        if is_library_code:  # such as the wrapper that a decorator makes
            self._write(function.__code__.co_qualname)
        else:
            self._add_code(function.__code__)
            self._add_what_it_uses(function)
        self._add_all("defaults", [function.__defaults__, function.__kwdefaults__])
        self._add_all("closure", function.__closure__ or ())
        self._add_all("attributes", vars(function).items())

    def _add_what_it_uses(self, function: FunctionType) -> None:
        uses = uses_of(function.__code__)
        namespace = function.__globals__
        self.found.names |= uses.names
        opaque = (set(uses.global_names) - namespace.keys()) & _OPAQUE_BUILTINS
        opaque |= uses.names & (IMPORTING_CALLS | RUNNING_CALLS)
        if {"sys", "modules"} <= uses.names:
            opaque.add("sys.modules")
        if opaque:
            self.found.doubt = f"`{function.__name__}` uses `{min(opaque)}`"
        used = {name: namespace[name] for name in uses.global_names if name in namespace}
        self._add_variables(used, namespace.get("__file__"))
        for statement in uses.imports:
            self._add_all("import", _own_modules_imported(function, statement))

    def _add_variables(self, variables: Mapping[str, Any], file: str | None) -> None:
        """A path in the folder of the module's `file` counts from there, so the folder may move."""
        folder = str(Path(file).parent) if file else None
        for name, value in variables.items():
            self._write(name)
            is_path = issubclass(type(value), str | PurePath)
            if folder and is_path and f"{value}{os.sep}".startswith(folder + os.sep):
                self._write("beside", str(value).removeprefix(folder))
            else:
                self.add(value)

    def _add_class(self, kind: type) -> None:
        if _is_library_name(kind) or kind.__flags__ & _IMMUTABLE_TYPE:
            self._write(kind.__module__, kind.__qualname__)
            self._add_compiled_home(kind)
        elif not self._add_compiled_home(kind):
            self._add_home(kind)
            self._add_all(kind.__name__, [type(kind), *kind.__bases__])
            attributes = vars(kind).items()
            self._add_all(
                "class", [each for each in attributes if each[0] not in _CLASS_BOOKKEEPING]
            )

    def _add_home(self, value: Any) -> None:
        if ownership.is_own_module(sys.modules.get(value.__module__)):
            self.found.homes.add(value.__module__)

    def _add_compiled_home(self, value: Any) -> bool:
        """Add the file of the user's own compiled module that defines `value`, if one does."""
        home = sys.modules.get(getattr(value, "__module__", None) or "")
        return home is not None and ownership.is_own_module(home) and self._add_compiled(home)

    def _add_compiled(self, module: ModuleType) -> bool:
        file = vars(module).get("__file__") or ""
        if ownership.is_compiled(file):
            self._write(ownership.files_digest([Path(file)]))
        return ownership.is_compiled(file)

    def _add_module(self, module: ModuleType) -> None:
        if not ownership.is_own_module(module):
            self._write("module", module.__name__)
        elif not self._add_compiled(module):
            self.found.modules[module.__name__] = module
            contents = module_contents(module)
            for name, value in list(contents.items()):
                if is_submodule(value, module, name):
                    self._submodules.append((name, contents.pop(name)))
            self._add_variables(contents, vars(module).get("__file__"))

    def add_submodules(self) -> None:
        """Add the submodules that the code names. Others may be there by the caller's imports."""
        while True:
            names = self.found.names
            named = [each for each in self._submodules if {each[0], "getattr"} & names]
            if not named:
                return
            self._submodules = [each for each in self._submodules if each not in named]
            self._add_all("submodules", sorted(named, key=lambda each: each[1].__name__))

    def _add_generator(self, generator: Any) -> None:
        self._write("generator", type(generator).__name__)
        is_global = generator is NUMPY_GLOBAL or generator is PYTHON_GLOBAL
        if not is_global and not isinstance(generator, random.SystemRandom):
            self.found.generators.append(generator)

    def _add_instance(self, value: Any) -> None:
        try:
            parts = _parts(value)
            if isinstance(parts, str):
                pickle.dumps(value)  # fails unless the name leads back to the value
                self._add_compiled_home(value)
                parts = [parts, type(value)]
        except Exception:  # whatever the object's own methods raise
            self.found.doubt = f"it holds a `{type(value).__name__}`, which cannot be pickled"
            parts = [type(value), getattr(value, "__dict__", None)]
        self._add_all("instance", parts)


def _parts(value: Any) -> str | list[Any]:
    """What pickle would save: an instance's parts, or the name of a module's constant."""
    for base in type(value).__mro__:
        wrapper = f"{base.__module__}.{base.__qualname__}"
        if wrapper in _WRAPPERS:
            return [wrapper, *(getattr(value, name) for name in _WRAPPERS[wrapper])]
    reducer = REDUCERS.get(type(value))
    saved = reducer(value) if reducer else value.__reduce_ex__(4)
    if isinstance(saved, str):
        return saved
    return [list(part) if isinstance(part, Iterator) else part for part in saved]


def _is_library_name(value: Any) -> bool:
    """Whether this function or class is a library's, and can be found there by its name."""
    home = sys.modules.get(value.__module__)
    if home is None or ownership.is_own_module(home):
        return False
    try:
        return reduce(getattr, value.__qualname__.split("."), home) is value
    except AttributeError:
        return False


def _own_modules_imported(function: FunctionType, statement: ImportStatement) -> list[ModuleType]:
    """Carry out an import inside a function now, as a call would, unless it is of a library."""
    importer = function.__builtins__["__import__"]  # type: ignore[attr-defined, unused-ignore]
    private = getattr(importer, "__self__", None)
    # A fault is the function's to meet, if it ever gets there.
    with contextlib.suppress(Exception, SystemExit):
        package = function.__globals__.get("__package__")
        name = importlib.util.resolve_name("." * statement.level + statement.name, package)
        top = ownership.top_name(name)
        if isinstance(private, PrivateImports):
            is_own = private.serves(top)
        else:
            is_imported = ownership.is_own_module(sys.modules.get(top))
            is_own = is_imported or ownership.find_own_spec(top) is not None
        if is_own:
            if statement.fromlist:
                return [importer(name, {}, {}, statement.fromlist, 0)]
            # `import a.b` binds the package a. Any `fromlist` gives the module b itself.
            return [importer(name), importer(name, {}, {}, ("__name__",), 0)]
    return []
