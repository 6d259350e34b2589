"""A cell of the grid: one true distribution under one censoring scheme."""

import hashlib
import inspect
import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from mcsim.censoring.batch import Batch
from mcsim.censoring.catalogue import SCHEMES
from mcsim.censoring.scheme import Scheme
from mcsim.censoring.schemes.user_scheme import UserScheme
from mcsim.distributions.consistency import check_consistency
from mcsim.distributions.custom import CustomFamily
from mcsim.distributions.family import Family
from mcsim.errors import InputError, SettingError, at_key
from mcsim.numerics.arrays import Floats
from mcsim.numerics.streams import Streams
from mcsim.settings import match_keys, match_name
from mcsim.study.families import family_for
from mcsim.study.grid import Combination
from mcsim.study.user_code import function_for, is_reference

# The results' own columns. A factor with such a name gets a prefix.
_RESERVED = frozenset(
    "cell method target truth measure value mcse used failed warning baseline difference ratio "  # noqa: SIM905
    "pairs family scheme replications stage reason count duration failures verdict".split()
)


def digest(*values: Any, length: int) -> str:
    text = json.dumps(values, sort_keys=True, default=repr)
    return hashlib.sha256(text.encode()).hexdigest()[:length]


@dataclass(frozen=True)
class Truth:
    family: Family
    values: dict[str, float]  # in the family's order

    @cached_property
    def theta(self) -> Floats:
        return self.family.coordinates({name: np.array([v]) for name, v in self.values.items()})

    def of(self, target: str) -> float:
        if target in self.values:
            return self.values[target]
        with np.errstate(all="ignore"):
            return float(self.family.quantity(target).value(self.theta)[0])


@dataclass(frozen=True)
class Cell:
    truth: Truth
    scheme: Scheme

    @cached_property
    def id(self) -> str:
        # The letter keeps a spreadsheet from reading the hash as a number.
        return "c" + digest(
            self.truth.family.name, self.truth.values, self.scheme.canonical(), length=9
        )

    @cached_property
    def factors(self) -> dict[str, Any]:
        censoring = {
            f"scheme_{name}" if name in _RESERVED else name: _shown(value)
            for name, value in self.scheme.factors().items()
        }
        taken = _RESERVED | censoring.keys()
        truth = {f"family_{k}" if k in taken else k: v for k, v in self.truth.values.items()}
        return {"family": self.truth.family.name, "scheme": self.scheme.name, **censoring, **truth}

    def streams(self, seed: int, start: int, stop: int) -> Streams:
        """No names are in the key, so a family written anew gets the built-in one's samples."""
        name = seed, list(self.truth.values.values()), self.scheme.canonical()
        return Streams.named(*name, first=start, size=stop - start)

    def draw(self, streams: Streams) -> Batch:
        with np.errstate(all="ignore"):
            return self.scheme.draw(self.truth.family, self.truth.theta, streams)

    def __str__(self) -> str:
        return describe_factors(
            {k: v for k, v in self.factors.items() if k not in ("family", "scheme")}
        )


def describe_factors(factors: dict[str, Any]) -> str:
    return ", ".join(f"{name} = {level_text(value)}" for name, value in factors.items())


def level_text(value: Any) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _shown(value: Any) -> Any:
    if isinstance(value, list):
        return " ".join(map(str, value))
    return value if isinstance(value, int | float | str) else str(value)


def read_truth(combination: Combination, folder: Path, families: dict[Any, Family]) -> Truth:
    """`families` remembers those loaded so far."""
    values, key = dict(combination.values), combination.named("family")
    if key is None:
        raise SettingError(
            "`distribution` needs a `family`, such as `family: weibull`", "distribution"
        )
    reference = values.pop(key)
    with combination.blamed():
        with at_key(key):
            known_as = repr(reference), *values
            family = families.get(known_as) or family_for(reference, folder, values)
            families[known_as] = family
        values = match_keys(values, family.parameter_names, f"{family.name} parameter")
        numbers = {
            name: _number(name, values[name]) for name in family.parameter_names if name in values
        }
        family.check_values(numbers)
        truth = Truth(family, numbers)
        if isinstance(family, CustomFamily):
            with at_key(key):
                check_consistency(family, truth.theta[:, 0])
    return truth


def _number(name: str, value: Any) -> float:
    try:
        if not isinstance(value, bool):
            return float(value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise SettingError(f"`{name}` must be a number, not {value!r:.60}", name)


def read_scheme(combination: Combination, folder: Path) -> Scheme:
    values, key = dict(combination.values), combination.named("scheme")
    if key is None:
        raise SettingError("`censoring` needs a `scheme`, such as `scheme: type1`", "censoring")
    with combination.blamed():
        return scheme_for(values.pop(key), values, folder)


def scheme_for(reference: Any, settings: dict[str, Any], folder: Path) -> Scheme:
    if is_reference(reference):
        return _user_scheme(reference, settings, folder)
    with at_key("scheme"):
        spelled = str(reference).lower().replace("generalized", "generalised")
        kind = SCHEMES[match_name("scheme", spelled, SCHEMES)]
    try:
        return kind.read(settings)
    except SettingError as error:
        if not str(error).startswith("unknown key") and not str(error).endswith("is missing"):
            raise
        cause = str(error).partition("; choose")[0]
        takes = f"the {kind.name} scheme takes {', '.join(kind.model_fields)}"
        raise SettingError(f"{cause} ({takes})", *error.key) from None


def _user_scheme(reference: Any, settings: dict[str, Any], folder: Path) -> Scheme:
    with at_key("scheme"):
        plugin = function_for(reference, folder)
        options = {name: value for name, value in settings.items() if name.lower() != "n"}
        try:
            signature = inspect.signature(plugin.load())
            signature.bind(
                None, **options, **({"rng": None} if "rng" in signature.parameters else {})
            )
        except TypeError as error:
            fault = f"{plugin.name} cannot be called with the lifetimes and these settings: {error}"
            raise InputError(fault) from None
    size = {name: value for name, value in settings.items() if name not in options}
    return UserScheme.read({**size, "plugin": plugin, "options": options})
