"""The fit of one data set, as text."""

import math
from typing import Any

from mcsim.censoring.schemes.conditional import Conditional
from mcsim.fitting.goodness import rounding_sentences
from mcsim.fitting.result import FitResult
from mcsim.inputs.text import plural
from mcsim.methods.catalogue import DIAGNOSTICS
from mcsim.presentation.estimates_text import estimates_text
from mcsim.presentation.formats.terminal import wrapped


def fit_text(result: FitResult) -> str:
    remarks = [*_diagnostic_lines(result), *_goodness_lines(result)]
    paragraphs = [
        wrapped(_heading(result)),
        estimates_text(result.estimates, ["estimator", "interval", "target"]),
        "\n".join(wrapped(line, "    ") for line in remarks),
    ]
    return "\n\n".join(paragraphs)


def _heading(result: FitResult) -> str:
    counts = result.counts
    scheme = result.scenario.scheme
    heading = f"{result.family} fit to {_counted(counts['failures'], 'failure')}"
    if counts["missed"]:
        heading += f", {_counted(counts['missed'], 'missed failure')}"
    heading += f" and {_counted(counts['censored'], 'censored unit')}"
    if scheme.name != Conditional.name:
        heading += f"; {scheme.name} scheme"
    return f"{heading}; {100 * result.level:g}% intervals"


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {plural(noun, count)}"


def _diagnostic_lines(result: FitResult) -> list[str]:
    """A proportion is 0 or 1 for one data set, and is worth a line only if it is 1."""
    lines = []
    for name, value in result.diagnostics.items():
        diagnostic = DIAGNOSTICS[name]
        if not diagnostic.is_proportion:
            lines.append(f"{diagnostic.description}: {value:,.6g}")
        elif value == 1:
            lines.append(diagnostic.description)
    return lines


def _goodness_lines(result: FitResult) -> list[str]:
    if result.ks is None:
        return ["The likelihood has no maximum, so there is no AIC and there are no tests."]
    lines = [f"At the MLE: log-likelihood {result.loglik:.4f}, AIC {result.aic:.4f}"]
    if test := result.shape_test:
        lines.append(
            f"Likelihood-ratio test of shape = 1: statistic {test['statistic']:.4g}, "
            f"p = {test['p_value']:.3g}"
        )
    lines.append(_ks_line(result.ks))
    lines += rounding_sentences(result.ks)
    return lines


def _ks_line(ks: dict[str, Any]) -> str:
    distance = f"Kolmogorov-Smirnov distance from the Kaplan-Meier curve: {ks['distance']:.4f}"
    if math.isnan(ks["p_value"]):
        return f"{distance}; the data are too large, or too sparse, for a bootstrap p-value"
    if ks["bootstrap"] == Conditional.name:
        source = "a conditional bootstrap on the data's censoring times, since no scheme was stated"
    else:
        source = f"a bootstrap that replays the {ks['bootstrap']} scheme"
    resamples = f"{ks['resamples']:,} resamples"
    if ks["failed_resamples"]:
        resamples += f", and {ks['failed_resamples']:,} more that had no MLE"
    return f"{distance}, p = {ks['p_value']:.3g}, from {source} ({resamples})"
