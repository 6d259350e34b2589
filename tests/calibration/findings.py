"""One comparison of a simulated figure with what theory says of it."""

from typing import NamedTuple

from scipy import stats

# A right figure falls outside its limits with at most this chance on each side. The whole
# calibration makes about 30,000 comparisons.
CHANCE = 1e-6
SIGMAS = stats.norm.isf(CHANCE)


class Finding(NamedTuple):
    measure: str
    method: str
    target: str
    design: str
    found: float
    low: float
    high: float
    # The code of a warning that a run would put beside the figure.
    warning: str = ""

    @property
    def holds(self):
        return self.low <= self.found <= self.high

    def __str__(self):
        where = ", ".join(filter(None, [self.method, self.target, self.design]))
        text = f"{self.measure} of {where}: {self.found:.4g}, not {self.low:.4g} to {self.high:.4g}"
        return f"{text} (a run warns: {self.warning})" if self.warning else text


def share_limits(size, least, most):
    """For the share of events in `size` trials, whose chance is between `least` and `most`."""
    return stats.binom(size, least).ppf(CHANCE) / size, stats.binom(size, most).isf(CHANCE) / size


def warning_on(estimates):
    """A caution becomes a run's warning once it marks 1% of the replications."""
    return " ".join(each.code for each, marks in estimates.cautions.items() if marks.mean() >= 0.01)


def unexplained(findings):
    return [str(each) for each in findings if not each.holds and not each.warning]
