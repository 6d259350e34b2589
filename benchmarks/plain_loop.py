"""The yardstick: scalar numba that draws and fits one Type-I Weibull sample after another."""

import math

import numba
import numpy as np

N, T = 30, 1.0


@numba.njit
def fit_one(logs: np.ndarray, failures: int) -> tuple[float, float]:
    """Newton on the profile score, from shape 1 to a step of 1e-8. Survivors are at log T = 0."""
    mean, shape, total = logs[:failures].sum() / failures, 1.0, 1.0
    for _ in range(100):
        total, first, second = float(N - failures), 0.0, 0.0
        for x in logs[:failures]:
            weight = math.exp(shape * x)
            total, first, second = total + weight, first + weight * x, second + weight * x * x
        ratio = first / total
        step = (1 / shape + mean - ratio) / (1 / shape**2 + second / total - ratio * ratio)
        shape = max(shape + step, shape / 2)
        if abs(step) < 1e-8:
            break
    return shape, (total / failures) ** (1 / shape)


@numba.njit
def draw_and_fit(count: int) -> float:
    logs, checksum = np.empty(N), 0.0
    for _ in range(count):
        hazard, failures = 0.0, 0
        while failures < N:
            hazard -= math.log(np.random.random()) / (N - failures)
            if hazard > T:
                break
            logs[failures] = math.log(hazard)
            failures += 1
        if failures:
            checksum += fit_one(logs, failures)[0]
    return checksum
