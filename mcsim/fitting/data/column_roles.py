"""Which column holds the times, the status, the counts and the removals."""

from dataclasses import dataclass

from mcsim.errors import InputError, unknown
from mcsim.fitting.data.status_codes import (
    CENSORED_NAMES,
    FAILED_NAMES,
    UNCLEAR_NAMES,
    looks_like_status,
    word_set,
)
from mcsim.inputs.raw_cells import header_key, header_words
from mcsim.inputs.tabular import Table
from mcsim.inputs.text import plain, quoted

_TIME_WORDS = word_set(
    "time times lifetime lifetimes life duration ttf futime survtime stime failuretime "
    "survivaltime zeit lebensdauer temps duree tiempo tempo"
)
_UNIT_WORDS = word_set(
    "hours hour hrs hr days day weeks week months month years year minutes mins seconds "
    "cycles cycle revolutions miles mileage km kilometers kilometres distance"
)
_FILLER_WORDS = word_set(
    "to in of on at until failure failures fail survival event death observed obs test "
    "operating running service remission follow up state end h s d min sec"
)
_VAGUE_TIMES = word_set("t ti x xi y age value values survival data")
_STATUS = word_set("status state delta indicator outcome fustat fs fors statefors") | UNCLEAR_NAMES
_COUNTS = word_set("count counts qty quantity freq frequency n numberinstate numberofunits")
_VAGUE_COUNTS = word_set("number num units weight weights")
_REMOVALS = word_set("r ri removed removals removal withdrawn withdrawals")
_NO_COLUMN = "none"


@dataclass(frozen=True)
class ColumnChoices:
    """What the user said about the columns, as flags or as Python arguments."""

    time: str | None = None
    status: str | None = None
    count: str | None = None
    failed: str | None = None
    in_python: bool = False

    def spell(self, option: str, value: str) -> str:
        """An option as this user would write it, for a message."""
        return f"`{option}={value!r}`" if self.in_python else f"`--{option} {plain(value)}`"

    def is_column_name(self, name: str) -> bool:
        key = header_key(name)
        given = {header_key(choice) for choice in (self.time, self.status, self.count) if choice}
        usual = (_STATUS, FAILED_NAMES, CENSORED_NAMES, _COUNTS, _REMOVALS)
        return (
            time_rank(name) > 0
            or any(key in names for names in usual)
            or (key in given and key != _NO_COLUMN and not key.isdigit())
        )


@dataclass(frozen=True)
class Roles:
    """Column numbers. A life table has a tally of failures and a tally of censored units."""

    time: int
    status: int | None = None
    count: int | None = None
    removals: int | None = None
    failed_tally: int | None = None
    censored_tally: int | None = None


def time_rank(name: str) -> int:
    """How surely a name means the time: `time` outranks `hours`, which outranks `age`."""
    words = set(header_words(name))
    if words <= _TIME_WORDS | _UNIT_WORDS | _FILLER_WORDS and words - _FILLER_WORDS:
        return 3 if words & _TIME_WORDS else 2
    return 1 if header_key(name) in _VAGUE_TIMES else 0


