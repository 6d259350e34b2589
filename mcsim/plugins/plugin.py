"""A user's function or class, in a form that can travel to a worker."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Plugin:
    name: str
    # A digest of the code. Results are stale when it changes.
    revision: str
    load: Callable[[], Any] = field(compare=False, repr=False)
