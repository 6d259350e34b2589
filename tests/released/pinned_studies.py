"""The studies whose results commit 06a2386 released, run through the public API alone.

`pinned.json` is this file's output under that commit. It is never regenerated.
"""

import json
import sys
from pathlib import Path

import mcsim

OWN = Path(__file__).with_name("own_code.py")
REPLICATIONS = 2

WEIBULL = {"family": "weibull", "shape": 1.5, "scale": 2}
FAMILIES = [
    WEIBULL,
    {"family": "weibull", "shape": 1.5, "rate": 2},
    {"family": "inverse_weibull", "shape": 2.5, "scale": 1.5},
    {"family": "loglogistic", "shape": 3, "scale": 1.5},
    {"family": "lognormal", "mu": 0.5, "sigma": 0.6},
    {"family": "lognormal", "shape": 0.6, "scale": 1.5},
    {"family": "exponential", "scale": 2},
    {"family": "rayleigh", "rate": 0.3},
]
OWN_FAMILIES = [
    {"family": f"{OWN}:GeneralisedExponential", "rate": 1, "shape": 2.5},
    {"family": f"{OWN}:Burr", "c": 2, "k": 0.5},
    {"family": "scipy.stats:gamma", "a": 2, "scale": 1},
]

PLAN = {"n": 12, "m": 6, "R": [2, 0, 1, 0, 1, 2]}
TYPE1 = {"scheme": "type1", "n": 12, "T": 2.5}
TYPE2 = {"scheme": "type2", "n": 12, "m": 8}
GAPS = {"scheme": "multiply_type2", "n": 12, "ranks": "2-4, 7, 9"}
PROGRESSIVE = {"scheme": "progressive", **PLAN}
SCHEMES = [
    {"scheme": "complete", "n": 6},
    TYPE1,
    TYPE2,
    {"scheme": "hybrid1", "n": 12, "m": 6, "T": 1.5},
    {"scheme": "hybrid2", "n": 12, "m": 6, "T": 1.5},
    PROGRESSIVE,
    {**PROGRESSIVE, "R": ["first", "middle", "last", "uniform", "binomial(0.3)"]},
    {"scheme": "progressive_hybrid", **PLAN, "T": 1.5},
    GAPS,
    {"scheme": "adaptive_progressive", **PLAN, "T": 0.8},
    {"scheme": "generalised_progressive_hybrid", **PLAN, "k": 4, "T": 1.2},
    {"scheme": "unified_hybrid", "n": 12, "k": 4, "m": 6, "T1": 1.2, "T2": 1.8},
    {"scheme": "progressive_first_failure", **PLAN, "k": 3},
    {"scheme": "random", "n": 8, "censor": ["exponential(3)", "uniform(1, 4)", "weibull(2, 3)"]},
]
OWN_SCHEMES = [
    {"scheme": f"{OWN}:staggered", "n": 8, "entry": 1, "end": 3.5},
    {"scheme": f"{OWN}:staggered", "n": 8, "entry": 1, "end": 3, "label": "late"},
    {"scheme": f"{OWN}:staggered", "n": 8, "entry": 1, "end": 3, "weights": [[1, 2.5]]},
    {"scheme": f"{OWN}:first_half", "n": 8},
    {"scheme": f"{OWN}:first_half", "n": 8, "R": [1, 2]},
]

