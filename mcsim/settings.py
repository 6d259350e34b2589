"""`Settings`, the base of every group of keys in a config, and the types of their values.

Pydantic does the validation. Its errors are reworded here for the config's author.
"""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator
from pydantic_core import ErrorDetails

from mcsim.errors import MissingKeyError, SettingError, UnknownKeyError, unknown


def _refuse_boolean(value: Any) -> Any:
    """YAML reads `yes` and `on` as true, which pydantic would take for the number 1."""
    if isinstance(value, bool):
        raise ValueError(f"must be a number, not {str(value).lower()}")
    return value


def _as_lower_case(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def as_list(value: Any) -> list[Any]:
    """A list or tuple as a list, and any other value as a list of one."""
    return list(value) if isinstance(value, list | tuple) else [value]


def _as_text(value: Any) -> Any:
    return str(value) if isinstance(value, int | float) else value


class _OneOrMore(BeforeValidator):
    """A list, whose brackets may be left out around a single item."""

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        list_schema = handler(schema)
        return {"anyOf": [list_schema, list_schema["items"]]}


# These two modify a type, as in Annotated[list[str], OneOrMore].
AnyCase = BeforeValidator(_as_lower_case)
OneOrMore = _OneOrMore(as_list)

Text = Annotated[str, BeforeValidator(_as_text, json_schema_input_type=str | float)]
Number = Annotated[float, BeforeValidator(_refuse_boolean)]
Whole = Annotated[int, BeforeValidator(_refuse_boolean)]
Positive = Annotated[float, Field(gt=0), BeforeValidator(_refuse_boolean)]
Share = Annotated[float, Field(gt=0, lt=1), BeforeValidator(_refuse_boolean)]


def count_up_to(limit: int, least: int = 1) -> Any:
    """The range of a count, as in `Annotated[Whole, count_up_to(1000)]`."""
    return Field(ge=least, le=limit)


def match_name(kind: str, name: object, choices: Iterable[str]) -> str:
    """The choice that `name` spells, in any letter case. `kind` is the noun for a refusal."""
    choices = list(choices)
    wanted = str(name).strip()
    # Choices may differ only in case, so the exact spelling is tried first.
    exact = [choice for choice in choices if choice == wanted]
    for choice in exact + choices:
        if choice.lower() == wanted.lower():
            return choice
    raise SettingError(unknown(kind, name, choices))


def match_keys(
    data: Mapping[Any, Any], choices: Iterable[str], kind: str = "key"
) -> dict[str, Any]:
    """`data`, with each key spelt as the one of `choices` that it matches in any letter case."""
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
    """A frozen group of settings. Its fields are its keys in a config, in any letter case."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        defer_build=True,  # a run builds only the validators that it uses
    )

    @model_validator(mode="before")
    @classmethod
    def _match_field_names(cls, data: Any) -> Any:
        return match_keys(data, cls.model_fields) if isinstance(data, Mapping) else data

    @classmethod
    def read(cls, data: Any) -> Self:
        """Validate `data`, and raise a SettingError for its first fault."""
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise _reworded(error.errors()[0]) from None

    def chosen(self) -> dict[str, Any]:
        """The settings that differ from their defaults, so that a new option changes no key."""
        return self.model_dump(mode="json", exclude_defaults=True)


# What a value must be, by pydantic's type of error. The braces are filled from its context.
_REQUIREMENTS = {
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
    "dict_type": "a mapping, as in {{key: value}}",
    "model_type": "a mapping, as in {{key: value}}",
    "literal_error": "{expected}",
    "greater_than": "above {gt:g}",
    "greater_than_equal": "at least {ge:,}",
    "less_than": "below {lt:g}",
    "less_than_equal": "at most {le:,}",
    "too_short": "a list of at least {min_length}",
    "too_long": "a list of at most {max_length}",
}


def _reworded(fault: ErrorDetails) -> SettingError:
    key = fault["loc"]
    context = fault.get("ctx", {})
    names = [part for part in key if isinstance(part, str)]  # the other parts index lists
    name = f"`{names[-1]}`" if names else "this"

    cause = context.get("error")  # raised by one of our own validators
    if isinstance(cause, SettingError):
        return cause.under(*key)
    if cause is not None:
        return SettingError(f"{name} {cause}", *key)
    if fault["type"] == "missing":
        if isinstance(key[-1], int):
            return SettingError(f"{name} has too few items", *key)
        return MissingKeyError(f"{name} is missing", *key)
    if fault["type"] not in _REQUIREMENTS:
        return SettingError(f"{name}: {fault['msg'].lower()}", *key)
    requirement = _REQUIREMENTS[fault["type"]].format(**context)
    given = "empty" if fault["input"] is None else f"{fault['input']!r:.60}"
    return SettingError(f"{name} must be {requirement}, not {given}", *key)
