"""`manifest.json`: what a run folder holds, and how it was made."""

import json
import os
import platform
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mcsim.engine.files import MARK, as_json_data
from mcsim.errors import InputError
from mcsim.version import __version__

if TYPE_CHECKING:
    from mcsim.study.study import Study

FORMAT_VERSION = 1
MANIFEST = "manifest.json"
_ALWAYS = {"name", "seed", "config", "families", "schemes", "factors", "methods"}
_ONCE_COMPLETE = {"jobs", "files"}


def read_manifest(folder: Path) -> dict[str, Any]:
    path = folder / MANIFEST
    if not path.is_file():
        state = "has no manifest.json" if folder.is_dir() else "is not a folder"
        raise InputError(f"{folder} {state}; give the folder that `mcsim run` wrote")
    try:
        manifest = json.loads(path.read_bytes())
        version = manifest["format_version"]
        is_newer = version > FORMAT_VERSION
        keys = _ALWAYS | (_ONCE_COMPLETE if manifest.get("complete") else set())
        is_own = manifest["origin"] == MARK and (is_newer or keys <= manifest.keys())
    except (ValueError, KeyError, TypeError):
        is_own = False
    if not is_own:
        raise InputError(f"{path} was not written by mcsim, or is damaged; move it away first")
    if is_newer:
        raise InputError(
            f"{folder} has format {version}, which is newer than the format {FORMAT_VERSION} that "
            f"mcsim {__version__} reads; upgrade mcsim"
        )
    return manifest


def _processor() -> str:
    from llvmlite.binding import get_host_cpu_name

    return f"{platform.machine()} {os.environ.get('NUMBA_CPU_NAME') or get_host_cpu_name()}"


def _libraries() -> dict[str, str]:
    from importlib.metadata import version

    names = ("numpy", "scipy", "numba", "llvmlite", "pandas", "pyarrow", "joblib")
    return {
        "mcsim": __version__,
        "python": sys.version.split()[0],
        **{n: version(n) for n in names},
    }


def opening_manifest(study: "Study", folder: Path) -> dict[str, Any]:
    from mcsim.numerics.streams import STREAMS_VERSION

    try:
        config_folder = os.path.relpath(study.folder, folder.resolve())
    except ValueError:  # on another drive
        config_folder = str(study.folder)
    methods = {
        entry.label: {
            "estimator": entry.method.estimator.name,
            "interval": entry.method.interval and entry.method.interval.name,
            "description": entry.describe(),
        }
        for entry in study.entries
    }
    return {
        "origin": MARK,
        "format_version": FORMAT_VERSION,
        "complete": False,
        "name": study.name,
        "seed": study.config.seed,
        "streams_version": STREAMS_VERSION,
        "libraries": _libraries(),
        "processor": _processor(),
        "config": as_json_data(study.config.model_dump()),
        "config_folder": config_folder,
        "families": {cell.truth.family.name: cell.truth.family.summary for cell in study.cells},
        "schemes": {cell.scheme.name: cell.scheme.rule for cell in study.cells},
        "factors": study.factors,
        "methods": methods,
    }
