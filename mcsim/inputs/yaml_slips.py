"""The usual slips in typed YAML, each worded with its remedy.

Several are valid YAML that means something else, so the parser alone would let them through.
"""

import re

import yaml

from mcsim.inputs.text import plain, quoted

_TIGHT_COLON = re.compile(r"([A-Za-z_][\w-]*):(?![\s/\\:])(.+)")
_UNCLOSED_CURLY = re.compile("[“„][^“”]*|[‘‚][^‘’]*")
_COMMA_NUMBER = r"\d+(?:,\d+)?"
_COMMA_NUMBERS = re.compile(rf"\[\s*{_COMMA_NUMBER}(?:,\s+{_COMMA_NUMBER})*\s*\]")


def missing_space(text: str) -> str | None:
    """`key:value`, which YAML reads as one word."""
    if match := _TIGHT_COLON.match(text):
        return f"put a space after the colon: {quoted(f'{match[1]}: {match[2]}')}"
    return None


def cut_short(text: str, line: str, *, in_brackets: bool) -> str | None:
    """An unquoted value that YAML ended before its closing parenthesis or curly quote."""
    if _UNCLOSED_CURLY.fullmatch(text):
        return 'curly quotes are not quotes in YAML; use straight ones (")'
    if in_brackets and text.count("(") > text.count(")"):
        whole = re.search(re.escape(text) + r"[^()]*\)", line)
        if whole is None:
            return f"{quoted(text)} has no closing parenthesis; add it, and quote the value"
        remedy = quoted(f'"{whole[0]}"')
        return (
            f"inside [...] or {{...}}, YAML splits {quoted(whole[0])} at its commas; "
            f"put it in quotes: {remedy}"
        )
    return None


def commas_in_numbers(text: str) -> str | None:
    """A list such as [0,75, 1,5] or [1,000], whose numbers YAML would cut in two."""
    if not _COMMA_NUMBERS.fullmatch(text):
        return None
    items = re.split(r",\s+", text[1:-1].strip())
    all_paired = len(items) > 1 and all("," in item for item in items)
    if all_paired or any(re.search(r",0\d", item) for item in items):
        return (
            f"every comma in {quoted(text)} starts a new item; write numbers as 0.75 or 1000, "
            "with a space after each comma between them"
        )
    return None


def explain(error: yaml.MarkedYAMLError, lines: list[str]) -> tuple[int, str]:
    """The line and likely cause of a syntax error, which the parser often meets a line late."""
    marks = [mark for mark in (error.problem_mark, error.context_mark) if mark is not None]
    numbers = [min(mark.line, len(lines) - 1) for mark in marks] or [0]
    context = error.context or ""
    if "quoted scalar" in context and "escape" in (error.problem or ""):
        return numbers[0] + 1, "a backslash is special in double quotes; use single quotes or /"
    if "quoted scalar" in context:
        return numbers[-1] + 1, "a quote opens here and is never closed; close it"
    earlier = [i for i in range(numbers[0]) if lines[i].strip()[:1] not in ("", "#")]
    suspects = [numbers[0], *earlier[-1:]]
    if "simple key" in context:
        suspects.insert(0, numbers[-1])
    for number in suspects:
        if slip := _slip_in(lines[number]):
            return number + 1, slip
    if "flow" in context and "node" not in context:
        return numbers[-1] + 1, "a [ or { opens here; close it, and put commas between its items"
    if "simple key" in context:
        return numbers[-1] + 1, "expected `key: value`; add the colon, or # to make it a comment"
    return numbers[0] + 1, (
        f"not valid YAML ({plain(error.problem)}); check the indentation, "
        "and put quotes around text that holds a colon or starts with a symbol"
    )


def _slip_in(line: str) -> str | None:
    if re.match(r"[ -]*\t", line):
        return "YAML does not allow a tab in indentation; use spaces"
    if re.match(r"\s*[–—•]\s", line):
        return "start a list's item with a plain hyphen (-)"
    if re.search(r"(?:^|[:,\[{-])\s*[“„‘]", line):
        return 'curly quotes are not quotes in YAML; use straight ones (")'
    return missing_space(line.lstrip(" -").rstrip())
