"""Tells the user's own modules from libraries: mcsim, the standard library and installed packages.

A package installed as editable lies outside site-packages, so it counts as the user's own.
"""

import hashlib
import importlib.util
import os
import sys
import sysconfig
from functools import cache
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType

_COMPILED = tuple(EXTENSION_SUFFIXES)


def top_name(module_name: str) -> str:
    return module_name.partition(".")[0]


def is_reserved(module_name: str) -> bool:
    """Whether no file of the user's may take this module's place."""
    top = top_name(module_name)
    return top == "mcsim" or top in sys.stdlib_module_names


@cache
def is_installed(path: str) -> bool:
    """Whether this file or folder lies where Python keeps its libraries."""
    resolved = Path(path).resolve()
    if {"site-packages", "dist-packages"} & set(resolved.parts):
        return True
    homes = [sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib")]
    return any(resolved.is_relative_to(Path(home).resolve()) for home in homes)


def is_own_module(module: ModuleType | None) -> bool:
    """A script and a notebook count as modules of the user's own."""
    if module is None:
        return False
    namespace = vars(module)  # getattr could set off a package's lazy imports
    name = namespace.get("__name__", "")
    if name == "__main__":
        return True
    if top_name(name) == "mcsim":
        return False
    if namespace.get("__file__"):
        return not is_installed(namespace["__file__"])
    if is_reserved(name):
        return False
    package = sys.modules.get(top_name(name), module)
    if package is not module:
        return is_own_module(package)
    return not any(map(is_installed, namespace.get("__path__", ())))


def find_own_spec(top: str) -> ModuleSpec | None:
    """Where the top-level module `top` is on disk, if it is the user's own. Nothing is imported."""
    if is_reserved(top) or (sys.modules.get(top) and not is_own_module(sys.modules[top])):
        return None
    spec = find_spec(top)
    if spec is None:
        return None
    places = [spec.origin] if spec.origin else list(spec.submodule_search_locations or ())
    is_own = all(Path(place).exists() and not is_installed(place) for place in places)
    return spec if places and is_own else None


def find_spec(top: str) -> ModuleSpec | None:
    """Where a new process would find the module, or failing that where this one found it."""
    on_path = PathFinder.find_spec(top)
    if on_path and on_path.origin:
        return on_path
    try:
        # An editable install may have a finder of its own, which outranks a bare folder's name.
        for finder in sys.meta_path:
            spec = finder.find_spec(top, None) if hasattr(finder, "find_spec") else None
            if spec and spec.origin:
                return spec
        return on_path or importlib.util.find_spec(top)
    except (ImportError, ValueError):
        return None


def is_compiled(path: str | os.PathLike[str]) -> bool:
    return os.fspath(path).endswith(_COMPILED)


def code_files(spec: ModuleSpec) -> list[Path]:
    """The Python and compiled files of a module, or of a whole package."""
    if spec.submodule_search_locations is None:
        return [Path(spec.origin)] if spec.origin and Path(spec.origin).is_file() else []
    found = []
    for location in spec.submodule_search_locations:
        for folder, subfolders, names in os.walk(location, followlinks=True):
            # No import can reach a folder such as .venv or .git.
            subfolders[:] = filter(str.isidentifier, subfolders)
            found += [Path(folder, name) for name in names if name.endswith((".py", *_COMPILED))]
    return sorted(path for path in found if path.is_file())


def files_digest(paths: list[Path]) -> str:
    digest = hashlib.sha256()
    for path in paths:
        digest.update(path.name.encode(errors="replace") + b"\0" + path.read_bytes())
    return digest.hexdigest()


@cache
def library_digest(top: str) -> str:
    """Digests an imported library's version and Python files, once, as it is imported once."""
    if is_reserved(top) or top not in sys.modules:
        return ""
    namespace = vars(sys.modules[top])
    files = code_files(namespace["__spec__"]) if namespace.get("__spec__") else []
    python_files = [path for path in files if not is_compiled(path)]
    return f"{namespace.get('__version__', '')} {files_digest(python_files or files)}"
