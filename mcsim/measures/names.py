"""The measures' names."""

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
# Reported only by the methods that have them.
DIAGNOSTIC = ("region_coverage", "ess", "resample_failure_rate", "iterations")
MEASURES = (*POINT, "model_se", *INTERVAL, "failure_rate", *DIAGNOSTIC)

MEDIANS = ("median_bias", "median_length")
PROPORTIONS = ("coverage", "miss_below", "miss_above", "failure_rate", "region_coverage")

_SHOWN = {"mse": "MSE", "rmse": "RMSE", "mae": "MAE", "ess": "ESS"}


def shown(measure: str) -> str:
    return _SHOWN.get(measure, measure.replace("_se", " SE").replace("_", " "))
