"""Runs a user's module, and the own modules that it imports, from text that was read once.

So every worker runs the same code, wherever it is, even if the files are edited meanwhile.
Each tree's modules form a package with a private name. Two trees may thus each have a `helpers`,
and the caller's `helpers` is a third.
"""

import importlib.util
import linecache
import sys
import threading
import uuid
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from importlib.machinery import ExtensionFileLoader, ModuleSpec, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

from mcsim.digests import digest
from mcsim.plugins import ownership
from mcsim.plugins.generators import USERS_CODE_LOCK, fixed_global_generators
from mcsim.plugins.private_imports import PrivateImports
from mcsim.plugins.sources import Source, Sources

# The trees of this process: the latest by its private name, and each by its name and revision.
_latest: dict[str, "SourceTree"] = {}
_by_revision: dict[tuple[str, str], "SourceTree"] = {}


def load_tree(folder: Path, add_main: Callable[[Sources], str]) -> "SourceTree":
    """The tree of the module that `add_main` adds and names. Unchanged files run only once."""
    sources = Sources(folder)
    try:
        return _load_tree(sources, add_main)
    except (ImportError, KeyError):
        if not sources.found_elsewhere:
            raise
        # A package may look itself up by name, as `importlib.metadata.version(__name__)` does.
        # Only Python's own import can load such a one.
        return _load_tree(Sources(folder, carries_all=False), add_main)


def _load_tree(sources: Sources, add_main: Callable[[Sources], str]) -> "SourceTree":
    foreseen = Sources(sources.folder, sources.carries_all)
    main = add_main(foreseen)
    foreseen.add_imports()
    # The name is the same in each process, since numba's cache refers to modules by name.
    paths = [source.path for source in foreseen.modules.values()]
    name = "_mcsim_user_" + digest(main, sorted(map(str, paths)), foreseen.digest(), length=16)
    with USERS_CODE_LOCK:
        tree = _latest.get(name)
        if tree and not tree.sources.doubt and tree.sources.are_current():
            return tree
        # The code may change sys.path as it runs, so its imports are sought afresh as they occur.
        tree = SourceTree(name, add_main(sources), sources)
        tree.discover()
        _latest[name] = tree
        _by_revision[name, tree.revision] = tree
        return tree


def _unpickled_tree(name: str, main: str, sources: Sources, revision: str) -> "SourceTree":
    return _by_revision.setdefault((name, revision), SourceTree(name, main, sources, revision))


