"""Random streams from Philox4x32-10.

Salmon, Moraes, Dror and Shaw (2011), "Parallel random numbers: as easy as 1, 2, 3".

The generator has no state: a draw is a function of a key, a replication's number and a position.
So no draw depends on which worker makes it, or on what was drawn before.
"""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from mcsim.numerics.arrays import Floats
from mcsim.numerics.compiling import inline, kernel
from mcsim.numerics.lane_memory import store, tiles_for
from mcsim.numerics.lanes import WIDTH, Bits, Lanes, count_from, from_bits

# Changes whenever a seed would give other samples, which a release must never do.
STREAMS_VERSION = 1

_WORD = 0xFFFFFFFF
_ONE_BITS = 0x3FF0000000000000


@dataclass(frozen=True)
class Streams:
    """The streams of `size` consecutive replications, from number `first`."""

    key: int
    first: int
    size: int

    @classmethod
    def named(cls, *name: object, first: int = 0, size: int) -> "Streams":
        """Streams keyed by `name`, any values that JSON can hold."""
        digest = hashlib.sha256(json.dumps(name, sort_keys=True).encode()).digest()
        return cls(int.from_bytes(digest[:8], "little", signed=True), first, size)

    def branch(self, *name: object) -> "Streams":
        """Independent streams of the same replications, for another purpose."""
        return Streams.named(self.key, *name, first=self.first, size=self.size)

    def part(self, start: int, stop: int) -> "Streams":
        return replace(self, first=self.first + start, size=min(stop, self.size) - start)

    def nested(self, count: int) -> "Streams":
        """`count` streams for each replication, such as one for each resample."""
        key = self.branch("nested").key
        return Streams(key, self.first * count % 2**62, self.size * count)

    def uniforms(self, count: int) -> Floats:
        """Each stream's first `count` draws from (0, 1), as (size, count)."""
        out = np.empty((count + count % 2, self.size))
        _fill(self.key, self.first, out)
        return np.ascontiguousarray(out[:count].T)

    def generators(self) -> Iterator[np.random.Generator]:
        """A NumPy generator for each stream in turn. One is rewound, since making one is slow."""
        bits = np.random.Philox(self.key % 2**64)
        generator, state = np.random.Generator(bits), bits.state
        for number in range(self.first, self.first + self.size):
            state["state"]["counter"][3] = number
            bits.state = state
            yield generator


@inline
def philox(key: int, low: Bits, high: Bits) -> tuple[Bits, Bits, Bits, Bits]:
    """Four 32-bit words from the 128-bit counter (low, high)."""
    c0, c1, c2, c3 = low, low >> 32, high, high >> 32
    k0, k1 = key, key >> 32
    for _ in range(10):
        # Whatever lies above bit 32 is masked off before it can matter.
        p0, p1 = (c0 & _WORD) * 0xD2511F53, (c2 & _WORD) * 0xCD9E8D57
        c0, c1, c2, c3 = (p1 >> 32) ^ (c1 ^ k0), p1, (p0 >> 32) ^ (c3 ^ k1), p0
        k0, k1 = (k0 + 0x9E3779B9) & _WORD, (k1 + 0xBB67AE85) & _WORD
    return c0 & _WORD, c1 & _WORD, c2 & _WORD, c3 & _WORD


@inline
def _open_unit(high: Bits, low: Bits) -> Lanes:
    """The midpoint of one of 2^52 equal parts of (0, 1)."""
    return from_bits((high << 20) | (low >> 12) | _ONE_BITS) - (1.0 - 2.0**-53)


@inline
def uniform_pair(key: int, replication: Bits, position: Bits) -> tuple[Lanes, Lanes]:
    w0, w1, w2, w3 = philox(key, position, replication)
    return _open_unit(w0, w1), _open_unit(w2, w3)


@kernel
def _fill(key: int, first: int, out: Floats) -> None:
    for pair in range(out.shape[0] // 2):
        for tile in range(tiles_for(out.shape[1])):
            u, v = uniform_pair(key, count_from(first + tile * WIDTH, 1), count_from(pair, 0))
            store(out[2 * pair], tile, u)
            store(out[2 * pair + 1], tile, v)
