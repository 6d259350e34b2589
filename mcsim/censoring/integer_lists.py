"""Lists of integers as papers write them: `1 2 3`, `(0*14, 15)` or `1-3, 7`."""

import re
from typing import Any

from mcsim import limits
from mcsim.errors import SettingError

_ITEM = re.compile(r"(\d{1,12})(?:([*^×~–-])(\d{1,12}))?")


class IntegerList(tuple[int, ...]):
    """A tuple that remembers how the user wrote it."""

    given: str | None = None
    # Whether each sample draws a list of its own.
    is_random = False

    @property
    def label(self) -> str:
        return self.given or " ".join(map(str, self))

    @property
    def canonical(self) -> Any:
        return list(self)


def read_integers(value: Any, name: str) -> list[int]:
    if isinstance(value, str):
        return _expand(value, name)
    items = value if isinstance(value, list | tuple) else [value]
    for item in items:
        if isinstance(item, bool) or not isinstance(item, int | float) or item % 1 or item < 0:
            raise SettingError(f"`{name}` holds whole numbers from 0 up, not {item!r}")
    return [int(item) for item in items]


def _expand(text: str, name: str) -> list[int]:
    joined = re.sub(r"\s*([*^×~–-])\s*", r"\1", text.strip().strip("()[]"))
    integers: list[int] = []
    for item in re.findall(r"[^\s,;]+", joined):
        match = _ITEM.fullmatch(item)
        if not match:
            raise SettingError(
                f"cannot read `{item}` in {name} = `{text}`; write whole numbers, with 0*14 for "
                "fourteen zeros"
            )
        first, second = int(match[1]), int(match[3] or 1)
        is_range = match[2] in ("-", "–", "~")
        count = second - first + 1 if is_range else second
        if is_range and count < 1:
            raise SettingError(f"the range `{item}` in `{name}` runs backwards")
        if len(integers) + count > limits.OBSERVED_TIMES:
            raise SettingError(f"`{name}` has more than {limits.OBSERVED_TIMES:,} items")
        integers += range(first, second + 1) if is_range else [first] * count
    return integers
