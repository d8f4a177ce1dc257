"""The list of changes, and taking the last one back."""

from typing import Any

import pandas as pd

from pavenoise.core.errors import InputError
from pavenoise.store.change import changing
from pavenoise.store.schema import TABLES
from pavenoise.store.workspace import Workspace, quoted, where


def history(ws: Workspace) -> pd.DataFrame:
    """Every change, oldest first: when (UTC), who, what, records added and removed, and if undone."""
    return ws.cached("history", list(TABLES), lambda: ws.query("SELECT * FROM history ORDER BY change_id"))


def next_to_undo(ws: Workspace) -> pd.Series | None:
    changes = history(ws)
    standing = changes[~changes["undone"] & ~changes["action"].isin(["create", "undo"])]
    return None if standing.empty else standing.iloc[-1]


def undo(ws: Workspace, expected_change_id: int | None = None) -> str:
    """Reverse the latest change that still stands, and return its summary.

    With ``expected_change_id``, refuse if someone else's change has come in since that one.
    """
    with changing(ws, "undo", "") as change:
        last = next_to_undo(change)
        if last is None:
            raise InputError("There is nothing to undo.")
        target = int(last["change_id"])
        if expected_change_id not in (None, target):
            raise InputError("The workspace has changed since you looked. Check the history, then try again.")
        for table in TABLES:
            taken = change.query(f"DELETE FROM {table} WHERE change_id = {target}").iat[0, 0]
            kept = f"FROM removed_{table} WHERE removed_by = {target}"
            restored = change.query(f"INSERT INTO {table} BY NAME SELECT * EXCLUDE (removed_by) {kept}").iat[
                0, 0
            ]
            change.query(f"DELETE {kept}")
            change.outcome.added += int(restored)
            change.outcome.removed += int(taken)
            if taken or restored:
                change.touch(table)
        change.query(f"UPDATE history SET undone = true WHERE change_id = {target}")
        change.outcome.summary = f"Undid change {target}: {last['summary']}"
    return str(last["summary"])


def last_change(ws: Workspace, table: str, **equals: Any) -> pd.Series | None:
    """The latest change to the records that ``read`` would give. None if an undo may have come since."""
    condition, parameters = where(table, equals)
    touched = ws.query(
        f"SELECT change_id FROM {table} WHERE {condition} "
        f"UNION SELECT removed_by FROM removed_{table} WHERE {condition}",
        parameters * 2,
    )["change_id"]
    changes = history(ws)
    changes = changes[changes["change_id"].isin(touched) | (changes["action"] == "undo")]
    return None if changes.empty or changes["action"].iloc[-1] == "undo" else changes.iloc[-1]


def added_by(ws: Workspace, table: str, change_id: int) -> pd.DataFrame:
    """The records that a change stored, as it stored them."""
    columns = ", ".join(quoted(table, list(TABLES[table].columns)))
    return ws.query(
        " UNION ALL ".join(
            f"SELECT {columns} FROM {name} WHERE change_id = ?" for name in (table, f"removed_{table}")
        ),
        [change_id] * 2,
    )
