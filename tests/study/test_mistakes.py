"""A mistake in a config is refused with its file, line, key and remedy."""

import pytest

from mcsim import InputError, limits
from mcsim.study.study import read_study

CONFIG = """\
seed: 1
replications: 100
distribution:
  family: weibull
  shape: 1.5
  scale: 1
censoring:
  scheme: type2
  n: 20
  m: 10
targets: [shape, scale]
methods:
  mle:
    estimator: mle
    interval: wald
"""
OWN = "def fit(sample, *, offset=0): ...\nnumber = 3\n"
THOUSAND = list(range(20, 1020))

# What is replaced, by what, and then the message's line, key and remedy.
MISTAKES = [
    ("seed", "sead", 1, "sead", "did you mean `seed`"),
    ("seed: 1", "seed: -1", 1, "seed", "at least 0"),
    ("seed: 1", "level: 95", 1, "level", "below 1"),
    ("seed: 1", "max_replications: 500", 1, "max_replications", "give both"),
    ("seed: 1", "precision: {bais: 0.1}", 1, "precision.bais", "did you mean `bias`"),
    ("seed: 1", "precision: {median_bias: 0.1}", 1, "precision.median_bias", "cannot aim"),
    ("seed: 1", "tables: {rows: [methd]}", 1, "tables.rows", "did you mean `method`"),
    ("seed: 1", "tables: {where: {n: 21}}", 1, "tables.where.n", "there are 20"),
    ("seed: 1", "published: absent.csv", 1, "published.file", "absent.csv"),
    ("100", "1.5", 2, "replications", "a whole number"),
    ("100", "true", 2, "replications", "must be a number"),
    ("100", "1e11", 2, "replications", f"at most {limits.REPLICATIONS:,}"),
    ("weibull", "weibul", 4, "distribution.family", "did you mean `weibull`"),
    ("weibull", "scipy.stats:poisson", 4, "distribution.family", "continuous"),
    ("1.5", "-1", 5, "distribution.shape", "shape"),
    ("1.5", "[]", 5, "distribution.shape", "leaves no cells"),
    ("1.5", "\n    - 1\n    - big", 7, "distribution.shape", "must be a number"),
    ("  family: weibull\n", "", 3, "distribution", "such as `family: weibull`"),
    ("type2", "typ2", 8, "censoring.scheme", "did you mean `type2`"),
    ("m: 10", "T: 1", 10, "censoring.T", "takes n, m"),
    ("  m: 10\n", "", 7, "censoring", "`m` is missing"),
    ("m: 10", "m: 21", 10, "censoring.m", "20"),
    ("n: 20", "n: 2e9", 9, "censoring.n", f"at most {limits.UNITS:,}"),
    ("m: 10", "cases: {m: 10}", 10, "censoring.cases", "a list of mappings"),
    ("m: 10", "cases: [{n: 30, m: 10}]", 10, "censoring.cases.n", "in one place"),
    ("20\n  m: 10", f"{THOUSAND}\n  m: {THOUSAND}", 7, "censoring", "split the study"),
    ("[shape, scale]", "[shap]", 11, "targets", "shape"),
    ("[shape, scale]", "[quantile(2)]", 11, "targets", "quantile"),
    ("r: mle", "r: mlee", 14, "methods.mle.estimator", "did you mean `mle`"),
    ("r: mle", "r: own.py", 14, "methods.mle.estimator", "name the function too"),
    ("r: mle", "r: own.py:fitt", 14, "methods.mle.estimator", "did you mean `fit`"),
    ("r: mle", "r: own.py:number", 14, "methods.mle.estimator", "not a function"),
    ("r: mle", "r: absent.py:fit", 14, "methods.mle.estimator", "cannot read"),
    ("r: mle", "r: broken.py:fit", 14, "methods.mle.estimator", "broken.py, line 2"),
    ("r: mle", "r: own.py:fit\n    options: {ofset: 1}", 15, "methods.mle.options", "ofset"),
    ("wald", "hpd", 15, "methods.mle.interval", "does not go with `mle`"),
    ("wald", "wald\n    draws: 50", 16, "methods.mle.draws", "an option of `bayes`"),
    ("wald", "wald\n    known: [shap]", 16, "methods.mle.known.shap", "did you mean `shape`"),
    ("wald", "pivotal\n    resamples: 1e8", 16, "methods.mle.resamples", "at most 10,000,000"),
    ("wald", "wald\n    family: lognormal", 13, "methods.mle", "Give it `targets`"),
]


@pytest.fixture
def path(tmp_path):
    (tmp_path / "own.py").write_text(OWN)
    (tmp_path / "broken.py").write_text("x = 1\n1 / 0\n")
    return tmp_path / "study.yaml"


def refusal(path, text):
    path.write_text(text)
    with pytest.raises(InputError) as caught:
        read_study(path)
    return str(caught.value)


@pytest.mark.parametrize(
    ("old", "new", "line", "key", "remedy"), MISTAKES, ids=[m[1][:30] for m in MISTAKES]
)
def test_a_mistake_is_placed_and_explained(path, old, new, line, key, remedy):
    place, _, cause = refusal(path, CONFIG.replace(old, new, 1)).partition("`: ")
    assert place == f"{path}, line {line}, at `{key}"
    assert remedy in cause


@pytest.mark.parametrize("text", ["", "- 1", "words"])
def test_a_file_that_is_no_mapping(path, text):
    assert str(path) in refusal(path, text)


def test_a_blank_title_is_no_mistake(path):
    path.write_text("title:\n" + CONFIG)
    assert read_study(path).config.title == ""


def test_an_oversized_file(path):
    assert "MiB" in refusal(path, CONFIG + "#" * limits.CONFIG_BYTES)


def test_too_many_pairs_of_cell_and_method(path):
    grid = CONFIG.replace("n: 20", f"n: {THOUSAND}")
    methods = "".join(f"  m{i}: mle\n" for i in range(limits.CELLS // 100 + 1))
    assert "split the study" in refusal(path, grid + methods)


def test_a_mistaken_name_of_a_bundled_study():
    with pytest.raises(InputError, match="did you mean `starter`"):
        read_study("startr")


def test_an_override_is_not_blamed_on_the_file():
    with pytest.raises(InputError, match=r"^`replications` must be at least 1"):
        read_study("starter", replications=0)