PRIOR = {"shape": {"gamma": [3, 2]}, "rate": {"gamma": [2, 3]}}
MEDIAN = {"point": "median", "draws": 200}
LIKELIHOOD_METHODS = {
    "wald": {"estimator": "mle", "interval": "wald"},
    "profile": {"estimator": "mle", "interval": "profile"},
    "mps": {"estimator": "mps", "interval": "log_wald"},
    "percentile": {"estimator": "mle", "interval": "bootstrap_percentile", "resamples": 50},
}
WEIBULL_METHODS = {
    "fixed_point": {"estimator": "mle", "solver": "fixed_point"},
    "known_shape": {"estimator": "mle", "interval": "wald", "known": ["shape"]},
    "known_rate": {"estimator": "mle", "interval": "profile", "known": ["rate"]},
    "amle": {"estimator": "amle", "interval": "wald"},
    "amle_ranks": {"estimator": "amle", "positions": "ranks"},
    "bias_corrected": {"estimator": "bias_corrected_mle", "resamples": 50, "targets": ["shape"]},
    "bootstrap_t": {"estimator": "mle", "interval": "bootstrap_t", "resamples": 50},
    "pivotal": {"estimator": "mle", "interval": "pivotal", "resamples": 500},
    "lindley": {"estimator": "lindley", "prior": PRIOR, "loss": "linex(1)"},
    "devroye": {"estimator": "bayes", "interval": "hpd", "prior": PRIOR, **MEDIAN},
    "adaptive": {"estimator": "bayes", "interval": "hpd", "sampler": "adaptive", **MEDIAN},
    "importance": {"estimator": "bayes", "interval": "equal_tailed", "sampler": "importance"},
}
OWN_ESTIMATORS = {
    "rng": {"estimator": f"{OWN}:from_rng"},
    "rng_with_option": {"estimator": f"{OWN}:from_rng", "options": {"shift": 2}},
    "rng_resampled": {
        "estimator": f"{OWN}:from_rng",
        "interval": "bootstrap_percentile",
        "resamples": 50,
    },
    "uniforms": {"estimator": f"{OWN}:from_uniforms", "batch": True},
}


def study(families, schemes, methods=None, targets=("median",)):
    return {
        "seed": 2026,
        "replications": REPLICATIONS,
        "distribution": {"cases": families},
        "censoring": {"cases": schemes},
        "targets": list(targets),
        "methods": methods or {"mle": {"estimator": "mle"}},
    }


SAMPLE_STUDIES = {
    "samples of each family": study(FAMILIES, [TYPE1, PROGRESSIVE]),
    "samples of each scheme": study([WEIBULL], SCHEMES),
    "samples of a user's family": study(OWN_FAMILIES, SCHEMES),
    "samples of a user's scheme": study([WEIBULL, OWN_FAMILIES[0]], OWN_SCHEMES),
}
ESTIMATE_STUDIES = {
    "estimates in each family": study(
        FAMILIES,
        [TYPE1, GAPS],
        LIKELIHOOD_METHODS | {"amle": {"estimator": "amle"}},
        ["scale", "reliability(1.5)"],
    ),
    "estimates under each scheme": study([WEIBULL], SCHEMES, LIKELIHOOD_METHODS, ["shape"]),
    "estimates of each method": study(
        [WEIBULL], [TYPE2, PROGRESSIVE], WEIBULL_METHODS, ["shape", "scale"]
    ),
    "estimates in a user's family": study(OWN_FAMILIES, [TYPE2], LIKELIHOOD_METHODS),
    "draws of a user's estimator": study([WEIBULL], [TYPE2], OWN_ESTIMATORS, ["shape", "scale"]),
}


def samples_of(config):
    """By cell id and replication: a row of time, missed, failed and withdrawn for each time."""
    results = mcsim.run(config, jobs=1)
    return {
        f"{cell} {number}": mcsim.replay(results, cell, number).data.to_numpy().tolist()
        for cell in results.cells["cell"]
        for number in range(REPLICATIONS)
    }


def estimates_of(config):
    """By cell id, method and target: a row of estimate, se and limits for each replication."""
    replications = mcsim.run(config, jobs=1).replications()
    groups = replications.groupby(["cell", "method", "target"], sort=False)
    return {
        " ".join(key): rows[["estimate", "se", "lower", "upper"]].to_numpy().tolist()
        for key, rows in groups
    }


def _write(found):
    def rounded(rows):
        return json.dumps([[float(f"{number:.12g}") for number in row] for row in rows])

    studies = [
        f"{json.dumps(name)}: {{\n"
        + ",\n".join(f" {json.dumps(key)}: {rounded(rows)}" for key, rows in values.items())
        + "\n}"
        for name, values in found.items()
    ]
    sys.stdout.write("{\n" + ",\n".join(studies) + "\n}\n")


if __name__ == "__main__":
    _write(
        {name: samples_of(config) for name, config in SAMPLE_STUDIES.items()}
        | {name: estimates_of(config) for name, config in ESTIMATE_STUDIES.items()}
    )
