"""Real data as a censored sample, with the scheme that a bootstrap replays."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from mcsim import limits
from mcsim.censoring.batch import Rows
from mcsim.censoring.catalogue import SCHEMES
from mcsim.censoring.data import Data
from mcsim.censoring.scheme import Scheme
from mcsim.censoring.schemes.conditional import Conditional
from mcsim.errors import InputError
from mcsim.fitting.data.lifetimes import Lifetimes
from mcsim.study.schemes import scheme_for


@dataclass(frozen=True)
class Observation:
    rows: Rows
    scheme: Scheme
    notes: list[str]

    @property
    def data(self) -> Data:
        return Data.of(self.rows.batch())

    @property
    def counts(self) -> dict[str, int]:
        failures, censored = int(self.rows.failed.sum()), int(self.rows.censored.sum())
        missed = int(self.rows.ended.sum()) - failures
        return {
            "n": failures + censored + missed,
            "failures": failures,
            "censored": censored,
            "missed": missed,
        }


def observation_of(data: Lifetimes, scheme: Any, settings: dict[str, Any]) -> Observation:
    """`settings` are the scheme's. Any that the data determine may be left out."""
    units, notes = (
        int(data.failed.sum() + data.censored.sum()),
        [f"read {data.describe()}", *data.notes],
    )
    if units > limits.UNITS or data.time.size > limits.OBSERVED_TIMES:
        raise InputError(
            f"the limits are {limits.UNITS:,} units and {limits.OBSERVED_TIMES:,} rows"
        )
    if scheme is None and settings:
        raise InputError(f"--{next(iter(settings))} is a setting of a scheme; give --scheme too")
    # A unit censored at time 0 says nothing about its lifetime.
    counted = (data.time > 0) & (data.failed + data.censored > 0)
    if not counted.any():
        raise InputError("no unit has a time above 0")
    rows = Rows.of_counts(np.log(data.time[counted]), data.failed[counted], data.censored[counted])
    if scheme is None and not data.removals:
        units = int(rows.at_risk()[0, 0])
        is_complete = not rows.censored.any() and units <= limits.OBSERVED_TIMES
        stated = SCHEMES["complete"](n=units) if is_complete else Conditional(n=units, data=rows)
        return Observation(rows, stated, notes)

    stated = _stated_scheme(data, scheme or "progressive", settings)
    if stated.leaves_a_record and data.censored[data.time == 0].any():
        raise InputError(
            f"the {stated.name} scheme censors no unit at time 0; leave them out, or the scheme"
        )
    if data.bare or data.removals or stated.leaves_a_record:
        if data.failed.sum() > limits.OBSERVED_TIMES:
            raise InputError(f"with a scheme, the limit is {limits.OBSERVED_TIMES:,} failures")
        failures = np.sort(data.time.repeat(data.failed))
        if data.removals and stated.name == "progressive_hybrid":
            failures = failures[failures <= stated.plan().latest]
        implied = stated.observe(failures)
        if not (data.bare or data.removals) and rows.censored.any():
            _refuse_mismatch(stated, rows, implied)
        if unseen := int(data.failed.sum() - implied.failed.sum()):
            notes.append(
                f"under this scheme {unseen} of the times are not seen, and count as censored or "
                "missed"
            )
        rows = implied
    elif stated.units != units:
        raise InputError(f"n = {stated.n}, but the data have {units} units")
    return Observation(rows, stated, notes)


def _stated_scheme(data: Lifetimes, name: Any, settings: dict[str, Any]) -> Scheme:
    kind, implied = SCHEMES.get(str(name).lower()), dict[str, Any]()
    fields, failures = kind.model_fields if kind else {"n": None}, int(data.failed.sum())
    if not data.bare or str(name).lower() == "complete":
        implied["n"] = failures + int(data.censored.sum())
    if "m" in fields and (data.removals or (kind and kind.counts_only)):
        implied["m"] = failures
    if data.removals:
        if "R" not in fields:
            raise InputError(f"the data have a column R, but the {name} scheme withdraws no units")
        implied["R"] = data.censored[np.argsort(data.time, kind="stable")].tolist()
    scheme = scheme_for(name, implied | settings, Path.cwd())
    if data.removals and list(scheme.settings()["R"][: failures - 1]) != implied["R"][:-1]:
        raise InputError("--R differs from the data's column R; leave one out")
    return scheme


def _refuse_mismatch(scheme: Scheme, given: Rows, implied: Rows) -> None:
    def censoring(rows: Rows) -> str:
        pairs = zip(np.exp(rows.log_time[0]), rows.censored[0], strict=True)
        return ", ".join(f"{count} at {time:.9g}" for time, count in pairs if count) or "none"

    if censoring(given) != censoring(implied):
        raise InputError(
            f"the data do not fit the {scheme.name} scheme, which {scheme.rule}. It would censor "
            f"{censoring(implied):.200}; the data censor {censoring(given):.200}"
        )
