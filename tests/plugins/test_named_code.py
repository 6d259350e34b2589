"""Code named as FILE.py:NAME or MODULE:NAME. The oracle is what its files say."""

import importlib
import pickle
import shutil
import sys
from importlib.util import spec_from_file_location
from pathlib import Path
from types import SimpleNamespace

import pytest
from plugins.studies import estimates, estimates_of, plugin, printed_by, study, write

import mcsim

F = "\ndef f(sample): return {'scale': K}"
LAZY = "def f(sample):\n    {}\n    return {{'scale': K}}"
HERE = "import pathlib, sys\nHERE = pathlib.Path(__file__).parent\n"
# A reference, and files in which the only "1.0" is the estimate. `library` is on sys.path.
LAYOUTS = {
    "the file": ("own.py:f", {"own.py": "K = 1.0" + F}),
    "beside": ("own.py:f", {"own.py": "from a import K" + F, "a.py": "K = 1.0"}),
    "indirect and lazy": (
        "own.py:f",
        {"own.py": LAZY.format("from a import K"), "a.py": "from b import K", "b.py": "K = 1.0"},
    ),
    "circular": (
        "own.py:f",
        {"own.py": "J = 1.0\nfrom a import K" + F, "a.py": "import own\nK = own.J"},
    ),
    "package": (
        "own.py:f",
        {
            "own.py": "import p.q.r\nK = p.q.r.K" + F,
            "p/__init__.py": "",
            "p/q/__init__.py": "",
            "p/q/r.py": "from .. import s\nK = s.K",
            "p/s.py": "K = 1.0",
        },
    ),
    "star": (
        "own.py:f",
        {
            "own.py": "from p import *\nK = s.K" + F,
            "p/__init__.py": "__all__ = ['s']",
            "p/s.py": "K = 1.0",
        },
    ),
    "bare folder": (
        "own.py:f",
        {"own.py": LAZY.format("from p import s; K = s.K"), "p/s.py": "K = 1.0"},
    ),
    "relative, in no package": ("own.py:f", {"own.py": "from .a import K" + F, "a.py": "K = 1.0"}),
    "file in a package": (
        "p/q/own.py:f",
        {
            "p/__init__.py": "",
            "p/q/__init__.py": "",
            "p/q/own.py": "from ..a import K" + F,
            "p/a.py": "from p.b import K",
            "p/b.py": "K = 1.0",
        },
    ),
    "import_module": (
        "own.py:f",
        {
            "own.py": LAZY.format("import importlib; K = importlib.import_module('a').K"),
            "a.py": "K = 1.0",
        },
    ),
    "computed import as it loads": (
        "own.py:f",
        {"own.py": "K = __import__('A'.lower()).K" + F, "a.py": "K = 1.0"},
    ),
    "added to sys.path": (
        "own.py:f",
        {
            "own.py": f"{HERE}sys.path.append(str(HERE / 'x'))\n" + LAZY.format("from a import K"),
            "x/a.py": "K = 1.0",
        },
    ),
    "file that imports from sys.path": (
        "own.py:f",
        {"own.py": LAZY.format("from lab import K"), "library/lab.py": "K = 1.0"},
    ),
    "module": (
        "lab.fits:f",
        {
            "library/lab/__init__.py": "",
            "library/lab/fits.py": LAZY.format("from other import K"),
            "library/other.py": "K = 1.0",
        },
    ),
    "package by name": (
        "lab:f",
        {
            "library/lab/__init__.py": "from lab.fits import f",
            "library/lab/fits.py": "from .core import K" + F,
            "library/lab/core.py": "K = 1.0",
        },
    ),
    "named as a standard module": (
        "statistics.py:f",
        {"statistics.py": "import statistics\nK = statistics.mean([1.0])" + F},
    ),
    "dataclass": (
        "own.py:f",
        {
            "own.py": "from __future__ import annotations\nimport dataclasses, pickle\n"
            "@dataclasses.dataclass\nclass A: k: float = 1.0\n"
            "K = pickle.loads(pickle.dumps(A())).k" + F
        },
    ),
    "pickle of a class beside": (
        "own.py:f",
        {
            "own.py": "import pickle\nK = pickle.loads(b'ca\\nA\\n.').K" + F,
            "a.py": "class A: K = 1.0",
        },
    ),
}


