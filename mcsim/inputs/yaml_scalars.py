"""What an unquoted YAML value means. YAML 1.1's octals, sexagesimals and dates are left out."""

import math
import re

_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_INTEGER = re.compile(rf"[-+]?{_DIGITS}")
_REAL = re.compile(rf"[-+]?(?:{_DIGITS}(?:\.(?:{_DIGITS})?)?|\.{_DIGITS})(?:[eE][-+]?[0-9]+)?")
_LONGEST_NUMBER = 300
_CURLY_QUOTED = re.compile("[“„][^“”„]*[”“]|[‘‚][^‘’‚]*[’‘]")
_WORDS: dict[str, object] = {
    **dict.fromkeys(("", "~", "null"), None),
    **dict.fromkeys(("true", "yes", "on"), True),
    **dict.fromkeys(("false", "no", "off"), False),
    **dict.fromkeys((".inf", "+.inf"), math.inf),
    "-.inf": -math.inf,
    ".nan": math.nan,
}


def scalar_value(text: str) -> object:
    """The number, truth value, null or text that an unquoted value spells."""
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if len(text) <= _LONGEST_NUMBER:
        number = text.replace("−", "-")
        if _INTEGER.fullmatch(number):
            return int(number)
        if _REAL.fullmatch(number):
            return float(number)
    return without_curly_quotes(text)


def without_curly_quotes(text: str) -> str:
    """Take off the quotes that a word processor put in place of straight ones."""
    return text[1:-1] if _CURLY_QUOTED.fullmatch(text) else text
