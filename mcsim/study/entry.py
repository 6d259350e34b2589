"""One entry under `methods`: a label, a method, and what that method is told and asked for."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from mcsim.distributions.catalogue import FAMILIES
from mcsim.distributions.family import Family
from mcsim.errors import SettingError, UnknownKeyError, at_key
from mcsim.levels import level_text
from mcsim.likelihood.targets import SHARED, Target
from mcsim.methods.base import Component, Estimator, Interval
from mcsim.methods.catalogue import ESTIMATORS, INTERVALS
from mcsim.methods.estimators.user_estimator import UserEstimator
from mcsim.methods.method import Method
from mcsim.plugins.user_code import function_for, is_reference
from mcsim.scenarios.scenario import Scenario
from mcsim.settings import Number, OneOrMore, Settings, match_keys, match_name
from mcsim.study.cell import Cell
from mcsim.study.families import family_for
from mcsim.study.layout import Names

COMPONENTS: list[type[Component]] = [*ESTIMATORS.values(), *INTERVALS.values(), UserEstimator]


class CommonKeys(Settings):
    """The keys that every method takes. The others are its estimator's and its interval's."""

    estimator: Any
    interval: Any = None
    family: Any = None
    # Names, for the true values; or a mapping, for values of the user's choosing.
    known: Any = None
    targets: Names | None = None
    region: bool = False


class _Known(Settings):
    known: dict[str, Number]


class _KnownNames(Settings):
    known: Annotated[list[str], OneOrMore]


@dataclass(frozen=True)
class MethodEntry:
    label: str
    method: Method
    family: Family | None
    known: Mapping[str, float | None]  # None stands for the true value
    targets: list[str] | None
    inherits_targets: bool
    region: bool

    @property
    def is_users_estimator(self) -> bool:
        return bool(self.method.users_code)

    def describe(self) -> str:
        """A phrase for a methods section."""
        phrases = []
        for part in self.method.components:
            options = {name: getattr(part, name) for name in option_names(type(part))}
            stated = {
                k: v for k, v in options.items() if k in ("resamples", "draws")
            } | part.chosen()
            function, listed = (
                stated.pop("function", None),
                [_phrase(*item) for item in stated.items() if item[1]],
            )
            text = f"the function {function}" if function else part.summary
            phrases.append(text + (f" ({'; '.join(listed)})" if listed else ""))
        text = "; interval: ".join(phrases)
        text += f"; fitting the {self.family.name} family" if self.family else ""
        return text + (f"; {' and '.join(self.known)} known" if self.known else "")

    def fits_truth(self, cell: Cell) -> bool:
        if self.family is None:
            return True
        return all(map(self.family.is_same, cell.scenario.families.values()))

    def scenario_in(self, cell: Cell) -> Scenario:
        """The cell's scenario as this method takes it to be."""
        if self.family is None or self.fits_truth(cell):
            return cell.scenario
        return cell.scenario.with_family(self.family)

    def known_in(self, cell: Cell) -> dict[str, float]:
        space = self.scenario_in(cell).space
        with at_key("known"):
            known = match_keys(self.known, space.parameter_names, f"{space.name} parameter")
            if None in known.values() and not self.fits_truth(cell):
                raise SettingError(
                    "a parameter of another family has no true value; give one, as in "
                    "`known: {shape: 2}`"
                )
        return {name: cell.truth(name) if value is None else value for name, value in known.items()}

    def targets_in(self, cell: Cell) -> list[str]:
        """Their names in canonical form. The default is the parameters that the config gives."""
        place = () if self.inherits_targets else ("targets",)
        if self.fits_truth(cell):
            unknown = [name for name in cell.values if name not in self.known_in(cell)]
            wanted = self.targets or unknown
        else:
            wanted = self.targets or ["median"]
            shared = [text for text in wanted if Target.parse(text).name in SHARED]
            if shared != wanted and not (self.inherits_targets and shared):
                raise SettingError(
                    f"a method that fits another family is scored only on targets that both have: "
                    f"{', '.join(SHARED)}. Give it `targets` from those",
                    *place,
                )
            wanted = shared
        with at_key(*place):
            return list(dict.fromkeys(str(cell.scenario.space.target(text)) for text in wanted))


