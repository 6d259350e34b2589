"""A run's results as tables."""

import os
from collections.abc import Sequence
from typing import Any

import pandas as pd

from mcsim.checking.check import computed_values
from mcsim.checking.lookup import Lookup, NotInRun, target_name
from mcsim.checking.readings import typed
from mcsim.errors import InputError
from mcsim.measures.names import DIAGNOSTICS, INTERVAL, MEASURES
from mcsim.presentation.formats import FORMATS, render
from mcsim.presentation.numbers import decimals_for, fixed, label_text
from mcsim.presentation.text_table import TextTable
from mcsim.reports.csv_tables import pivots_as_csv
from mcsim.reports.pivot import Pivot
from mcsim.settings import match_name
from mcsim.storage.results import Results, load
from mcsim.study.layout import Layout

_USUAL = ["mean", "bias", "mse", "coverage", "length", "region_coverage", "ess"]


def figures_of(results: Results) -> pd.DataFrame:
    """The summary, with its footnotes, and with any printed values that the config computes."""
    reasons: dict[tuple[str, ...], list[str]] = {}
    for row in results.failures.itertuples():
        reasons.setdefault((row.cell, row.method, row.target, row.stage), []).append(row.reason)

    def notes(row: Any) -> tuple[str, ...]:
        stage, own = (
            "interval" if row.measure in INTERVAL else "estimate",
            (row.warning,) * bool(row.warning),
        )
        if not (row.failed and row.used) or row.measure in DIAGNOSTICS:
            return own
        causes = sorted(
            reasons.get((row.cell, row.method, row.target, stage), ["none was given"])[:3]
        )
        lack = "standard error" if row.measure == "model_se" else stage
        count = f"{row.failed:,} of {row.used + row.failed:,}"
        return (*own, f"{count} replications have no {lack}, and are left out: {'; '.join(causes)}")

    summary = results.summary.assign(notes=[notes(row) for row in results.summary.itertuples()])
    return pd.concat([summary, *_computed(results)], ignore_index=True)


def _computed(results: Results) -> list[pd.DataFrame]:
    sheet = results.printed.get("published")
    if not (sheet and sheet["computed"][0]):
        return []
    printed, cells, rows = typed(sheet["columns"]), results.cells.set_index("cell"), []
    lookup = Lookup(results, list(printed.columns))
    for index, value in computed_values(sheet["computed"][0]).items():
        row = printed.iloc[index]
        try:
            cell = lookup.cell(row)
        except NotInRun:
            continue
        named = {
            "method": row["method"],
            "target": target_name(row["target"]),
            "measure": row["measure"],
        }
        factors = {name: cells.at[cell, name] for name in results.factors}
        rows.append(
            {
                "cell": cell,
                **factors,
                **named,
                "value": value.value,
                "mcse": value.mcse,
                "notes": (),
            }
        )
    extra = [row for row in rows if row["measure"] not in MEASURES]
    return [pd.DataFrame(extra)] if extra else []


def default_layouts(results: Results) -> list[Layout]:
    """A table for each target, with a row for each cell and method."""
    symbols, rows = results.config["symbols"], [*results.varying, "method"]
    return [
        Layout(
            title=f"{target} ({symbols[target]})" if target in symbols else target,
            where={"target": [target]},
            rows=rows,
            cell=_USUAL,
        )
        for target in results.summary["target"].unique()
    ]


def pivots(results: Results, layouts: Sequence[Layout] | None = None) -> list[Pivot]:
    """By default in the config's layouts, or else in mcsim's."""
    layouts = (
        layouts
        or [Layout.read(each) for each in results.config["tables"]]
        or default_layouts(results)
    )
    filled = [each if each.cell else each.model_copy(update={"cell": _USUAL}) for each in layouts]
    figures = figures_of(results)
    found = [Pivot(figures, each, results.factors, results.config["symbols"]) for each in filled]
    if not any(pivot.cells for pivot in found):
        raise InputError("the run has none of the measures that these tables ask for")
    return [pivot for pivot in found if pivot.cells]


def cells_table(results: Results) -> TextTable:
    """What each plan costs."""
    cells, factors = results.cells, results.varying or results.factors
    decimals = {name: decimals_for(cells[f"mean_{name}_mcse"]) for name in ("duration", "failures")}
    rows = [
        [
            *(label_text(cell[name]) for name in factors),
            cell["cell"],
            f"{cell['replications']:,}" + " (cap)" * cell["hit_cap"],
            *(
                f"{fixed(cell[f'mean_{k}'], places)} ± {fixed(cell[f'mean_{k}_mcse'], places)}"
                + " (heavy tail)" * (k == "duration" and bool(cell["warning"]))
                for k, places in decimals.items()
            ),
        ]
        for cell in cells.to_dict("records")
    ]
    header = [*factors, "cell", "replications", "mean duration", "mean failures"]
    capped = ["(cap): the cell stopped at the cap, short of the precision asked for."] * int(
        cells["hit_cap"].any()
    )
    return TextTable.simple(
        "The cells, and what each test costs", header, rows, len(factors) + 1, capped
    )


def _chosen_layouts(
    results: Results, names: Sequence[str], given: dict[str, Any]
) -> list[Layout] | None:
    if given:
        levels = {
            name: results.summary[name].unique() for name in [*results.factors, "method", "target"]
        }
        return [Layout.read(given).checked(levels, MEASURES)]
    stated = {layout["name"]: Layout.read(layout) for layout in results.config["tables"]}
    choices = {"default": default_layouts(results)} | {
        name: [each] for name, each in stated.items()
    }
    return [each for name in names for each in choices[match_name("table", name, choices)]] or None


def table(
    folder: str | os.PathLike[str] | Results,
    format: str = "text",
    *,
    errors: bool | None = None,
    names: Sequence[str] = (),
    standalone: bool = False,
    **layout: Any,
) -> str:
    """A run's tables as text, markdown, latex or csv.

    `errors` shows Monte Carlo errors, as mcsim's own layout does by default. `names` picks among
    the config's tables, "default" being mcsim's own. `layout` (rows, columns, cell, ...) makes
    a new one.
    """
    results, format = load(folder), match_name("format", format, [*FORMATS, "csv"])
    layouts = _chosen_layouts(
        results, names, {k: v for k, v in layout.items() if v not in (None, [])}
    )
    chosen = pivots(results, layouts)
    if format == "csv":
        return pivots_as_csv(chosen)
    is_default = "default" in names or not (layouts or results.config["tables"])
    grids = [pivot.grid(errors=is_default if errors is None else errors) for pivot in chosen]
    return render(
        results.title, grids + [cells_table(results)] * is_default, format, standalone=standalone
    )
