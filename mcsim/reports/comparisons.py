"""A comparison with a baseline, as tables and sentences."""

from mcsim.analysis.compare import OUTCOMES, Comparison
from mcsim.measures.names import shown
from mcsim.presentation.numbers import decimals_for, fixed, label_text, significant
from mcsim.presentation.text_table import TableCell, TextTable, footnotes

_HEADINGS = {"relative_efficiency": "efficiency", "pitman_closeness": "Pitman"}
_LEGEND = (
    "Method less baseline, ± one paired Monte Carlo error. Efficiency is the baseline's MSE over "
    "the method's; Pitman, the chance of being the nearer to the truth. Pairs are the "
    "replications in which both succeeded (estimates, then intervals if that differs)."
)


def difference_tables(comparison: Comparison, factors: list[str]) -> list[TextTable]:
    grids = []
    for target, frame in comparison.differences.groupby("target", sort=False):
        measures = list(frame["measure"].unique())
        decimals = {name: decimals_for(errors) for name, errors in frame.groupby("measure")["mcse"]}
        marks, notes = footnotes(filter(None, frame["warning"]))
        places: dict[tuple[str, ...], dict[str, dict]] = {}
        for row in frame.to_dict("records"):
            labels = (label_text(row[name]) for name in factors)
            places.setdefault((row["method"], *labels), {})[row["measure"]] = row
        rows = []
        for key, found in sorted(
            places.items(), key=lambda item: list(comparison.seconds).index(item[0][0])
        ):
            entries = dict.fromkeys(measures, TableCell(""))
            for name, row in found.items():
                number, digits = row["value" if name in _HEADINGS else "difference"], decimals[name]
                text = f"{fixed(number, digits)} ± {fixed(row['mcse'], digits)}"
                entries[name] = TableCell(text, marks.get(row["warning"], ""))
            pairs = ", ".join(dict.fromkeys(f"{row['pairs']}" for row in found.values()))
            rows.append((key, [*entries.values(), TableCell(pairs)]))
        columns: list[tuple[str, ...]] = [
            (_HEADINGS.get(name, shown(name)),) for name in [*measures, "pairs"]
        ]
        title = f"{target}: differences from {comparison.baseline}"
        grids.append(TextTable(title, ["method", *factors], columns, rows, [("", _LEGEND), *notes]))
    return grids


def _rounded(number: float) -> str:
    return f"{number:,.0f}" if number >= 100 else significant(number, 3)


def time_table(comparison: Comparison) -> TextTable:
    base = comparison.seconds[comparison.baseline]
    rows = [
        [
            method,
            _rounded(seconds * 1e6),
            _rounded(seconds / base if base else float("nan")),
        ]
        for method, seconds in comparison.seconds.items()
    ]
    return TextTable.simple(
        "Time for one replication", ["method", "µs", f"× {comparison.baseline}"], rows, 1
    )


def outcome_table(comparison: Comparison) -> TextTable:
    outcomes = comparison.outcomes
    outcomes = outcomes[outcomes["measure"] != "relative_efficiency"]
    rows = [
        [
            row["method"],
            row["target"],
            _HEADINGS.get(row["measure"], shown(row["measure"])),
            *(row[name] for name in OUTCOMES),
        ]
        for (_, _), group in outcomes.groupby(["method", "target"], sort=False)
        for row in group.to_dict("records")
    ]
    note = (
        "Counts of cells, decided at three paired Monte Carlo errors. Better means a bias nearer "
        "0, a coverage nearer the level, or a smaller MSE or length. A shorter interval is a "
        "gain only if it still covers."
    )
    return TextTable.simple(
        f"Against {comparison.baseline}",
        ["method", "target", "measure", *OUTCOMES],
        rows,
        3,
        [note],
    )


def conclusions(comparison: Comparison) -> list[str]:
    outcomes = comparison.outcomes
    return [
        f"By the MSE of {row.target}, {row.method} is better than {comparison.baseline} in "
        f"{row.better} of {row.better + row.worse + row.undecided} cells, worse in {row.worse}, "
        f"and undecided in {row.undecided}."
        for row in outcomes[outcomes["measure"] == "mse"].itertuples()
    ]
