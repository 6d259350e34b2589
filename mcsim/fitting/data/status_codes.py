"""What the codes of a status column mean. Tools disagree, so only the clear ones are assumed."""

import re
from collections.abc import Iterable

from mcsim.inputs.numerals import MISSING
from mcsim.inputs.raw_cells import header_key


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


FAILED_NAMES = word_set(
    "event events failed failure failures fail dead death deaths died observed uncensored "
    "isfailed isfailure eventobserved nevent"
)
CENSORED_NAMES = word_set(
    "censored iscensored rightcensored suspended suspension suspensions survived alive ncensor"
)
# In R's data sets a 1 under `cens` is a failure; in SurPyval's `c` and in JMP it is not.
UNCLEAR_NAMES = word_set("c cens censor censoring cnsr")

_FAILED = word_set("f failed failure fail event dead death died d observed exact uncensored")
_CENSORED = word_set("s c + censored cens suspended suspension survived alive running right")
_TRUE = word_set("1 true t yes y wahr vrai verdadero")
_FALSE = word_set("0 false no n falsch faux falso")


def code_of(cell: str) -> str:
    """One spelling for a code: `Failed` is `failed`, and `1.0` is `1`."""
    code = cell.strip().casefold()
    whole = re.fullmatch(r"(-?\d+)[.,]0*", code)
    return whole[1] if whole else code


def looks_like_status(cells: Iterable[str]) -> bool:
    codes = {code_of(cell) for cell in set(cells)} - MISSING
    return bool(codes) and (codes <= _FAILED | _CENSORED | _TRUE | _FALSE or codes == {"1", "2"})


def meanings(codes: set[str], column: str) -> dict[str, bool]:
    """Whether each code means failed. A code that is not clear is left out."""
    key = header_key(column)
    meaning = {code: code in _FAILED for code in codes & (_FAILED | _CENSORED)}
    true_is_failed = key not in CENSORED_NAMES
    hints_at_censoring = key in UNCLEAR_NAMES or re.search("cens|susp|surv|alive", key)
    if hints_at_censoring and key not in FAILED_NAMES | CENSORED_NAMES:
        return meaning
    false_codes = _FALSE | {"f"} if "t" in codes else _FALSE  # Beside T, an F is R's FALSE.
    meaning |= dict.fromkeys(codes & _TRUE, true_is_failed)
    return meaning | dict.fromkeys(codes & false_codes, not true_is_failed)
