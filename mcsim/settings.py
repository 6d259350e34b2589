"""The base of every group of settings, with refusals worded for the config's author."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from mcsim.errors import MissingKeyError, SettingError, UnknownKeyError, unknown


def _no_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"must be a number, not {str(value).lower()}")
    return value


def _lower(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _as_text(value: Any) -> Any:
    return str(value) if isinstance(value, int | float) else value


AnyCase = BeforeValidator(_lower)


class _OneOrMore(BeforeValidator):
    """A list, whose brackets may be left out around a single item."""

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        listed = handler(schema)
        return {"anyOf": [listed, listed["items"]]}


OneOrMore = _OneOrMore(_listed)
Text = Annotated[str, BeforeValidator(_as_text, json_schema_input_type=str | float)]
Number = Annotated[float, BeforeValidator(_no_boolean)]
Whole = Annotated[int, BeforeValidator(_no_boolean)]
Positive = Annotated[float, Field(gt=0), BeforeValidator(_no_boolean)]
Share = Annotated[float, Field(gt=0, lt=1), BeforeValidator(_no_boolean)]


def count_up_to(limit: int, least: int = 1) -> Any:
    """Metadata for `Annotated[Whole, ...]`."""
    return Field(ge=least, le=limit)


def match_name(kind: str, name: object, choices: Iterable[str]) -> str:
    """The choice that `name` spells, in any letter case."""
    choices, wanted = list(choices), str(name).strip()
    for choice in sorted(choices, key=lambda choice: choice != wanted):
        if choice.lower() == wanted.lower():
            return choice
    raise SettingError(unknown(kind, name, choices))


def match_keys(
    data: Mapping[Any, Any], choices: Iterable[str], kind: str = "key"
) -> dict[str, Any]:
    """Respell each key as one of `choices`."""
    choices = list(choices)
    matched: dict[str, Any] = {}
    for key, value in data.items():
        try:
            name = match_name(kind, key, choices)
        except SettingError as error:
            raise UnknownKeyError(str(error), str(key)) from None
        if name in matched:
            raise SettingError(f"`{name}` is given twice", str(key))
        matched[name] = value
    return matched


class Settings(BaseModel):
    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        defer_build=True,  # a run builds only the validators that it uses
    )

    @model_validator(mode="before")
    @classmethod
    def _respell(cls, data: Any) -> Any:
        return match_keys(data, cls.model_fields) if isinstance(data, Mapping) else data

    @classmethod
    def read(cls, data: Any) -> Self:
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise _reworded(error.errors()[0]) from None

    def chosen(self) -> dict[str, Any]:
        """The settings that differ from their defaults, so that a new option changes no key."""
        return self.model_dump(mode="json", exclude_defaults=True)


_WANTED = {
    "int_parsing": "a whole number",
    "int_type": "a whole number",
    "int_from_float": "a whole number",
    "int_parsing_size": "a smaller number",
    "float_parsing": "a number",
    "float_type": "a number",
    "finite_number": "a finite number",
    "bool_parsing": "true or false",
    "bool_type": "true or false",
    "string_type": "text",
    "list_type": "a list, as in [a, b]",
    "tuple_type": "a list, as in [a, b]",
    "dict_type": "a mapping, as in {key: value}",
    "model_type": "a mapping, as in {key: value}",
    "literal_error": "{expected}",
    "greater_than": "above {gt:g}",
    "greater_than_equal": "at least {ge:,}",
    "less_than": "below {lt:g}",
    "less_than_equal": "at most {le:,}",
    "too_short": "a list of at least {min_length}",
    "too_long": "a list of at most {max_length}",
}


def _reworded(fault: Any) -> SettingError:
    key, context = fault["loc"], fault.get("ctx", {})
    name = next((f"`{part}`" for part in reversed(key) if isinstance(part, str)), "this")
    cause = context.get("error")
    if isinstance(cause, SettingError):
        return cause.under(*key)
    if cause is not None:
        return SettingError(f"{name} {cause}", *key)
    if fault["type"] == "missing":
        if isinstance(key[-1], int):
            return SettingError(f"{name} has too few items", *key)
        return MissingKeyError(f"{name} is missing", *key)
    wanted = _WANTED.get(fault["type"])
    if wanted is None:
        return SettingError(f"{name}: {fault['msg'].lower()}", *key)
    wanted = wanted if "key:" in wanted else wanted.format(**context)
    given = "empty" if fault["input"] is None else f"{fault['input']!r:.60}"
    return SettingError(f"{name} must be {wanted}, not {given}", *key)
