"""Functions and classes passed from Python. The oracle is what they return when they are called."""

import pickle
import shutil
import sys
import threading
from pathlib import Path
from textwrap import dedent

import numpy as np
import pytest
from engine.runs import assert_same
from plugins.studies import EXPONENTIAL, estimates_of, plugin, printed_by, study, write

import mcsim

IMPORTS = """
import abc, collections, dataclasses, enum, functools, logging, pathlib, re
import numba, numpy as np, pandas as pd
from scipy import special, stats
"""
# Each defines an `f` that returns 1.0, or 2.0 once every "1.0" is "2.0".
OBJECTS = {
    "constant": "f = lambda: 1.0",
    "global": "K = 1.0\ndef f(): return K",
    "nested global": "K = 1.0\ndef f(): return [K for _ in 'a'][0]",
    "closure": "f = (lambda k: lambda: k)(1.0)",
    "default": "def f(k=1.0): return k",
    "keyword default": "def f(*, k=1.0): return k",
    "attribute": "def f(): return f.k\nf.k = 1.0",
    "recursion": "def g(n): return f(n - 1)\ndef f(n=2): return g(n) if n else 1.0",
    "partial": "def g(k): return k\nf = functools.update_wrapper(functools.partial(g, k=1.0), g)",
    "decorated": "def g(): return 1.0\nf = functools.wraps(np.mean)(lambda: g())",
    "cache": "@functools.cache\ndef g(): return 1.0\ndef f(): return g()",
    "numba": "@numba.njit\ndef g(): return 1.0\ndef f(): return g()",
    "numba ufunc": "@numba.vectorize\ndef g(x): return 1.0 + x\ndef f(): return g(0)",
    "vectorize": "g = np.vectorize(lambda x: 1.0)\ndef f(): return g(0)",
    "instance": "class A:\n def __call__(self): return self.k\nf = A()\nf.k = 1.0",
    "method": "class A:\n def g(self): return 1.0\nf = A().g",
    "base class": "class A(abc.ABC):\n k = 1.0\nclass B(A): pass\nf = lambda: B().k",
    "static": "class A:\n @staticmethod\n def g(): return 1.0\nf = lambda: A.g()",
    "property": "class A:\n k = functools.cached_property(lambda s: 1.0)\nf = lambda: A().k",
    "slots": "class A:\n __slots__ = ['k']\na = A()\na.k = 1.0\nf = lambda: a.k",
    "dataclass": "@dataclasses.dataclass\nclass A:\n k: float = 1.0\na = A()\nf = lambda: a.k",
    "enum": "class A(enum.Enum):\n K = 1.0\nf = lambda: A.K.value",
    "named tuple": "a = collections.namedtuple('A', 'k')(1.0)\nf = lambda: a.k",
    "set": "S = {'a', 'b', 'c', '1.0'}\nf = lambda: float(min(S)) * ('a' in {'a', 'b', 'c'})",
    "array": "A = np.zeros(5000)\nA[2500] = 1.0\nf = lambda: A.sum()",
    "frame": "A = pd.DataFrame({'k': [1.0], 'name': ['a']})\nf = lambda: A['k'][0]",
    "frozen": "A = stats.expon(scale=1.0)\nf = lambda: A.mean()",
    "library": "g = special.expit\nL = logging.getLogger('a')\nR = re.compile('1.0')\n"
    "f = lambda: L and 2 * g(0) * float(R.pattern)",
    "own folder": "HERE = pathlib.Path(__file__).parent\nf = lambda: HERE and __file__ and 1.0",
    "imported function": "from lab.fits import g\nf = lambda: g()",
    "imported package": "import lab.fits\nf = lambda: lab.fits.g()",
    "lazy import": "def f():\n from lab import fits\n return fits.g()",
    "inner import": "def f():\n def g():\n  import lab.core\n  return lab.core.K\n return g()",
    "module's state": "from lab import state\ndef f():\n state.start()\n return state.K",
}
LAB = {
    "lab/__init__.py": "",
    "lab/fits.py": "import lab\ndef g():\n from .core import K\n return lab and K",
    "lab/core.py": "K = 1.0",
    "lab/state.py": "K = None\ndef start():\n global K\n K = 1.0",
}
SCRIPT = """
import pickle
from pathlib import Path
from mcsim.plugins.user_code import plugin_for

plugins = {}
for name, source in OBJECTS.items():
    notebook = {"__name__": "__main__", "__file__": __file__}
    exec(IMPORTS + source, notebook)
    plugins[name] = plugin_for(notebook["f"], Path())
Path(__file__).parent.with_suffix(".pickle").write_bytes(pickle.dumps(plugins))
"""


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """A folder with the plugins of three processes: the first, another, and one after the edit."""
    folder = tmp_path_factory.mktemp("objects")
    for seed, (name, k) in enumerate({"first": "1.0", "again": "1.0", "edited": "2.0"}.items()):
        write({path: text.replace("1.0", k) for path, text in LAB.items()}, folder / name)
        blank_lines = "\n" * seed
        script = f"{OBJECTS=}\nIMPORTS = {blank_lines + IMPORTS!r}\n{SCRIPT}".replace("1.0", k)
        printed_by(script, str(folder / name / "script.py"), PYTHONHASHSEED=str(seed))
        shutil.rmtree(folder / name)
    return folder


