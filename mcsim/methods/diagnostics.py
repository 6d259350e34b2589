"""What a method reports about its own working, beside its estimates."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Diagnostic:
    """A number for each replication. Its mean is the measure called `name`."""

    name: str
    # How a table heads it, where that is not the name.
    heading: str = ""
    is_proportion: bool = False


@dataclass(frozen=True)
class Caution:
    """Marks results that stand but are doubtful. `text` completes "in 5% of replications"."""

    code: str
    text: str
    only_intervals: bool = False
