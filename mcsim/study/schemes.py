"""From a config's `scheme` and its settings to a Scheme: built in, or the user's own."""

import inspect
from pathlib import Path
from typing import Any

from mcsim.censoring.catalogue import SCHEMES
from mcsim.censoring.scheme import Scheme
from mcsim.censoring.schemes.user_scheme import UserScheme
from mcsim.errors import InputError, MissingKeyError, SettingError, UnknownKeyError, at_key, unknown
from mcsim.plugins.user_code import function_for, is_reference
from mcsim.settings import match_name


def scheme_for(reference: Any, settings: dict[str, Any], folder: Path) -> Scheme:
    if is_reference(reference):
        return _user_scheme(reference, settings, folder)
    with at_key("scheme"):
        spelled = str(reference).lower().replace("generalized", "generalised")
        kind = SCHEMES[match_name("scheme", spelled, SCHEMES)]
    takes = f"the {kind.name} scheme takes {', '.join(kind.model_fields)}"
    try:
        return kind.read(settings)
    except UnknownKeyError as error:
        fault = unknown("key", error.key[-1], kind.model_fields, listed=False)
        raise SettingError(f"{fault} ({takes})", *error.key) from None
    except MissingKeyError as error:
        raise SettingError(f"{error} ({takes})", *error.key) from None


def _user_scheme(reference: Any, settings: dict[str, Any], folder: Path) -> Scheme:
    """`n` is mcsim's setting. The others are passed on to the function."""
    size = {name: value for name, value in settings.items() if name.lower() == "n"}
    options = {name: value for name, value in settings.items() if name not in size}
    with at_key("scheme"):
        plugin = function_for(reference, folder)
        signature = inspect.signature(plugin.load())
        rng = {"rng": None} if "rng" in signature.parameters else {}
        try:
            signature.bind(None, **options, **rng)
        except TypeError as error:
            fault = f"{plugin.name} cannot be called with the lifetimes and these settings: {error}"
            raise InputError(fault) from None
    return UserScheme.read({**size, "plugin": plugin, "options": options})
