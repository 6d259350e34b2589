"""Gives each replication its own draws from the generators that outlive a call of users' code.

These are NumPy's global generator, which scipy's `rvs` also uses; that of the `random` module; and
any that the code holds, such as a module's `rng = np.random.default_rng(1)`.

Seeding them costs more than a quick estimator does. So they are seeded for a batch's first
replication, and then only watched: one draw after each call shows whether the call moved them. If
it did, that call is repeated with the replication's own seed, and each later call gets its seed
beforehand. Either way, a replication's draws are those of its own seed.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

from mcsim.plugins.fingerprint import fingerprint
from mcsim.plugins.generators import USERS_CODE_LOCK, Seedable, borrowed
from mcsim.plugins.plugin import Plugin

# SystemExit too: a stray sys.exit() in a user's function must not end the run.
USERS_FAULTS = (Exception, SystemExit)
# Code that uses these can draw from a generator's state, and leave the generator as it was.
_COPYING = frozenset({"get_state", "getstate"})
_COPYING_HELD = frozenset({"state", "copy", "deepcopy"})

# By a plugin's `load`: the generators that it holds, and whether it may copy one.
_inspected: WeakKeyDictionary[Callable[[], Any], tuple[list[Any], bool]] = WeakKeyDictionary()

Result = TypeVar("Result")


class SharedGenerators:
    """The shared generators during one batch. An `index` counts from the batch's first sample."""

    def __init__(self, generators: list[Seedable], key: int, first: int, calls: int) -> None:
        self._generators = generators
        self._key = key % 2**64
        self._first = first
        # These are seeded before each call.
        self.in_use: list[Seedable] = []
        # The others, each with the draws that it will give if no one else draws from it.
        self._watched: dict[Seedable, Iterator[float]] = {}
        for generator in generators:
            self._seed(generator, 0)
            # One for each call, and for each call that is repeated.
            self._watched[generator] = iter(generator.draws(calls + len(generators)))
            self._seed(generator, 0)

    def _seed(self, generator: Seedable, index: int) -> None:
        position = self._generators.index(generator)
        generator.seed(position << 128 | (self._first + index) << 64 | self._key)

    def stop_watching(self) -> None:
        """Seed every generator before each call from now on."""
        self.in_use = list(self._generators)
        self._watched = {}

    def has_drawn(self) -> bool:
        """Whether a watched generator has moved since the last check. If so, it is now in use."""
        has_drawn = False
        for generator, expected in self._watched.items():
            if generator.draw() != next(expected):
                self.in_use.append(generator)
                has_drawn = True
        if has_drawn:
            self._watched = {
                generator: expected
                for generator, expected in self._watched.items()
                if generator not in self.in_use
            }
        return has_drawn

    def seed(self, index: int) -> None:
        for generator in self.in_use:
            self._seed(generator, index)

    def call(self, function: Callable[[int], Result], index: int) -> Result:
        """`function(index)`, with that replication's own draws. Indices must ascend from 0."""
        while True:
            if self.in_use:
                self.seed(index)
            try:
                result = function(index)
            except USERS_FAULTS:
                if not self.has_drawn() or index == 0:
                    raise
            else:
                if not self.has_drawn() or index == 0:
                    return result


@contextmanager
def shared_generators(
    plugins: Iterable[Plugin], *, key: int, first: int, calls: int
) -> Iterator[SharedGenerators]:
    """For that many calls of `plugins`, from replication `first` on. `key` seeds the draws."""
    with USERS_CODE_LOCK:
        inspected = [_inspect(plugin) for plugin in plugins]
        held = {id(each): each for generators, _ in inspected for each in generators}
        with borrowed(list(held.values())) as generators:
            shared = SharedGenerators(generators, key, first, calls)
            if any(may_copy for _, may_copy in inspected):
                shared.stop_watching()
            yield shared


def _inspect(plugin: Plugin) -> tuple[list[Any], bool]:
    inspected = _inspected.get(plugin.load)
    if inspected is None:
        found = fingerprint(plugin.load())
        copying = _COPYING | _COPYING_HELD if found.generators else _COPYING
        inspected = found.generators, bool(found.names & copying)
        _inspected[plugin.load] = inspected
    return inspected
