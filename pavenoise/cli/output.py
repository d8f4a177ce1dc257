"""Results go to standard output, in the chosen format; messages go to standard error."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    import pandas as pd

PLACE = "road direction link lane start_m end_m"
_USUAL_WIDTH, _LEAST_WIDTH = 100, 20


class Format(StrEnum):
    table = "table"
    full = "full"
    csv = "csv"
    json = "json"


FormatOption = Annotated[
    Format,
    typer.Option("--format", help="table fits the terminal. The others give every row, column and note."),
]


def say(message: str) -> None:
    print(message, file=sys.stderr)


def terminal_width() -> int | None:
    """COLUMNS, or else that of the terminal, which a pipe into a pager still has."""
    widths = [int(given) if (given := os.environ.get("COLUMNS", "")).isdecimal() else 0]
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, ValueError):
            widths.append(os.get_terminal_size(stream.fileno()).columns)
    return next((max(width, _LEAST_WIDTH) for width in widths if width), None)


def emit(
    frame: pd.DataFrame, format: Format, keep: str = "", then: str = "*", notes: Iterable[str] = ()
) -> None:
    """Print a result, then its ``notes``, the answer first. ``table.fitted`` explains the rest."""
    from pavenoise.cli import table
    from pavenoise.ingest.writing import csv_text, json_text

    notes = list(filter(None, notes))
    if format in (Format.json, Format.csv):
        sys.stdout.write(f"{json_text(frame)}\n" if format is Format.json else csv_text(frame))
    elif format is Format.full:
        _print(table.in_full(frame, terminal_width() or _USUAL_WIDTH), notes)
        return
    else:
        from pavenoise.cli.notes import gathered

        fitted = table.fitted(frame, terminal_width() or _USUAL_WIDTH, keep, then)
        said, shortened = gathered(notes)
        if frame.empty:
            # With no result, a note on its method is beside the point.
            said, shortened = [note for note in said if note in notes] or ["There are no rows."], False
        _print(fitted.lines, said + _the_rest(fitted.rows_left_out, fitted.columns_left_out, shortened))
        return
    for note in notes:
        say(note)


def _print(lines: list[str], notes: list[str]) -> None:
    from pavenoise.cli.cells import plain
    from pavenoise.cli.grid import wrapped

    if lines:
        print("\n".join(lines), flush=True)
    if lines and notes:
        say("")
    for note in notes:
        # A log keeps each note on one line.
        say("\n".join(wrapped(plain(note), terminal_width() or sys.maxsize, "  ")))


def _the_rest(rows: int, columns: int, notes: bool) -> list[str]:
    from pavenoise.core.text import counted, listed

    parts = [counted(count, f"more {what}") for what, count in (("row", rows), ("column", columns)) if count]
    parts += ["the notes in full"] * notes
    return [f"For {listed(parts)}, add --format full, csv or json."] * bool(parts)
