"""Finds and reads the user's own modules that some code imports, however indirectly."""

import hashlib
import importlib.util
import sys
from dataclasses import dataclass, field
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec
from pathlib import Path

from mcsim.errors import InputError
from mcsim.plugins import ownership
from mcsim.plugins.import_statements import imports_in

# The digest of each package in `Sources.watched` when this process first met it.
_first_digests: dict[Path, str] = {}


class UnreadableFile(InputError):
    """A file of code is missing, or may not be read."""


@dataclass(frozen=True)
class Source:
    """One module. A folder with no `__init__.py` is a package with no `path` and no text."""

    path: str | None
    text: bytes
    # Where a package's modules are. A plain module has None.
    folders: tuple[str, ...] | None = None

    @classmethod
    def read(cls, path: Path) -> "Source":
        try:
            text = path.read_bytes()
        except OSError as error:
            raise UnreadableFile(f"cannot read {path}: {error.strerror}") from None
        folders = (str(path.parent),) if path.name == "__init__.py" else None
        return cls(str(path), text, folders)

    def is_current(self) -> bool:
        try:
            return self.path is None or Path(self.path).read_bytes() == self.text
        except OSError:
            return False


@dataclass
class Sources:
    """A module is sought in `folder` first, and then wherever Python would seek it."""

    folder: Path
    # Whether own modules from outside `folder` are carried too, or only watched.
    carries_all: bool = True
    found_elsewhere: bool = False
    # By dotted name.
    modules: dict[str, Source] = field(default_factory=dict)
    # The digest of each own package that Python's import must load, as one with compiled parts.
    watched: dict[str, str] = field(default_factory=dict)
    # Top-level names that an import statement has, but that were found nowhere.
    missing: set[str] = field(default_factory=set)
    # Why code may change without a change in `digest`.
    doubt: str = ""

    def add_file(self, path: Path) -> str:
        """Add a file of `folder`, and return its module's name."""
        source = Source.read(path)
        package = _outermost_package(path.parent)
        is_relative = any(name.startswith(".") for name in imports_in(source.text).names)
        if package and is_relative:
            name = _module_name(path, package.parent)
            self.add(name)
            if name in self.modules:
                return name
        name = path.stem
        if not name.isidentifier() or ownership.is_reserved(name):
            name = "_main_"
        self.modules[name] = source
        return name

    def add(self, name: str) -> None:
        """Add the module `name` and the packages around it, if it is the user's own."""
        if not name or name in self.modules or name in self.watched or ownership.is_reserved(name):
            return
        parent, _, last = name.rpartition(".")
        if not parent:
            self._add_top_level(name)
            return
        self.add(parent)
        folders = self.modules[parent].folders if parent in self.modules else None
        if folders and name not in self.modules:
            self._add_found(name, _find_in(list(folders), last))

    def add_imports(self) -> None:
        """Add all that the modules so far import, however indirectly."""
        followed: set[str] = set()
        while pending := sorted(self.modules.keys() - followed):
            for name in pending:
                self._add_imports_of(name, self.modules[name])
            followed.update(pending)
        sources = self.modules.values()
        if self.missing and any(imports_in(source.text).uses_sys_path for source in sources):
            self.doubt = f"it uses sys.path, and `{min(self.missing)}` was not found as it loaded"

    def digest(self) -> str:
        """It depends on no folder's path, and on no system's line endings."""
        digest = hashlib.sha256(repr(sorted(self.watched.items())).encode())
        for name, source in sorted(self.modules.items()):
            digest.update(repr((name, source.text.replace(b"\r\n", b"\n"))).encode())
        return digest.hexdigest()

    def are_current(self) -> bool:
        return all(source.is_current() for source in self.modules.values())

    def _add_top_level(self, name: str) -> None:
        self.missing.discard(name)
        if name == "__main__":
            self.doubt = "it imports the running script"
        elif spec := self._find_beside(name):
            self._add_found(name, spec)
        elif spec := ownership.find_own_spec(name):
            self._add_from_elsewhere(name, spec)
        elif ownership.is_own_module(sys.modules.get(name)):
            self.doubt = f"it imports `{name}`, which exists only in this process"
        elif name not in sys.modules and not ownership.find_spec(name):
            self.missing.add(name)

    def _find_beside(self, name: str) -> ModuleSpec | None:
        """A module in `folder`, or the package that `folder` is part of."""
        spec = _find_in([str(self.folder)], name)
        if spec and spec.origin:
            return spec
        package = _outermost_package(self.folder)
        if package and package.name == name:
            return _find_in([str(package.parent)], name)
        if spec is None:
            return None
        # A bare folder gives way to any module of its name, as in Python.
        other = ownership.find_spec(name)
        if other and other.origin:
            return None
        if other and not ownership.find_own_spec(name):
            return None
        folders = [*(spec.submodule_search_locations or ())]
        folders += (other and other.submodule_search_locations) or ()
        spec.submodule_search_locations = list(dict.fromkeys(folders))
        return spec

    def _add_from_elsewhere(self, name: str, spec: ModuleSpec) -> None:
        self.found_elsewhere = True
        if self.carries_all and not _has_compiled_code(spec):
            self._add_found(name, spec)
        else:
            self._watch(name, spec)

    def _add_found(self, name: str, spec: ModuleSpec | None) -> None:
        if spec is None:
            return
        if spec.origin is None:
            self.modules[name] = Source(None, b"", tuple(spec.submodule_search_locations or ()))
            return
        path = Path(spec.origin)
        self.modules[name] = Source.read(path)
        if spec.submodule_search_locations:
            # A package may reach any of its modules by means that no import statement shows.
            for file in ownership.code_files(spec):
                self.add(f"{name}.{_module_name(file, path.parent)}".removesuffix("."))

    def _watch(self, name: str, spec: ModuleSpec) -> None:
        files = ownership.code_files(spec)
        self.watched[name] = ownership.files_digest(files)
        if files and _first_digests.setdefault(files[0], self.watched[name]) != self.watched[name]:
            self.doubt = f"`{name}` was edited after this process imported it"

    def _add_imports_of(self, name: str, source: Source) -> None:
        imports = imports_in(source.text)
        if imports.opaque_call:
            self.doubt = f"{Path(source.path or name).name} calls `{imports.opaque_call}`"
        package = name if source.folders else name.rpartition(".")[0]
        for imported in imports.names:
            try:
                # The leading name stands for `folder`, which a relative import may reach.
                absolute = importlib.util.resolve_name(imported, f"_.{package}".rstrip("."))
            except ImportError:  # it reaches above `folder`, as running it will report
                continue
            self.add(absolute.partition(".")[2] if imported.startswith(".") else absolute)