@pytest.fixture
def library(monkeypatch):
    """A folder on sys.path. What the test itself imports from it is forgotten afterwards."""
    folder = Path("library").resolve()
    folder.mkdir()
    monkeypatch.syspath_prepend(folder)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    yield folder
    for name in list(sys.modules):
        if name.partition(".")[0] in ("lab", "other"):
            del sys.modules[name]


def import_state():
    private = {name for name in sys.modules if name.startswith("_mcsim_user_")}
    here = {
        name
        for name, module in sys.modules.items()
        if str(Path.cwd()) in (vars(module).get("__file__") or "")
    }
    return here - private, list(sys.path), list(sys.meta_path)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_an_edit_gives_a_new_revision_and_the_new_code(layout, library):
    reference, files = LAYOUTS[layout]
    write(files)
    before = import_state()
    first = plugin(reference)
    write({"unrelated.py": "K = 3.0"})
    assert plugin(reference) == first
    write({name: text.replace("1.0", "2.0") for name, text in files.items()})
    second = plugin(reference)
    assert first != second
    assert first.note == second.note == ""
    assert [each.load()(None) for each in (first, second)] == [{"scale": 1}, {"scale": 2}]
    assert import_state() == before


def test_each_layout_runs_in_a_process_that_has_none_of_its_files(tmp_path, monkeypatch):
    plugins = []
    for number, (reference, files) in enumerate(LAYOUTS.values()):
        folder = tmp_path / "gone" / str(number)
        write(files, folder)
        with monkeypatch.context() as patch:
            patch.chdir(folder)
            patch.syspath_prepend(folder / "library")
            plugins.append(plugin(reference))
    Path("plugins.pickle").write_bytes(pickle.dumps(plugins))
    shutil.rmtree("gone")
    script = """
        import pickle
        for plugin in pickle.load(open("plugins.pickle", "rb")):
            print(plugin.load()(None)["scale"])
    """
    assert printed_by(script).split() == ["1.0"] * len(LAYOUTS)


def test_a_revision_depends_on_no_folder_process_or_line_ending():
    reference, files = LAYOUTS["package"]
    write(files, "here")
    for name, text in files.items():
        Path("là-bas", name).parent.mkdir(parents=True, exist_ok=True)
        Path("là-bas", name).write_bytes(text.replace("\n", "\r\n").encode())
    script = f"""
        from pathlib import Path
        from mcsim.plugins.user_code import plugin_for
        print(plugin_for({reference!r}, Path("là-bas")).revision)
    """
    assert printed_by(script) == plugin(f"here/{reference}").revision


def test_an_edited_package_reruns_its_method(library):
    reference, files = LAYOUTS["package by name"]
    write(files)
    assert set(estimates_of(reference, "out")) == {1}
    write({"library/lab/core.py": "K = 2.0"})
    assert set(estimates_of(reference, "out")) == {2}


def test_an_editable_install_with_a_finder_of_its_own_is_watched(monkeypatch):
    def find_spec(name, path=None, target=None):
        if name == "lab":
            return spec_from_file_location(name, Path("checkout/__init__.py").resolve())

    monkeypatch.setattr(sys, "meta_path", [*sys.meta_path, SimpleNamespace(find_spec=find_spec)])
    for k in (1, 2):
        write({"checkout/__init__.py": "from .a import K" + F, "checkout/a.py": f"K = {k}"})
        assert set(estimates_of("lab:f", "out")) == {k}


def test_a_package_that_looks_itself_up_by_name_loads_and_is_watched(library):
    source = "from importlib.metadata import version\nK = float(version(__name__))" + F
    metadata = "Name: lab\nVersion: 3\n"
    write({"lab/__init__.py": source, "lab.egg-info/PKG-INFO": metadata}, library)
    first = plugin("lab:f")
    assert first.load()(None) == {"scale": 3}
    assert plugin("lab:f") == first
    write({"lab/more.py": ""}, library)
    assert plugin("lab:f") != first
    assert "edited after this process imported it" in plugin("lab:f").note


def test_an_installed_package_counts_when_named_but_not_when_a_file_imports_it():
    script = """
        import sys
        from pathlib import Path
        from mcsim.plugins.user_code import plugin_for
        sys.path.append("site-packages")
        print(*(plugin_for(name, Path()).revision for name in ("lab:f", "own.py:f")))
    """
    write({"own.py": "from lab import f", "site-packages/lab/__init__.py": "from .a import K" + F})
    revisions = []
    for k in (1, 2):
        write({"site-packages/lab/a.py": f"K = {k}"})
        revisions.append(printed_by(script).split())
    (named, imported), (named_later, imported_later) = revisions
    assert named != named_later
    assert imported == imported_later


