"""Other fitters on the same samples. Each gives (shape, scale) a sample, and the seconds taken."""

import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from plain_loop import fit_one
from scipy import stats

Timed = tuple[np.ndarray, float]
Fitter = Callable[[np.ndarray, np.ndarray], Timed]

_R_PROGRAM = """
library(survival); x <- as.matrix(read.table(commandArgs(TRUE)[1])); n <- ncol(x) / 2
one <- function(r) { f <- survreg(Surv(r[1:n], r[n + 1:n]) ~ 1); c(1 / f$scale, exp(coef(f))) }
seconds <- system.time(fits <- apply(x, 1, one))[["elapsed"]]
cat(format(c(seconds, fits), digits = 15))
"""


def _looped(fit: Callable[[np.ndarray, np.ndarray], tuple[float, float]]) -> Fitter:
    def run(times: np.ndarray, failed: np.ndarray) -> Timed:
        fit(times[0], failed[0])
        began = time.perf_counter()
        return np.array(list(map(fit, times, failed))), time.perf_counter() - began

    return run


def _scipy(times: np.ndarray, failed: np.ndarray) -> tuple[float, float]:
    data = stats.CensoredData.right_censored(times, ~failed)
    return stats.weibull_min.fit(data, floc=0)[::2]


def _lifelines(times: np.ndarray, failed: np.ndarray) -> tuple[float, float]:
    from lifelines import WeibullFitter

    fit = WeibullFitter().fit(times, failed)
    return fit.rho_, fit.lambda_


def _surpyval(times: np.ndarray, failed: np.ndarray) -> tuple[float, float]:
    from surpyval import Weibull

    return Weibull.fit(x=times, c=1 - failed.astype(int)).params[::-1]


def numpy_batch(times: np.ndarray, failed: np.ndarray) -> Timed:
    began, logs, counts = time.perf_counter(), np.log(times), failed.sum(axis=1)
    mean, shape, step = (logs * failed).sum(axis=1) / counts, np.ones(len(times)), np.ones(1)
    while abs(step).max() > 1e-8:
        weights = np.exp(shape[:, None] * logs)
        total = weights.sum(axis=1)
        first, second = ((weights * power).sum(axis=1) / total for power in (logs, logs * logs))
        step = (1 / shape + mean - first) / (1 / shape**2 + second - first**2)
        shape = np.maximum(shape + step, shape / 2)
    return np.column_stack([shape, (total / counts) ** (1 / shape)]), time.perf_counter() - began


def _survreg(times: np.ndarray, failed: np.ndarray) -> Timed:
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(data := Path(folder, "samples"), np.hstack([times, failed]))
        (program := Path(folder, "fit.R")).write_text(_R_PROGRAM)
        printed = subprocess.check_output(["Rscript", program, data], text=True)
    seconds, *fits = map(float, printed.split())
    return np.reshape(fits, (-1, 2)), seconds


def available() -> dict[str, tuple[Fitter, int]]:
    """Each fitter that is installed, with the samples that it is given."""
    plain = _looped(lambda times, failed: fit_one(np.log(times), int(failed.sum())))
    found = {"plain loop, called from Python": (plain, 4000), "NumPy batch": (numpy_batch, 4000)}
    found["scipy"] = _looped(_scipy), 20
    for name, fit in (("lifelines", _lifelines), ("surpyval", _surpyval)):
        if find_spec(name):
            found[name] = _looped(fit), 10
    asking = ["Rscript", "-e", "library(survival)"]
    if shutil.which("Rscript") and subprocess.run(asking, capture_output=True).returncode == 0:
        found["R survreg"] = _survreg, 300
    return found
