"""Gathers what a user's function returns, and derives the other targets from its parameters."""

import re
import traceback
from collections.abc import Mapping
from typing import Any

import numpy as np

from mcsim.errors import InputError
from mcsim.estimate import Estimate
from mcsim.likelihood.status import ILLEGAL, NOT_FINITE, OK, REASONS, all_ok, failing
from mcsim.methods.base import Estimates, Fit, Problem
from mcsim.numerics.arrays import Floats

_FIELDS = ("value", "se", "lower", "upper")
# Messages that differ only in such numbers are counted together.
_DECIMAL = re.compile(r"(?<![\w.])\d+\.\d+(?:e[-+]?\d+)?(?![\w.])")


class Returns:
    def __init__(self, function: str, problem: Problem, size: int) -> None:
        self._function, self._problem, self._size = function, problem, size
        self._status, self._reasons = all_ok(size), {text: i for i, text in enumerate(REASONS)}
        self._trace: tuple[int, str] | None = None
        # By target, and by the key as the function spells it: the arrays of _FIELDS.
        self._columns: dict[str, dict[str, Floats]] = {}
        self._by_key: dict[Any, dict[str, Floats]] = {}

    def add_fault(self, index: int, error: BaseException) -> None:
        message = _DECIMAL.sub("#", " ".join(str(error).split())[:200])
        reason = f"{type(error).__name__}: {message}".removesuffix(": ")
        self._status[index] = self._reasons.setdefault(reason, len(self._reasons))
        if self._trace is None:
            own_frames = error.__traceback__ and error.__traceback__.tb_next
            self._trace = index, "".join(traceback.format_exception(type(error), error, own_frames))

    def add(self, where: int | slice, returned: Any) -> None:
        if not isinstance(returned, dict | Mapping) or not returned:
            example = ", ".join(f'"{name}": ...' for name in self._problem.model.space.parameters)
            raise InputError(
                f"{self._function} must return a dict such as {{{example}}}, but it returned "
                f"{returned!r:.80}. To fail one replication, raise an exception or return NaN"
            )
        for key, item in returned.items():
            columns = self._by_key.get(key) or self._open(key)
            if type(item) is not Estimate:
                self._put(columns["value"], where, key, item)
                continue
            for field in _FIELDS:
                if (part := getattr(item, field)) is not None:
                    if field not in columns:
                        columns[field] = np.full(self._size, np.nan)
                    self._put(columns[field], where, key, part)

    def _put(self, column: Floats, where: int | slice, key: Any, item: Any) -> None:
        if isinstance(item, float) and isinstance(where, int):
            column[where] = item
            return
        try:
            array, wanted = np.asarray(item), np.shape(column[where])
            legal = array.dtype.kind in "fiu" and (
                array.shape == wanted or array.size == 1 > len(wanted)
            )
        except ValueError:
            legal = False
        if not legal:
            kind = (
                "an array with one number for each sample"
                if isinstance(where, slice)
                else "a number"
            )
            raise InputError(f"{self._function} must give {kind} for `{key}`, not {item!r:.80}")
        column[where] = array.reshape(wanted)

    def _open(self, key: Any) -> dict[str, Floats]:
        try:
            name = str(self._problem.model.space.target(str(key)))
        except InputError:  # an extra of the user's own, which no target needs
            name = str(key)
        self._by_key[key] = self._columns.setdefault(name, {"value": np.full(self._size, np.nan)})
        return self._by_key[key]

    def fit(self) -> Fit:
        family, known = self._problem.model.space, self._problem.model.known
        values = {name: columns["value"] for name, columns in self._columns.items()}
        names = family.spelled(known | values)
        theta, status = np.full((len(family.prior_parameters), self._size), np.nan), self._status
        if names:
            given = {name: known[name] if name in known else values[name] for name in names}
            theta = family.coordinates(
                {k: np.broadcast_to(v, self._size) for k, v in given.items()}
            )
            lacking = np.isnan([values[name] for name in names if name not in known]).any(axis=0)
            status = failing(status, lacking, NOT_FINITE)
            status = failing(status, ~np.isfinite(theta).all(axis=0), ILLEGAL)
            theta[:, status != OK] = np.nan
        estimates = {}
        for name, quantity in self._problem.targets.items():
            if name in self._columns:
                columns = self._columns[name]
                se, lower, upper = map(columns.get, _FIELDS[1:])
                estimates[name] = Estimates(columns["value"], self._status, se, lower, upper)
            elif names or not values:
                estimates[name] = Estimates(quantity.value(theta), status)
            else:
                raise InputError(
                    f"{self._function} returned {', '.join(values)}, from which `{name}` cannot be "
                    f"derived; return it too, or all of {', '.join(family.parameters)}"
                )
        return Fit(status, theta, estimates, reasons=list(self._reasons), trace=self._trace)
