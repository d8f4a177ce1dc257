"""What a file is, and how files with its columns were matched before."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from pavenoise.ingest.checking import (
    NO_CHOICES,
    Choices,
    likeliest_first,
    match_sheet,
    shape_rank,
    unmet_needs,
)
from pavenoise.ingest.parsing.headers import header_score
from pavenoise.ingest.parsing.units import squeezed
from pavenoise.ingest.readers.rasters import read_rasters
from pavenoise.ingest.readers.reading import Source, read_sheets
from pavenoise.ingest.readers.shapes import from_wkt
from pavenoise.ingest.readers.sheets import Sheet
from pavenoise.kinds.registry import KINDS
from pavenoise.store.documents import load_document, save_document
from pavenoise.store.workspace import Workspace

PREVIEW_ROWS = 8
_REMEMBERED = ("columns", "values", "crs", "decimal_mark", "day_first", "units")


def preview(source: Source, encoding: str | None = None, osm_theme: str = "") -> list[Sheet]:
    """The first rows of each sheet, read without knowing the kind."""
    scores = [header_score(kind, {}) for kind in KINDS.values()]
    sheets = read_rasters(source) or read_sheets(
        source, lambda row: max(score(row) for score in scores), encoding, osm_theme
    )
    return [
        replace(
            sheet,
            cells=sheet.cells.head(PREVIEW_ROWS).astype("str"),
            geometry=None if sheet.geometry is None else sheet.geometry[:PREVIEW_ROWS],
        )
        for sheet in sheets
    ]


def likeliest_kind(ws: Workspace, sheets: Sequence[Sheet]) -> str:
    """The kind that such a file was imported as before, else the one that explains most of its columns."""

    def fit(name: str) -> tuple[bool, int, int]:
        kind = KINDS[name]
        sheet = likeliest_first(kind, sheets, NO_CHOICES)[0]
        columns = match_sheet(kind, sheet, NO_CHOICES).columns
        lacking = unmet_needs(kind, sheet, NO_CHOICES)
        # CPX and texture files have the same columns but one, so its figures tell them apart.
        spare = sheet.cells.drop(columns=list(columns.values())).apply(pd.to_numeric, errors="coerce")
        could_fill = any(
            field.unit in ("dB", "mm")
            and need.startswith(field.name)
            and column.between(field.low, field.high).all()
            for need in lacking
            for field in kind.fields
            for _, column in spare.items()
        )
        if "geometry" in columns:
            sheet = replace(sheet, geometry=from_wkt(sheet.cells[columns["geometry"]].tolist()))
        score = len(columns) - len(lacking) + 2 * could_fill - shape_rank(kind, sheet)
        return remembered_choices(ws, name, sheet) is not None, score, -len(lacking)

    return max(KINDS, key=fit)


def _layout_name(kind: str, sheet: Sheet) -> str:
    headers = "|".join(sorted(map(squeezed, sheet.cells.columns)))
    return f"{kind} {hashlib.sha256(headers.encode()).hexdigest()[:16]}"


def remembered_choices(ws: Workspace, kind: str, sheet: Sheet) -> Choices | None:
    body = load_document(ws, "layout", _layout_name(kind, sheet))
    return None if body is None else Choices(**json.loads(body))


def remember_choices(ws: Workspace, kind: str, sheet: Sheet, choices: Choices) -> None:
    kept = {name: getattr(choices, name) for name in _REMEMBERED}
    if Choices(**kept) != (remembered_choices(ws, kind, sheet) or NO_CHOICES):
        save_document(ws, "layout", _layout_name(kind, sheet), json.dumps(kept, sort_keys=True))
