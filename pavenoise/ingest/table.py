"""A sheet being checked: its parsed columns, and everything found wrong with it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pavenoise.core.arrays import Flags, Floats, Shapes
from pavenoise.core.errors import InputError
from pavenoise.ingest.parsing.units import Conversion
from pavenoise.ingest.readers.sheets import Sheet
from pavenoise.network.grids import Box

PROBLEM_COLUMNS = ["file", "row", "column", "value", "problem", "remedy"]
# Past this many rows with one fault, the rest are counted but not listed.
MAX_LISTED = 10_000
MAX_IN_MESSAGE = 100


def problem_line(problem: Any) -> str:
    column = f", column {problem.column}" if problem.column else ""
    return f"{problem.file}, row {problem.row}{column}: {problem.problem} {problem.remedy}"


class BadRowsError(InputError):
    """``problems`` has the file, row, column, value, problem and remedy of each of an import's faults."""

    def __init__(self, problems: pd.DataFrame, bad_rows: int) -> None:
        self.problems, self.bad_rows = problems, bad_rows
        lines = [f"Nothing was stored: {bad_rows:,} {'row has' if bad_rows == 1 else 'rows have'} problems."]
        lines += map(problem_line, problems.head(MAX_IN_MESSAGE).itertuples())
        if len(problems) > MAX_IN_MESSAGE:
            lines.append(f"Those are the first {MAX_IN_MESSAGE} problems.")
        super().__init__("\n".join(lines))


@dataclass
class Checked:
    """``frame`` has a column for each field that the file gives, by position; its text is categories."""

    sheet: Sheet
    columns: dict[str, str]
    crs: str | None = None
    # Where the stored network lies.
    near: Box | None = None
    frame: pd.DataFrame = field(init=False)
    bad: Flags = field(init=False)
    problems: list[pd.DataFrame] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # The notes that tell of a unit converted.
    conversions: list[str] = field(default_factory=list)
    # The unit of each field's figures, where the user or the header names one.
    units: dict[str, Conversion] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.frame = pd.DataFrame(index=pd.RangeIndex(len(self.sheet.cells)))
        self.bad = np.zeros(len(self.frame), dtype=bool)

    def numbers(self, name: str) -> Floats:
        """A column of numbers; all NaN if the file lacks it."""
        if name in self.frame:
            return np.asarray(self.frame[name], dtype=np.float64)
        return np.broadcast_to(np.nan, len(self.frame))

    def has(self, *names: str) -> Flags:
        """Which rows have a value in all these columns."""
        filled = np.full(len(self.frame), all(name in self.frame for name in names))
        for column in (self.frame[name] for name in names if name in self.frame):
            filled &= (column != "" if column.dtype == "category" else column.notna()).to_numpy()
        return filled

    def texts(self, name: str) -> pd.Series:
        if name in self.frame:
            return self.frame[name]
        return pd.Series(pd.Categorical.from_codes(np.zeros(len(self.frame), np.int8), [""]))

    def shapes(self) -> Shapes | None:
        """Each row's shape in the file's own system, from a column of text or from the layer."""
        if "geometry" in self.frame:
            return np.asarray(self.frame["geometry"], dtype=object)
        return self.sheet.geometry

    def cells(self, name: str) -> pd.Series:
        """A field's cells as the file wrote them, by position; blank if it has no column."""
        if name in self.columns:
            return self.sheet.cells[self.columns[name]].reset_index(drop=True)
        return self.texts("")

    def rewrite(self, name: str, rewritten: Callable[[str], str]) -> None:
        """Change a field's cells before they are parsed."""
        if header := self.columns.get(name):
            cells = self.sheet.cells[header].map(rewritten).astype("str").astype("category")
            self.sheet = replace(self.sheet, cells=self.sheet.cells.assign(**{header: cells}))

    def pass_over(self, rows: ArrayLike, why: str = "") -> None:
        """Leave out rows that are no records of the kind, and say so."""
        kept = ~np.asarray(rows, dtype=bool)
        if kept.all():
            return
        if why:
            self.note(~kept, why)
        cells = self.sheet.cells[kept]
        for name in cells.columns:
            cells[name] = cells[name].cat.remove_unused_categories()
        shapes = None if self.sheet.geometry is None else self.sheet.geometry[kept]
        overlong = list(cells.index.intersection(self.sheet.overlong_rows))
        self.sheet = replace(self.sheet, cells=cells, geometry=shapes, overlong_rows=overlong)
        self.frame, self.bad = self.frame[kept].reset_index(drop=True), self.bad[kept]

    def row_number(self, position: int) -> int:
        return int(self.sheet.cells.index[position])

    def reject(
        self, rows: ArrayLike, name: str, message: str | Callable[[int], str], *, even_if_bad: bool = False
    ) -> None:
        """Record a problem in a field of these rows. The last sentence, with any “Or …”, is the remedy.

        A row that is bad already is passed over, since one unreadable cell would trip every rule on it.
        """
        positions = np.flatnonzero(np.asarray(rows) & (even_if_bad | ~self.bad))
        if not len(positions):
            return
        self.bad[positions] = True
        positions = positions[:MAX_LISTED]
        header = self.columns.get(name)
        sentences = [
            _problem_and_remedy(message if isinstance(message, str) else message(int(at))) for at in positions
        ]
        listed = {
            "file": self.sheet.title,
            "row": self.sheet.cells.index[positions],
            "column": header or name,
            "value": self.sheet.cells[header].iloc[positions].astype("str").to_numpy() if header else "",
            "problem": [problem for problem, _ in sentences],
            "remedy": [remedy for _, remedy in sentences],
        }
        self.problems.append(pd.DataFrame(listed))

    def note(self, rows: ArrayLike, what: str) -> None:
        """Tell the user something about these rows without refusing them."""
        positions = np.flatnonzero(np.asarray(rows) & ~self.bad)
        if len(positions):
            named = ", ".join(str(self.row_number(at)) for at in positions[:5])
            more = f" and {len(positions) - 5:,} more" if len(positions) > 5 else ""
            self.notes.append(f"{'Row' if len(positions) == 1 else 'Rows'} {named}{more}: {what}")

    def note_conversion(self, what: str) -> None:
        self.notes.append(what)
        self.conversions.append(what)

    def rejected_rows(self) -> pd.DataFrame:
        """The bad rows as the file had them, each with what is wrong."""
        problems = problems_of([self])
        reasons = (problems["column"] + ": " + problems["problem"]).groupby(problems["row"]).agg(" ".join)
        rows = self.sheet.cells[self.bad].astype("str")
        return rows.assign(rejected_from=self.sheet.title, rejected_row=rows.index, rejected_because=reasons)


def _problem_and_remedy(message: str) -> tuple[str, str]:
    first, joint, alternative = message.partition(". Or ")
    problem, _, remedy = first.rpartition(". ")
    return f"{problem}.", remedy + joint + alternative


def problems_of(tables: Iterable[Checked]) -> pd.DataFrame:
    listed = [
        pd.concat(table.problems).sort_values("row", kind="stable") for table in tables if table.problems
    ]
    return (
        pd.concat(listed, ignore_index=True) if listed else pd.DataFrame(columns=PROBLEM_COLUMNS, dtype="str")
    )


def refuse_bad_rows(tables: Sequence[Checked]) -> None:
    if bad_rows := sum(int(table.bad.sum()) for table in tables):
        raise BadRowsError(problems_of(tables), bad_rows)
