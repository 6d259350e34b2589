"""The Parquet form of a block's replications: one row group for each target."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from mcsim.likelihood.status import NOT_ASKED
from mcsim.methods.base import Fit
from mcsim.study.job import Job

_NUMBERS = {"estimate": "value", "se": "se", "lower": "lower", "upper": "upper"}
_STATUSES = ("status", "interval_status")


def _array(values: np.ndarray) -> Any:
    """As pa.array, which would import pandas into every worker."""
    kind = pa.from_numpy_dtype(values.dtype)
    return pa.Array.from_buffers(kind, values.size, [None, pa.py_buffer(values)])


def _texts(codes: np.ndarray, texts: Iterable[str]) -> Any:
    encoded = [text.encode(errors="replace") for text in texts]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    words = pa.Array.from_buffers(pa.string(), len(encoded), buffers)
    return pa.DictionaryArray.from_arrays(_array(codes), words, safe=False)


class Recorder:
    def __init__(self, job: Job, start: int) -> None:
        self._job, self._start, self._size = job, start, 0
        self._reasons: dict[str, int] = {}
        self._pieces: dict[tuple[str, str], list[np.ndarray]] = {}
        self._given: set[str] = set()

    def add(self, fit: Fit) -> None:
        size = fit.status.size
        codes = np.array(
            [self._reasons.setdefault(r, len(self._reasons)) for r in fit.reasons], np.int32
        )
        is_recoded = bool((codes != np.arange(codes.size)).any())
        for target, each in fit.estimates.items():
            for column, field in _NUMBERS.items():
                values = getattr(each, field)
                self._given |= set() if values is None else {column}
                piece = np.broadcast_to(np.nan, size) if values is None else values
                self._pieces.setdefault((target, column), []).append(piece)
            for column in _STATUSES:
                status = getattr(each, column)
                if status is None:  # no interval, unless for want of an estimate
                    status = np.where(each.status, each.status, NOT_ASKED)
                self._pieces.setdefault((target, column), []).append(
                    codes[status] if is_recoded else status
                )
        self._size += size

    def _table(self, target: str) -> Any:
        zeros, job = np.zeros(self._size, np.int32), self._job
        labels = {"cell": job.cell.id, "method": job.entry.label, "target": target}
        columns = {name: _texts(zeros, [text]) for name, text in labels.items()}
        columns["replication"] = _array(np.arange(self._start, self._start + self._size))
        for name in _NUMBERS:
            columns[name] = _array(np.concatenate(self._pieces.pop((target, name))))
        for name in _STATUSES:
            codes = np.concatenate(self._pieces.pop((target, name)), dtype=np.int32)
            columns[name] = _texts(codes, self._reasons)
        fields = [pa.field(name, column.type, nullable=False) for name, column in columns.items()]
        return pa.Table.from_arrays(list(columns.values()), schema=pa.schema(fields))

    def parquet(self) -> bytes:
        """Random numbers do not compress, so only the repetitive columns are encoded."""
        sink, tables = pa.BufferOutputStream(), [self._table(target) for target in self._job.truths]
        repetitive = ["cell", "method", "target", *_STATUSES, *(_NUMBERS.keys() - self._given)]
        with pq.ParquetWriter(
            sink,
            tables[0].schema,
            compression="none",
            use_dictionary=repetitive,
            column_encoding={"replication": "DELTA_BINARY_PACKED"},
            write_statistics=False,
            write_batch_size=2**14,
            store_schema=False,  # so that text reads back as text, not as categories
        ) as writer:
            for table in tables:
                writer.write_table(table, row_group_size=self._size)
        return sink.getvalue().to_pybytes()
