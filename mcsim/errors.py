"""The errors that users see as a message, without a traceback."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Self


class McsimError(Exception):
    """Base of every error that mcsim raises on purpose."""

    exit_code = 1

    def __init__(self, message: str, trace: str = "") -> None:
        """`trace` is a traceback of the user's own code."""
        super().__init__(message)
        self.trace = trace
        if trace:
            self.add_note(trace)


class InputError(McsimError, ValueError):
    """A config, data file, function or argument is at fault. The message names the remedy."""

    exit_code = 2


class SettingError(InputError):
    """One setting is at fault. `key` lets the config reader point to its line."""

    def __init__(self, message: str, *key: str | int) -> None:
        super().__init__(message)
        self.key = key

    def under(self, *key: str | int) -> Self:
        """The same fault, seen from a setting further out."""
        return type(self)(str(self), *key, *self.key)


class UnknownKeyError(SettingError):
    """A mapping has a key that means nothing there."""


class MissingKeyError(SettingError):
    """A mapping lacks a key that it needs."""


class RunError(McsimError):
    """The input was sound, but the run could not finish."""


@contextmanager
def at_key(*key: str | int) -> Iterator[None]:
    """Place any input error raised inside under `key` of the config."""
    try:
        yield
    except SettingError as error:
        raise error.under(*key) from error.__cause__
    except InputError as error:
        raise SettingError(str(error), *key) from error.__cause__


def unknown(kind: str, name: object, choices: Iterable[str], *, listed: bool = True) -> str:
    """Word the refusal of a name, with the nearest valid one, or else all of them if `listed`."""
    by_lower = {choice.lower(): choice for choice in choices}
    nearest = get_close_matches(str(name).lower(), by_lower, n=1)
    if nearest:
        return f"unknown {kind} `{name}`, did you mean `{by_lower[nearest[0]]}`?"
    if not listed:
        return f"unknown {kind} `{name}`"
    return f"unknown {kind} `{name}`; choose from {', '.join(by_lower.values())}"
