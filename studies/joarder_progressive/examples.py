"""The paper's two data examples."""

from pathlib import Path

import pandas as pd

import mcsim


def samples(rows: pd.DataFrame) -> pd.Series:
    found = pd.Series(float("nan"), index=rows.index)
    for example, printed in rows.groupby("example"):
        end = int(example.removeprefix("T = "))
        estimates = mcsim.fit(
            Path(__file__).with_name(f"sample_T{end}.csv"),
            scheme="progressive_hybrid",
            n=36,
            m=10,
            R=[2] * 9 + [8],
            T=end,
            estimator=["mle", "amle"],
            positions="ranks",
            interval="wald",
        ).estimates.set_index(["estimator", "target"])
        for row in printed.itertuples():
            target, _, part = row.quantity.partition(" ")
            found[row.Index] = estimates.at[(row.method, target), part or "value"]
    return found
