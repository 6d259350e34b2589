"""Digests of mcsim's own source, which tell when compiled code is stale."""

import hashlib
import re
from functools import cache
from pathlib import Path

from mcsim.version import __version__

_ROOT = Path(__file__).parents[2]
# The version is left out: a release alone makes nothing stale.
_IMPORT = re.compile(r"^\s*from (mcsim(?!\.version)[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


@cache
def source_digest(*modules: str) -> str:
    """Digest the modules and every mcsim module that they import, however indirectly."""
    pending = list(modules)
    seen = set()
    while pending:
        module = pending.pop()
        if module not in seen:
            seen.add(module)
            pending.extend(_imports(module))
    return hashlib.sha256("".join(map(_source, sorted(seen))).encode()).hexdigest()


@cache
def _source(module: str) -> str:
    try:
        return _ROOT.joinpath(*module.split(".")).with_suffix(".py").read_text(encoding="utf-8")
    except FileNotFoundError:  # a package, or a name inside a module
        return ""


@cache
def _imports(module: str) -> tuple[str, ...]:
    """The mcsim modules that `module` names in its `from ... import` statements."""
    found = []
    for parent, names in _IMPORT.findall(_source(module)):
        if _source(parent):
            found.append(parent)
        else:  # a package, whose modules are the names imported
            found.extend(f"{parent}.{name}" for name in re.findall(r"\w+", names))
    return tuple(found)


@cache
def release_name() -> str:
    """The version, with a digest of the whole package, which tells edited copies apart."""
    paths = sorted(path.relative_to(_ROOT) for path in (_ROOT / "mcsim").rglob("*.py"))
    modules = [
        ".".join(path.with_suffix("").parts) for path in paths if "_bundled" not in path.parts
    ]
    return f"mcsim {__version__} ({source_digest(*modules)[:8]})"