class SourceTree(PrivateImports):
    def __init__(self, name: str, main: str, sources: Sources, revision: str = "") -> None:
        """Until it has a `revision`, a tree reads from disk each own module asked of it."""
        super().__init__()
        self.name = name
        self.main = main
        self.sources = sources
        self.revision = revision
        self._modules: dict[str, ModuleType] = {}
        self._finished: set[str] = set()
        self._lock = threading.RLock()
        self._is_loading = False
        # What the code has added to sys.path. It is there only while the code imports.
        self._added_paths: list[str] = []
        # Plain names that sys.modules has until the loading ends.
        self._lent_names: list[str] = []

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled_tree, (self.name, self.main, self.sources, self.revision)

    def discover(self) -> None:
        """Run the main module, read all that it may import later, and fix the revision."""
        with self._lock, self._loading():
            self.import_module(self.main)
            self.sources.add_imports()
        self.revision = uuid.uuid4().hex if self.sources.doubt else self.sources.digest()

    def main_module(self) -> ModuleType:
        with USERS_CODE_LOCK:
            return self.import_module(self.main)

    def serves(self, name: str) -> bool:
        plain_name = self._plain(name)
        if not self.revision or self.sources.doubt:
            with self._with_added_paths():
                self.sources.add(plain_name)
        return name == self.name or plain_name in self.sources.modules

    def module(self, name: str) -> ModuleType:
        name = self._plain(name)
        if name in self._finished:
            return self._modules[name]
        with self._lock:
            if name not in self._modules:
                with self._loading():
                    self._load(name)
            return self._modules[name]

    def import_statement(
        self,
        name: str,
        globals: Mapping[str, Any] | None = None,
        locals: Mapping[str, Any] | None = None,
        fromlist: Sequence[str] | None = (),
        level: int = 0,
    ) -> ModuleType:
        # Compiled code, such as pickle's, passes an empty list and then looks in sys.modules.
        if fromlist == [] and self._is_loading and name not in sys.modules and self.serves(name):
            sys.modules[name] = self.module(name)
            self._lent_names.append(name)
        return super().import_statement(name, globals, locals, fromlist, level)

    def import_library(self, name: str, *arguments: Any) -> ModuleType:
        with nullcontext() if name in sys.modules else self._with_added_paths():
            return super().import_library(name, *arguments)

    def _plain(self, name: str) -> str:
        """A module's name without the tree's. The tree's own package has the empty name."""
        return name.partition(".")[2] if ownership.top_name(name) == self.name else name

    def _load(self, name: str) -> None:
        if not name:
            self._run(name, Source(None, b"", (str(self.sources.folder),)))
            return
        parent_name, _, last = name.rpartition(".")
        parent = self.module(parent_name)
        if name in self._modules:  # its package imported it
            return
        if not self.serves(name):
            raise ModuleNotFoundError(f"No module named {name!r}", name=name)
        self._run(name, self.sources.modules[name])
        setattr(parent, last, self._modules[name])

    def _run(self, name: str, source: Source) -> None:
        private_name = f"{self.name}.{name}".removesuffix(".")
        module = importlib.util.module_from_spec(_spec(private_name, source))
        vars(module)["__builtins__"] = self.builtins
        self._modules[name] = module
        # dataclasses, pickle and numba look a module up here by its name.
        sys.modules[private_name] = module
        try:
            if source.path and module.__loader__:
                module.__loader__.exec_module(module)  # type: ignore[attr-defined]
        except BaseException:
            del self._modules[name]
            sys.modules.pop(private_name, None)
            raise
        self._finished.add(name)

    @contextmanager
    def _with_added_paths(self) -> Iterator[None]:
        if self._is_loading or not self._added_paths:
            yield
            return
        with self._lock, self._own_sys_path():
            yield

    @contextmanager
    def _loading(self) -> Iterator[None]:
        """Keep what the code does as it loads from reaching the caller. The lock must be held."""
        if self._is_loading:
            yield
            return
        self._is_loading = True
        try:
            with self._own_sys_path(), self._own_numba_cache(), fixed_global_generators():
                yield
        finally:
            self._is_loading = False
            while self._lent_names:
                sys.modules.pop(self._lent_names.pop(), None)

    @contextmanager
    def _own_sys_path(self) -> Iterator[None]:
        callers_list = sys.path
        callers_paths = list(sys.path)
        sys.path[:0] = self._added_paths
        try:
            yield
        finally:
            self._added_paths = [path for path in sys.path if path not in callers_paths]
            callers_list[:] = callers_paths
            sys.path = callers_list

    @contextmanager
    def _own_numba_cache(self) -> Iterator[None]:
        """What `cache=True` stores is tied to a module's name, and so to one tree."""
        from numba import config

        callers_folder = config.CACHE_DIR
        home = Path(callers_folder or self.sources.folder / "__pycache__")
        config.CACHE_DIR = str(home / self.name)
        try:
            yield
        finally:
            config.CACHE_DIR = callers_folder


class _TextLoader(SourceFileLoader):
    """Compiles the text that was read, and never the file or its cached bytecode."""

    def __init__(self, name: str, path: str, text: bytes) -> None:
        super().__init__(name, path)
        self._text = text

    def get_code(self, fullname: str) -> Any:
        code = compile(self._text, self.path, "exec", dont_inherit=True)
        # Tracebacks show their lines from here.
        lines = importlib.util.decode_source(self._text).splitlines(keepends=True)
        linecache.cache[self.path] = len(self._text), None, lines, self.path
        return code


def _spec(name: str, source: Source) -> ModuleSpec:
    spec = ModuleSpec(name, None, origin=source.path)
    if source.path:
        spec.has_location = True
        if ownership.is_compiled(source.path):
            spec.loader = ExtensionFileLoader(name, source.path)
        else:
            spec.loader = _TextLoader(name, source.path, source.text)
    if source.folders:
        spec.submodule_search_locations = list(source.folders)
    return spec
