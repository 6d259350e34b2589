"""What a cell's id, its samples and a job's key depend on, and what they do not."""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from engine.runs import study

import mcsim
from mcsim.censoring.catalogue import SCHEMES
from mcsim.study.study import read_study

LIFE = """
import numpy as np

class Life:
    def logpdf(self, t, scale):
        return np.log({shape} / t) + {shape} * np.log(t / scale) - (t / scale) ** {shape}

    def cdf(self, t, scale):
        return -np.expm1(-((t / scale) ** {shape}))
"""


def life(folder, shape, name="life.py"):
    folder.mkdir(exist_ok=True)
    (folder / name).write_text(LIFE.format(shape=shape))
    return f"{folder / name}:Life"


def estimates(results, method="mle"):
    return results.replications(method=method)["estimate"].to_numpy()


def test_a_comment_in_every_source_file_changes_no_key(tmp_path):
    ignored = shutil.ignore_patterns("__pycache__")
    package = shutil.copytree(Path(mcsim.__file__).parent, tmp_path / "mcsim", ignore=ignored)
    for path in package.rglob("*.py"):
        path.write_text(path.read_text("utf-8") + "# A remark.\n", "utf-8")
    program = (
        "import mcsim.study.study as module\n"
        f"print(module.__file__, module.read_study({study()}).jobs[0].key, sep='\\n')"
    )
    printed = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True)
    file, key = printed.splitlines()
    assert Path(file).is_relative_to(tmp_path)
    assert key == read_study(study()).jobs[0].key


def test_a_new_optional_setting_changes_nothing_until_it_leaves_its_default(monkeypatch):
    class Later(SCHEMES["type1"]):
        delay: float = 0.0

    before = read_study(study()).jobs[0]
    monkeypatch.setitem(SCHEMES, "type1", Later)
    unset = read_study(study()).jobs[0]
    config = study(censoring={"scheme": "type1", "n": 10, "T": 1.5, "delay": [0, 1]})
    at_default, moved = read_study(config).jobs[::2]
    assert before.key == unset.key == at_default.key != moved.key
    assert before.cell.id == unset.cell.id == at_default.cell.id != moved.cell.id
    assert before.cell.streams(3, 0, 1) == at_default.cell.streams(3, 0, 1)
    assert "delay" not in unset.cell.factors
    assert [job.cell.factors["delay"] for job in (at_default, moved)] == [0, 1]


def test_a_method_fits_its_own_family_though_the_files_share_a_name(tmp_path):
    methods = {
        "twin": {"estimator": "mle", "family": life(tmp_path / "b", 2)},
        "rayleigh": {"estimator": "mle", "family": "rayleigh"},
    }
    truth = {"family": life(tmp_path / "a", 1), "scale": 1}
    results = mcsim.run(study(distribution=truth, methods=methods, targets=["median"]), jobs=1)
    np.testing.assert_allclose(estimates(results, "twin"), estimates(results, "rayleigh"), 1e-6)


def test_true_families_of_one_name_are_two_cells_and_the_first_keeps_its_id(tmp_path):
    families = [life(tmp_path / "a", 1), life(tmp_path / "b", 2)]

    def cells(family):
        config = study([10], distribution={"family": family, "scale": 1}, methods={"mle": "mle"})
        return mcsim.run(config, jobs=1).cells

    both = cells(families)
    assert both["family"].tolist() == families
    assert both["cell"][0] == cells(families[0])["cell"][0]
    assert both["mean_failures"][1] == cells(families[1])["mean_failures"][0]


def test_two_schemes_with_no_name_are_two_cells():
    def stop_at(end):
        return lambda lifetimes: (np.minimum(lifetimes, end), lifetimes <= end)

    config = study(censoring={"scheme": [stop_at(0.5), stop_at(1.0)], "n": 30})
    cells = mcsim.run(config, jobs=1).cells
    assert cells["scheme"].nunique() == 2
    assert cells["mean_duration"].tolist() == pytest.approx([0.5, 1.0])
