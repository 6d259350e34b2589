"""A YAML file as plain data that remembers the line of each setting."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import yaml

from mcsim import limits
from mcsim.errors import InputError
from mcsim.inputs.text import decode, plain, quoted, read_bytes, without_fences
from mcsim.inputs.yaml_nodes import Composer, Node
from mcsim.inputs.yaml_slips import explain

KeyPath = tuple[str | int, ...]

# Text pasted from a web page brings these, and on screen they pass for a space or for nothing.
_ODD_SPACE = re.compile("[\xa0\u2000-\u200a\u202f\u3000]")
_INVISIBLE = re.compile("[\u200b\u2060]")
_BLANK_BEFORE_COMMENT = re.compile(r"^ *\t[ \t]*(?=#|$)", re.MULTILINE)


@dataclass(frozen=True)
class Document:
    """Settings, where they came from, and the line of each key path."""

    data: Any
    source: str
    lines: Mapping[KeyPath, int]
    notes: tuple[str, ...] = ()

    def locate(self, *key: str | int) -> str:
        """Name the file and the line of the deepest known prefix of `key`, in any letter case."""
        folded = {_folded(path): line for path, line in self.lines.items()}
        for length in range(len(key), 0, -1):
            if line := self.lines.get(key[:length]) or folded.get(_folded(key[:length])):
                return f"{self.source}, line {line}"
        return self.source


def read_yaml(path: Path) -> Document:
    text, assumed = decode(read_bytes(path, limit=limits.CONFIG_BYTES), plain(path))
    note = f"{plain(path)} is not UTF-8, so it was read as Windows-1252; check any accented text"
    return replace(parse_yaml(without_fences(text), plain(path)), notes=(note,) * assumed)


def parse_yaml(text: str, source: str) -> Document:
    """Read one YAML document. Nothing in it is evaluated."""
    text = _BLANK_BEFORE_COMMENT.sub("", _INVISIBLE.sub("", _ODD_SPACE.sub(" ", text)))
    if odd := yaml.reader.Reader.NON_PRINTABLE.search(text):
        line = text.count("\n", 0, odd.start()) + 1
        raise InputError(f"{source}, line {line}: remove the control character {quoted(odd[0])}")
    try:
        root = Composer(text, source).document()
    except InputError:
        raise
    except yaml.MarkedYAMLError as error:
        line, cause = explain(error, text.split("\n"))
        raise InputError(f"{source}, line {line}: {cause}") from None
    except (ValueError, OverflowError):
        # PyYAML lets these out for an escape that names no character.
        raise InputError(f"{source}: a \\ or % escape is not valid; use single quotes") from None
    lines: dict[KeyPath, int] = {}
    return Document(_expand(root, (), lines), source, lines)


def _expand(node: Node, path: KeyPath, lines: dict[KeyPath, int]) -> Any:
    """Build the data, with a copy of its own for each alias, and fill in `lines`."""
    if node.kind is None:
        return node.value
    items = {}
    for key, (line, child) in node.children.items():
        child_path = (*path, key)
        lines[child_path] = line
        items[key] = _expand(child, child_path, lines)
    return items if node.kind is dict else list(items.values())


def _folded(path: KeyPath) -> KeyPath:
    return tuple(part.casefold() if isinstance(part, str) else part for part in path)
