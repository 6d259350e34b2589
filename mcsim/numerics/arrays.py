"""Names for the array types that pass between the layers."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]


def packed(values: Any) -> Floats:
    """`values` as a writable, C-contiguous array of float64, copied only if need be.

    numba compiles a kernel afresh for each kind of array, so kernels are given only this kind.
    """
    array = np.ascontiguousarray(values, dtype=np.float64)
    return array if array.flags.writeable else array.copy()
