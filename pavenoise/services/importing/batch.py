"""Storing checked rows: which are new, which are there already, and which contradict what is."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from pavenoise.core.arrays import Flags
from pavenoise.core.errors import InputError
from pavenoise.core.remedies import Choice
from pavenoise.ingest.repeats import settle_repeats
from pavenoise.ingest.table import MAX_IN_MESSAGE, MAX_LISTED, Checked
from pavenoise.services.importing.understood import Understood
from pavenoise.store.change import SAME_NUMBER_WITHIN, Change
from pavenoise.store.schema import TABLES

# What people add to a record later. A file without the column does not wipe it.
REMARKS = ("name", "note", "excluded_reason", "product")
CONFLICT_COLUMNS = ["file", "row", "record", "column", "stored", "new"]


@dataclass
class ImportResult:
    """Rows of the files: ``added``, ``replaced`` and ``unchanged``. ``rejected`` are those skipped."""

    kind: str
    rows: int
    added: int = 0
    replaced: int = 0
    unchanged: int = 0
    dry_run: bool = False
    notes: list[str] = field(default_factory=list)
    rejected: pd.DataFrame = field(default_factory=pd.DataFrame)
    problems: pd.DataFrame = field(default_factory=pd.DataFrame)
    conflicts: pd.DataFrame = field(default_factory=pd.DataFrame)
    # Those of the notes that tell of a unit converted.
    conversions: list[str] = field(default_factory=list)
    # For a dry run, what to draw.
    understood: Understood | None = None

    def sentence(self) -> str:
        counts = {
            "added": self.added,
            "replaced": self.replaced,
            "there already": self.unchanged,
            "skipped": len(self.rejected),
        }
        told = ", ".join(f"{count:,} {what}" for what, count in counts.items() if count or what == "added")
        start = "A dry run, so nothing was stored. " if self.dry_run else ""
        return f"{start}{self.rows:,} {'row' if self.rows == 1 else 'rows'} of {self.kind}: {told}."


class ConflictError(InputError):
    """``conflicts`` has the file, row, record, column, stored value and new value of each."""

    def __init__(self, conflicts: pd.DataFrame, rows: int) -> None:
        self.conflicts, self.rows = conflicts, rows
        lines = [f"Nothing was stored: {rows:,} of the rows conflict with what the workspace holds."]
        lines += [
            f"{row.file}, row {row.row}, column {row.column} ({row.record}): stored {row.stored}, "
            f"new {row.new}."
            for row in conflicts.head(MAX_IN_MESSAGE).itertuples()
        ]
        super().__init__("\n".join([*lines, "Correct the file."]), Choice.REPLACE)


@dataclass
class Batch:
    """One import under way. It replaces as it goes: without ``replace``, the change is dropped later."""

    change: Change
    replace: bool
    provenance: str
    result: ImportResult
    conflicts: list[pd.DataFrame] = field(default_factory=list)
    # Areas that came in a file of receptors.
    outlines: list[Checked] = field(default_factory=list)

    def store(
        self, name: str, table: Checked, ignoring: Sequence[str] = (), copies: Flags | None = None
    ) -> pd.DataFrame:
        """Store the good rows, and return those that were new or replaced something.

        ``ignoring`` columns never conflict. Give ``copies`` if repeated rows are settled already.
        """
        if copies is None:
            copies = settle_repeats(table, TABLES[name].key, "Keep one of them.")
        wanted = ~table.bad & ~copies
        records = table.frame if wanted.all() else table.frame[wanted]
        compared = [column for column in TABLES[name].columns if column in records and column not in ignoring]
        comparison = self.change.compare(name, records, compared, self.provenance)
        stored = comparison.stored.set_axis(records.index[comparison.stored.index.astype(int)])
        from_this_import = stored["change_id"] == self.change.change_id
        if from_this_import.any():
            table.reject(
                table.frame.index.isin(stored.index[from_this_import]),
                next((column for column in reversed(TABLES[name].key) if column in table.columns), ""),
                "An earlier sheet or file of this import gives other values for the same record. Keep one.",
            )
        stored = stored[~from_this_import]
        new = records[~comparison.is_stored] if comparison.is_stored.any() else records
        self.result.added += len(new)
        self.result.replaced += len(stored)
        self.result.unchanged += int(comparison.is_stored.sum() + (copies & ~table.bad).sum())
        self.result.unchanged -= len(comparison.stored)
        self.change.add(name, new, self.provenance)
        if stored.empty:
            return new
        self.conflicts.append(_differences(name, table, stored.head(MAX_LISTED), compared))
        kept = {column: stored[column] for column in REMARKS if column in stored and column not in records}
        replacements = records.loc[stored.index].assign(**kept)
        self.change.remove_matching(name, replacements, provenance=self.provenance)
        self.change.add(name, replacements, self.provenance)
        return pd.concat([new, replacements])


def _differences(name: str, table: Checked, stored: pd.DataFrame, columns: Sequence[str]) -> pd.DataFrame:
    rows = []
    new_records = table.frame.loc[stored.index].to_dict("records")
    for position, old, new in zip(stored.index, stored.to_dict("records"), new_records, strict=True):
        record = " ".join(_shown(old[part]) for part in TABLES[name].key if _shown(old[part]) != "blank")
        where = (table.sheet.title, table.row_number(position), record)
        rows += [
            (*where, table.columns.get(column, column), _shown(old[column]), _shown(new[column]))
            for column in columns
            if column != "provenance" and _differ(old[column], new[column])
        ]
    return pd.DataFrame(rows, columns=CONFLICT_COLUMNS)


def _differ(old: Any, new: Any) -> bool:
    if pd.isna(old) or pd.isna(new):
        return bool(pd.isna(old) != pd.isna(new))
    return bool(abs(old - new) > SAME_NUMBER_WITHIN if isinstance(old, float) else old != new)


def _shown(value: Any) -> str:
    if isinstance(value, bytes):
        return "a shape"
    if pd.isna(value) or value == "":
        return "blank"
    return f"{value:.10g}" if isinstance(value, float) else str(value)