def _find_in(folders: list[str], name: str) -> ModuleSpec | None:
    """As Python's own search, which is not used since it remembers what each folder held."""
    bare_folders = []
    for folder in map(Path, folders):
        files = [folder / f"{name}{suffix}" for suffix in (*EXTENSION_SUFFIXES, ".py")]
        for path in (folder / name / "__init__.py", *files):
            if path.is_file():
                return importlib.util.spec_from_file_location(name, path)
        if (folder / name).is_dir():
            bare_folders.append(str(folder / name))
    if not bare_folders:
        return None
    spec = ModuleSpec(name, None, is_package=True)
    spec.submodule_search_locations = bare_folders
    return spec


def _outermost_package(folder: Path) -> Path | None:
    package = None
    while (folder / "__init__.py").is_file() and folder.name.isidentifier():
        package = folder
        folder = folder.parent
    return package


def _module_name(path: Path, root: Path) -> str:
    """The dotted name of a file under `root`. That of the root's own `__init__.py` is empty."""
    folders = path.parent.relative_to(root).parts
    stem = path.name.partition(".")[0]
    return ".".join(folders if stem == "__init__" else (*folders, stem))


def _has_compiled_code(spec: ModuleSpec) -> bool:
    return spec.origin is not None and any(map(ownership.is_compiled, ownership.code_files(spec)))
