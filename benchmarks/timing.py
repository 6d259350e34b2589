"""How work is timed, and the study that most figures vary."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from typing import Any

import psutil
from plain_loop import N, T, draw_and_fit

import mcsim

WALD = {"estimator": "mle", "interval": "wald"}


def seconds(action: Callable[[], Any], repeats: int = 1) -> float:
    def once() -> float:
        began = time.perf_counter()
        action()
        return time.perf_counter() - began

    return min(once() for _ in range(repeats))


def plain() -> float:
    """Timed beside each figure, since a shared machine's speed drifts."""
    draw_and_fit(1)
    return seconds(lambda: draw_and_fit(200_000), 3) / 200_000


def study(method: Any = WALD, *, store: bool = False, **sections: Any) -> dict[str, Any]:
    return {
        "distribution": {"family": "weibull", "shape": 1, "scale": 1},
        "censoring": {"scheme": "type1", "n": N, "T": T},
        "methods": {"method": method},
        "store_replications": store,
        **sections,
    }


def each(config: dict[str, Any], count: int, jobs: int = 1) -> float:
    """Seconds for one replication of a whole run, once compiled."""
    mcsim.run(config, replications=16, jobs=1)
    return seconds(lambda: mcsim.run(config, replications=count, jobs=jobs)) / count


def command(*words: str, **environment: str) -> tuple[float, float]:
    """The seconds, and the peak resident MB of the process with its workers."""
    with tempfile.TemporaryDirectory() as folder:
        quiet = subprocess.DEVNULL
        began = time.perf_counter()
        peak = 0
        options = {"cwd": folder, "stdout": quiet, "stderr": quiet, "env": os.environ | environment}
        process = psutil.Popen([sys.executable, *words], **options)
        while process.poll() is None:
            try:
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
                process.wait(0.2)
            except psutil.TimeoutExpired:
                continue
            except psutil.Error:
                break
        if process.wait():
            raise SystemExit(f"failed: {' '.join(words)}")
        return time.perf_counter() - began, peak / 1e6