@pytest.mark.parametrize("name", OBJECTS)
def test_a_revision_follows_the_code_and_not_the_process_or_the_folder(made, name):
    first, again, edited = (
        pickle.loads((made / f"{each}.pickle").read_bytes())[name]
        for each in ("first", "again", "edited")
    )
    assert first.note == ""
    assert first.revision == again.revision != edited.revision


@pytest.mark.parametrize("name", OBJECTS)
def test_it_runs_in_a_process_that_has_none_of_its_files(made, name):
    for each, k in (("first", 1), ("edited", 2)):
        assert pickle.loads((made / f"{each}.pickle").read_bytes())[name].load()() == k
    assert "lab" not in sys.modules


def test_a_family_passed_as_a_class_resumes_in_a_new_process():
    script = EXPONENTIAL + dedent(f"""
        import mcsim

        config = {study()} | {{"distribution": {{"family": Life, "scale": 1}}}}
        print([job["blocks"] for job in mcsim.run(config, "out", jobs=1).jobs.values()])
    """)
    assert printed_by(script) == printed_by(script)
    assert not Path("out/superseded").exists()


def test_an_edit_to_a_module_that_a_function_calls_reruns_it():
    script = f"""
        import mcsim
        from lab.fits import g

        config = {study()} | {{"methods": {{"mine": lambda sample: {{"scale": g()}}}}}}
        print(mcsim.run(config, "out", jobs=1).replications()["estimate"].mean())
    """
    for k in ("1.0", "2.0"):
        write(LAB | {"lab/core.py": f"K = {k}"})
        assert printed_by(script) == k


def test_a_global_that_the_function_does_not_use_does_not_count():
    notebook = {"__name__": "__main__"}
    exec("K = 1\ndef f(): return K", notebook)
    before = plugin(notebook["f"]).revision
    notebook["other"] = threading.Lock()
    assert plugin(notebook["f"]).revision == before
    notebook["K"] = 2
    assert plugin(notebook["f"]).revision != before


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("def f(sample): return lock and {'scale': K}", "`lock`, which cannot be pickled"),
        ("def f(sample): return {'scale': globals()['K']}", "`f` uses `globals`"),
        ("import sys\ndef f(s): return sys.modules and {'scale': K}", "`f` uses `sys.modules`"),
        ("def f(sample): return {'scale': eval('K')}", "`f` uses `eval`"),
    ],
)
def test_an_object_that_cannot_be_followed_is_computed_again_with_a_note(source, cause, capsys):
    notebook = {"__name__": "__main__", "lock": threading.Lock()}
    exec(source, notebook)
    for k in (1, 2):
        notebook["K"] = k
        assert set(estimates_of(notebook["f"], "out")) == {k}
        notes = capsys.readouterr().err
        assert notes.count("mcsim cannot tell whether <f> has changed") == 1
        assert cause in notes


class Counting:
    """An exponential family that changes each time it is used."""

    def __init__(self, held=None):
        self.held = held
        self.calls = 0

    def logpdf(self, t, scale):
        self.calls += 1
        return -np.log(scale) - t / scale

    def cdf(self, t, scale):
        return -np.expm1(-t / scale)


@pytest.mark.parametrize("as_dict", [False, True])
@pytest.mark.parametrize("held", [None, threading.Lock()], ids=["changing", "unreadable"])
def test_one_object_named_twice_is_one_family(held, as_dict):
    family = Counting(held)
    if as_dict:
        family = {"logpdf": family.logpdf, "cdf": family.cdf}
    method = {"estimator": "mle", "family": family}
    # Only a method that fits the true family may have `scale` as a target.
    found = estimates_of(method, distribution={"family": family, "scale": 1})
    expected = estimates_of("mle", distribution={"family": "exponential", "scale": 1})
    np.testing.assert_allclose(found, expected, rtol=1e-5)


def test_own_code_that_cannot_be_pickled_is_imported_by_the_workers(processes, monkeypatch):
    source = "import threading\nLOCK = threading.Lock()\ndef g(x): return LOCK and 2 * x"
    write({"library/locked.py": source})
    monkeypatch.syspath_prepend(Path("library").resolve())
    notebook = {"__name__": "__main__"}
    exec("from locked import g\ndef f(sample): return {'scale': g(sample.failures[0])}", notebook)
    try:
        assert_same(*(mcsim.run(study(notebook["f"]), jobs=jobs) for jobs in (2, 1)))
    finally:
        del sys.modules["locked"]


def test_two_unreadable_objects_of_one_name_differ():
    assert plugin(Counting(threading.Lock())) != plugin(Counting(threading.Lock()))


def test_a_family_that_cannot_be_pickled_asks_for_one_worker(processes):
    config = study(distribution={"family": Counting(threading.Lock()), "scale": 1})
    with pytest.raises(mcsim.InputError, match=r"<Counting> cannot be pickled.*jobs=1"):
        mcsim.run(config, jobs=2)
