"""One replication again: its sample, and methods run on it in the foreground."""

import os
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from mcsim.analysis.estimates import estimate_rows, estimates_frame
from mcsim.censoring.data import ONLY
from mcsim.censoring.sample import Sample, Samples
from mcsim.errors import InputError, unknown
from mcsim.settings import match_name
from mcsim.storage.manifest import read_manifest
from mcsim.storage.results import Results
from mcsim.study.cell import Cell
from mcsim.study.cells import read_cells
from mcsim.study.config import Config
from mcsim.study.entry import read_entry
from mcsim.study.job import Job


@dataclass(frozen=True)
class Replay:
    """`sample` is what a user's estimator is given. `data` has a row for each time."""

    cell: Cell
    replication: int
    sample: Sample
    data: pd.DataFrame
    _config: Config
    _code: Path

    @property
    def methods(self) -> list[str]:
        return list(self._config.methods)

    def apply(self, method: str, *, let_raise: bool = True) -> pd.DataFrame:
        """Run a method of the study, with its file as it is now. An exception is passed on."""
        config, label = self._config, match_name("method", method, self.methods)
        stated = config.methods[label]
        if "'<" in repr(stated):
            raise InputError(
                f"`{label}` is a function passed from Python: call it on `.sample` there"
            )
        entry = read_entry(label, stated, config.targets, self._code)
        job = Job(self.cell, entry, config.seed, config.level)
        if job.is_users_estimator:
            estimator = entry.method.estimator.model_copy(update={"let_raise": let_raise})
            job = replace(
                job, entry=replace(entry, method=replace(entry.method, estimator=estimator))
            )
        streams = self.cell.streams(config.seed, self.replication, self.replication + 1)
        fit = job.apply(job.problem(), self.cell.draw(streams), streams)
        rows = [
            {"method": label, "truth": job.truths[row["target"]], **row}
            for row in estimate_rows(fit)
        ]
        return estimates_frame(rows, "method", "target", "truth")

    def csv(self) -> str:
        """The sample as `mcsim fit` reads it."""
        scheme = self.sample.scheme
        if scheme.has_gaps:
            ranks = ",".join(map(str, self.sample.ranks))
            times = "".join(f"{time!r}\n" for time in self.sample.failures.tolist())
            return f"# --scheme {scheme.name} --n {scheme.n} --ranks {ranks}\ntime\n{times}"
        lines = [
            f"{row.time!r},{status},{count}\n"
            for row in self.data.itertuples()
            for status, count in ((1, row.failed), (0, row.withdrawn))
            if count
        ]
        return "time,status,count\n" + "".join(lines)


def replay(
    folder: str | os.PathLike[str] | Results,
    cell: str,
    replication: int,
    *,
    code: str | os.PathLike[str] | None = None,
) -> Replay:
    """Regenerate a sample, counting from 0. `code` is the config's folder, if it moved."""
    path = folder.path if isinstance(folder, Results) else Path(folder)
    manifest = read_manifest(path)
    config = Config.read(manifest["config"])
    home = Path(code) if code else (path.resolve() / manifest["config_folder"]).resolve()
    cells = {each.id: each for each in read_cells(config, home)[0]}
    if cell not in cells:
        raise InputError(
            unknown("cell", cell, list(cells)[:20]) + " (cells.parquet lists them all)"
        )
    if not 0 <= replication < config.cap:
        raise InputError(f"the replications are numbered 0 to {config.cap - 1}, not {replication}")
    streams = cells[cell].streams(config.seed, replication, replication + 1)
    rows = cells[cell].draw(streams).only.rows()
    samples = Samples(rows, cells[cell].scenario.schemes[ONLY], {}, streams)
    data = pd.DataFrame(
        {n: getattr(samples, n)[0] for n in ("time", "missed", "failed", "withdrawn")}
    )
    data = data[data["failed"] + data["withdrawn"] > 0].reset_index(drop=True)
    return Replay(cells[cell], replication, Sample(samples, 0), data, config, home)
