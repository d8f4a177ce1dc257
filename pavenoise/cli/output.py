"""Results go to standard output, in the chosen format; messages go to standard error."""

from __future__ import annotations

import sys
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    import pandas as pd

MAX_TABLE_ROWS = 500


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


FormatOption = Annotated[Format, typer.Option("--format", help="How to print the result.")]


def say(message: str) -> None:
    print(message, file=sys.stderr)


def emit(frame: pd.DataFrame, format: Format) -> None:
    from pavenoise.ingest.writing import csv_text, json_text

    if format is Format.json:
        print(json_text(frame))
    elif format is Format.csv:
        sys.stdout.write(csv_text(frame))
    else:
        _print_table(frame)


def _print_table(frame: pd.DataFrame) -> None:
    from pandas.api.types import is_numeric_dtype
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    from pavenoise.ingest.writing import with_iso_dates

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for name in frame.columns:
        table.add_column(Text(str(name)), justify="right" if is_numeric_dtype(frame[name]) else "left")
    for row in with_iso_dates(frame.head(MAX_TABLE_ROWS)).itertuples(index=False):
        table.add_row(*(Text(_cell(value)) for value in row))
    # Wide enough that no figure is ever cut short; a terminal wraps the line instead.
    Console(width=10_000).print(table)
    if len(frame) > MAX_TABLE_ROWS:
        say(f"Showing {MAX_TABLE_ROWS} of {len(frame):,} rows. Use --format csv for them all.")


def _cell(value: Any) -> str:
    import pandas as pd

    if pd.isna(value):
        return ""
    if not isinstance(value, float):
        return str(value)
    if 0 < abs(value) < 0.1:
        return f"{value:.3g}"
    return f"{value:.3f}".rstrip("0").rstrip(".")
