"""All-or-nothing changes to a workspace. Every write passes through ``changing``."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from pavenoise.core.arrays import Flags
from pavenoise.core.errors import ReadOnlyError
from pavenoise.core.provenance import PROVENANCES
from pavenoise.store import files
from pavenoise.store.schema import FLAG, NUMBER, TABLES, TEXT
from pavenoise.store.workspace import Workspace, quoted, where

T = TypeVar("T")
SAME_NUMBER_WITHIN = 1e-7


@dataclass
class Outcome:
    """What a change has done so far. One that did nothing, or was abandoned, is not written."""

    summary: str
    added: int = 0
    removed: int = 0
    abandoned: bool = False


@dataclass(frozen=True)
class Comparison:
    """New records against stored ones. ``stored`` has those that differ, by the new one's position."""

    is_stored: Flags
    stored: pd.DataFrame


@dataclass(frozen=True, kw_only=True)
class Change(Workspace):
    """The workspace as it will be. Reading it shows what has been changed so far."""

    draft: files.Connection
    change_id: int
    outcome: Outcome = field(compare=False)

    @contextmanager
    def connection(self) -> Iterator[files.Connection]:
        yield self.draft

    def _tokens(self) -> dict[str, str]:
        return self._read_tokens()

    def cached(self, name: Hashable, tables: Sequence[str], compute: Callable[[], T]) -> T:
        # Apart from the readers' entries, so that a long import never holds a viewer up.
        return self._kept((self.path, "draft", name), tables, compute, lasting=False)

    def abandon(self) -> None:
        self.outcome.abandoned = True

    def add(self, table: str, records: pd.DataFrame, provenance: str = "imported") -> None:
        """Append records whose keys are new. Columns left out take their defaults; extra ones are ignored."""
        if records.empty:
            return
        self.query(
            f"INSERT INTO {table} BY NAME SELECT *, {self.change_id} AS change_id "
            f"FROM ({_complete(table, records, provenance)})",
            incoming=_known_columns(table, records),
        )
        self.outcome.added += len(records)
        self.touch(table)

    def put(self, table: str, records: pd.DataFrame, provenance: str = "imported") -> None:
        """Add records, replacing any that have the same key and other values."""
        comparison = self.compare(table, records, list(TABLES[table].columns), provenance)
        differs = np.isin(np.arange(len(records)), comparison.stored.index)
        self.remove_matching(table, records[differs], provenance=provenance)
        self.add(table, records[differs | ~comparison.is_stored], provenance)

    def remove(self, table: str, **equals: Any) -> int:
        """Remove the records that ``read`` would give."""
        return self._remove_where(table, *where(table, equals))

    def remove_matching(
        self, table: str, records: pd.DataFrame, on: Sequence[str] | None = None, provenance: str = "imported"
    ) -> int:
        """Remove what shares its key, or the columns ``on``, with one of these records."""
        if records.empty:
            return 0
        condition = (
            f"EXISTS (SELECT 1 FROM ({_complete(table, records, provenance)}) AS new "
            f"WHERE {_same_key(table, table, on)})"
        )
        return self._remove_where(table, condition, [], incoming=_known_columns(table, records))

    def _remove_where(self, table: str, condition: str, parameters: list[Any], **frames: pd.DataFrame) -> int:
        # What this very change added needs no keeping: undo would only take it out again.
        kept = self.query(
            f"INSERT INTO removed_{table} BY NAME SELECT *, {self.change_id} AS removed_by FROM {table} "
            f"WHERE change_id <> {self.change_id} AND {condition}",
            parameters,
            **frames,
        ).iat[0, 0]
        removed = int(self.query(f"DELETE FROM {table} WHERE {condition}", parameters, **frames).iat[0, 0])
        self.outcome.removed += int(kept)
        self.outcome.added -= removed - int(kept)
        if removed:
            self.touch(table)
        return removed

    def compare(
        self, table: str, records: pd.DataFrame, columns: Sequence[str], provenance: str = "imported"
    ) -> Comparison:
        """Which records' keys are stored already, and the stored ones that differ in ``columns``."""
        is_stored = np.zeros(len(records), dtype=bool)
        if records.empty or not self._may_hold(table, records):
            return Comparison(is_stored, pd.DataFrame(columns=[*TABLES[table].columns, "change_id"]))
        incoming = _known_columns(table, records).assign(position=np.arange(len(records)))
        join = (
            f"FROM ({_complete(table, records, provenance, 'position')}) AS new "
            f"JOIN {table} AS old ON {_same_key(table, 'old')}"
        )
        differs = " OR ".join(["false", *(_differs(table, name) for name in columns if name != "provenance")])
        matches = self.query(f"SELECT position, {differs} AS differs {join}", incoming=incoming)
        is_stored[matches["position"]] = True
        stored = self.query(
            f"SELECT position, old.* {join} ORDER BY position",
            incoming=incoming.iloc[matches.loc[matches["differs"], "position"]],
        )
        return Comparison(is_stored, stored.set_index("position"))

    def _may_hold(self, table: str, records: pd.DataFrame) -> bool:
        """A quick no for the usual case, a survey of a new road or a new date."""
        narrowing = [name for name in ("road", "date") if name in TABLES[table].key and name in records]
        return self.holds(table) and self.holds(table, **{n: list(records[n].unique()) for n in narrowing})

    def touch(self, table: str) -> None:
        self.draft.execute("UPDATE versions SET token = uuid()::VARCHAR WHERE name = ?", [table])


