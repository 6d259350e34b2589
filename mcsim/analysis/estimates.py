"""A method's results on one sample, as rows."""

import math
from typing import Any

import pandas as pd

from mcsim.methods.base import Fit

_NUMBERS = ("value", "se", "lower", "upper")


def estimate_rows(fit: Fit) -> list[dict[str, Any]]:
    rows = []
    for target, each in fit.estimates.items():
        arrays = {name: getattr(each, name) for name in _NUMBERS}
        row: dict[str, Any] = {k: math.nan if v is None else float(v[0]) for k, v in arrays.items()}
        statuses = {"estimate": each.status, "interval": each.interval_status}
        notes = [
            f"no {k}: {fit.reasons[v[0]]}" for k, v in statuses.items() if v is not None and v[0]
        ]
        notes += [
            f"the {end} end is unbounded" for end in ("lower", "upper") if math.isinf(row[end])
        ]
        notes += [caution.text for caution, marked in each.cautions.items() if marked[0]]
        rows.append({"target": target, **row, "note": "; ".join(notes)})
    return rows


def estimates_frame(rows: list[dict[str, Any]], *labels: str) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=[*labels, *_NUMBERS, "note"])