def _phrase(name: str, value: Any) -> str:
    if isinstance(value, Mapping):
        return f"{name}: " + ", ".join(_phrase(*item).replace(": ", " ") for item in value.items())
    if isinstance(value, list):
        return f"{name}({', '.join(map(level_text, value))})"
    return name if value is True else f"{name}: {level_text(value)}"


def option_names(kind: type[Component] | None) -> list[str]:
    return [
        name for name in (kind.model_fields if kind else ()) if name not in ("plugin", "let_raise")
    ]


def read_method(data: Mapping[str, Any], folder: Path) -> tuple[Method, CommonKeys]:
    given = {str(key).lower(): value for key, value in data.items()}
    reference, interval = given.get("estimator"), given.get("interval")
    estimator_kind: type[Estimator] | None = None
    interval_kind: type[Interval] | None = None
    with at_key("estimator"):
        if is_reference(reference):
            estimator_kind = UserEstimator
        elif str(reference).lower().endswith(".py"):
            raise SettingError(f"name the function too, as in `{reference}:my_function`")
        elif reference is not None:
            estimator_kind = ESTIMATORS[match_name("estimator", reference, ESTIMATORS)]
    with at_key("interval"):
        if interval is not None and str(interval).lower() != "none":
            interval_kind = INTERVALS[match_name("interval", interval, INTERVALS)]
    data = _matched(data, estimator_kind, interval_kind)
    if estimator_kind is None:
        raise SettingError(
            f"`estimator` is missing; choose from {', '.join(ESTIMATORS)} or FILE.py:NAME"
        )

    def chosen(kind: type[Component]) -> dict[str, Any]:
        return {name: data[name] for name in option_names(kind) if name in data}

    own = chosen(estimator_kind)
    if isinstance(own.get("prior"), Mapping):
        with at_key("prior"):
            own["prior"] = _respelled(own["prior"])
    if estimator_kind is UserEstimator:
        with at_key("estimator"):
            own["plugin"] = function_for(reference, folder)
    method = Method(
        estimator_kind.read(own),
        interval_kind.read(chosen(interval_kind)) if interval_kind else None,
    )
    return method, CommonKeys.read({k: v for k, v in data.items() if k in CommonKeys.model_fields})


def _respelled(prior: Mapping[str, Any]) -> dict[str, Any]:
    """A method's settings key its random draws, which `SHAPE` for `shape` must not change."""
    usual = {name for family in FAMILIES.values() for name in family.parameter_names}
    return match_keys(prior, usual | {k for k in map(str, prior) if k.lower() not in usual})


def _matched(data: Mapping[str, Any], *kinds: type[Component] | None) -> dict[str, Any]:
    try:
        return match_keys(
            data, [*CommonKeys.model_fields, *(o for k in kinds for o in option_names(k))]
        )
    except UnknownKeyError as error:
        key = str(error.key[0]).lower()
        owners = [f"`{part.name}`" for part in COMPONENTS if key in option_names(part)]
        if not owners or not kinds[0]:
            raise
        fault = f"`{key}` is an option of {' and '.join(owners)}, which this method does not use"
        raise SettingError(fault, *error.key) from None


def known_values(known: Any) -> Mapping[str, float | None]:
    if isinstance(known, Mapping):
        return _Known.read({"known": known}).known
    return dict.fromkeys(_KnownNames.read({"known": known or []}).known)


def read_entry(label: str, data: Any, targets: list[str] | None, folder: Path) -> MethodEntry:
    if data is None or isinstance(data, list | int | float):
        raise SettingError(f"the method `{label}` must be a mapping, as in {{estimator: mle}}")
    method, keys = read_method(data if isinstance(data, Mapping) else {"estimator": data}, folder)
    with at_key("family"):
        family = None if keys.family is None else family_for(keys.family, folder)
    if keys.region and "maximum" not in method.estimator.offers:
        raise SettingError("a likelihood region needs `estimator: mle`", "region")
    known = known_values(keys.known)
    return MethodEntry(
        label, method, family, known, keys.targets or targets, not keys.targets, keys.region
    )
