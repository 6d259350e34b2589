"""Serves chosen modules to some code's `import` statements, and to no one else's.

An `import` statement calls the `__import__` of its module's builtins. Code that is given
`PrivateImports.builtins` therefore gets its own modules, whatever `sys.modules` holds.
"""

import builtins
import importlib
import importlib.util
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from types import ModuleType
from typing import Any

from mcsim.plugins.ownership import top_name


class PrivateImports(ABC):
    def __init__(self) -> None:
        self.builtins = {**vars(builtins), "__import__": self.import_statement}
        # Python's importlib, but for `import_module`.
        self._importlib = ModuleType("importlib")
        vars(self._importlib).update(
            vars(importlib),
            import_module=self.import_module,
            __getattr__=lambda name: getattr(importlib, name),
        )

    @abstractmethod
    def serves(self, name: str) -> bool:
        """Whether the module with this dotted name is one of the chosen."""

    @abstractmethod
    def module(self, name: str) -> ModuleType: ...

    def import_statement(
        self,
        name: str,
        globals: Mapping[str, Any] | None = None,
        locals: Mapping[str, Any] | None = None,
        fromlist: Sequence[str] | None = (),
        level: int = 0,
    ) -> ModuleType:
        """Stands for `__import__`, whose arguments these are."""
        package = (globals or {}).get("__package__")
        absolute = importlib.util.resolve_name("." * level + name, package)
        if not (self.serves(top_name(absolute)) or self.serves(absolute)):
            module = self.import_library(name, globals, locals, fromlist, level)
            return self._importlib if module is importlib else module
        module = self.module(absolute)
        if not fromlist:  # `import a.b` binds the name a
            return self.module(top_name(absolute))
        for item in getattr(module, "__all__", ()) if "*" in fromlist else fromlist:
            if item not in vars(module) and self.serves(f"{absolute}.{item}"):
                self.module(f"{absolute}.{item}")
        return module

    def import_module(self, name: str, package: str | None = None) -> ModuleType:
        absolute = importlib.util.resolve_name(name, package)
        # With any `fromlist`, an import gives the module itself and not its outermost package.
        return self.import_statement(absolute, fromlist=("__name__",))

    def import_library(self, *arguments: Any) -> ModuleType:
        return builtins.__import__(*arguments)
