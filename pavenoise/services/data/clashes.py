"""Two editors of one thing. The second is stopped and told, and both their changes are kept."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from pavenoise.core.dates import spoken
from pavenoise.core.errors import InputError
from pavenoise.store.history import last_change
from pavenoise.store.schema import TABLES, TEXT
from pavenoise.store.workspace import Workspace

# A record's fields, a group of settings, or several records by name.
Values = Mapping[str, Any]


class ChangedMeanwhileError(InputError):
    """``now`` is what is stored instead of what the editor saw; None if it was removed."""

    def __init__(self, cause: str, now: Values | None) -> None:
        super().__init__(cause)
        self.now = now


def plain_rows(table: str, rows: pd.DataFrame) -> list[Values]:
    """Rows that can be compared: missing text is '', and a missing number None."""
    blanks = {name: "" for name, sql_type in TABLES[table].columns.items() if sql_type == TEXT}
    return [
        {name: blanks.get(name) if pd.isna(value) else value for name, value in row.items()}
        for row in rows.to_dict("records")
    ]


def require_unchanged(
    ws: Workspace, what: str, seen: Values | None, now: Values | None, table: str, /, **equals: Any
) -> None:
    """Call this inside the change, whose lock holds off every other process. ``equals`` find the records."""
    if now == seen:
        return
    last = last_change(ws, table, **equals)
    who = "Someone else" if last is None else last["who"]
    when = "" if last is None else f", at {last['time'][11:16]} UTC on {spoken(last['time'][:10])}"
    verb = "removed" if now is None else "changed"
    raise ChangedMeanwhileError(f"Nothing was saved: {who} {verb} {what} after you began{when}.", now)


def merged(seen: Values, now: Values, typed: Values) -> Values:
    """What is stored now, with whatever the editor changed. Where both changed a value, the editor's."""
    both = {}
    for name in dict.fromkeys([*typed, *now]):
        old, theirs, own = (each.get(name) for each in (seen, now, typed))
        source = now if own == old else typed
        if isinstance(theirs, Mapping) and isinstance(own, Mapping):
            both[name] = merged(old or {}, theirs, own)
        elif name in source:
            both[name] = source[name]
    return both


def differences(old: Values, new: Values) -> Iterator[tuple[tuple[str, ...], Any, Any]]:
    """The names that lead to each value that differs, then the old value and the new."""
    for name in dict.fromkeys([*old, *new]):
        before, after = old.get(name), new.get(name)
        if isinstance(before, Mapping) and isinstance(after, Mapping):
            yield from (((name, *path), was, is_now) for path, was, is_now in differences(before, after))
        elif before != after:
            yield (name,), before, after
