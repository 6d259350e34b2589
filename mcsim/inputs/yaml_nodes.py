"""YAML text to a checked tree. Aliases stay shared, so its size is known before it is built."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import yaml

from mcsim import limits
from mcsim.errors import InputError
from mcsim.inputs import yaml_slips
from mcsim.inputs.text import quoted
from mcsim.inputs.yaml_scalars import scalar_value, without_curly_quotes

_PARSER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_STANDARD = "tag:yaml.org,2002:"
_TEXT_TAGS = ("!", _STANDARD + "str")
_OTHER_TAGS = (None, *(_STANDARD + name for name in ("int", "float", "bool", "null", "seq", "map")))


@dataclass(slots=True)
class Node:
    """A value. A mapping or a list holds its children by key or index, each with its line."""

    value: object = None
    kind: type[dict] | type[list] | None = None
    children: dict[str | int, tuple[int, "Node"]] = field(default_factory=dict)
    size: int = 1
    depth: int = 0


class Composer:
    """Reads the parser's events. Nothing is constructed from a tag, so nothing can be run."""

    def __init__(self, text: str, source: str) -> None:
        self.lines = text.split("\n")
        self.source = source
        self.events: Iterator[Any] = yaml.parse(text, Loader=_PARSER)
        self.anchors: dict[str, Node | None] = {}
        self.count = 0

    def document(self) -> Node:
        root = None
        for event in self.events:
            if not isinstance(event, yaml.DocumentStartEvent):
                continue
            node = self._node(next(self.events), depth=0, in_brackets=False)
            if node.kind is None and node.value is None:
                continue
            if root is not None:
                raise self._fault(event, "a second document starts here; give each its own file")
            root = node
        if root is None:
            raise InputError(f"{self.source}: the file is empty; write settings as `key: value`")
        return root

    def _node(self, event: Any, *, depth: int, in_brackets: bool) -> Node:
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event, depth)
        self._reserve(event, 1, depth)
        if event.tag not in _TEXT_TAGS + _OTHER_TAGS:
            tag = quoted(event.tag.replace(_STANDARD, "!!"))
            raise self._fault(event, f"the tag {tag} is not allowed; remove it, or quote the value")
        if event.anchor:
            self.anchors[event.anchor] = None
        if isinstance(event, yaml.ScalarEvent):
            node = Node(self._scalar(event, in_brackets))
        else:
            before = self.count
            is_list = isinstance(event, yaml.SequenceStartEvent)
            node = (self._list if is_list else self._mapping)(event, depth + 1)
            node.size += self.count - before
            node.depth = max((child.depth + 1 for _, child in node.children.values()), default=0)
        if event.anchor:
            self.anchors[event.anchor] = node
        return node

    def _alias(self, event: Any, depth: int) -> Node:
        name = quoted(f"*{event.anchor}")
        if event.anchor not in self.anchors:
            raise self._fault(event, f"{name} has no & anchor above it; add one, or quote the text")
        node = self.anchors[event.anchor]
        if node is None:
            raise self._fault(event, f"the alias {name} is inside its own anchor; remove it")
        self._reserve(event, node.size, depth + node.depth)
        return node

    def _scalar(self, event: Any, in_brackets: bool) -> object:
        if event.style or event.tag in _TEXT_TAGS:
            return event.value
        line = self._text_of_line(event)
        self._refuse(event, yaml_slips.cut_short(event.value, line, in_brackets=in_brackets))
        if not in_brackets and not line[: event.start_mark.column].strip(" -"):
            self._refuse(event, yaml_slips.missing_space(line.strip(" -")))
        return scalar_value(event.value)

    def _list(self, start: Any, depth: int) -> Node:
        node = Node(kind=list)
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            child = self._node(event, depth=depth, in_brackets=start.flow_style)
            node.children[len(node.children)] = (_line(event), child)
        if start.flow_style:
            self._refuse(start, yaml_slips.commas_in_numbers(self._text_between(start, event)))
        return node

    def _mapping(self, start: Any, depth: int) -> Node:
        node = Node(kind=dict)
        inherited: dict[str | int, tuple[int, Node]] = {}
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            key = self._key(event, start.flow_style)
            child = self._node(next(self.events), depth=depth, in_brackets=start.flow_style)
            if key == "<<" and not event.style:
                inherited = self._merged(event, child) | inherited
                continue
            if not event.style:
                self._check_pair(event, child, start.flow_style)
            if key in node.children:
                first = node.children[key][0]
                raise self._fault(event, f"{quoted(key)} was given on line {first} too; keep one")
            node.children[key] = (_line(event), child)
        node.children = inherited | node.children
        return node

    def _key(self, event: Any, in_brackets: bool) -> str:
        if not isinstance(event, yaml.ScalarEvent) or event.tag not in (None, *_TEXT_TAGS):
            raise self._fault(event, "a key must be plain text; put it in quotes")
        if event.anchor:
            self.anchors[event.anchor] = Node(event.value)
        if event.style:
            return event.value
        line = self._text_of_line(event)
        self._refuse(event, yaml_slips.cut_short(event.value, line, in_brackets=in_brackets))
        return without_curly_quotes(event.value)

    def _check_pair(self, key: Any, child: Node, in_brackets: bool) -> None:
        lone = in_brackets and child.kind is None and child.value is None
        if lone or ":{" in key.value or ":[" in key.value:
            self._refuse(key, yaml_slips.missing_space(key.value))
        if lone and key.value.isdigit():
            raise self._fault(
                key,
                f"the comma before {quoted(key.value)} starts a new key; "
                "write numbers as 0.75 or 1000, and lists as [20, 30]",
            )

    def _merged(self, event: Any, node: Node) -> dict[str | int, tuple[int, Node]]:
        parents = [child for _, child in node.children.values()] if node.kind is list else [node]
        if any(parent.kind is not dict for parent in parents):
            raise self._fault(event, "`<<` merges mappings only; give it one, such as `*defaults`")
        return {key: entry for parent in parents[::-1] for key, entry in parent.children.items()}

    def _reserve(self, event: Any, size: int, depth: int) -> None:
        self.count += size
        if self.count > limits.YAML_NODES:
            raise self._fault(
                event,
                f"more than {limits.YAML_NODES:,} values, with aliases expanded; split the study",
            )
        if depth > limits.YAML_DEPTH:
            raise self._fault(
                event, f"nested more than {limits.YAML_DEPTH} deep; check the brackets and aliases"
            )

    def _text_of_line(self, event: Any) -> str:
        return self.lines[min(event.start_mark.line, len(self.lines) - 1)]

    def _text_between(self, start: Any, end: Any) -> str:
        if _line(start) != _line(end):
            return ""
        return self._text_of_line(start)[start.start_mark.column : end.end_mark.column]

    def _refuse(self, event: Any, slip: str | None) -> None:
        if slip:
            raise self._fault(event, slip)

    def _fault(self, event: Any, message: str) -> InputError:
        return InputError(f"{self.source}, line {_line(event)}: {message}")


def _line(event: Any) -> int:
    return event.start_mark.line + 1
