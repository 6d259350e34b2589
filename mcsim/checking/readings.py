"""Runs the functions that a config names under `published` and `examples`.

Their values are stored with the printed ones, so a run folder can be checked anywhere, and
checking never runs anyone's code.
"""

import inspect
import json
from pathlib import Path
from typing import Any

import pandas as pd

from mcsim.checking.sheet import Sheet
from mcsim.digests import digest
from mcsim.errors import InputError, McsimError
from mcsim.levels import Where, canonical_level
from mcsim.numerics.sources import release_name
from mcsim.plugins.plugin import Plugin
from mcsim.storage.files import MARK, as_json_data
from mcsim.storage.manifest import PUBLISHED


def selected(frame: pd.DataFrame, where: Where) -> pd.Series:
    chosen = pd.Series(True, index=frame.index)
    for name, wanted in where.items():
        levels = set(map(canonical_level, wanted))
        matching = [value for value in frame[name].unique() if canonical_level(value) in levels]
        chosen &= frame[name].isin(matching)
    return chosen


def typed(columns: dict[str, list[str]]) -> pd.DataFrame:
    """Numbers as numbers, except where their digits or their spacing matter."""
    frame = pd.DataFrame(columns)
    for name in frame.columns.difference(["printed", "method", "R", "ranks"]):
        numbers = pd.to_numeric(frame[name], errors="coerce")
        if numbers.notna().any() and (numbers.notna() | (frame[name] == "")).all():
            frame[name] = numbers
    return frame


def _compute(function: Plugin, rows: pd.DataFrame, offered: dict[str, Any]) -> dict[str, list[Any]]:
    try:
        call = function.load()
        taken = {
            name: v for name, v in offered.items() if name in inspect.signature(call).parameters
        }
        returned = call(rows.drop(columns="printed"), **taken)
        found = (
            returned
            if isinstance(returned, pd.DataFrame)
            else pd.DataFrame({"value": list(returned)})
        )
        found = found.set_axis(rows.index).reindex(columns=["value", "mcse", "used", "warning"])
        found = found[found["value"].astype(float).notna()]
    except McsimError:
        raise
    except Exception as error:  # whatever the user's code raises
        raise InputError(
            f"{function.name} must return a value for each of the {len(rows)} printed rows, but: "
            f"{type(error).__name__}: {error}. The simulation itself is finished and kept"
        ) from error
    found["warning"] = found["warning"].astype(object).where(found["warning"].notna(), "")
    return {"row": found.index.tolist(), **found.to_dict("list")}


def _sheet_record(sheet: Sheet, offered: dict[str, int], earlier: dict[str, Any]) -> dict[str, Any]:
    settings = as_json_data(sheet.settings.model_dump())
    code = [function and (function.name, function.revision) for function in sheet.functions]
    key = digest(settings, sheet.columns, code, offered, any(code) and release_name(), length=16)
    if earlier.get("key") == key:
        return earlier
    rows, wheres = (
        typed(sheet.columns),
        [{}, *(reading.where for reading in sheet.settings.readings)],
    )
    computed = [
        function and as_json_data(_compute(function, rows[selected(rows, where)], offered))
        for function, where in zip(sheet.functions, wheres, strict=True)
    ]
    return {"key": key, "settings": settings, "columns": sheet.columns, "computed": computed}


def published_file(
    sheets: dict[str, Sheet], folder: Path, *, replications: int, seed: int
) -> dict[str, bytes]:
    if not sheets:
        return {}
    try:
        earlier = dict(json.loads((folder / PUBLISHED).read_bytes()))
    except (OSError, ValueError, TypeError):
        earlier = {}
    offered = {"replications": replications, "seed": seed}
    records = {
        name: _sheet_record(sheet, offered, earlier.get(name, {})) for name, sheet in sheets.items()
    }
    return {PUBLISHED: json.dumps({"origin": MARK, **records}).encode()}
