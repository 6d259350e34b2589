"""Gathers what a user's function returns, and derives the other targets from its parameters."""

import re
import traceback
from collections.abc import Mapping
from contextlib import suppress
from types import TracebackType
from typing import Any

import numpy as np

from mcsim.errors import InputError
from mcsim.estimate import Estimate
from mcsim.likelihood.status import ILLEGAL, NOT_FINITE, OK, REASONS, all_ok, failing
from mcsim.methods.base import Estimates, Fit, Problem
from mcsim.numerics.arrays import Floats, Ints

# One target's arrays, by those of `_FIELDS` that the function has given.
_Columns = dict[str, Floats]
_FIELDS = ("value", "se", "lower", "upper")
# Messages that differ only in such numbers are counted together.
_DECIMAL = re.compile(r"(?<![\w.])\d+\.\d+(?:e[-+]?\d+)?(?![\w.])")
_LONGEST_MESSAGE = 200


class Returns:
    """What the function named `function` returns for a batch of `size` samples."""

    def __init__(self, function: str, problem: Problem, size: int) -> None:
        self._function = function
        self._problem = problem
        self._size = size
        self._status = all_ok(size)
        # The status that stands for each reason. Every new kind of exception adds one.
        self._statuses = {reason: status for status, reason in enumerate(REASONS)}
        self._first_trace: tuple[int, str] | None = None
        # The same columns twice: by a target's usual name, and as the function spells it.
        self._by_target: dict[str, _Columns] = {}
        self._by_key: dict[Any, _Columns] = {}

    def add_fault(self, index: int, error: BaseException) -> None:
        message = " ".join(str(error).split())[:_LONGEST_MESSAGE]
        reason = type(error).__name__
        if message:
            reason += f": {_DECIMAL.sub('#', message)}"
        self._status[index] = self._statuses.setdefault(reason, len(self._statuses))
        if self._first_trace is None:
            lines = traceback.format_exception(type(error), error, _users_frames(error))
            self._first_trace = index, "".join(lines)

    def add(self, where: int | slice, returned: Any) -> None:
        """`where` is one sample's index, or a batch function's range of samples."""
        is_mapping = type(returned) is dict or isinstance(returned, Mapping)  # the first is quicker
        if not is_mapping or not returned:
            example = ", ".join(f'"{name}": ...' for name in self._problem.model.space.parameters)
            raise InputError(
                f"{self._function} must return a dict such as {{{example}}}, but it returned "
                f"{returned!r:.80}. To fail one replication, raise an exception or return NaN"
            )
        for key, item in returned.items():
            columns = self._by_key.get(key) or self._new_columns(key)
            if type(item) is not Estimate:
                self._put(columns["value"], where, key, item)
                continue
            for field in _FIELDS:
                part = getattr(item, field)
                if part is not None:
                    if field not in columns:
                        columns[field] = np.full(self._size, np.nan)
                    self._put(columns[field], where, key, part)

    def _new_columns(self, key: Any) -> _Columns:
        name = str(key)
        if name not in self._problem.targets:
            with suppress(InputError):  # an extra of the user's own, which no target needs
                name = str(self._problem.model.space.target(name))
        columns = self._by_target.setdefault(name, {"value": np.full(self._size, np.nan)})
        self._by_key[key] = columns
        return columns

    def _put(self, column: Floats, where: int | slice, key: Any, item: Any) -> None:
        if isinstance(item, float) and isinstance(where, int):
            column[where] = item
            return
        numbers = _as_numbers(item, np.shape(column[where]))
        if numbers is None:
            is_one = isinstance(where, int)
            wanted = "a number" if is_one else "an array with one number for each sample"
            raise InputError(f"{self._function} must give {wanted} for `{key}`, not {item!r:.80}")
        column[where] = numbers

    def fit(self) -> Fit:
        space = self._problem.model.space
        values = {name: columns["value"] for name, columns in self._by_target.items()}
        # Empty unless the known and the returned values make a whole set of parameters.
        parameters = space.spelled(self._problem.model.known | values)
        if parameters:
            theta, status = self._coordinates(list(parameters), values)
        else:
            theta = np.full((len(space.prior_parameters), self._size), np.nan)
            status = self._status
        estimates = {}
        for name, quantity in self._problem.targets.items():
            if name in self._by_target:
                estimates[name] = self._as_returned(self._by_target[name])
            elif parameters or not values:  # with no values at all, every call has failed
                estimates[name] = Estimates(quantity.value(theta), status)
            else:
                raise InputError(
                    f"{self._function} returned {', '.join(values)}, from which `{name}` cannot be "
                    f"derived; return it too, or all of {', '.join(space.parameters)}"
                )
        return Fit(status, theta, estimates, reasons=list(self._statuses), trace=self._first_trace)

    def _coordinates(self, parameters: list[str], values: dict[str, Floats]) -> tuple[Floats, Ints]:
        """`theta` for each sample and its status, which fails where a value is NaN or illegal."""
        known = self._problem.model.known
        given: dict[str, Any] = {**values, **known}
        theta = self._problem.model.space.coordinates(
            {name: np.broadcast_to(given[name], self._size) for name in parameters}
        )
        estimated = [values[name] for name in parameters if name not in known]
        status = failing(self._status, np.isnan(estimated).any(axis=0), NOT_FINITE)
        status = failing(status, ~np.isfinite(theta).all(axis=0), ILLEGAL)
        theta[:, status != OK] = np.nan
        return theta, status

    def _as_returned(self, columns: _Columns) -> Estimates:
        return Estimates(
            value=columns["value"],
            status=self._status,
            se=columns.get("se"),
            lower=columns.get("lower"),
            upper=columns.get("upper"),
        )


def _as_numbers(item: Any, shape: tuple[int, ...]) -> Floats | None:
    """None unless `item` is real numbers of that shape. An array of one may stand for a number."""
    try:
        array = np.asarray(item)
    except ValueError:  # rows of unequal lengths
        return None
    is_one_number = shape == () and array.size == 1
    if array.dtype.kind in "fiu" and (array.shape == shape or is_one_number):
        return array.reshape(shape)
    return None


def _users_frames(error: BaseException) -> TracebackType | None:
    """The traceback from where mcsim called the user's code."""
    frames = error.__traceback__
    while frames and frames.tb_frame.f_globals.get("__name__", "").startswith("mcsim."):
        frames = frames.tb_next
    return frames
