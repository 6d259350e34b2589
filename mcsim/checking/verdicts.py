"""A check against print, as tables and sentences."""

from decimal import Decimal

import pandas as pd

from mcsim.checking.check import VERDICTS, Check, verdict_counts
from mcsim.checking.sheet import RESULT_COLUMNS
from mcsim.levels import level_text
from mcsim.presentation.numbers import fixed, label_text, significant
from mcsim.presentation.text_table import TableCell, TextTable, footnotes


def counts_table(title: str, label: str, groups: dict[str, pd.DataFrame]) -> TextTable:
    total = {"all": pd.concat(groups.values())} if len(groups) > 1 else {}
    rows = [
        [name, len(frame), *verdict_counts(frame).values()]
        for name, frame in (groups | total).items()
    ]
    return TextTable.simple(title, [label, "printed", *VERDICTS], rows, 1)


def counts_by_table(check: Check) -> TextTable:
    by = "table" if "table" in check.values else "method"
    groups = {
        level_text(name): frame
        for name, frame in check.values.groupby(by, sort=False, dropna=False)
    }
    return counts_table("Verdicts", by, groups)


def sentences(check: Check) -> list[str]:
    counts, ours, theirs = check.counts, check.replications, check.published_replications
    listed = ", ".join(f"{verdict} {count:,}" for verdict, count in counts.items())
    lines = [
        f"Verdicts on {len(check.values):,} printed values: {listed}.",
        f"If every printed value were right, chance alone would give up to about "
        f"{check.misses_by_chance:.1f} misses. The paper ran {theirs:,} replications a cell, and "
        f"this run {ours:,}.",
    ]
    if ours < theirs:
        widening = ((1 + theirs / ours) / 2) ** 0.5
        lines.append(
            f"So the tolerances are {widening:.1f} times as wide as at the paper's own count."
        )
    for reading, rows in check.values[check.values["reading"] != ""].groupby("reading", sort=False):
        matching, plain = (
            int(rows["reading_agrees"].sum()),
            int((rows["verdict"] == "agrees").sum()),
        )
        lines.append(
            f"Under the reading “{reading}”, {matching} of {len(rows)} values agree; without it, "
            f"{plain}."
        )
    return lines


def _like(printed: str, value: float) -> str:
    """With one more decimal than the printed value has."""
    places = -int(Decimal(printed.removesuffix("%")).as_tuple().exponent) + 2 * printed.endswith(
        "%"
    )
    return significant(value) if "e" in printed.lower() else fixed(value, max(places, 0) + 1)


def side_by_side(title: str, frame: pd.DataFrame) -> TextTable:
    """Printed values beside ours, with the notes as footnotes."""
    hidden = {*RESULT_COLUMNS, "printed", "symbol"}
    labels = [name for name in frame.columns if name not in hidden]
    labels = [name for name in labels if frame[name].nunique() > 1] or labels
    marks, notes = footnotes(filter(None, frame["note"]), merge=False)
    optional = {"mcse": "± MC error", "z": "z", "reading_value": "under the reading"}
    extras = [name for name in optional if frame[name].notna().any()]
    rows = []
    for row in frame.to_dict("records"):
        numbers = [
            fixed(row[k], 1) if k == "z" else _like(row["printed"], row[k])
            for k in ["regenerated", *extras]
        ]
        entries = [
            *map(TableCell, [row["printed"], *numbers]),
            TableCell(row["verdict"], marks.get(row["note"], "")),
        ]
        rows.append((tuple(label_text(row[name]) for name in labels), entries))
    columns = ["printed", "regenerated", *(optional[name] for name in extras), "verdict"]
    return TextTable(
        title, labels, [(name,) for name in columns], rows, notes, frozenset([len(columns) - 1])
    )


def detail_tables(check: Check, *, agreeing: bool = False) -> list[TextTable]:
    """The values that do not simply agree, table by table; or all of them."""
    frame = check.values if agreeing else check.values[check.values["verdict"] != "agrees"]
    what = "every value" if agreeing else "the values that do not simply agree"
    if "table" not in frame:
        return [side_by_side(what.capitalize(), frame)] if len(frame) else []
    tables = frame.groupby("table", sort=False, dropna=False)
    return [side_by_side(f"Table {level_text(name)}: {what}", rows) for name, rows in tables]


def example_tables(check: Check) -> list[TextTable]:
    if check.examples is None:
        return []
    if "example" not in check.examples:
        return [side_by_side("Data examples", check.examples)]
    return [
        side_by_side(str(name), rows)
        for name, rows in check.examples.groupby("example", sort=False)
    ]
