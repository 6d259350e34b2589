"""The fit of one data set, or of one replication, as text."""

import math

import pandas as pd

from mcsim.analysis.replay import Replay
from mcsim.fitting.fit import FitResult
from mcsim.presentation.formats.terminal import as_text, wrapped
from mcsim.presentation.numbers import significant
from mcsim.presentation.text_table import TableCell, TextTable, footnotes

_DIAGNOSTICS = {
    "ess": "effective sample size of the draws",
    "iterations": "steps of the fixed-point iteration",
    "resample_failure_rate": "share of resamples with no estimate",
}


def estimates_text(frame: pd.DataFrame, labels: int) -> str:
    """The first `labels` columns name the rows, and the last holds notes."""
    marks, notes = footnotes(filter(None, frame["note"]), merge=False)
    numbers = [
        name for name in frame.columns[labels:-1] if name == "value" or frame[name].notna().any()
    ]
    rows = [
        (
            tuple(row.iloc[:labels]),
            [
                TableCell(significant(row[k], 7), marks.get(row["note"], "") * (k == "value"))
                for k in numbers
            ],
        )
        for _, row in frame.iterrows()
    ]
    return as_text(
        TextTable("", list(frame.columns[:labels]), [(name,) for name in numbers], rows, notes)
    )


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def fit_text(result: FitResult) -> str:
    counts, scheme = result.counts, result.scenario.scheme
    missed = f", {_counted(counts['missed'], 'missed failure')}" * bool(counts["missed"])
    design = "" if scheme.name == "conditional" else f"; {scheme.name} scheme"
    opening = (
        f"{result.family} fit to {_counted(counts['failures'], 'failure')}{missed} and "
        f"{_counted(counts['censored'], 'censored unit')}{design}; "
        f"{100 * result.level:g}% intervals"
    )
    lines = [f"{_DIAGNOSTICS[name]}: {value:,.6g}" for name, value in result.diagnostics.items()]
    if result.ks is None:
        lines.append("The likelihood has no maximum, so there is no AIC and there are no tests.")
    else:
        lines.append(f"At the MLE: log-likelihood {result.loglik:.4f}, AIC {result.aic:.4f}")
        if test := result.shape_test:
            lines.append(
                f"Likelihood-ratio test of shape = 1: statistic {test['statistic']:.4g}, p = "
                f"{test['p_value']:.3g}"
            )
        lines.append(
            f"Kolmogorov-Smirnov distance from the Kaplan-Meier curve: {result.ks['distance']:.4f}"
            + _p_value(result.ks)
        )
    return "\n\n".join(
        [
            wrapped(opening),
            estimates_text(result.estimates, 3),
            "\n".join(wrapped(line, "    ") for line in lines),
        ]
    )


def _p_value(ks: dict) -> str:
    if math.isnan(ks["p_value"]):
        return "; the data are too large, or too sparse, for a bootstrap p-value"
    kind = f"a bootstrap that replays the {ks['bootstrap']} scheme"
    if ks["bootstrap"] == "conditional":
        kind = "a conditional bootstrap on the data's censoring times, since no scheme was stated"
    left_out = f", and {ks['failed_resamples']:,} more that had no MLE" * bool(
        ks["failed_resamples"]
    )
    return f", p = {ks['p_value']:.3g}, from {kind} ({ks['resamples']:,} resamples{left_out})"


def sample_text(replay: Replay) -> str:
    data = replay.data if replay.sample.scheme.has_gaps else replay.data.drop(columns="missed")
    rows = [[repr(time), *counts] for time, *counts in data.itertuples(index=False)]
    title = f"Replication {replay.replication} of cell {replay.cell.id}: {replay.cell}"
    return as_text(TextTable.simple(title, list(data.columns), rows, 1))


def replay_text(frames: list[pd.DataFrame]) -> str:
    return estimates_text(pd.concat(frames), 2)
