"""From a config's reference to a `Plugin`. All of users' code is loaded through here."""

import importlib
import inspect
import os
import sys
import traceback
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial, reduce
from pathlib import Path
from types import MethodType, ModuleType
from typing import Any

from mcsim.digests import digest
from mcsim.errors import InputError, unknown
from mcsim.plugins import ownership
from mcsim.plugins.carried_object import carry
from mcsim.plugins.fingerprint import fingerprint
from mcsim.plugins.plugin import Plugin
from mcsim.plugins.source_tree import SourceTree, load_tree
from mcsim.plugins.sources import Sources, UnreadableFile


def is_reference(value: Any) -> bool:
    """Whether a config's value is users' code, and not the name of something built in."""
    if isinstance(value, str):
        return ":" in value
    if isinstance(value, dict):  # a family may be a dict of functions
        return bool(value)
    return not isinstance(value, int | float | list | None)


def path_from(folder: Path, text: str) -> Path:
    """The path that a config names, which need not exist."""
    try:
        path = folder / Path(text).expanduser()
        path.resolve().exists()  # raises if the system cannot take such a name
    except (OSError, RuntimeError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot use {text!r:.80} as a file's name: {cause}") from None
    return path


def object_name(original: Any) -> str:
    """How results name an object passed from Python. A partial goes by its function's name."""
    named = getattr(original, "func", original)
    name = getattr(named, "__name__", None) or getattr(named, "name", type(named).__name__)
    return f"<{name}>"


def function_for(reference: Any, folder: Path) -> Plugin:
    """A plugin that mcsim will call, and so must be able to read the arguments of."""
    plugin = plugin_for(reference, folder)
    function = plugin.load()
    try:
        inspect.signature(function)
    except TypeError:
        raise InputError(f"{plugin.name} is not a function") from None
    except ValueError:
        raise InputError(
            f"cannot read the arguments of {plugin.name}; wrap it in a Python function"
        ) from None
    return plugin


def plugin_for(reference: Any, folder: Path) -> Plugin:
    """Load the code now, so that a fault shows before any work starts. `folder` is the config's."""
    if not isinstance(reference, str):
        return plugin_from_object(reference, object_name(reference))
    place, _, attribute = (part.strip() for part in reference.rpartition(":"))
    if place.lower().endswith(".py"):
        return _from_file(path_from(folder, place), attribute)
    beside = path_from(folder, place.replace(".", "/") + ".py")
    if beside.is_file():
        return _from_file(beside, attribute)
    return _from_module(place, attribute, folder)


def plugin_from_object(original: Any, name: str) -> Plugin:
    found = fingerprint(original)
    if found.doubt:
        revision = uuid.uuid4().hex
    else:
        revision = digest(found.digest, _library_digest(original), length=64)
    load = carry(name, original, found)
    return Plugin(name, revision, load, _identity(original), _doubt_note(name, found.doubt))


def _library_digest(original: Any) -> str:
    """An object that is itself a library's counts with that library, as `MODULE:NAME` does."""
    home = getattr(getattr(original, "func", original), "__module__", None)
    if not isinstance(home, str) or ownership.is_own_module(sys.modules.get(home)):
        return ""
    return ownership.library_digest(ownership.top_name(home))


def _identity(original: Any) -> str:
    """Not just its id: reading a config copies its dicts, and each `a.method` is a new object."""
    if isinstance(original, MethodType):
        parts = [original.__self__, original.__func__]
    elif isinstance(original, Mapping):
        return repr({key: _identity(part) for key, part in original.items()})
    elif isinstance(original, list | tuple):
        return repr([_identity(part) for part in original])
    elif isinstance(original, str | int | float | None):
        return repr(original)
    else:
        parts = [original]
    return f"{os.getpid()} {[id(part) for part in parts]}"


def _doubt_note(name: str, doubt: str) -> str:
    if not doubt:
        return ""
    return (
        f"mcsim cannot tell whether {name} has changed, since {doubt}. So every run computes its "
        "results again"
    )


def _from_file(path: Path, attribute: str) -> Plugin:
    resolved = path.resolve()
    with _import_faults(path.name):
        tree = load_tree(resolved.parent, lambda sources: sources.add_file(resolved))
    return _from_tree(tree, path.name, attribute)


def _from_module(place: str, attribute: str, folder: Path) -> Plugin:
    def add_main(sources: Sources) -> str:
        sources.add(place)
        return place

    name = f"{place}:{attribute}"
    top = ownership.top_name(place)
    sources = Sources(folder.resolve())
    with _import_faults(place):
        sources.add(top)
    if top in sources.modules or top in sources.watched:
        with _import_faults(place):
            tree = load_tree(sources.folder, add_main)
        return _as_imported(_from_tree(tree, place, attribute), place, attribute)
    load = partial(_from_library, place, attribute)
    found = load()
    if ownership.is_own_module(sys.modules.get(place)):  # one with no file, or the running script
        return plugin_from_object(found, name)
    return Plugin(name, digest(ownership.library_digest(top), length=64), load)


def _from_tree(tree: SourceTree, place: str, attribute: str) -> Plugin:
    name = f"{place}:{attribute}"
    load = _TreeAttribute(tree, place, attribute)
    load()
    origin = f"{tree.name} {tree.sources.digest()}" if tree.sources.doubt else ""
    return Plugin(name, tree.revision, load, origin, _doubt_note(name, tree.sources.doubt))


@dataclass(frozen=True)
class _TreeAttribute:
    tree: SourceTree
    place: str
    attribute: str

    def __call__(self) -> Any:
        with _import_faults(self.place):
            module = self.tree.main_module()
        return _attribute(module, self.place, self.attribute)


def _as_imported(saved: Plugin, place: str, attribute: str) -> Plugin:
    """A program that has imported the module means its own copy, which it may have changed."""
    try:
        callers = reduce(getattr, attribute.split("."), sys.modules[place])
    except (KeyError, AttributeError):
        return saved
    if fingerprint(callers).digest == fingerprint(saved.load()).digest:
        return saved
    imported = plugin_from_object(callers, saved.name)
    note = (
        f"{saved.name} runs as this process has imported it, which differs from its files. To run "
        f"what is saved, reload `{place}`"
    )
    return replace(imported, note=imported.note or note)


def _from_library(place: str, attribute: str) -> Any:
    with _import_faults(place):
        module = importlib.import_module(place)
    return _attribute(module, place, attribute)


def _attribute(module: ModuleType, place: str, name: str) -> Any:
    try:
        return reduce(getattr, name.split("."), module)
    except AttributeError:
        public = [key for key, value in vars(module).items() if callable(value) and key[0] != "_"]
        raise InputError(f"{place} has an {unknown('name', name, public)}") from None


@contextmanager
def _import_faults(place: str) -> Iterator[None]:
    """Word whatever the user's code raises as it loads, with the line of `place` that led to it."""
    try:
        yield
    except UnreadableFile:
        raise
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if Path(frame.filename).name == place]
        line = f", line {lines[-1]}" if lines else ""
        raise InputError(f"cannot import {place}{line}: {type(error).__name__}: {error}") from error
