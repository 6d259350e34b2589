"""A run's design, as a table and as a paragraph for a paper."""

from mcsim.levels import level_text
from mcsim.presentation.text_table import TextTable
from mcsim.storage.results import Results

_MOST_LEVELS = 8


def _levels(results: Results, factor: str, most: int) -> str:
    levels = [level_text(value) for value in results.cells[factor].dropna().unique()]
    if len(levels) > most:
        return f"{len(levels)} values"
    return ("; " if any(" " in level for level in levels) else ", ").join(levels)


def _replications(results: Results) -> str:
    low, high = results.cells["replications"].agg(["min", "max"])
    return f"{low:,}" if low == high else f"{low:,} to {high:,}"


def design_table(results: Results) -> TextTable:
    manifest = results.manifest
    rows = [[f"{name} family", text] for name, text in manifest["families"].items()]
    rows += [[f"{name} scheme", text] for name, text in manifest["schemes"].items()]
    rows += [[name, _levels(results, name, 60)] for name in results.factors]
    rows += [
        [f"method {label}", method["description"]] for label, method in manifest["methods"].items()
    ]
    rows.append(["targets", ", ".join(results.summary["target"].unique())])
    rows.append(
        [
            "size",
            f"{len(results.cells):,} cells of {_replications(results)} replications, seed "
            f"{manifest['seed']}",
        ]
    )
    libraries = ", ".join(f"{name} {version}" for name, version in manifest["libraries"].items())
    rows.append(["software", f"{libraries}; {manifest['processor']}"])
    return TextTable.simple("", ["item", "setting"], rows, 1, last_is_prose=True)


def methods_paragraph(results: Results) -> str:
    manifest, summary = results.manifest, results.summary
    families = " and the ".join(
        f"{name} family ({text})" for name, text in manifest["families"].items()
    )
    schemes = ", and ".join(
        f"{name} censoring, in which the test {rule}" for name, rule in manifest["schemes"].items()
    )
    factors = "; ".join(
        f"{name}: {_levels(results, name, _MOST_LEVELS)}" for name in results.factors
    )
    methods = ". ".join(
        f"“{label}” is {each['description']}" for label, each in manifest["methods"].items()
    )
    intervals = (
        f", and the coverage and mean length of {100 * results.config['level']:g}% intervals"
    )
    rates = summary[summary["measure"] == "failure_rate"]
    failures = "Every replication gave an estimate."
    if rates["failed"].any():
        failures = (
            "Replications with no estimate were counted and left out, not redrawn; their share "
            f"was at most {rates['value'].max():.2%} for any cell, method and target."
        )
    return (
        f"We simulated lifetimes from the {families} under {schemes}. The design had "
        f"{len(results.cells):,} cells ({factors}), each with {_replications(results)} "
        f"replications, and every method saw the same samples. {methods}. For "
        f"{', '.join(summary['target'].unique())} we report the bias and mean squared "
        f"error{intervals * bool((summary['measure'] == 'coverage').any())}, each with its Monte "
        f"Carlo standard error. {failures} The study ran in mcsim "
        f"{manifest['libraries']['mcsim']}, with the Philox4x32-10 generator and seed "
        f"{manifest['seed']}."
    )
