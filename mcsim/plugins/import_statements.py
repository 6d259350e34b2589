"""Reads which modules a source file imports, inside its functions too, without running it."""

import ast
from dataclasses import dataclass
from functools import lru_cache

# Calls that import the module which their first argument names.
IMPORTING_CALLS = frozenset({"import_module", "__import__"})
# Calls that run code which no import statement shows.
RUNNING_CALLS = frozenset({"run_path", "run_module", "spec_from_file_location", "SourceFileLoader"})


@dataclass(frozen=True)
class Imports:
    # Dotted names, with leading dots where they are relative. `from a import b` gives `a` and
    # `a.b`, since b may be a module.
    names: tuple[str, ...]
    # A call that may bring in code which `names` lacks.
    opaque_call: str
    uses_sys_path: bool


@lru_cache(maxsize=4096)
def imports_in(text: bytes) -> Imports:
    try:
        tree = ast.parse(text)
    except (SyntaxError, ValueError):  # running the file reports the fault, with its line
        tree = ast.parse("")
    functions = [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef | ast.Lambda)]
    in_functions = {node for function in functions for node in ast.walk(function)}
    names = []
    opaque_call = ""
    uses_sys_path = False
    for node in ast.walk(tree):
        names += _imported_names(node)
        if isinstance(node, ast.Call) and _is_opaque(node, is_deferred=node in in_functions):
            opaque_call = _called_name(node)
        if isinstance(node, ast.Attribute) and node.attr == "path":
            uses_sys_path |= ast.unparse(node.value) == "sys"
    return Imports(tuple(sorted(set(names))), opaque_call, uses_sys_path)


def _imported_names(node: ast.AST) -> list[str]:
    if isinstance(node, ast.Import):
        return [alias.name for alias in node.names]
    if isinstance(node, ast.ImportFrom):
        module = "." * node.level + (node.module or "")
        separator = "." if node.module else ""
        return [module, *(module + separator + alias.name for alias in node.names)]
    if isinstance(node, ast.Call) and _called_name(node) in IMPORTING_CALLS:
        return _literal_name(node)
    return []


def _called_name(call: ast.Call) -> str:
    if isinstance(call.func, ast.Attribute):
        return call.func.attr
    return call.func.id if isinstance(call.func, ast.Name) else ""


def _literal_name(call: ast.Call) -> list[str]:
    first = call.args[0] if call.args else None
    if isinstance(first, ast.Constant) and isinstance(first.value, str):
        return [first.value]
    return []


def _is_opaque(call: ast.Call, *, is_deferred: bool) -> bool:
    """What a call outside any function imports is seen while the file loads."""
    name = _called_name(call)
    if name in RUNNING_CALLS or (name == "exec" and isinstance(call.func, ast.Name)):
        return True
    if name not in IMPORTING_CALLS or _literal_name(call) or not is_deferred:
        return False
    # import_module(name, __package__) stays inside its package, all of which is read.
    others = [*call.args[1:], *(keyword.value for keyword in call.keywords)]
    return not {"__package__", "__name__"} & set(map(ast.unparse, others))