def _known_columns(table: str, records: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(records[[name for name in TABLES[table].columns if name in records]])


def _complete(table: str, records: pd.DataFrame, provenance: str, *extra: str) -> str:
    """A query over ``incoming`` that has all of the table's columns, in order."""
    if provenance not in PROVENANCES:
        raise ValueError(f"Unknown provenance {provenance!r}")
    expressions = []
    for name, sql_type in TABLES[table].columns.items():
        default = f"'{provenance}'" if name == "provenance" else TABLES[table].default_sql(name)
        value = f'"{name}"::{sql_type}' if name in records else f"{default}::{sql_type}"
        if name in records and sql_type in (TEXT, FLAG):
            value = f"coalesce({value}, {default})"
        expressions.append(f'{value} AS "{name}"')
    return f"SELECT {', '.join([*expressions, *extra])} FROM incoming"


def _same_key(table: str, old: str, on: Sequence[str] | None = None) -> str:
    clauses = [
        f"new.{name} IS NOT DISTINCT FROM {old}.{name}" for name in quoted(table, on or TABLES[table].key)
    ]
    if TABLES[table].simulated_apart:
        clauses.append(f"(new.provenance = 'simulated') = ({old}.provenance = 'simulated')")
    return " AND ".join(clauses)


def _differs(table: str, column: str) -> str:
    new, old = f'new."{column}"', f'old."{column}"'
    if TABLES[table].columns[column] == NUMBER:
        return f"coalesce(abs({new} - {old}) > {SAME_NUMBER_WITHIN}, {new} IS DISTINCT FROM {old})"
    return f"({new} IS DISTINCT FROM {old})"


def require_editor(ws: Workspace) -> None:
    if not ws.may_edit:
        raise ReadOnlyError(
            "You can look at this workspace but not change it. An editor must sign in to do that."
        )
    if not ws.still_may_edit():
        raise ReadOnlyError("You are no longer signed in as an editor, so nothing was changed.")


@contextmanager
def changing(ws: Workspace, action: str, summary: str) -> Iterator[Change]:
    """Make one change, which history lists and undo reverses. An exception inside leaves the file as it was.

    ``action`` is one word, such as import, save or remove; "create" starts from an empty workspace. Given a
    change that is already under way, this joins it.
    """
    if isinstance(ws, Change):
        yield ws
        return
    require_editor(ws)
    creating = action == "create"
    with files.write_lock(ws.path), files.draft_of(ws.path) as draft_path:
        outcome = Outcome(summary)
        with files.open_draft(ws.path, draft_path, fresh=creating) as draft:
            [(change_id,)] = draft.execute("SELECT coalesce(max(change_id), 0) + 1 FROM history").fetchall()
            draft.execute("BEGIN")
            yield Change(ws.path, ws.user, draft=draft, change_id=change_id, outcome=outcome)
            if outcome.abandoned or not (outcome.added or outcome.removed or creating):
                return
            now = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
            draft.execute(
                "INSERT INTO history VALUES (?, ?, ?, ?, ?, ?, ?, false)",
                [change_id, now, ws.user, action, outcome.summary, outcome.added, outcome.removed],
            )
            draft.execute("COMMIT")
            draft.execute("CHECKPOINT workspace")
        require_editor(ws)
        files.put_in_place(draft_path, ws.path)
