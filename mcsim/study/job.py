"""One method in one cell: all that a worker needs to run any of its replications."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mcsim.censoring.batch import Batch
from mcsim.distributions.custom import CustomFamily
from mcsim.errors import SettingError
from mcsim.methods.base import Fit, Problem
from mcsim.methods.likelihood.models import model_for
from mcsim.methods.regions import region_covers
from mcsim.numerics.sources import source_digest
from mcsim.numerics.streams import Streams
from mcsim.study.cell import Cell, digest
from mcsim.study.entry import Entry


@dataclass(frozen=True, eq=False)
class Job:
    cell: Cell
    entry: Entry
    seed: int
    level: float

    @cached_property
    def truths(self) -> dict[str, float]:
        return {name: self.cell.truth.of(name) for name in self.entry.targets_in(self.cell.truth)}

    def problem(self) -> Problem:
        family = self.entry.family_in(self.cell.truth)
        model = model_for(family, self.entry.known_in(self.cell.truth))
        targets = {name: family.quantity(name) for name in self.truths}
        return Problem(self.cell.scheme, model, targets, self.level)

    def check(self) -> None:
        for name, value in self.truths.items():
            vanishes = abs(value) < 1e-300 and self.cell.truth.family.quantity(name).positive
            if not math.isfinite(value) or vanishes:
                raise SettingError(
                    f"the true `{name}` is {value:g} at {self.cell}, so no estimate of it can be "
                    "scored; choose other targets",
                    "targets",
                )
        if self.entry.region and not self.entry.fits_truth(self.cell.truth):
            raise SettingError(
                "a region of another family's parameters has no truth to cover", "region"
            )
        self.entry.method.check(self.problem())

    @cached_property
    def key(self) -> str:
        """Names its stored results. It changes with anything that could change them."""
        entry, truth = self.entry, self.cell.truth
        family = entry.family_in(truth)
        asked = entry.label, entry.method.settings(), entry.known_in(truth), list(self.truths)
        code = truth.family.revision, family.revision, self.cell.scheme.revision
        scoring = source_digest("mcsim.measures.tally", "mcsim.methods.regions")
        design = self.cell.id, self.seed, self.level, family.name, entry.region
        return digest(design, asked, code, entry.method.revision, scoring, length=16)

    @property
    def is_users_estimator(self) -> bool:
        return self.entry.is_users_estimator

    @property
    def runs_users_code(self) -> bool:
        families = self.cell.truth.family, self.entry.family
        is_custom = any(isinstance(family, CustomFamily) for family in families)
        return is_custom or self.is_users_estimator or hasattr(self.cell.scheme, "plugin")

    def apply(self, problem: Problem, batch: Batch, streams: Streams) -> Fit:
        fit = self.entry.method.apply(problem, batch, streams.branch("method"))
        if self.entry.region:
            with np.errstate(all="ignore"):
                fit.diagnostics["region_coverage"] = region_covers(
                    problem, batch, fit, self.cell.truth.theta
                )
        return fit
