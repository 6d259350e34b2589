"""A job's key changes when its results do. The oracle is the record of earlier results."""

import pytest
from revisions.recorded_results import has_moved_in_silence, read_record, result_of, studies

from mcsim.censoring.catalogue import SCHEMES
from mcsim.distributions.catalogue import FAMILIES
from mcsim.distributions.location_scale.model import LocationScaleModel
from mcsim.methods.catalogue import ESTIMATORS, INTERVALS
from mcsim.methods.intervals import wald
from mcsim.study import identity
from mcsim.study.study import read_study

STUDIES = studies()
RECORDED = read_record()


@pytest.mark.parametrize("name", STUDIES)
def test_results_move_only_with_a_revision(name):
    result = result_of(STUDIES[name])
    assert result["key"] == RECORDED.get(name, {}).get("key"), "run `make record`"
    assert not has_moved_in_silence(result, RECORDED[name]), "raise a revision, then `make record`"


def test_a_changed_result_is_caught_until_its_revision_is_raised(monkeypatch):
    name = "method wald"
    monkeypatch.setattr(wald, "critical_z", lambda level: 2.0)
    assert has_moved_in_silence(result_of(STUDIES[name]), RECORDED[name])
    monkeypatch.setattr(wald.Wald, "revision", wald.Wald.revision + 1)
    assert not has_moved_in_silence(result_of(STUDIES[name]), RECORDED[name])


@pytest.mark.parametrize(
    ("owner", "attribute", "is_used"),
    [
        (identity, "SHARED_REVISION", True),
        (type(FAMILIES["weibull"]), "revision", True),
        (SCHEMES["type2"], "revision", True),
        (LocationScaleModel, "revision", True),
        (ESTIMATORS["mle"], "revision", True),
        (type(FAMILIES["lognormal"]), "revision", False),
        (SCHEMES["type1"], "revision", False),
        (INTERVALS["profile"], "revision", False),
    ],
)
def test_a_revision_reruns_just_the_jobs_that_use_its_part(monkeypatch, owner, attribute, is_used):
    before = read_study(STUDIES["method wald"]).jobs[0].key
    monkeypatch.setattr(owner, attribute, getattr(owner, attribute) + 1)
    assert (read_study(STUDIES["method wald"]).jobs[0].key != before) == is_used


@pytest.mark.parametrize("kind", [*SCHEMES.values(), *ESTIMATORS.values(), *INTERVALS.values()])
def test_each_part_declares_a_revision_of_its_own(kind):
    assert "revision" in vars(kind)
