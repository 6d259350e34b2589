"""A verdict on each number that a paper printed."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from mcsim.checking import sheet as sheets
from mcsim.checking.agreement import CHANCE_OF_A_MISS, Computed, PrintedNumber, agreement
from mcsim.checking.lookup import Lookup, NotInRun
from mcsim.checking.readings import selected, typed
from mcsim.errors import InputError
from mcsim.storage.files import parquet_bytes, write_own
from mcsim.storage.results import Results, load

VERDICTS = ("agrees", "explained", "unstable", "differs", "missing")
UNKNOWN_CAUSE = "cause unknown"


@dataclass(frozen=True)
class Check:
    """`values` has a row for each printed value, and `examples` for each of the data examples'."""

    values: pd.DataFrame
    examples: pd.DataFrame | None
    published_replications: int
    replications: int  # the fewest of any cell

    @property
    def counts(self) -> dict[str, int]:
        return verdict_counts(self.values)

    @property
    def misses_by_chance(self) -> float:
        """At most about this many would differ if every printed value were right."""
        compared = self.values["z"].notna() & (self.values["verdict"] != "unstable")
        return CHANCE_OF_A_MISS * int(compared.sum())


def verdict_counts(frame: pd.DataFrame) -> dict[str, int]:
    return {verdict: int((frame["verdict"] == verdict).sum()) for verdict in VERDICTS}


def computed_values(stored: Mapping[str, list[Any]] | None) -> dict[int, Computed]:
    """What a config's function gave, by row."""
    if not stored:
        return {}
    fields = (stored[name] for name in ("row", "value", "mcse", "used", "warning"))
    return {
        row: Computed(float(value), float(mcse), float(used), warning)
        for row, value, mcse, used, warning in zip(*fields, strict=True)
    }


class _Judge:
    def __init__(self, results: Results, sheet: Mapping[str, Any], *, simulated: bool) -> None:
        self._settings, self.rows = sheet["settings"], typed(sheet["columns"])
        self._lookup = Lookup(results, list(self.rows.columns)) if simulated else None
        self._own, *others = map(computed_values, sheet["computed"])
        readings, notes = self._settings["readings"], self._settings["notes"]
        self._readings = [
            (reading, selected(self.rows, reading["where"]), values)
            for reading, values in zip(readings, others, strict=True)
        ]
        self._notes = [(note["says"], selected(self.rows, note["where"])) for note in notes]

    def _from_run(self, row: Mapping[str, Any]) -> Computed:
        if self._lookup is None:
            raise NotInRun("the config's `compute` gave no value")
        figure = self._lookup.figure(row)
        if math.isnan(figure.value):
            raise NotInRun(figure.warning)
        return Computed(figure.value, figure.mcse, figure.used + figure.failed, figure.warning)

    def _agreement(self, printed: PrintedNumber, ours: Computed) -> Any:
        settings = self._settings
        allowed = max(settings["tolerance"], settings["relative_tolerance"] * abs(printed.value))
        return agreement(printed, ours, settings["replications"] or math.inf, allowed)

    def _reading(
        self, index: int, row: Mapping[str, Any], printed: PrintedNumber
    ) -> dict[str, Any]:
        """The first reading under which the value agrees, or else the first that applies."""
        tried = []
        for reading, applies, values in self._readings:
            swaps = {key: reading[key] for key in ("measure", "method", "target") if reading[key]}
            try:
                value = applies[index] and (
                    self._from_run({**row, **swaps}) if swaps else values.get(index)
                )
            except NotInRun:
                continue
            if value:
                tried.append((reading["says"], value.value, self._agreement(printed, value).holds))
        best = max(tried, key=lambda each: each[2], default=("", math.nan, False))
        return dict(zip(("reading", "reading_value", "reading_agrees"), best, strict=True))

    def _judged(self, index: int, row: Mapping[str, Any]) -> dict[str, Any]:
        printed = PrintedNumber.read(row["printed"], str(row.get("measure", "")))
        reading = self._reading(index, row, printed)
        try:
            ours = self._own.get(index) or self._from_run(row)
        except NotInRun as lack:
            return {"verdict": "missing", "note": str(lack), **reading}
        z, tolerance, holds = self._agreement(printed, ours)
        if ours.is_unstable:
            verdict, note, z = "unstable", ours.warning, math.nan
        elif holds:
            verdict, note = "agrees", ours.warning
        elif reading["reading_agrees"]:
            verdict, note = "explained", reading["reading"]
        else:
            causes = (says for says, applies in self._notes if applies[index])
            verdict, note = "differs", next(causes, UNKNOWN_CAUSE)
        found = {"regenerated": ours.value, "mcse": ours.mcse, "z": z, "tolerance": tolerance}
        return {**found, "verdict": verdict, "note": note, **reading}

    def frame(self) -> pd.DataFrame:
        verdicts = [self._judged(i, row) for i, row in enumerate(self.rows.to_dict("records"))]
        return pd.concat([self.rows, pd.DataFrame(verdicts, columns=sheets.RESULT_COLUMNS)], axis=1)


def judge(results: Results, sheet: Mapping[str, Any] | None = None) -> Check:
    sheet = sheet or results.printed.get("published")
    if not sheet:
        raise InputError(
            f"the run in {results.path} has no printed values. Name their CSV in the config, under "
            "`published`, and run it again; or pass --published FILE"
        )
    examples = results.printed.get("examples")
    return Check(
        _Judge(results, sheet, simulated=True).frame(),
        _Judge(results, examples, simulated=False).frame() if examples else None,
        sheet["settings"]["replications"],
        int(results.cells["replications"].min()),
    )


def check(
    folder: str | os.PathLike[str] | Results,
    *,
    published: str | os.PathLike[str] | None = None,
    replications: int | None = None,
) -> Check:
    """Check a run against its printed values, and write `check.parquet`.

    `published` and `replications` replace the config's file and the paper's replications.
    """
    results = load(folder)
    sheet = results.printed.get("published")
    count = replications or (sheet and sheet["settings"]["replications"])
    if published:
        if not count:
            raise InputError("say how many replications the paper ran, with --replications")
        settings = sheets.PrintedSettings.read({"file": str(published), "replications": count})
        columns, _ = sheets.read_columns(Path(published), sheets.TABLE_COLUMNS)
        sheet = {"settings": settings.model_dump(), "columns": columns, "computed": [None]}
    elif sheet:
        sheet = {**sheet, "settings": {**sheet["settings"], "replications": count}}
    outcome = judge(results, sheet)
    write_own(results.path / "check.parquet", parquet_bytes(outcome.values))
    if outcome.examples is not None:
        write_own(results.path / "examples.parquet", parquet_bytes(outcome.examples))
    return outcome
