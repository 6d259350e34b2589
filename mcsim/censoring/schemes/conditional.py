"""The conditional bootstrap's scheme, for data whose design is not stated.

Davison and Hinkley (1997), "Bootstrap Methods and their Application", section 3.5.2. A censored
unit keeps its censoring time. A failed unit draws one from the Kaplan-Meier estimate of the
censoring distribution, given that it exceeds the failure time.
"""

from typing import Any

import numpy as np

from mcsim.censoring.batch import Batch, Rows
from mcsim.censoring.population import Population
from mcsim.censoring.scheme import Scheme
from mcsim.numerics.arrays import Floats
from mcsim.numerics.streams import Streams


class Conditional(Scheme):
    name = "conditional"
    rule = "keeps the censoring times of the data"
    revision = 1

    data: Any  # Rows of one sample

    @property
    def most_rows(self) -> int:
        return min(int(self.data.failed.sum()) + self.data.failed.size, self.n, 1_000_000)

    def settings(self) -> dict[str, Any]:
        return {"n": self.n}

    def factors(self) -> dict[str, Any]:
        return self.settings()

    @property
    def leaves_a_record(self) -> bool:
        return False

    def draw(self, population: Population, theta: Floats, streams: Streams) -> Batch:
        log_time, failed, censored = (field[0] for field in self.data[:3])
        at_risk = (self.data.at_risk()[0] - failed).clip(1)
        uncensored = np.cumprod(1 - censored / at_risk)
        failures = np.repeat(np.concatenate([[1.0], uncensored[:-1]]), failed)
        # The last group is never censored.
        limits, staying = np.append(log_time, np.inf), np.append(censored, 0)
        thetas = np.broadcast_to(theta, (len(theta), streams.size)).T[:, :, None]
        samples = []
        for point, rng in zip(thetas, streams.generators(), strict=True):
            drawn = np.searchsorted(-uncensored, -failures * rng.random(failures.size))
            groups = staying + np.bincount(drawn, minlength=limits.size)
            chance = np.append(-np.expm1(population.log_survival(point, log_time)), 1.0)
            failing = rng.binomial(groups, np.nan_to_num(chance))
            shares = np.repeat(chance, failing) * (1 - rng.random(failing.sum()))
            times = population.at_hazard(point, np.log(-np.log1p(-shares)))
            left = groups - failing
            samples.append(Rows.of_one(times, limits[left > 0], left[left > 0]))
        return Rows.stack(samples).batch()
