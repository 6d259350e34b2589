"""A user's function or class, in a form that can travel to a worker."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True, eq=False)
class Plugin:
    """Two plugins are equal if they have one name and the same code."""

    # It is part of cell ids and of random streams, so a reference must keep its released name.
    name: str
    # A digest of the code. Stored results are stale once it changes, so it is random where mcsim
    # cannot tell whether the code has changed.
    revision: str
    load: Callable[[], Any] = field(repr=False)
    # Which file or object this is, within one process. One that is named twice may get two
    # revisions: random ones, or those of an object that filled a cache in between.
    origin: str = field(default="", repr=False)
    # What a run should tell its user about this code.
    note: str = ""

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Plugin):
            return NotImplemented
        has_same_origin = bool(self.origin) and self.origin == other.origin
        return self.name == other.name and (self.revision == other.revision or has_same_origin)

    def __hash__(self) -> int:
        return hash(self.name)
