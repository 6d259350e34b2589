"""A table of text, ready for any format, and its footnotes."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from string import ascii_lowercase
from typing import Any, NamedTuple

_NUMBER = re.compile(r"\d[\d,]*")
_MOST_NOTES = 8


class TableCell(NamedTuple):
    text: str
    marks: str = ""


@dataclass(frozen=True)
class TextTable:
    """`labels` head the columns that name the rows. `columns` has a heading for each level."""

    title: str
    labels: list[str]
    columns: list[tuple[str, ...]]
    rows: list[tuple[tuple[str, ...], list[TableCell]]]
    notes: list[tuple[str, str]] = field(default_factory=list)  # with their marks, if any
    # The columns of prose, which are set to the left.
    prose: frozenset[int] = frozenset()

    @classmethod
    def simple(
        cls,
        title: str,
        header: Sequence[str],
        rows: Iterable[Sequence[Any]],
        labels: int,
        notes: Iterable[str] = (),
        *,
        last_is_prose: bool = False,
    ) -> "TextTable":
        """From rows of text, of which the first `labels` items name the row."""
        body = [
            (tuple(map(str, row[:labels])), [TableCell(str(item)) for item in row[labels:]])
            for row in rows
        ]
        columns: list[tuple[str, ...]] = [(name,) for name in header[labels:]]
        prose = frozenset([len(columns) - 1] if last_is_prose else [])
        return cls(
            title, list(header[:labels]), columns, body, [("", note) for note in notes], prose
        )

    @property
    def header(self) -> list[list[tuple[str, int]]]:
        """For each level, the headings with the columns that they span."""
        levels = range(len(self.columns[0]))
        return [
            [
                (key[-1], len(list(run)))
                for key, run in groupby(c[: level + 1] for c in self.columns)
            ]
            for level in levels
        ]

    @property
    def sparse_rows(self) -> list[tuple[list[str], list[TableCell], bool]]:
        """Rows without the labels that repeat those above, and whether each opens a group."""
        rows, above = [], tuple[str, ...]()
        for labels, entries in self.rows:
            same = 0
            while same < min(len(above), len(labels) - 1) and labels[same] == above[same]:
                same += 1
            rows.append(([""] * same + list(labels[same:]), entries, bool(above) and same == 0))
            above = labels
        is_grouped = len(self.labels) > 1 and 2 * sum(opens for _, _, opens in rows) < len(rows)
        return [(labels, entries, opens and is_grouped) for labels, entries, opens in rows]

    def bands(self, width: int) -> list["TextTable"]:
        """Cut between columns into tables of about `width` characters. The last has the notes."""
        room = width - sum(
            2 + max(len(name), *(len(labels[i]) for labels, _ in self.rows))
            for i, name in enumerate(self.labels)
        )
        widths = [
            2
            + max(
                *map(len, heads[-1].split("\n")),
                *(len(row[i].text) + 2 * bool(row[i].marks) for _, row in self.rows),
            )
            for i, heads in enumerate(self.columns)
        ]
        if self.prose or sum(widths) <= room:
            return [self]
        fitting = max(1, room // max(widths))
        count = -(-len(widths) // -(-len(widths) // fitting))  # as even as can be
        group = self.header[0][0][1]
        count = fitting // group * group if 1 < group <= fitting else count
        cuts = [slice(start, start + count) for start in range(0, len(widths), count)]
        return [
            replace(
                self,
                columns=self.columns[cut],
                rows=[(a, b[cut]) for a, b in self.rows],
                notes=self.notes * (cut is cuts[-1]),
            )
            for cut in cuts
        ]


def footnotes(
    texts: Iterable[str], *, merge: bool = True
) -> tuple[dict[str, str], list[tuple[str, str]]]:
    """Each text's mark, and the notes. Many texts that differ only in counts share a note."""
    distinct, kinds = list(dict.fromkeys(texts)), dict[str, list[str]]()
    for text in distinct:
        kinds.setdefault(
            _NUMBER.sub("#", text) if merge and len(distinct) > _MOST_NOTES else text, []
        ).append(text)
    marks, notes = dict[str, str](), []
    for index, group in enumerate(kinds.values()):
        mark = ascii_lowercase[index % 26] * (index // 26 + 1)
        marks |= dict.fromkeys(group, mark)
        notes.append((mark, _spanning(group)))
    return marks, notes


def _spanning(texts: list[str]) -> str:
    places = zip(*map(_NUMBER.findall, texts), strict=True)

    def span(_: re.Match[str]) -> str:
        numbers = sorted(set(next(places)), key=lambda text: int(text.replace(",", "")))
        return numbers[0] if len(numbers) == 1 else f"{numbers[0]}–{numbers[-1]}"

    return _NUMBER.sub(span, texts[0]) if len(texts) > 1 else texts[0]
