"""A user's function as an estimator: of one sample, or of a whole batch."""

import inspect
import random
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import repeat
from typing import Any

import numpy as np

from mcsim.censoring.batch import Rows
from mcsim.censoring.data import ONLY, Data
from mcsim.censoring.sample import Sample, Samples
from mcsim.errors import SettingError
from mcsim.methods.base import Estimator, Fit, Problem
from mcsim.methods.returns import Returns
from mcsim.numerics.streams import Streams
from mcsim.plugins.plugin import Plugin

# SystemExit too: a stray sys.exit() in a user's function must not end the run.
_FAULTS = (Exception, SystemExit)


@contextmanager
def _own_global_generators() -> Iterator[None]:
    numpy_state, python_state = np.random.get_state(), random.getstate()
    try:
        yield
    finally:
        np.random.set_state(numpy_state)
        random.setstate(python_state)


class UserEstimator(Estimator):
    name = "FILE.py:NAME"
    summary = "your own function"
    revision = 1
    offers = frozenset({"se", "parameters"})

    options: dict[str, Any] = {}  # noqa: RUF012 (pydantic copies it)
    batch: bool = False
    # Set by mcsim, never by a config.
    plugin: Any = None
    let_raise: bool = False

    @property
    def title(self) -> str:
        return self.plugin.name

    @property
    def users_code(self) -> tuple[Plugin, ...]:
        return (self.plugin,)

    def chosen(self) -> dict[str, Any]:
        return {"function": self.plugin.name, "options": self.options, "batch": self.batch}

    def check(self, problem: Problem) -> None:
        function = self.plugin.load()
        if not callable(function):
            raise SettingError(f"{self.plugin.name} is not a function", "estimator")
        extra = {"rng": None} if _takes_rng(function) else {}
        if extra and self.batch:
            raise SettingError(
                "a batch function gets no `rng`, since its draws would depend on how the work is "
                "cut; call `samples.uniforms(count)`",
                "batch",
            )
        try:
            inspect.signature(function).bind(None, **extra, **self.options)
        except TypeError as error:
            fault = f"{self.plugin.name} cannot be called with a sample and these options: {error}"
            raise SettingError(fault, "options") from None

    def fit(self, problem: Problem, data: Data, streams: Streams) -> Fit:
        function, returns = self.plugin.load(), Returns(self.plugin.name, problem, data.size)
        batch = data.only
        with _own_global_generators():
            if self.batch:
                # One width for every batch, so that a row's sums never depend on its neighbours.
                rows = batch.rows(max(problem.scenario.most_rows, batch.width))
                self._call_on_many(function, problem, rows, streams, returns, 0)
            else:
                samples = Samples(
                    batch.rows(), problem.scenario.schemes[ONLY], problem.model.known, streams
                )
                self._call_on_each(function, samples, streams, returns)
        return returns.fit()

    def _call_on_each(
        self, function: Callable[..., Any], samples: Samples, streams: Streams, returns: Returns
    ) -> None:
        generators = streams.generators() if _takes_rng(function) else repeat(None, streams.size)
        for index, rng in enumerate(generators):
            options = self.options if rng is None else {**self.options, "rng": rng}
            try:
                returned = function(Sample(samples, index), **options)
            except _FAULTS as error:
                if self.let_raise:
                    raise
                returns.add_fault(index, error)
            else:
                returns.add(index, returned)

    def _call_on_many(
        self,
        function: Callable[..., Any],
        problem: Problem,
        rows: Rows,
        streams: Streams,
        returns: Returns,
        start: int,
    ) -> None:
        """After an exception, halve the batch until only the samples at fault have failed."""
        size = streams.size
        try:
            samples = Samples(rows, problem.scenario.schemes[ONLY], problem.model.known, streams)
            returned = function(samples, **self.options)
        except _FAULTS as error:
            if self.let_raise:
                raise
            if size == 1:
                returns.add_fault(start, error)
                return
        else:
            returns.add(slice(start, start + size), returned)
            return
        for low, high in ((0, size // 2), (size // 2, size)):
            part = rows.part(low, high), streams.part(low, high)
            self._call_on_many(function, problem, *part, returns, start + low)


def _takes_rng(function: Callable[..., Any]) -> bool:
    return "rng" in inspect.signature(function).parameters
