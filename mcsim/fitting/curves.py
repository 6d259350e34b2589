"""The curves behind the figures of one fit."""

import numpy as np

from mcsim.fitting.fit import FitResult
from mcsim.methods.base import Problem
from mcsim.methods.bayes.draws import Draws
from mcsim.methods.estimators.bayes import Bayes
from mcsim.methods.regions import region_drop
from mcsim.numerics.arrays import Floats
from mcsim.numerics.streams import Streams

_GRID = 160


def plotted_parameters(result: FitResult) -> list[str]:
    """The estimated parameters, each under a name that the fit reports if there is one."""
    model = result.problem.model
    free = [names for names in model.space.spellings if not set(names) & set(model.known)]
    return [next((n for n in names if n in result.problem.targets), names[0]) for names in free]


def profile_ends(result: FitResult, name: str, drop: float) -> Floats:
    model = result.problem.model
    quantity, data = model.space.quantity(name), result.observation.data
    return quantity.unlink(model.profile(data, result.maximum, drop, [quantity])[0][:, 0])


def relative_profile(result: FitResult, name: str) -> tuple[Floats, Floats]:
    """Values of a parameter, and its profile likelihood over the maximum there."""
    drops = np.linspace(0.15, 3.0, 20) ** 2 / 2
    lower, upper = np.transpose([profile_ends(result, name, drop) for drop in drops])
    estimate = result.problem.model.space.quantity(name).value(result.maximum.theta)
    return np.concatenate([lower[::-1], estimate, upper]), np.exp(-np.r_[drops[::-1], 0, drops])


def likelihood_surface(result: FitResult, level: float) -> tuple[Floats, Floats, Floats]:
    """A grid of two parameters that spans the region of `level`, and the log-likelihood's fall."""
    model, names = result.problem.model, plotted_parameters(result)
    axes = []
    for name in names:
        low, high = profile_ends(result, name, 1.15 * region_drop(level, 2))
        spaced = np.geomspace if low > 0 else np.linspace
        axes.append(spaced(max(low, -1e300), min(high, 1e300), _GRID))
    x, y = np.meshgrid(*axes)
    values = {name: np.array(value) for name, value in model.known.items()}
    theta = model.space.coordinates(values | {names[0]: x.ravel(), names[1]: y.ravel()})
    heights = model.likelihood(result.observation.data)(theta[:, None], np.zeros(1, int))
    return x, y, result.loglik - heights.reshape(x.shape)


def posterior_draws(result: FitResult) -> tuple[dict[str, Draws], bool]:
    """Each parameter's draws, and whether the prior is the user's. Empty with no posterior."""
    names, problem = plotted_parameters(result), result.problem
    for fit in result.fits:
        if fit.draws.keys() >= set(names):
            return {name: fit.draws[name] for name in names}, True
    targets = {name: problem.model.space.quantity(name) for name in names}
    default = Problem(problem.scenario, problem.model, targets)
    fit = Bayes(draws=20_000).fit(default, result.observation.data, Streams.named("plot", size=1))
    return fit.draws if fit.succeeded[0] else {}, False
