"""What a user's estimator returns for a target when it has more than a number."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, slots=True)
class Estimate:
    """Numbers from a plain function; arrays, with one item a sample, from a batch function."""

    value: Any
    se: Any = None
    lower: Any = None
    upper: Any = None
