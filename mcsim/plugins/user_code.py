"""Loads what `FILE.py:NAME` or `MODULE:NAME` names, or wraps a function passed from Python.

A file's source, with that of the modules beside it which it imports, is read once and carried
along. So every worker runs the same code, wherever it is, even if the file is edited meanwhile.
"""

import ast
import hashlib
import importlib
import importlib.util
import inspect
import linecache
import sys
import sysconfig
import threading
import traceback
import uuid
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial, reduce
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import Any

from mcsim.errors import InputError, unknown
from mcsim.plugins.plugin import Plugin

_importing = threading.RLock()


def is_reference(value: Any) -> bool:
    return not isinstance(value, str | int | float | list | dict | None) or ":" in str(value)


def path_from(folder: Path, text: str) -> Path:
    """The path that a config names, which need not exist."""
    try:
        path = folder / Path(text).expanduser()
        path.resolve().exists()
    except (OSError, RuntimeError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot use {text!r:.80} as a file's name: {cause}") from None
    return path


def function_for(reference: Any, folder: Path) -> Plugin:
    """A plugin that mcsim will call, and so must be able to read the arguments of."""
    plugin = plugin_for(reference, folder)
    try:
        inspect.signature(plugin.load())
    except TypeError:
        raise InputError(f"{plugin.name} is not a function") from None
    except ValueError:
        raise InputError(
            f"cannot read the arguments of {plugin.name}; wrap it in a Python function"
        ) from None
    return plugin


def plugin_for(reference: Any, folder: Path) -> Plugin:
    """Load it now, so that a fault shows before any work starts."""
    if not isinstance(reference, str):
        return _from_object(reference)
    place, _, name = (part.strip() for part in reference.rpartition(":"))
    is_file = place.lower().endswith(".py")
    beside = path_from(folder, place if is_file else place.replace(".", "/") + ".py")
    if is_file or beside.is_file():
        sources = _gather(beside.resolve())
        revision = _digest(*(source.text for source in sources.values()))
        plugin = Plugin(f"{beside.name}:{name}", revision, _FromSources(sources, revision, name))
    else:
        module = _imported(place, partial(importlib.import_module, place))
        plugin = Plugin(f"{place}:{name}", _module_digest(module), partial(_installed, place, name))
    plugin.load()
    return plugin


def _digest(*parts: bytes) -> str:
    return hashlib.sha256(b"\0".join(parts)).hexdigest()


def _module_digest(module: ModuleType | None) -> str:
    path = Path(getattr(module, "__file__", None) or "")
    package = sys.modules.get(getattr(module, "__name__", "").partition(".")[0])
    version = str(getattr(package, "__version__", "")).encode()
    return _digest(version, path.read_bytes() if path.is_file() else b"")


def _installed(module: str, name: str) -> Any:
    return _attribute(_imported(module, partial(importlib.import_module, module)), module, name)


def _attribute(module: ModuleType, place: str, name: str) -> Any:
    try:
        return reduce(getattr, name.split("."), module)
    except AttributeError:
        own = [key for key, value in vars(module).items() if callable(value) and key[0] != "_"]
        raise InputError(f"{place} has an {unknown('name', name, own)}") from None


def _imported(place: str, load: Callable[[], ModuleType]) -> ModuleType:
    try:
        return load()
    except (Exception, SystemExit) as error:  # whatever the user's code raises
        frames = [
            f for f in traceback.extract_tb(error.__traceback__) if f.filename.endswith(place)
        ]
        line = f", line {frames[-1].lineno}" if frames else ""
        raise InputError(f"cannot import {place}{line}: {type(error).__name__}: {error}") from error


@dataclass(frozen=True)
class _Source:
    """One module's code, and its loader."""

    path: str
    text: bytes

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        module.__file__ = self.path
        code = compile(self.text, self.path, "exec", dont_inherit=True)
        lines = importlib.util.decode_source(self.text).splitlines(keepends=True)
        linecache.cache[self.path] = len(self.text), None, lines, self.path
        exec(code, vars(module))


class _Finder:
    """Serves the carried modules to `import`."""

    def __init__(self) -> None:
        self.sources: dict[str, _Source] = {}

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        source: Any = self.sources.get(name)
        return source and ModuleSpec(name, source, is_package=source.path.endswith("__init__.py"))


_finder = _Finder()


@dataclass(frozen=True)
class _FromSources:
    sources: dict[str, _Source]  # by module name; the named file's is ""
    revision: str
    name: str

    def __call__(self) -> Any:
        main = Path(self.sources[""].path)
        module_name = f"_mcsim_user_{_digest(bytes(main), self.revision.encode())[:16]}"
        with _importing:
            if _finder not in sys.meta_path:
                sys.meta_path.insert(0, _finder)
            if module_name not in sys.modules:
                for name, source in self.sources.items():
                    sys.modules.pop(name, None)
                    _finder.sources[name or module_name] = source
            module = _imported(main.name, partial(importlib.import_module, module_name))
        return _attribute(module, main.name, self.name)


def _gather(main: Path) -> dict[str, _Source]:
    sources, pending = {}, [("", main)]
    while pending:
        name, path = pending.pop()
        if name in sources:
            continue
        try:
            sources[name] = _Source(str(path), path.read_bytes())
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
        for imported in _imports(sources[name].text):
            pending += _beside(main.parent, imported)
    return sources


def _imports(text: bytes) -> list[str]:
    try:
        nodes = list(ast.walk(ast.parse(text)))
    except (SyntaxError, ValueError):  # importing it words the fault
        return []
    names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    names += [node.module or "" for node in nodes if isinstance(node, ast.ImportFrom)]
    return sorted(
        {name.partition(".")[0] for name in names} - {"", "mcsim"} - sys.stdlib_module_names
    )


def _beside(folder: Path, name: str) -> list[tuple[str, Path]]:
    if (folder / f"{name}.py").is_file():
        return [(name, folder / f"{name}.py")]
    if not (folder / name / "__init__.py").is_file():
        return []
    paths = sorted((folder / name).rglob("*.py"))
    dotted = (".".join(path.relative_to(folder).with_suffix("").parts) for path in paths)
    return [(m.removesuffix(".__init__"), path) for m, path in zip(dotted, paths, strict=True)]


class _Carried:
    """The object itself in this process, and its pickle in any other."""

    def __init__(self, pickled: bytes | None, original: Any = None) -> None:
        self.pickled, self._object = pickled, original

    def __reduce__(self) -> tuple[type, tuple[bytes | None]]:
        return _Carried, (self.pickled,)

    def __call__(self) -> Any:
        if self._object is None:
            if self.pickled is None:
                raise InputError("a function that cannot be pickled runs only with jobs=1")
            self._object = importlib.import_module("cloudpickle").loads(self.pickled)
        return self._object


def _from_object(original: Any) -> Plugin:
    import cloudpickle

    module = sys.modules.get(getattr(getattr(original, "func", original), "__module__", ""))
    installed = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))
    path = getattr(module, "__file__", None)
    # A worker may be unable to import a module of the user's own.
    by_value = bool(path) and not str(path).startswith(installed)
    by_value = by_value and module.__name__ not in cloudpickle.list_registry_pickle_by_value()  # type: ignore[union-attr]
    if by_value:
        cloudpickle.register_pickle_by_value(module)
    try:
        pickled = cloudpickle.dumps(original)
    except Exception:  # whatever its parts raise
        pickled = None
    finally:
        if by_value:
            cloudpickle.unregister_pickle_by_value(module)
    revision = _digest(
        pickled or uuid.uuid4().bytes, b"" if by_value else _module_digest(module).encode()
    )
    return Plugin(object_name(original), revision, _Carried(pickled, original))


def object_name(original: Any) -> str:
    named = getattr(original, "func", original)
    return f"<{getattr(named, '__name__', None) or getattr(named, 'name', type(named).__name__)}>"
