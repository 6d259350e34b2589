"""Tables as one CSV file, with every number unrounded in a field of its own."""

import csv
import io
import math
from collections.abc import Sequence
from typing import Any

from mcsim.inputs.text import plain
from mcsim.reports.pivot import Pivot


def _field(value: Any) -> Any:
    if not isinstance(value, str):
        return "" if math.isnan(value) else value
    # A spreadsheet would run text that starts so as a formula.
    return "'" * value.lstrip().startswith(("=", "+", "-", "@")) + plain(value)


def pivots_as_csv(pivots: Sequence[Pivot]) -> str:
    rows: list[tuple[dict[str, Any], dict[str, Any], str]] = []
    for pivot in pivots:
        for key in pivot.row_keys:
            labels = {
                "table": pivot.title,
                **pivot.constants,
                **dict(zip(pivot.rows, key, strict=True)),
            }
            numbers, notes = dict[str, Any](), []
            for column in pivot.column_keys:
                pairs = zip(pivot.columns, column, strict=True)
                heads = [pivot.heading(name, value) for name, value in pairs if name != "measure"]
                for measure, record in pivot.cells.get((key, column), ("", {}))[1].items():
                    name = ", ".join([*heads, measure])
                    numbers |= {name: record["value"], f"{name} mcse": record["mcse"]}
                    notes += [f"{name}: {note}" for note in record["notes"]]
            rows.append((labels, numbers, " | ".join(notes)))
    header = list(dict.fromkeys(name for part in (0, 1) for row in rows for name in row[part]))
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_field, [*header, "notes"]))
    for labels, numbers, note in rows:
        writer.writerow(map(_field, [*((labels | numbers).get(name, "") for name in header), note]))
    return text.getvalue()
