"""The leukaemia example, censored at the end of the test and at the last failure."""

from pathlib import Path
from typing import Any

import pandas as pd

import mcsim

DATA = Path(__file__).with_name("leukaemia.csv")
BOOTSTRAP = {"interval": "bootstrap_percentile"}
METHODS: dict[str, dict[str, Any]] = {
    "mle": {"interval": "wald"},
    "amle": {"estimator": "amle"},
    "boot_p_mle": BOOTSTRAP,
    "boot_p_amle": {"estimator": "amle", **BOOTSTRAP},
    "bayes": {"estimator": "bayes", "prior": {p: {"gamma": [0, 0]} for p in ("shape", "rate")}},
}


def _censored_at(end: float, rows: pd.DataFrame) -> list[float]:
    design: dict[str, Any] = {"scheme": "type1", "n": 40, "T": end, "targets": ["shape", "rate"]}
    fits = {name: mcsim.fit(DATA, **design, **METHODS[name]) for name in set(rows["method"])}
    return [_quantity(fits[row.method], row.quantity) for row in rows.itertuples()]


def _quantity(fitted: Any, quantity: str) -> float:
    target, _, part = quantity.partition(" ")
    if target == "ks":
        return fitted.ks[part]
    return fitted.estimates.set_index("target").at[target, part or "value"]


def leukaemia(rows: pd.DataFrame) -> list[float]:
    return _censored_at(2.10, rows)


def censored_at_last_failure(rows: pd.DataFrame) -> list[float]:
    return _censored_at(2.04, rows)
