"""Lays figures out by a config's rows, columns and cell format."""

import re
from collections.abc import Mapping
from typing import Any

import pandas as pd

from mcsim.checking.readings import selected
from mcsim.levels import level_text
from mcsim.measures.names import shown
from mcsim.presentation.numbers import ABSENT, decimals_for, fixed
from mcsim.presentation.text_table import TableCell, TextTable, footnotes
from mcsim.study.layout import MEASURE_IN_FORMAT, Layout

Key = tuple[Any, ...]


def _nested_order(keys: list[Key]) -> list[Key]:
    """Grouped level by level, each in the order of first appearance."""
    first: dict[Key, int] = {}
    for key in keys:
        for depth in range(1, len(key) + 1):
            first.setdefault(key[:depth], len(first))
    return sorted(set(keys), key=lambda key: [first[key[: depth + 1]] for depth in range(len(key))])


def format_name(form: str) -> str:
    return MEASURE_IN_FORMAT.sub(lambda found: shown(found[1]) + " %" * bool(found[2]), form)


def _notes(by_measure: Mapping[str, Any]) -> list[str]:
    """An entry's notes. One that concerns only some of its figures names them."""
    concerned: dict[str, list[str]] = {}
    for measure, record in by_measure.items():
        for note in record["notes"]:
            concerned.setdefault(note, []).append(shown(measure))
    return [
        note if len(names) == len(by_measure) else f"For the {' and '.join(names)}, {note}"
        for note, names in concerned.items()
    ]


class Pivot:
    """`figures` has the summary's columns, and `notes`: a tuple of footnotes for each figure."""

    def __init__(
        self, figures: pd.DataFrame, layout: Layout, factors: list[str], symbols: Mapping[str, str]
    ) -> None:
        self.layout, self._symbols = layout, symbols
        figures = figures[selected(figures, layout.where)]
        named = {form: [m for m, _ in MEASURE_IN_FORMAT.findall(form)] for form in layout.cell}
        present = set(figures["measure"])
        self.forms = [form for form, measures in named.items() if present & set(measures)]
        figures = figures[figures["measure"].isin([m for form in self.forms for m in named[form]])]
        dimensions, placed = [*factors, "method", "target"], layout.rows + layout.columns
        figures = figures.assign(
            **{
                name: figures[name].astype(object).where(figures[name].notna(), "")
                for name in factors
            }
        )
        varying = [name for name in dimensions if figures[name].nunique() > 1]
        self.rows = layout.rows + [name for name in varying if name not in placed]
        spread = len(layout.cell) > 1 and "measure" not in placed
        self.columns = layout.columns + ["measure"] * spread
        constant = [name for name in dimensions if name not in self.rows + self.columns]
        self.constants = {name: figures[name].iloc[0] for name in constant if len(figures)}

        self.cells: dict[tuple[Key, Key], tuple[str, dict[str, Any]]] = {}
        by_place: dict[Key, dict[str, Any]] = {}
        for record in figures.to_dict("records"):
            by_place.setdefault(tuple(record[name] for name in dimensions), {})[
                record["measure"]
            ] = record
        for place, by_measure in by_place.items():
            for form in self.forms:
                at = {**dict(zip(dimensions, place, strict=True)), "measure": form}
                if by_measure.keys() & named[form]:
                    keys = (
                        tuple(at[name] for name in self.rows),
                        tuple(at[name] for name in self.columns),
                    )
                    self.cells[keys] = (
                        form,
                        {m: by_measure[m] for m in named[form] if m in by_measure},
                    )
        self.row_keys = _nested_order([row for row, _ in self.cells])
        self.column_keys = _nested_order([column for _, column in self.cells])
        if self.columns == ["measure"]:
            self.column_keys.sort(key=lambda key: self.forms.index(key[0]))
        errors = figures.groupby(["measure", "target"])["mcse"]
        self._decimals = {key: decimals_for(values) for key, values in errors}

    def symbol(self, name: Any) -> str:
        return self._symbols.get(name, name)

    def level(self, dimension: str, value: Any) -> str:
        if dimension == "measure":
            return format_name(value)
        return self.symbol(level_text(value))

    def heading(self, dimension: str, value: Any) -> str:
        is_named = dimension in ("measure", "method", "target")
        return ("" if is_named else f"{self.symbol(dimension)} = ") + self.level(dimension, value)

    @property
    def title(self) -> str:
        name = self.layout.name
        return ": ".join(
            filter(None, [f"Table {name}" if name[:1].isdigit() else name, self.layout.title])
        )

    def _number(self, record: Mapping[str, Any], is_percent: bool, with_error: bool) -> str:
        digits = self.layout.digits
        decimals = self._decimals[record["measure"], record["target"]] if digits is None else digits
        scale = 100 if is_percent else 1
        if is_percent:
            decimals = 1
        mcse = record["mcse"] * scale
        text = fixed(record["value"] * scale, decimals, mcse if digits is None else float("nan"))
        return f"{text} ± {fixed(mcse, decimals, mcse)}" if with_error and mcse == mcse else text

    def grid(self, *, errors: bool) -> TextTable:
        marks, notes = footnotes(note for _, found in self.cells.values() for note in _notes(found))

        def entry(row: Key, column: Key) -> TableCell:
            form, found = self.cells.get((row, column), ("", {}))

            def number(match: re.Match[str]) -> str:
                record = found.get(match[1])
                return self._number(record, bool(match[2]), errors) if record else ABSENT

            own = sorted({marks[note] for note in _notes(found)})
            return TableCell(MEASURE_IN_FORMAT.sub(number, form), ",".join(own))

        legend = []
        if "measure" not in self.rows + self.columns:
            legend.append(f"Each entry is the {format_name(self.forms[0])}")
        fixed_values = [
            self.heading(k, v)
            for k, v in self.constants.items()
            if k not in ("method", "target") or not self.title
        ]
        legend += [", ".join(fixed_values)] * bool(fixed_values) + [
            "± one Monte Carlo standard error"
        ] * errors
        return TextTable(
            self.title,
            ["" if name in ("measure", "target") else self.symbol(name) for name in self.rows],
            [
                tuple(map(self.heading, self.columns, key)) or (format_name(self.forms[0]),)
                for key in self.column_keys
            ],
            [
                (
                    tuple(map(self.level, self.rows, row)),
                    [entry(row, column) for column in self.column_keys],
                )
                for row in self.row_keys
            ],
            [("", "; ".join(legend) + ".")] * bool(legend) + notes,
        )
