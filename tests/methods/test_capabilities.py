"""A method asks a model for a capability, and no code asks what kind of family or model it has."""

import ast
from pathlib import Path

import pytest
from scipy import stats

import mcsim
from mcsim.distributions.location_scale.model import (
    LOCATION_SCALE,
    WEIBULL_FORM,
    WEIBULL_OR_INVERSE_FORM,
)
from mcsim.study.study import read_study


class UsersWeibull:
    def logpdf(self, t, shape, scale):
        return stats.weibull_min.logpdf(t, shape, scale=scale)

    def cdf(self, t, shape, scale):
        return stats.weibull_min.cdf(t, shape, scale=scale)


def study_of(family, method):
    return {
        "distribution": {"family": family, "shape": 2, "scale": 1},
        "censoring": {"scheme": "type2", "n": 20, "m": 10},
        "targets": ["median"],
        "methods": {"m": method},
    }


NEEDS = [
    ({"estimator": "amle"}, UsersWeibull, LOCATION_SCALE),
    ({"estimator": "mle", "interval": "pivotal"}, UsersWeibull, LOCATION_SCALE),
    ({"estimator": "mle", "solver": "fixed_point"}, "lognormal", WEIBULL_FORM),
    ({"estimator": "bayes", "sampler": "devroye"}, "lognormal", WEIBULL_FORM),
    ({"estimator": "bayes", "sampler": "devroye"}, "inverse_weibull", WEIBULL_FORM),
    ({"estimator": "bayes", "sampler": "devroye"}, UsersWeibull, WEIBULL_FORM),
    ({"estimator": "bayes", "sampler": "importance"}, "loglogistic", WEIBULL_OR_INVERSE_FORM),
]


@pytest.mark.parametrize(("method", "lacking", "capability"), NEEDS, ids=str)
def test_a_refusal_names_the_capability_the_family_and_a_remedy(method, lacking, capability):
    with pytest.raises(mcsim.InputError) as caught:
        read_study(study_of(lacking, method))
    message = str(caught.value)
    assert f"needs {capability.name}, which the " in message
    assert getattr(lacking, "__name__", lacking) in message
    assert "; use `" in message or "; leave `" in message


@pytest.mark.parametrize(("method", "lacking", "capability"), NEEDS, ids=str)
def test_it_is_the_fitted_family_that_must_have_the_capability(method, lacking, capability):
    job = read_study(study_of(lacking, method | {"family": "weibull"})).jobs[0]
    assert job.problem().model.find(capability)
    with pytest.raises(mcsim.InputError, match=capability.name):
        read_study(study_of("weibull", method | {"family": lacking}))


BASES = {"Family", "Model", "Law", "Scenario"}
PACKAGE = Path(mcsim.__file__).parent
TREES = {path: ast.parse(path.read_text(encoding="utf-8")) for path in PACKAGE.rglob("*.py")}


def names_in(*expressions):
    nodes = [node for expression in expressions for node in ast.walk(expression)]
    plain = {node.id for node in nodes if isinstance(node, ast.Name)}
    return plain | {node.attr for node in nodes if isinstance(node, ast.Attribute)}


def subclass_names(trees):
    """The classes that descend from one of BASES, however indirectly."""
    classes = [node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.ClassDef)]
    found = set()
    while True:
        children = {each.name for each in classes if names_in(*each.bases) & (BASES | found)}
        if children == found:
            return found
        found = children


KINDS = subclass_names(TREES.values())


def is_call_of(node, *functions):
    return isinstance(node, ast.Call) and getattr(node.func, "id", None) in functions


def classes_tested_by(node):
    if is_call_of(node, "isinstance", "issubclass"):
        return names_in(*node.args[1:])
    if isinstance(node, ast.MatchClass):
        return names_in(node.cls)
    if isinstance(node, ast.Compare) and is_call_of(node.left, "type"):
        return names_in(*node.comparators)
    return set()


def lines_that_ask_for_a_kind(tree):
    nodes = list(ast.walk(tree))
    aliases = {node.asname for node in nodes if isinstance(node, ast.alias) and node.name in KINDS}
    return [node.lineno for node in nodes if classes_tested_by(node) & (KINDS | aliases)]


def test_no_code_asks_which_kind_of_family_model_law_or_scenario_it_has():
    found = [
        f"{path.relative_to(PACKAGE)}, line {line}"
        for path, tree in TREES.items()
        for line in lines_that_ask_for_a_kind(tree)
    ]
    assert not found, "ask for a capability, or add a method to the base class"


@pytest.mark.parametrize(
    ("source", "lines"),
    [
        ("isinstance(family, Weibull)", [1]),
        ("isinstance(model, dict | model.LocationScaleModel)", [1]),
        ("issubclass(kind, (int, Logistic))", [1]),
        ("type(scenario) is OneSample", [1]),
        ("from families import CustomFamily as Own\nisinstance(family, Own)", [2]),
        ("match law:\n    case Normal(): pass", [2]),
        ("isinstance(value, Family | Mapping)", []),
    ],
)
def test_the_scan_finds_each_way_of_asking(source, lines):
    assert lines_that_ask_for_a_kind(ast.parse(source)) == lines
