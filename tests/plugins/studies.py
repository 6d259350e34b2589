"""A small study for users' code, and ways to write that code and to run it in a new process."""

import os
import subprocess
import sys
from pathlib import Path
from textwrap import dedent

import mcsim
from mcsim.plugins.user_code import plugin_for

EXPONENTIAL = """
import numpy as np

class Life:
    def logpdf(self, t, scale):
        return -np.log(scale) - t / scale

    def cdf(self, t, scale):
        return -np.expm1(-t / scale)
"""


def study(method="mle", **changes):
    return {
        "seed": 1,
        "replications": 20,
        "distribution": {"family": "weibull", "shape": 1.5, "scale": 1},
        "censoring": {"scheme": "type2", "n": 10, "m": 6},
        "targets": ["scale"],
        "methods": {"mine": method},
        **changes,
    }


def write(files, folder=""):
    """`files` maps each path, from `folder`, to its text."""
    for name, text in files.items():
        path = Path(folder, name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(dedent(text))


def plugin(reference):
    return plugin_for(reference, Path.cwd())


def estimates(results, method="mine"):
    return results.replications(method=method)["estimate"].to_numpy()


def estimates_of(method, out=None, **changes):
    return estimates(mcsim.run(study(method, **changes), out, jobs=1))


def python(*arguments, **variables):
    """A new interpreter in the current folder. The limit only keeps a hang from lasting."""
    source = str(Path(mcsim.__file__).parents[1])
    return subprocess.run(
        [sys.executable, "-B", *arguments],
        env={**os.environ, "PYTHONPATH": source, **variables},
        capture_output=True,
        text=True,
        timeout=120,
    )


def printed_by(script, name="script.py", **variables):
    write({name: script})
    done = python(name, **variables)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()
