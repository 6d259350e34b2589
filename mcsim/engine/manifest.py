"""What a run says of itself in `manifest.json`, before any work is done."""

import os
import platform
import sys
from pathlib import Path
from typing import Any

from mcsim.numerics.streams import STREAMS_VERSION
from mcsim.storage.files import MARK, as_json_data
from mcsim.storage.manifest import FORMAT_VERSION
from mcsim.study.study import Study
from mcsim.version import __version__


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


def opening_manifest(study: Study, folder: Path) -> dict[str, Any]:
    try:
        config_folder = os.path.relpath(study.folder, folder.resolve())
    except ValueError:  # on another drive
        config_folder = str(study.folder)
    scenarios = [cell.scenario for cell in study.cells]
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
        "families": {
            each.name: each.summary for one in scenarios for each in one.families.values()
        },
        "schemes": {each.name: each.rule for one in scenarios for each in one.schemes.values()},
        "factors": study.factors,
        "methods": methods,
    }
