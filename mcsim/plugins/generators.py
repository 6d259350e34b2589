"""Seeds random generators that are not mcsim's own, and puts their states back afterwards."""

import random
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np
from numpy.random.mtrand import get_bit_generator, set_bit_generator

# Held while users' code may draw, since all threads share the global generators.
USERS_CODE_LOCK = threading.RLock()

GENERATOR_TYPES = (
    np.random.Generator,
    np.random.BitGenerator,
    np.random.RandomState,
    random.Random,
)
# The objects of which np.random's and random's functions are methods.
NUMPY_GLOBAL: Any = np.random.mtrand._rand
PYTHON_GLOBAL: Any = random.getstate.__self__  # type: ignore[attr-defined]


def _words(seed: int) -> list[int]:
    """A seed of up to 160 bits. Given as one integer, a RandomState would take only 32."""
    return [(seed >> shift) & 0xFFFFFFFF for shift in range(0, 160, 32)]


class Seedable(ABC):
    """One interface to the kinds of generator."""

    # One draw.
    draw: Callable[[], float]

    @abstractmethod
    def save(self) -> Callable[[], None]:
        """Returns the function that puts the present state back."""

    @abstractmethod
    def seed(self, seed: int) -> None: ...

    def draws(self, count: int) -> list[float]:
        return [self.draw() for _ in range(count)]


class _PythonRandom(Seedable):
    def __init__(self, generator: random.Random) -> None:
        self._generator = generator
        self.draw = generator.random

    def save(self) -> Callable[[], None]:
        state = self._generator.getstate()
        return lambda: self._generator.setstate(state)

    def seed(self, seed: int) -> None:
        self._generator.seed(seed)


class _RandomState(Seedable):
    def __init__(self, generator: np.random.RandomState) -> None:
        self._generator = generator
        self.draw = generator.random_sample

    def save(self) -> Callable[[], None]:
        state = self._generator.get_state(legacy=False)
        return lambda: self._generator.set_state(state)

    def seed(self, seed: int) -> None:
        kind = type(self._generator._bit_generator)
        if kind is np.random.MT19937:
            self._generator.seed(_words(seed))
        else:
            self._generator.set_state(dict(kind(seed).state))

    def draws(self, count: int) -> list[float]:
        return self._generator.random_sample(count).tolist()


class _BitGenerator(Seedable):
    def __init__(self, bits: Any) -> None:
        self._bits = bits
        # Spawning moves no state, so its count is part of the draw.
        self.draw = lambda: bits.random_raw() + getattr(bits.seed_seq, "n_children_spawned", 0)

    def save(self) -> Callable[[], None]:
        state = self._bits.__getstate__()  # with the seeds that `spawn` uses
        return lambda: self._bits.__setstate__(state)

    def seed(self, seed: int) -> None:
        self._bits.__setstate__(type(self._bits)(seed).__getstate__())


def _adapted(generator: Any) -> Seedable:
    if isinstance(generator, random.Random):
        return _PythonRandom(generator)
    if isinstance(generator, np.random.RandomState):
        return _RandomState(generator)
    return _BitGenerator(getattr(generator, "bit_generator", generator))


@contextmanager
def borrowed(held: Sequence[Any]) -> Iterator[list[Seedable]]:
    """The two global generators and then those `held`. All get their states back afterwards."""
    generators = [_adapted(each) for each in (NUMPY_GLOBAL, PYTHON_GLOBAL, *held)]
    with ExitStack() as restoring:
        for generator in generators:
            restoring.callback(generator.save())
        # A caller may have put another algorithm behind np.random, which must change no result.
        callers_bits = get_bit_generator()
        restoring.callback(set_bit_generator, callers_bits)
        if type(callers_bits) is not np.random.MT19937:
            set_bit_generator(np.random.MT19937(0))
        yield generators


@contextmanager
def fixed_global_generators() -> Iterator[None]:
    """For loading a file, so that whatever it draws as it loads is the same on every worker."""
    with borrowed(()) as generators:
        for position, generator in enumerate(generators):
            generator.seed(position << 128)
        yield
