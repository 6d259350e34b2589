"""A finished run folder, opened for reading."""

import json
import os
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mcsim.errors import InputError
from mcsim.numerics.arrays import Floats
from mcsim.storage.files import damaged, read_parquet, verify
from mcsim.storage.manifest import PUBLISHED, read_manifest
from mcsim.storage.receipt import read_receipt


class Results:
    """`summary`, `cells` and `failures` are DataFrames of the folder's Parquet files."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.path = Path(folder).expanduser()
        self.manifest: dict[str, Any] = read_manifest(self.path)
        if not self.manifest.get("complete"):
            raise InputError(
                f"the run in {self.path} is incomplete: it is still going, or it was stopped. "
                "`mcsim run` with the same config carries it on"
            )
        self.summary = self._table("summary.parquet")
        self.cells = self._table("cells.parquet")
        self.failures = self._table("failures.parquet")
        self.config: dict[str, Any] = self.manifest["config"]
        self.factors: list[str] = self.manifest["factors"]
        self.methods: list[str] = list(self.manifest["methods"])
        self.jobs = {(job["cell"], job["method"]): job for job in self.manifest["jobs"]}
        self._verified: set[str] = set()

    def _table(self, name: str) -> pd.DataFrame:
        return read_parquet(verify(self.path / name, self.manifest["files"].get(name)))

    def _block(self, name: str) -> Path:
        path = self.path / "replications" / f"{name}.parquet"
        if name not in self._verified:
            receipt = read_receipt(self.path / "blocks" / f"{name}.json") or {}
            verify(path, receipt.get("parquet"))
            self._verified.add(name)
        return path

    @property
    def title(self) -> str:
        return self.config["title"] or self.manifest["name"]

    @cached_property
    def varying(self) -> list[str]:
        """The factors that differ between cells."""
        return [name for name in self.factors if self.cells[name].nunique(dropna=False) > 1]

    @cached_property
    def printed(self) -> dict[str, Any]:
        """The stored `published` and `examples` sheets, where the config has them."""
        path = self.path / PUBLISHED
        try:
            return json.loads(path.read_bytes()) if path.name in self.manifest["files"] else {}
        except (OSError, ValueError):
            raise damaged(path) from None

    @property
    def has_replications(self) -> bool:
        return bool(self.config["store_replications"])

    def _paths(self, job: dict[str, Any]) -> Iterator[Path]:
        if not self.has_replications:
            raise InputError(
                f"the run in {self.path} kept no replications; set `store_replications: true` and "
                "run it again"
            )
        return map(self._block, job["blocks"])

    def replications(self, *, cell: str | None = None, method: str | None = None) -> pd.DataFrame:
        """Each replication's estimate, standard error, interval and status."""
        jobs = [
            job
            for job in self.jobs.values()
            if cell in (None, job["cell"]) and method in (None, job["method"])
        ]
        if not jobs:
            raise InputError(f"the run has no cell {cell!r} with the method {method!r}")
        frames = (pd.concat(map(read_parquet, self._paths(job))) for job in jobs)
        ordered = (frame.sort_values("replication", kind="stable") for frame in frames)
        return pd.concat(ordered, ignore_index=True)

    def values(
        self, cell: str, method: str, target: str, most: int | None = None
    ) -> dict[str, Floats]:
        """One target's `estimate`, `se`, `lower` and `upper`, for the first `most` replications."""
        from mcsim.storage.replications import read_target

        job, names, pieces = self.jobs[cell, method], ["estimate", "se", "lower", "upper"], []
        for piece in read_target(self._paths(job), job["targets"].index(target), names):
            pieces.append(piece)
            if most and sum(each[0].size for each in pieces) >= most:
                break
        return dict(zip(names, np.concatenate(pieces, axis=1)[:, :most], strict=True))

    def __repr__(self) -> str:
        return f"<mcsim results in {self.path}: {len(self.cells)} cells, {', '.join(self.methods)}>"


def load(folder: "str | os.PathLike[str] | Results") -> Results:
    """Open the folder that a run wrote."""
    return folder if isinstance(folder, Results) else Results(folder)
