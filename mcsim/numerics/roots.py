"""Many bracketed roots at once, by false position with Anderson and Björck's (1973) scaling."""

from collections.abc import Callable

import numpy as np

from mcsim.numerics.arrays import Floats, Ints

# False position can crawl along a lopsided function; a bisection now and then bounds that.
_BISECT_EVERY = 5


def solve_bracketed(
    function: Callable[[Floats, Ints], Floats],
    ends: tuple[Floats, Floats],
    values: tuple[Floats, Floats],
    *,
    tolerance: Floats | float,
    width: float = 1e-14,
    most_steps: int = 200,
) -> Floats:
    """Find a root between each pair of `ends`, where the function has the opposite `values`.

    `function(x, index)` evaluates the problems `index`. A problem ends once its |value| is within
    `tolerance` or its bracket within `width`, and gives NaN if its function does.
    """
    root = np.full(len(ends[0]), np.nan)
    index = np.arange(len(root))
    (far, near), (f_far, f_near) = ends, values
    tolerance = np.broadcast_to(tolerance, root.shape)
    with np.errstate(all="ignore"):
        for step in range(1, most_steps + 1):
            share = f_near / (f_near - f_far)
            secant = (share > 0) & (share < 1) & (step % _BISECT_EVERY > 0)
            x = near + np.where(secant, share, 0.5) * (far - near)
            x = np.where(f_near == 0, near, np.where(f_far == 0, far, x))
            f = function(x, index)
            same_side = (f > 0) == (f_near > 0)
            scaling = 1 - f / f_near
            f_far = np.where(same_side, f_far * np.where(scaling > 0, scaling, 0.5), f_near)
            far = np.where(same_side, far, near)
            root[index] = np.where(np.isnan(f), np.nan, x)
            going = (np.abs(f) > tolerance[index]) & (np.abs(x - far) > width * (1 + np.abs(x)))
            if not going.any():
                break
            index, far, near, f_far, f_near = (a[going] for a in (index, far, x, f_far, f))
    return root
