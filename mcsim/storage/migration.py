"""Gives codes to warnings that were stored as text alone. Nothing else reads a warning's text.

The first release stored only the text, and a config's `compute` function gives only text. The
patterns are that release's messages, so they never change, and a new kind of warning needs none.
"""

import re

import pandas as pd

from mcsim.measures.warnings import (
    CODES_COLUMN,
    KINDS,
    OTHER,
    RECORD_COLUMN,
    TEXT_COLUMN,
    ResultWarning,
    Warnings,
    codes_of,
    to_record,
)

_SHARE = r"in (?P<percent>\d+)% of replications "
_PATTERNS = {
    "heavy_tail": "heavy tail.*",
    "unbounded_intervals": r"(?P<count>\d[\d,]*) of the intervals are unbounded",
    "zero_truth": "the true value is 0",
    "no_estimate": "no replication has an estimate: (?P<reason>.*)",
    "no_interval": "no replication has an interval: (?P<reason>.*)",
    "no_standard_error": "there is no standard error",
    "too_few_replications": "no Monte Carlo error: too few replications",
    "values_too_large": "no Monte Carlo error: the values are too large",
    "too_few_resamples": _SHARE + "too few resamples for this level: .*",
    "no_such_expectation": _SHARE + "it approximates a posterior expectation that does not exist",
    "sampler_collapsed": _SHARE + "the importance sampler collapsed: .*",
}
# Only a method's caution ever followed another warning. A reason may itself hold a semicolon.
_BETWEEN_WARNINGS = re.compile(r"; (?=in \d+% of replications )")


def warnings_from_text(text: str) -> Warnings:
    return tuple(map(_recognised, _BETWEEN_WARNINGS.split(text))) if text else ()


def _recognised(text: str) -> ResultWarning:
    for code, pattern in _PATTERNS.items():
        if match := re.fullmatch(pattern, text, re.DOTALL):
            details = {
                name: value if name == "reason" else int(value.replace(",", ""))
                for name, value in match.groupdict().items()
            }
            return KINDS[code].warn(**details)
    return OTHER.warn(text=text)


def add_warning_codes(summary: pd.DataFrame, cells: pd.DataFrame) -> None:
    """Give a folder's tables, in memory, the columns that the first release did not write."""
    if RECORD_COLUMN in summary:
        return
    texts = {*summary[TEXT_COLUMN].unique(), *cells[TEXT_COLUMN].unique()}
    warnings = {text: warnings_from_text(text) for text in texts}
    codes = {text: codes_of(each) for text, each in warnings.items()}
    records = {text: to_record(each) for text, each in warnings.items()}
    for table in (summary, cells):
        if CODES_COLUMN not in table:  # a user's factor of that name keeps it
            table[CODES_COLUMN] = table[TEXT_COLUMN].map(codes)
    summary[RECORD_COLUMN] = summary[TEXT_COLUMN].map(records)
