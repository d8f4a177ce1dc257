"""A table set out for paper: cut to length, parted, and never wider than the page."""

import math
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Context, Decimal
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pandas.api import types

from pavenoise.acoustics.conformity.sections import FAIL
from pavenoise.reports.document import ROWS_DOWNLOADED, Column, Table
from pavenoise.wording.columns import in_local_units

# In characters of the tables' type: the page, a cell's padding, and the longest word that is never broken.
PAGE_WIDTH, PADDING, LONGEST_WORD = 118, 2, 22
# Text that runs longer than this gets a line of its own under each row.
PROSE_LENGTH = 110
_UNBROKEN_LENGTH = 12
_ROUNDING = Context(prec=400, rounding=ROUND_HALF_UP)


class Cell(NamedTuple):
    text: str
    look: str


class Row(NamedTuple):
    cells: list[Cell]
    prose: str
    failing: bool


@dataclass(frozen=True)
class Grid:
    """One printed piece of a table."""

    subtitle: str
    simulated: str
    head: list[Cell]
    rows: list[Row]


def cell_text(value: Any, decimals: int | None = None) -> str:
    """Halves go away from zero, as in the sentences and in a spreadsheet."""
    if pd.isna(value):
        return ""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, pd.Timestamp):
        return f"{value:%Y-%m-%d}"
    if isinstance(value, str) or (isinstance(value, int | np.integer) and decimals is None):
        return str(value)
    if not isinstance(value, int | float | np.number) or not math.isfinite(value):
        return str(value)
    if decimals is None:
        return format(value + 0.0, ".0f" if math.fabs(value) >= 1000 else ".4g").replace("-", "−")
    rounded = _ROUNDING.quantize(Decimal(f"{value:.15g}"), Decimal(1).scaleb(-decimals))
    return f"{rounded if rounded else abs(rounded):,f}".replace("-", "−")


def cut_note(table: Table) -> str:
    if len(table.rows) <= table.printed:
        return ""
    where = "This report's workbook (.xlsx) has them all."
    if len(table.rows) > ROWS_DOWNLOADED:
        where = f"The command line gives them all, and a page's workbook the first {ROWS_DOWNLOADED:,}."
    if not table.printed:
        return f"Its {len(table.rows):,} rows are not printed. {where}"
    return f"These are the first {table.printed:,} of {len(table.rows):,} rows. {where}"


def grids(table: Table) -> list[Grid]:
    rows = in_local_units(table.rows.head(table.printed).reset_index(drop=True))
    made_up = table.simulated_rows.head(table.printed).to_numpy()
    failing = (rows["verdict"] == FAIL).to_numpy() if "verdict" in rows else np.zeros(len(rows), dtype=bool)
    texts = {
        each.name: [cell_text(value, each.decimals) for value in rows[each.name]] for each in table.layout
    }
    columns = [each for each in table.layout if each.name not in table.by and any(texts[each.name])]
    if len(set(texts.get("provenance", ()))) == 1:
        columns = [each for each in columns if each.name != "provenance"]
    prose = [each for each in columns[1:] if np.mean([len(text) for text in texts[each.name]]) > PROSE_LENGTH]
    looks = {each.name: _look(rows[each.name], texts[each.name]) for each in columns}
    parts: dict[str, list[int]] = {}
    for number in range(len(rows)):
        subtitle = ", ".join(filter(None, (texts[name][number] for name in table.by)))
        parts.setdefault(subtitle, []).append(number)
    laid_out = []
    for subtitle, numbers in parts.items():
        mark = (
            "Simulated"
            if made_up[numbers].all()
            else "Some rows are simulated" * bool(made_up[numbers].any())
        )
        for piece, shown in enumerate(_page_wide([each for each in columns if each not in prose], texts)):
            body = [
                Row(
                    [Cell(texts[each.name][number], looks[each.name]) for each in shown],
                    " ".join(texts[each.name][number] for each in prose if not piece),
                    bool(failing[number]),
                )
                for number in numbers
            ]
            head = [Cell(each.title, looks[each.name]) for each in shown]
            laid_out.append(
                Grid(", ".join(filter(None, (subtitle, "further columns" * bool(piece)))), mark, head, body)
            )
    return laid_out


def _look(values: pd.Series, texts: list[str]) -> str:
    if types.is_numeric_dtype(values) and not types.is_bool_dtype(values):
        return "number"
    if max(map(len, texts)) <= _UNBROKEN_LENGTH:
        return "short"
    return "long" if _longest_word(texts) > LONGEST_WORD else "words"


def _longest_word(texts: list[str]) -> int:
    return max((len(word) for text in texts for word in text.split()), default=0)


def _page_wide(columns: list[Column], texts: dict[str, list[str]]) -> list[list[Column]]:
    """As many columns as fit the page, then the rest, each time after the first."""

    def width(column: Column) -> int:
        own = texts[column.name]
        wrapped = min(max(map(len, own)), _UNBROKEN_LENGTH)
        return PADDING + min(max(_longest_word([column.title, *own]), wrapped), LONGEST_WORD)

    pieces = [columns[:1]]
    for column in columns[1:]:
        if sum(map(width, [*pieces[-1], column])) > PAGE_WIDTH:
            pieces.append(columns[:1])
        pieces[-1].append(column)
    return pieces