def find_roles(table: Table, choices: ColumnChoices) -> Roles:
    time = _chosen_column(table, choices.time)
    status = _chosen_column(table, choices.status)
    count = _chosen_column(table, choices.count)
    given = [column for column in (time, status, count) if column is not None]
    if len(set(given)) < len(given):
        raise InputError(f"{table.source}: one column is named for two jobs; give each its own")
    unassigned = {i: header_key(name) for i, name in enumerate(table.columns) if i not in given}

    def named(names: frozenset[str]) -> list[int]:
        return [column for column, key in unassigned.items() if key in names]

    if time is None:
        time = _time_column(table, list(unassigned), choices)
        del unassigned[time]
    removals = named(_REMOVALS) if status is None else []
    if len(removals) > 1:
        raise InputError(
            f"{table.source}: {_quoted_names(table, removals)} both hold removals; keep one"
        )
    if choices.count is None:
        # Beside R, `n` is the size of the whole sample.
        counts = named(_COUNTS - {"n"})
        if not counts and not removals:
            counts = named(_COUNTS)
        count = _only_column(table, counts, "count", choices)
        _refuse_row_numbers(table, count, choices)
        vague = named(_VAGUE_COUNTS)
        if count is None and not removals and vague:
            raise _uncertain_role(table, vague[0], "count", choices)
    if choices.status is None:
        failed = named(FAILED_NAMES)
        censored = named(CENSORED_NAMES) + removals
        if len(failed) == len(censored) == 1 and count is None and choices.failed is None:
            return Roles(time, failed_tally=failed[0], censored_tally=censored[0])
        status = _only_column(
            table, named(_STATUS | FAILED_NAMES | CENSORED_NAMES), "status", choices
        )
        if status is None and not removals:
            _refuse_unnamed_status(table, [i for i in unassigned if i != count], choices)
    if removals and (status is not None or count is not None):
        option = "status" if status is not None else "count"
        raise InputError(
            f"{table.source}: with {_quoted_names(table, removals)}, each row is one failure; "
            f"remove that column, or give {choices.spell(option, _NO_COLUMN)} to ignore the "
            f"{option} column"
        )
    return Roles(time, status, count, removals[0] if removals else None)


def _chosen_column(table: Table, choice: str | None) -> int | None:
    """The column that a choice names, by its name or else by its number."""
    if choice is None:
        return None
    for form in (str.strip, str.casefold, header_key):
        matches = [i for i, name in enumerate(table.columns) if form(name) == form(choice)]
        if len(matches) == 1:
            return matches[0]
        if matches:
            raise InputError(f"{table.source}: several columns are {quoted(choice)}; rename one")
    if choice in [str(number + 1) for number in range(len(table.columns))]:
        return int(choice) - 1
    if choice.lower() == _NO_COLUMN:
        return None
    raise InputError(f"{table.source}: {plain(unknown('column', choice, table.columns))}")


def _time_column(table: Table, unassigned: list[int], choices: ColumnChoices) -> int:
    ranks = {column: time_rank(table.columns[column]) for column in unassigned}
    best = max(ranks.values(), default=0)
    if best == 0:
        likely = [
            column for column in unassigned if not choices.is_column_name(table.columns[column])
        ]
    else:
        likely = [column for column in unassigned if ranks[column] == best]
    if len(likely) != 1:
        names = _quoted_names(table, likely or list(range(len(table.columns))))
        raise InputError(
            f"{table.source}: cannot tell which of {names} holds the times; "
            f"name it with {choices.spell('time', 'COLUMN')}"
        )
    return likely[0]


def _only_column(
    table: Table, columns: list[int], option: str, choices: ColumnChoices
) -> int | None:
    if len(columns) > 1:
        raise InputError(
            f"{table.source}: any of {_quoted_names(table, columns)} may be the {option}; "
            f"choose with {choices.spell(option, 'COLUMN')}"
        )
    return columns[0] if columns else None


def _refuse_row_numbers(table: Table, count: int | None, choices: ColumnChoices) -> None:
    if count is None or header_key(table.columns[count]) != "n" or len(table.rows) < 3:
        return
    if all(row[count] == str(number) for number, row in enumerate(table.rows, 1)):
        raise _uncertain_role(table, count, "count", choices)


def _refuse_unnamed_status(table: Table, unassigned: list[int], choices: ColumnChoices) -> None:
    """Refuse to ignore what may be the status, which would make failures of the censored units."""
    for column in unassigned:
        hinted = any(part in table.columns[column].lower() for part in ("cens", "status"))
        if hinted or looks_like_status(row[column] for row in table.rows):
            raise _uncertain_role(table, column, "status", choices)


def _uncertain_role(table: Table, column: int, option: str, choices: ColumnChoices) -> InputError:
    name = table.columns[column]
    return InputError(
        f"{table.source}: the column {quoted(name)} may or may not be the {option}; "
        f"give {choices.spell(option, name)} or {choices.spell(option, _NO_COLUMN)}"
    )


def _quoted_names(table: Table, columns: list[int]) -> str:
    return ", ".join(quoted(table.columns[column]) for column in columns[:20])
