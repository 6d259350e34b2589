"""From a config to a validated study. Every mistake is found here, before any work starts."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from mcsim import limits
from mcsim.checking.sheet import TABLE_COLUMNS, Sheet, read_sheet
from mcsim.errors import InputError, SettingError, at_key
from mcsim.inputs.yaml_document import Document, read_yaml
from mcsim.measures.names import INTERVAL, MEASURES
from mcsim.study.bundled import find_config
from mcsim.study.cell import Cell
from mcsim.study.cells import read_cells
from mcsim.study.config import Config
from mcsim.study.entry import MethodEntry, read_entry
from mcsim.study.job import Job

Source = str | os.PathLike[str] | Mapping[str, Any]


@dataclass(frozen=True)
class Study:
    name: str
    folder: Path  # what the config's paths are relative to
    config: Config
    cells: list[Cell]
    entries: list[MethodEntry]
    jobs: list[Job]
    sheets: dict[str, Sheet]
    remarks: list[str]

    @property
    def factors(self) -> list[str]:
        return factor_names(self.cells)


def factor_names(cells: list[Cell]) -> list[str]:
    """The family and the scheme count as factors only if they vary."""
    names = dict.fromkeys(name for cell in cells for name in cell.factors)
    fixed = [name for name in ("family", "scheme") if len({c.factors[name] for c in cells}) == 1]
    return [name for name in names if name not in fixed]


def read_study(source: Source, *, folder: Path | None = None, **overrides: int | None) -> Study:
    """`overrides` are `seed` and `replications`; None leaves the config's."""
    if isinstance(source, Mapping):
        document, name, folder = (
            Document(_plain(source), "config", {}),
            "study",
            folder or Path.cwd(),
        )
    else:
        path = find_config(Path(source))
        document, name, folder = read_yaml(path), path.stem, path.resolve().parent
    try:
        if not isinstance(document.data, dict):
            raise SettingError(
                "a config is a mapping with `distribution`, `censoring` and `methods`"
            )
        config = Config.read(document.data)
        study = _build(name, folder, _overridden(config, overrides))
        return replace(study, remarks=[*document.notes, *study.remarks])
    except SettingError as error:
        path_text = ".".join(str(part) for part in error.key if isinstance(part, str))
        place = document.locate(*error.key) + (f", at `{path_text}`" if path_text else "")
        raise InputError(f"{place}: {error}") from error.__cause__


def _plain(value: Any) -> Any:
    """A config from Python in the types that YAML would give."""
    if isinstance(value, Mapping):
        return {str(k): v if k == "options" else _plain(v) for k, v in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple | range):
        return [_plain(item) for item in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _overridden(config: Config, overrides: Mapping[str, int | None]) -> Config:
    changes: dict[str, Any] = {
        name: value for name, value in overrides.items() if value is not None
    }
    try:
        checked = Config.of_only(**changes)
    except SettingError as error:
        raise InputError(str(error)) from None
    changes = {name: getattr(checked, name) for name in changes}
    if "replications" in changes:
        changes["max_replications"] = None
    elif config.max_replications and not config.precision:
        raise SettingError(
            "`max_replications` is the cap of `precision`; give both", "max_replications"
        )
    if config.published and not config.published.replications:
        # The paper's count is the config's own, whatever this run is asked for.
        changes["published"] = config.published.model_copy(
            update={"replications": config.replications}
        )
    return config.model_copy(update=changes)


def _build(name: str, folder: Path, config: Config) -> Study:
    cells, remarks = read_cells(config, folder)
    with at_key("targets"):
        for index, text in enumerate(config.targets or []):
            with at_key(index):
                for space in dict.fromkeys(cell.scenario.space for cell in cells):
                    space.target(text)
    if not config.methods:
        raise SettingError("name at least one method, such as `mle: {estimator: mle}`", "methods")
    if len(cells) * len(config.methods) > limits.CELLS_TIMES_METHODS:
        raise SettingError(
            f"{len(cells):,} cells × {len(config.methods):,} methods is past the limit of "
            f"{limits.CELLS_TIMES_METHODS:,}; split the study",
            "methods",
        )
    entries = []
    for label, data in config.methods.items():
        with at_key("methods", label):
            entries.append(read_entry(label, data, config.targets, folder))
    jobs = [Job(cell, entry, config.seed, config.level) for cell in cells for entry in entries]
    for job in jobs:
        with at_key("methods", job.entry.label):
            job.check()
    has_intervals = any(job.entry.method.interval or job.is_users_estimator for job in jobs)
    for measure in config.precision.keys() & INTERVAL if not has_intervals else ():
        raise SettingError(
            f"no method has an interval, so there is no `{measure}`", "precision", measure
        )
    sheets = {}
    for key, required in (("published", TABLE_COLUMNS), ("examples", ("printed",))):
        if settings := getattr(config, key):
            with at_key(key):
                sheets[key] = read_sheet(settings, folder, required)
            remarks += sheets[key].remarks
    config = _with_checked_tables(config, cells, jobs, sheets.get("published"))
    return Study(name, folder, config, cells, entries, jobs, sheets, remarks)


def _with_checked_tables(
    config: Config, cells: list[Cell], jobs: list[Job], sheet: Sheet | None
) -> Config:
    levels: dict[str, Any] = {
        name: {cell.factors[name]: None for cell in cells if name in cell.factors}
        for name in factor_names(cells)
    }
    levels["method"] = list(config.methods)
    levels["target"] = {name: None for job in jobs for name in job.truths}
    measures = {*MEASURES, *(sheet.columns["measure"] if sheet and sheet.functions[0] else ())}
    tables = []
    for index, layout in enumerate(config.tables):
        with at_key("tables", index):
            tables.append(layout.checked(levels, sorted(measures)))
    return config.model_copy(update={"tables": tables})
