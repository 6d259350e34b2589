"""The config's JSON Schema, for editors. It knows each key in its usual letter case."""

from collections.abc import Iterable
from typing import Any

from mcsim.censoring.catalogue import SCHEMES
from mcsim.distributions.catalogue import FAMILIES
from mcsim.methods.catalogue import ESTIMATORS, INTERVALS
from mcsim.study.config import Config
from mcsim.study.entry import COMPONENTS, CommonKeys, option_names

Schema = dict[str, Any]


def _one_or_more(schema: Schema) -> Schema:
    return {"anyOf": [schema, {"type": "array", "items": schema}]}


def _name(choices: Iterable[str], *, or_own: bool = True) -> Schema:
    own = [{"type": "string", "pattern": "[:.]", "description": "FILE.py:NAME or MODULE:NAME"}]
    return {"anyOf": [{"enum": list(choices)}, *own * or_own]}


def _section(name: str, keys: Schema) -> Schema:
    """Other keys are allowed, since a user's family or scheme has its own."""
    cases = {"type": "array", "items": {"$ref": f"#/$defs/{name}"}}
    return {
        "type": "object",
        "properties": {k: _one_or_more(v) for k, v in keys.items()} | {"cases": cases},
    }


def config_schema() -> Schema:
    schema = Config.model_json_schema()
    definitions, properties = schema["$defs"], schema["properties"]
    parameters = {
        name: {"type": "number"} for family in FAMILIES.values() for name in family.parameter_names
    }
    definitions["distribution"] = _section(
        "distribution", {"family": _name(FAMILIES), **parameters}
    )
    settings = {
        k: v
        for scheme in SCHEMES.values()
        for k, v in scheme.model_json_schema()["properties"].items()
    }
    definitions["censoring"] = _section("censoring", {"scheme": _name(SCHEMES), **settings})
    options = CommonKeys.model_json_schema()["properties"]
    for part in COMPONENTS:
        own = part.model_json_schema()
        definitions |= own.get("$defs", {})
        for name in option_names(part):
            options[name] = {k: v for k, v in own["properties"][name].items() if k != "default"}
    options |= {
        "estimator": _name(ESTIMATORS),
        "family": _name(FAMILIES),
        "interval": _name([*INTERVALS, "none"], or_own=False),
    }
    method = {
        "type": "object",
        "properties": options,
        "required": ["estimator"],
        "additionalProperties": False,
    }
    properties["methods"] = {
        "type": "object",
        "additionalProperties": {"anyOf": [method, _name(ESTIMATORS)]},
    }
    properties |= {name: {"$ref": f"#/$defs/{name}"} for name in ("distribution", "censoring")}
    for name in ("published", "examples"):
        properties[name] = {"anyOf": [{"$ref": "#/$defs/PrintedSettings"}, {"type": "string"}]}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        **schema,
        "title": "mcsim config",
    }
