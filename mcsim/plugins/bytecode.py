"""Reads which names a function uses and which modules it imports, from its compiled code."""

import dis
from dataclasses import dataclass
from functools import lru_cache
from types import CodeType
from typing import NamedTuple


class ImportStatement(NamedTuple):
    """The arguments that the statement gives to `__import__`."""

    name: str
    fromlist: tuple[str, ...] | None
    level: int


@dataclass(frozen=True)
class Uses:
    """What a function uses, along with the functions and classes that are defined inside it."""

    global_names: tuple[str, ...]
    # The global names, and those of attributes.
    names: frozenset[str]
    imports: tuple[ImportStatement, ...]


@lru_cache(maxsize=4096)
def uses_of(code: CodeType) -> Uses:
    global_names = []
    names = set(code.co_names)
    imports = []
    steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
    for position, step in enumerate(steps):
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME", "LOAD_FROM_DICT_OR_GLOBALS"):
            global_names.append(step.argval)
        elif step.opname == "IMPORT_NAME":
            level, fromlist = steps[position - 2 : position]
            imports.append(ImportStatement(step.argval, fromlist.argval, level.argval))
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            inner = uses_of(constant)
            global_names += inner.global_names
            names |= inner.names
            imports += inner.imports
    return Uses(tuple(dict.fromkeys(global_names)), frozenset(names), tuple(imports))
