"""Monte Carlo studies of estimators on censored lifetime data."""

from importlib import import_module
from typing import Any

from mcsim.version import __version__

# Imported on first use, so that `import mcsim` and `mcsim --help` load no numerical library.
_HOMES = {
    "run": "engine.runner",
    "load": "storage.results",
    "Results": "storage.results",
    "fit": "fitting.fit",
    "check": "checking.check",
    "compare": "analysis.compare",
    "replay": "analysis.replay",
    "table": "reports.tables",
    "report": "reports.page",
    "plot_fit": "fitting.figures",
    "Estimate": "estimate",
    "Sample": "censoring.sample",
    "Samples": "censoring.sample",
    "McsimError": "errors",
    "InputError": "errors",
    "RunError": "errors",
}
__all__ = ["__version__", *_HOMES]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'mcsim' has no attribute {name!r}")
    globals()[name] = found = getattr(import_module(f"mcsim.{_HOMES[name]}"), name)
    return found


def __dir__() -> list[str]:
    return __all__
