"""The flood and guinea-pig examples. The paper's θ is the inverse of the scale."""

from pathlib import Path
from typing import Any

import pandas as pd

import mcsim

EXAMPLES: dict[str, tuple[str, dict[str, Any]]] = {
    "flood complete": ("flood.csv", {}),
    "flood scheme 1": ("flood.csv", {"scheme": "hybrid1", "n": 20, "m": 18, "T": 0.5}),
    "flood scheme 2": ("flood.csv", {"scheme": "hybrid1", "n": 20, "m": 14, "T": 0.45}),
    "guinea pigs scheme 1": ("guinea_pigs.csv", {"scheme": "hybrid1", "n": 72, "m": 50, "T": 90}),
    "guinea pigs scheme 2": ("guinea_pigs.csv", {"scheme": "hybrid1", "n": 72, "m": 60, "T": 150}),
}


MEDIAN_SHOWN = "1/scale has no posterior mean under this prior, so its posterior median is shown"


def _fit(example: str, **options: Any) -> Any:
    file, design = EXAMPLES[example]
    return mcsim.fit(
        Path(__file__).with_name(file),
        family="inverse_weibull",
        prior={name: {"gamma": [0, 0]} for name in ("shape", "rate")},
        **design,
        **options,
    )


def examples(rows: pd.DataFrame) -> pd.DataFrame:
    found = pd.DataFrame({"value": float("nan"), "warning": ""}, index=rows.index)
    for example, printed in rows.groupby("example"):
        fitted = _fit(
            example,
            estimator=["mle", "bayes"],
            interval=["wald", "hpd"],
            targets=["shape", "inverse_scale"],
        )
        estimates = fitted.estimates.set_index(["estimator", "target"])
        for row in printed.itertuples():
            target, _, part = row.quantity.partition(" ")
            if target == "ks":
                value = fitted.ks[part]
            elif (row.method, row.quantity) == ("bayes", "inverse_scale"):
                median = _fit(example, estimator="bayes", point="median", targets=target)
                value = median.estimates.at[0, "value"]
                found.at[row.Index, "warning"] = MEDIAN_SHOWN
            else:
                value = estimates.at[(row.method, target), part or "value"]
            found.at[row.Index, "value"] = value
    return found
