"""The standard law behind a log-location-scale family.

A law is a named tuple, so its class is part of a kernel's signature: numba compiles and
caches each kernel for just the laws that a study uses. Its density must be log-concave.
"""

from typing import Any, ClassVar, NamedTuple

import numpy as np
from numba.core.types.containers import BaseNamedTuple
from numba.extending import overload_method

from mcsim.numerics.arrays import Floats, packed
from mcsim.numerics.compiling import kernel
from mcsim.numerics.elementary import log_array
from mcsim.numerics.lane_memory import load, store, tiles_for
from mcsim.numerics.lanes import Lanes
from mcsim.numerics.sources import source_digest

# A value, with its first and second derivatives in z.
Expansion = tuple[Lanes, Lanes, Lanes]


class _Tuple(NamedTuple):
    unused: int = 0  # numba cannot call a method on an empty tuple


class Law(_Tuple):
    # The s, if any, for which s × z is a Weibull's standardised log time.
    weibull_sign: ClassVar[int | None] = None

    def __init_subclass__(cls) -> None:
        source_digest(cls.__module__)  # read the source while it is still what was imported

    def log_density(self, z: Lanes) -> Expansion:
        raise NotImplementedError

    def log_survival(self, z: Lanes) -> Expansion:
        raise NotImplementedError

    def at_hazard(self, hazard: Lanes) -> Lanes:
        """The z at which the cumulative hazard reaches `hazard`."""
        raise NotImplementedError

    def log_hazard(self, z: Floats) -> tuple[Floats, Floats]:
        """The log hazard and its slope, in the form that is exact on each side. Not compiled."""
        density, survival = expand(self, z)
        value = np.where(z < 0, density[0] - survival[0], log_array(-survival[1]))
        bend = survival[2] / np.where(z < 0, 1.0, survival[1])
        return value, np.where(z < 0, density[1] - survival[1], bend)

    def log_moment(self, power: Floats) -> tuple[Floats, Floats]:
        """log E exp(power × Z), infinite if it diverges, and its derivative. Not compiled."""
        raise NotImplementedError


def _expose(name: str) -> None:
    """Let kernels call this method of a law."""
    options = {"forceinline": True, "error_model": "numpy", "_nrt": False}

    @overload_method(BaseNamedTuple, name, jit_options=options, strict=False)
    def choose(self: Any, value: Any) -> Any:
        return getattr(self.instance_class, name) if issubclass(self.instance_class, Law) else None


for _name in ("log_density", "log_survival", "at_hazard"):
    _expose(_name)


@kernel
def _expand_each(law: Law, z: Floats, out: Floats) -> None:
    for tile in range(tiles_for(z.size)):
        terms = law.log_density(load(z, tile)) + law.log_survival(load(z, tile))
        for row in range(6):
            store(out[row], tile, terms[row])


@kernel
def _invert_each(law: Law, hazard: Floats, out: Floats) -> None:
    for tile in range(tiles_for(hazard.size)):
        store(out, tile, law.at_hazard(load(hazard, tile)))


def expand(law: Law, z: Floats) -> tuple[Floats, Floats]:
    """The expansions of the log density and the log survival at an array of z, each (3, ...)."""
    out = np.empty((6, *np.shape(z)))
    _expand_each(law, packed(z).reshape(-1), out.reshape(6, -1))
    return out[:3], out[3:]


def standard_at_hazard(law: Law, hazard: Floats) -> Floats:
    out = np.empty(np.shape(hazard))
    _invert_each(law, packed(hazard).reshape(-1), out.reshape(-1))
    return out
