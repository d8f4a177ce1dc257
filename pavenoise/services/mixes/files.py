"""Reads one of the Lab's small tables through the importer's pipeline. Nothing is stored."""

import io
import unicodedata
import zipfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import pandas as pd

from pavenoise.core.errors import InputError
from pavenoise.core.remedies import Choice, worded
from pavenoise.ingest import checking
from pavenoise.ingest.fields import Kind
from pavenoise.ingest.parsing.units import squeezed
from pavenoise.ingest.readers.reading import Source, Upload
from pavenoise.ingest.readers.sheets import Sheet
from pavenoise.ingest.table import Checked, problem_line, problems_of

MAX_FILE_MB = 5
MAX_UNPACKED_MB = 25
MAX_ROWS = 10_000
MAX_PROBLEMS_SHOWN = 20
_UNIT_WORDS = frozenset({"hz", "khz", "us", "µs", "μs", "kgm3", "kgm³", "gcm3", "gcm³", "mgm3", "mgm³"})
_UNIT_WORDS |= {"mm", "cm", "m", "in", "pct", ""}
_UNIT_IN_CELL = {"Hz": "hz", "µs": "[uµμ]s", "kg/m³": "kg/m[3³]", "g/cm³": "g/cm[3³]|mg/m[3³]"}
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_NO_READING = ("pan", "receiver", "total", "sum", "mean", "average", "sd", "std dev", "standard deviation")

# Is told what was assumed or passed over in a file.
Tell = Callable[[str], object]
# Rewrites a sheet's cells, given the header of each field.
Respell = Callable[[pd.DataFrame, dict[str, str]], pd.DataFrame]


# The Lab offers none of the importer's choices.
@worded(dict.fromkeys(Choice, ""))
def read_tables(
    kind: Kind,
    source: Source,
    tell: Tell | None,
    respell: Respell | None = None,
    reshape: Callable[[Sheet], None] | None = None,
) -> list[Checked]:
    """Each sheet that has the kind's columns, parsed. Call ``refuse_problems`` before using them."""
    sheets = checking.sheets_in(kind, _small(source))
    for sheet in sheets:
        if len(sheet.cells) > MAX_ROWS:
            raise InputError(f"{sheet.title} has {len(sheet.cells):,} rows, and the Lab reads {MAX_ROWS:,}.")
        _join_units_row(sheet)
        sheet.cells = sheet.cells.rename(columns=_without_repeated_unit)
        if reshape:
            reshape(sheet)
    likeliest = checking.likeliest_first(kind, sheets, checking.NO_CHOICES)
    fitting = [sheet for sheet in sheets if not checking.unmet_needs(kind, sheet, checking.NO_CHOICES)]
    for sheet in fitting or likeliest[:1]:
        columns = _columns(kind, sheet)
        cells = _without_summary_rows(sheet)
        for name, header in columns.items():
            if kind.field(name).type == "number":
                cells[header] = cells[header].str.translate(_FULL_WIDTH)
            if unit := _UNIT_IN_CELL.get(kind.field(name).unit):
                cells[header] = cells[header].str.replace(rf"(?i)(\d)\s*(?:{unit})$", r"\1", regex=True)
        sheet.cells = (respell(cells, columns) if respell else cells).astype("category")
    tables = checking.check_sheets(kind, sheets, checking.NO_CHOICES)
    notes = [f"{table.sheet.title}: {note}" for table in tables for note in table.notes]
    if tell and notes:
        tell("\n".join(notes))
    return tables


def read_table(kind: Kind, source: Source, tell: Tell | None, respell: Respell | None = None) -> Checked:
    """The one sound table in a file. Two sheets would be two materials, and must not be pooled."""
    first, *others = tables = read_tables(kind, source, tell, respell)
    if others:
        names = ", ".join(table.sheet.name for table in tables)
        raise InputError(f"{first.sheet.file} has a {kind.title} on each of {names}. Give one at a time.")
    refuse_problems(tables)
    return first


def refuse_problems(tables: list[Checked]) -> None:
    problems = problems_of(tables).drop_duplicates()
    lines = [problem_line(problem) for problem in problems.head(MAX_PROBLEMS_SHOWN).itertuples()]
    if len(problems) > len(lines):
        lines.append(f"Those are the first {len(lines)} of {len(problems):,} problems.")
    if lines:
        raise InputError("\n".join(lines))


def _small(source: Source) -> Upload:
    if not isinstance(source, Upload):
        try:
            with Path(source).open("rb") as file:
                source = Upload(Path(source).name, file.read(MAX_FILE_MB * 2**20 + 1))
        except OSError as error:
            raise InputError(
                f"{source} cannot be read: {error.strerror}. Check its name and place."
            ) from None
    unpacked = int.from_bytes(source.data[-4:], "little") if source.data.startswith(b"\x1f\x8b") else 0
    with suppress(zipfile.BadZipFile, NotImplementedError):
        unpacked = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(source.data)).infolist())
    if len(source.data) > MAX_FILE_MB * 2**20 or unpacked > MAX_UNPACKED_MB * 2**20:
        raise InputError(
            f"{source.name} is over the Lab's limit of {MAX_FILE_MB} MB ({MAX_UNPACKED_MB} MB unpacked). "
            "Save the table alone as CSV."
        )
    return source


def _join_units_row(sheet: Sheet) -> None:
    """Instruments write units under the header, and the importer knows only those of roads."""
    below = [str(cell) for cell in sheet.cells.iloc[0]] if len(sheet.cells) else []
    if any(map(squeezed, below)) and all(squeezed(cell) in _UNIT_WORDS for cell in below):
        pairs = zip(sheet.cells.columns, below, strict=True)
        names = [f"{name} ({unit.strip('()[]')})" if squeezed(unit) else name for name, unit in pairs]
        sheet.cells = sheet.cells.iloc[1:].set_axis(names, axis="columns")


def _without_repeated_unit(header: str) -> str:
    """A units row turns sieve_mm into “sieve_mm (mm)”."""
    name, _, unit = header.rpartition(" (")
    spelt = squeezed(unicodedata.normalize("NFKC", unit).replace("μ", "u"))
    own_units = (squeezed(name[at:]) for at, letter in enumerate(name) if letter == "_")
    return name if spelt in own_units else header


def _without_summary_rows(sheet: Sheet) -> pd.DataFrame:
    cells = sheet.cells.astype("str")
    summary = cells.iloc[:, 0].str.lower().str.rstrip(":").isin(_NO_READING)
    if summary.any():
        rows = ", ".join(f"{row} ({label})" for row, label in cells.iloc[:, 0][summary].head(10).items())
        sheet.notes.append(f"Rows passed over: {rows}.")
    return cells[~summary].copy()


def _columns(kind: Kind, sheet: Sheet) -> dict[str, str]:
    match = checking.match_sheet(kind, sheet, checking.NO_CHOICES)
    unmet = checking.unmet_needs(kind, sheet, checking.NO_CHOICES)
    faults = [f"no column gives {need}. Put that name at the head of its column." for need in unmet]
    faults += [
        f"“{match.columns[name]}” and “{rivals[0]}” could both be {name}. Keep one."
        for name, rivals in match.rivals.items()
        if not all(
            sheet.cells[rival].tolist() == sheet.cells[match.columns[name]].tolist() for rival in rivals
        )
    ]
    if faults:
        lines = [f"{sheet.title}: {fault}" for fault in faults]
        raise InputError("\n".join([*lines, f"Its columns are: {', '.join(sheet.cells.columns)}."]))
    return match.columns
