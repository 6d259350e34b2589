"""A table's layout, as a config states it."""

import re
from collections.abc import Collection, Mapping
from typing import Annotated, Any

from mcsim.errors import SettingError, at_key
from mcsim.levels import Where, checked_where
from mcsim.settings import OneOrMore, Settings, Text, Whole, count_up_to, match_name

Names = Annotated[list[Text], OneOrMore]
Digits = Annotated[Whole, count_up_to(15, 0)]

# A measure in a cell's format; with % it is shown as a percentage.
MEASURE_IN_FORMAT = re.compile(r"([A-Za-z]\w*)(%?)")


class Layout(Settings):
    name: Text = ""
    title: Text = ""
    where: Where = {}  # noqa: RUF012 (pydantic copies it)
    rows: Names = []  # noqa: RUF012
    columns: Names = []  # noqa: RUF012
    # Several formats make the dimension `measure`.
    cell: Names = []  # noqa: RUF012
    digits: Digits | None = None

    def checked(self, levels: Mapping[str, Collection[Any]], measures: Collection[str]) -> "Layout":
        """With names respelled. `levels` holds the values of each factor, `method` and `target`."""
        changes: dict[str, Any] = {"where": checked_where(self.where, levels)}
        for side in ("rows", "columns"):
            with at_key(side):
                names = getattr(self, side)
                changes[side] = [
                    match_name("dimension", name, [*levels, "measure"]) for name in names
                ]
        placed = changes["rows"] + changes["columns"]
        for name in placed:
            if placed.count(name) > 1:
                raise SettingError(f"`{name}` is placed twice", "columns")

        def respell(found: re.Match[str]) -> str:
            return match_name("measure", found[1], measures) + found[2]

        with at_key("cell"):
            changes["cell"] = [MEASURE_IN_FORMAT.sub(respell, text) for text in self.cell]
            if not all(map(MEASURE_IN_FORMAT.search, self.cell)):
                raise SettingError("a cell's format names measures, as in `mean (mse)`")
        return self.model_copy(update=changes)
