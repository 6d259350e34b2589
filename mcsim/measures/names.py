"""The measures' names."""

from mcsim.methods.catalogue import DIAGNOSTICS

POINT = (
    "mean",
    "bias",
    "relative_bias",
    "median_bias",
    "variance",
    "empirical_se",
    "mse",
    "rmse",
    "mae",
)
INTERVAL = ("coverage", "miss_below", "miss_above", "length", "median_length")
MEASURES = (*POINT, "model_se", *INTERVAL, "failure_rate", *DIAGNOSTICS)

MEDIANS = ("median_bias", "median_length")
PROPORTIONS = (
    "coverage",
    "miss_below",
    "miss_above",
    "failure_rate",
    *(name for name, each in DIAGNOSTICS.items() if each.is_proportion),
)

_SHOWN = {"mse": "MSE", "rmse": "RMSE", "mae": "MAE"}
_SHOWN |= {name: each.heading for name, each in DIAGNOSTICS.items() if each.heading}


def shown(measure: str) -> str:
    return _SHOWN.get(measure, measure.replace("_se", " SE").replace("_", " "))
