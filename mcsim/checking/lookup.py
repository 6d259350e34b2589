"""Finds the figure of a run that a printed row refers to."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from mcsim.censoring.integer_lists import read_integers
from mcsim.censoring.removals import read_removals
from mcsim.errors import InputError
from mcsim.levels import canonical_level
from mcsim.likelihood.targets import Target
from mcsim.storage.results import Results


class NotInRun(Exception):
    """The message says what the run lacks."""


def _level(name: str, value: Any, cell: Mapping[str, Any]) -> Any:
    """Plans are compared by their numbers, however they are written."""
    try:
        if name == "R":
            return str(read_removals(value, int(cell["n"]), int(cell["m"])).canonical)
        if name == "ranks":
            return tuple(read_integers(value, name))
    except (InputError, KeyError, TypeError):
        pass
    return canonical_level(value)


def target_name(text: str) -> str:
    try:
        return str(Target.parse(text))
    except InputError:
        return text


class Lookup:
    def __init__(self, results: Results, columns: list[str]) -> None:
        by_lower = {name.lower(): name for name in results.factors}
        exact = {name: name for name in results.factors}
        matched = {name: exact.get(name) or by_lower.get(name.lower()) for name in columns}
        self.factors = {column: factor for column, factor in matched.items() if factor}
        self._varying = results.varying
        self._cells = [
            (cell, {name: _level(name, cell[name], cell) for name in self.factors.values()})
            for cell in results.cells.to_dict("records")
        ]
        self._found: dict[tuple[Any, ...], list[dict[str, Any]]] = {}
        self._methods = {label.lower(): label for label in results.methods}
        self._methods |= {label: label for label in results.methods}
        self._figures = {
            (row.cell, row.method, target_name(row.target), row.measure): row
            for row in results.summary.itertuples()
        }

    def cell(self, row: Mapping[str, Any]) -> str:
        given = {f: row[c] for c, f in self.factors.items() if pd.notna(row[c]) and row[c] != ""}
        key = tuple(given.items())
        if key not in self._found:
            self._found[key] = [
                cell
                for cell, levels in self._cells
                if all(_level(name, value, cell) == levels[name] for name, value in given.items())
            ]
        cells = self._found[key]
        if not cells:
            raise NotInRun("the run has no such cell")
        if len(cells) > 1:
            differing = [name for name in self._varying if len({str(c[name]) for c in cells}) > 1]
            raise NotInRun(f"{len(cells)} cells fit this row; give its {' and '.join(differing)}")
        return cells[0]["cell"]

    def figure(self, row: Mapping[str, Any]) -> Any:
        """The row of the summary."""
        cell, label = self.cell(row), str(row["method"])
        method = self._methods.get(label) or self._methods.get(label.lower())
        if method is None:
            raise NotInRun(f"the run has no method `{label}`")
        target, measure = target_name(str(row["target"])), str(row["measure"]).lower()
        if (figure := self._figures.get((cell, method, target, measure))) is None:
            raise NotInRun(f"the run has no `{measure}` of `{target}` for `{method}`")
        return figure
