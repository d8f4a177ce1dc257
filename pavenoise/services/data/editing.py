"""Changes other than imports. History lists each, and undo reverses it."""

from typing import Literal

import pandas as pd

from pavenoise.core.errors import InputError
from pavenoise.ingest.readers.reading import Upload
from pavenoise.ingest.writing import csv_text
from pavenoise.services.data.clashes import Values, plain_rows, require_unchanged
from pavenoise.services.importing.files import import_files
from pavenoise.services.measurement.runs import derive_segments
from pavenoise.store.change import changing
from pavenoise.store.schema import TABLES
from pavenoise.store.workspace import Workspace


def exclude_survey(ws: Workspace, site_id: str, date: str, reason: str) -> None:
    """Leave a pass-by survey out of every fit. An empty reason takes it back in."""
    reason = reason.strip()
    with changing(
        ws, "exclude", f"{'Excluded' if reason else 'Included'} the survey of {site_id} on {date}"
    ) as change:
        survey = change.read("spb", site_id=site_id, date=date)
        if survey.empty:
            dates = ", ".join(change.read("spb", site_id=site_id)["date"])
            hint = f"Its surveys are: {dates}." if dates else "Check the site_id."
            raise InputError(f"There is no survey of {site_id} on {date}. {hint}")
        change.put("spb", survey.assign(excluded_reason=reason))


def remove_shipped(ws: Workspace, provenance: Literal["simulated", "published"]) -> int:
    """Remove every simulated, or every published, record. A site stays if you have imported surveys of it."""
    with changing(ws, "remove", f"Removed the {provenance} data") as change:
        for table in TABLES:
            if table != "sites":
                change.remove(table, provenance=provenance)
        sites = change.read("sites", provenance=provenance)
        surveyed = {site_id for kind in ("spb", "roadside") for site_id in change.read(kind)["site_id"]}
        change.remove_matching("sites", sites[~sites["site_id"].isin(surveyed)])
        derive_segments(change)
        return change.outcome.removed


def products_by_name(rows: pd.DataFrame) -> Values:
    """A name that is typed twice keeps both rows, for the import's checks to refuse."""
    named: dict[str, Values] = {}
    for row in plain_rows("products", rows):
        name = row["product"]
        named[f"{name}, row {len(named) + 1}" if name in named else name] = row
    return named


def own_products(ws: Workspace) -> Values:
    return products_by_name(ws.read("products", provenance="imported").drop(columns="provenance"))


def save_products(ws: Workspace, typed: pd.DataFrame, seen: Values) -> None:
    """Make the imported products these rows, with an import's checks, if they are still as ``seen``."""
    typed = typed.replace("", None).dropna(how="all")
    with changing(ws, "edit", "Edited the products") as change:
        require_unchanged(change, "the products", seen, own_products(change), "products")
        stored = change.read("products", provenance="imported")
        change.remove_matching("products", stored[~stored["product"].isin(typed["product"])])
        if len(typed):
            import_files(change, "products", Upload("The table", csv_text(typed).encode()), replace=True)
        derive_segments(change)


def remove_layer(ws: Workspace, kind: str) -> int:
    """Remove the imported records of a kind that is known by its shapes, where a newer file moves them."""
    with changing(ws, "remove", f"Removed the imported {kind}") as change:
        return change.remove(kind, provenance="imported")
