"""Gives each row of a stored sheet its verdict."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

from mcsim.checking.agreement import (
    Agreement,
    Computed,
    PrintedNumber,
    exact_agreement,
    simulated_agreement,
)
from mcsim.checking.lookup import Lookup, NotInRun, Row
from mcsim.checking.prediction import Predictor
from mcsim.checking.printed_file import RESULT_COLUMNS
from mcsim.checking.readings import StoredSheet, computed_values
from mcsim.checking.rows import printed_rows, selected
from mcsim.measures.names import SIZES
from mcsim.storage.results import Results

VERDICTS = ("agrees", "explained", "unstable", "differs", "missing")
UNKNOWN_CAUSE = "cause unknown"
INCONCLUSIVE = (
    "within the tolerance, but that is too wide to confirm the value: the Monte Carlo error or "
    "the rounding is of the size of the value itself"
)


class _Reading(NamedTuple):
    says: str
    # For each printed row, whether the reading applies to it.
    applies: pd.Series
    # Another measure, method or target to look up in the run; or else its function's values.
    substitutes: dict[str, str]
    values: dict[int, Computed]


class _UnderReading(NamedTuple):
    """How a printed value fares under a reading. The fields are columns of the check."""

    reading: str = ""
    reading_value: float = math.nan
    reading_agrees: bool = False


def verdicts_on(sheet: StoredSheet, results: Results | None) -> pd.DataFrame:
    """The sheet's rows with their verdicts. With no `results`, only its functions give values."""
    judge = _Judge(sheet, results)
    found = [
        judge.columns_for(index, row) for index, row in enumerate(judge.rows.to_dict("records"))
    ]
    return pd.concat([judge.rows, pd.DataFrame(found, columns=RESULT_COLUMNS)], axis=1)


class _Judge:
    def __init__(self, sheet: StoredSheet, results: Results | None) -> None:
        self.rows = printed_rows(sheet["columns"])
        self._settings = sheet["settings"]
        self._lookup = Lookup(results, list(self.rows.columns)) if results else None
        self._predictor = Predictor(results, self._settings["replications"] or math.inf)
        self._own_values, *readings_values = map(computed_values, sheet["computed"])
        self._readings = [
            _Reading(each["says"], selected(self.rows, each["where"]), _substitutes(each), values)
            for each, values in zip(self._settings["readings"], readings_values, strict=True)
        ]
        self._notes = [
            (note["says"], selected(self.rows, note["where"])) for note in self._settings["notes"]
        ]

    def columns_for(self, index: int, row: Row) -> dict[str, Any]:
        under_reading = self._best_reading(index, row)
        try:
            ours = self._own_values.get(index) or self._from_run(row)
        except NotInRun as lack:
            return {"verdict": "missing", "note": str(lack), **under_reading._asdict()}
        found = self._agreement(row, ours)
        verdict, note = self._verdict_and_note(index, ours, found, under_reading)
        return {
            "regenerated": ours.value,
            "mcse": ours.mcse,
            "z": found.z,
            "tolerance": found.tolerance,
            "verdict": verdict,
            "note": note,
            **under_reading._asdict(),
        }

    def _verdict_and_note(
        self, index: int, ours: Computed, found: Agreement, under_reading: _UnderReading
    ) -> tuple[str, str]:
        if ours.is_unstable:
            return "unstable", ours.note
        if found.holds:
            return "agrees", ours.note
        if under_reading.reading_agrees:
            return "explained", under_reading.reading
        if found.is_inconclusive:
            return "unstable", INCONCLUSIVE
        causes = (says for says, applies in self._notes if applies[index])
        return "differs", next(causes, UNKNOWN_CAUSE)

    def _best_reading(self, index: int, row: Row) -> _UnderReading:
        """The first reading under which the value agrees, or else the first that gives a value."""
        tried = []
        for reading in self._readings:
            if ours := self._value_under(reading, index, row):
                holds = self._agreement(row, ours).holds
                tried.append(_UnderReading(reading.says, ours.value, holds))
        agreeing = [each for each in tried if each.reading_agrees]
        return next(iter(agreeing or tried), _UnderReading())

    def _value_under(self, reading: _Reading, index: int, row: Row) -> Computed | None:
        if not reading.applies[index]:
            return None
        if not reading.substitutes:
            return reading.values.get(index)
        try:
            return self._from_run({**row, **reading.substitutes})
        except NotInRun:
            return None

    def _from_run(self, row: Row) -> Computed:
        if self._lookup is None:
            raise NotInRun("the config's `compute` gave no value")
        return self._lookup.value(row)

    def _agreement(self, row: Row, ours: Computed) -> Agreement:
        measure = str(row.get("measure", "")).lower()
        printed = PrintedNumber.read(row["printed"], measure)
        if not ours.is_simulated:
            relative = self._settings["relative_tolerance"] * abs(printed.value)
            return exact_agreement(printed, ours.value, max(self._settings["tolerance"], relative))
        margins = self._predictor.margins(ours, measure)
        if (ours.source.measure if ours.source else measure) in SIZES and ours.value >= 0:
            margins = margins._replace(below=min(margins.below, ours.value))
            ours = ours._replace(natural_size=0.0)
        return simulated_agreement(printed, ours, margins)


def _substitutes(reading: Mapping[str, Any]) -> dict[str, str]:
    return {key: reading[key] for key in ("measure", "method", "target") if reading[key]}