def test_a_name_means_the_callers_copy_and_a_note_says_when_its_file_differs(library):
    write({"lab.py": "K = 1.0" + F}, library)
    lab = importlib.import_module("lab")
    before = plugin("lab:f")
    assert before.note == ""
    lab.K = 5.0
    assert plugin("lab:f").load()(None) == {"scale": 5}
    assert plugin("lab:f").revision != before.revision
    assert "runs as this process has imported it" in plugin("lab:f").note
    assert sys.modules["lab"] is lab


@pytest.mark.parametrize("statement", ["from .a import K", "import lab.a; K = lab.a.K"])
def test_a_package_that_the_caller_has_imported_unchanged_gets_no_note(library, statement):
    write({"lab/__init__.py": LAZY.format(statement), "lab/a.py": "K = 1.0"}, library)
    before = plugin("lab:f")
    importlib.import_module("lab")
    assert plugin("lab:f") == before
    assert plugin("lab:f").note == ""


def test_each_file_imports_the_module_beside_itself():
    for name, k in (("a", 1), ("b", 2)):
        write({"constants.py": f"K = {k}", "own.py": LAZY.format("from constants import K")}, name)
    results = mcsim.run(study(methods={"a": "a/own.py:f", "b": "b/own.py:f"}), jobs=1)
    assert [set(estimates(results, name)) for name in "ab"] == [{1}, {2}]


@pytest.mark.parametrize("is_imported_first", [True, False])
def test_a_study_and_its_caller_each_have_their_own_module_of_one_name(library, is_imported_first):
    write({"library/lab.py": "K = 1.0", "s/lab.py": "K = 2.0", "s/own.py": "from lab import K" + F})
    if is_imported_first:
        importlib.import_module("lab")
    assert set(estimates_of("s/own.py:f")) == {2}
    assert importlib.import_module("lab").K == 1


def test_a_file_runs_once_however_often_it_is_named(capsys):
    source = "print('loaded')\nK = 1.0\ndef s(lifetimes): return lifetimes, lifetimes > 0" + F
    write({"own.py": source})
    methods = {"one": "own.py:f", "two": "./own.py:f"}
    mcsim.run(study(methods=methods, censoring={"scheme": "own.py:s", "n": [3, 4, 5]}), jobs=1)
    assert capsys.readouterr().out == "loaded\n"


@pytest.mark.parametrize(
    "statement",
    [
        "K = __import__('A'.lower()).K",
        "import runpy; K = runpy.run_path('x/a.py')['K']",
        "names = {}; exec(open('a.py').read(), names); K = names['K']",
    ],
)
def test_code_that_cannot_be_followed_is_computed_again_with_a_note(statement, capsys):
    write({"own.py": LAZY.format(statement)})
    for k in (1, 2):
        write({"a.py": f"K = {k}", "x/a.py": f"K = {k}"})
        assert plugin("own.py:f") == plugin("own.py:f")
        assert set(estimates_of("own.py:f", "out")) == {k}
        assert "note: mcsim cannot tell whether own.py:f has changed" in capsys.readouterr().err


def test_numbas_cache_serves_neither_stale_code_nor_the_users_own_scripts():
    cached = "import numba\nfrom b import J\n@numba.njit('f8()', cache=True)\ndef k(): return J"
    write({"own.py": "import a\nK = a.k()" + F, "a.py": cached})
    for j in (1, 2):
        write({"b.py": f"J = {j}.0"})
        assert plugin("own.py:f").load()(None) == {"scale": j}
    assert printed_by("import a\nprint(a.k())") == "2.0"


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("import os\nimport absent", "own.py, line 2: ModuleNotFoundError"),
        ("from a import J", "own.py, line 1: ImportError"),
        ("import a.b", "own.py, line 1: ModuleNotFoundError"),
        ("import sys\nsys.path.append('x')\nsys.exit(3)", "own.py, line 3: SystemExit"),
        ("def f(:", "own.py: SyntaxError"),
        ("def g(): pass", "unknown name `f`"),
    ],
)
def test_a_file_that_cannot_load_is_named_and_may_be_mended(source, message):
    write({"own.py": source, "a.py": "K = 1.0"})
    before = import_state()
    with pytest.raises(mcsim.InputError, match=message):
        plugin("own.py:f")
    assert import_state() == before
    write({"own.py": "from a import K" + F})
    assert plugin("own.py:f").load()(None) == {"scale": 1}
