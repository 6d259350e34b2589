"""Python objects as a table, so that they pass the same checks as a file."""

import math
import sys
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np

from mcsim.errors import InputError
from mcsim.fitting.data.column_roles import ColumnChoices
from mcsim.inputs.numerals import Numerals
from mcsim.inputs.tabular import Table
from mcsim.inputs.text import quoted


def table_of(
    data: object, *, time: object, status: object, count: object, failed: object
) -> tuple[Table, ColumnChoices]:
    """The columns of `data`, and of `status` and `count` where those are arrays."""
    columns = _columns(data)
    names: dict[str, str | None] = {}
    for option, given in (("time", time), ("status", status), ("count", count)):
        if given is None:
            names[option] = None
        elif isinstance(given, str | Integral):
            names[option] = str(given)
        else:
            columns = [(name, values) for name, values in columns if name != option]
            columns.append((option, given))
            names[option] = option
    stored: set[str] = set()
    cells = [[_text(value, stored) for value in _values(name, values)] for name, values in columns]
    if len({len(column) for column in cells}) > 1:
        sizes = (
            f"{quoted(name)} has {len(c)}" for (name, _), c in zip(columns, cells, strict=True)
        )
        raise InputError(f"data: give every column one value for each row; {', '.join(sizes)}")
    rows = [list(row) for row in zip(*cells, strict=True)]
    if not rows:
        raise InputError("data: there are no data; give at least one time")
    numerals = Numerals(rows, stored=frozenset(stored))
    lines = list(range(1, len(rows) + 1))
    table = Table("data", [name for name, _ in columns], rows, lines, numerals)
    code = None if failed is None else _text(failed, set())
    return table, ColumnChoices(
        names["time"], names["status"], names["count"], code, in_python=True
    )


def _columns(data: Any) -> list[tuple[str, object]]:
    if _is_instance(data, "scipy.stats", "CensoredData"):
        return _censored_data_columns(data)
    if isinstance(data, Mapping) or _is_instance(data, "pandas", "DataFrame"):
        return [(str(name).strip(), values) for name, values in data.items()]
    if isinstance(data, np.ndarray) and data.dtype.names:
        return [(name, data[name]) for name in data.dtype.names]
    return [("time", data)]


def _is_instance(data: object, module: str, name: str) -> bool:
    """`isinstance` without the cost of an import: if `data` is one, its module is loaded."""
    return isinstance(data, getattr(sys.modules.get(module), name, ()))


def _censored_data_columns(data: Any) -> list[tuple[str, object]]:
    # SciPy has no public way to get the values back.
    if len(data._left) or len(data._interval):
        raise InputError(
            f"data: {len(data._left)} values are left-censored and {len(data._interval)} "
            "interval-censored; give only uncensored and right-censored values"
        )
    status = ["failed"] * len(data._uncensored) + ["censored"] * len(data._right)
    return [("time", [*data._uncensored, *data._right]), ("status", status)]


def _values(name: str, values: Any) -> list[object]:
    if getattr(getattr(values, "dtype", None), "kind", None) in ("m", "M"):
        # As a list these can be bare nanoseconds, which would pass for times.
        return [f"{value}" for value in np.ravel(values)]
    is_series = isinstance(values, Iterable) and not isinstance(values, str | bytes | Mapping | set)
    if is_series and getattr(values, "ndim", 1) == 1:
        items = values.tolist() if hasattr(values, "tolist") else list(values)
        if not any(isinstance(item, list | tuple | np.ndarray) for item in items[:1]):
            return items
    raise InputError(
        f"data: {quoted(name)} must be a list or a one-dimensional array; "
        "give several columns as a dict or a DataFrame"
    )


def _text(value: Any, stored: set[str]) -> str:
    """A value as a cell. A number is written exactly, and is added to `stored`."""
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, float | Real):
        return "" if value is None else str(value).strip()
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    text = repr(number).removesuffix(".0")
    stored.add(text)
    return text
