"""Changes other than imports. History lists each, and undo reverses it."""

from typing import Literal

import pandas as pd

from pavenoise.core.errors import InputError
from pavenoise.ingest.readers.reading import Upload
from pavenoise.ingest.writing import csv_text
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


def save_products(ws: Workspace, typed: pd.DataFrame, version_seen: str) -> None:
    """Make the imported products these rows, with an import's checks."""
    typed = typed.replace("", None).dropna(how="all")
    with changing(ws, "edit", "Edited the products") as change:
        if change.version("products") != version_seen:
            raise InputError("Someone else has changed the products since you began. Look again, then save.")
        stored = change.read("products", provenance="imported")
        change.remove_matching("products", stored[~stored["product"].isin(typed["product"])])
        if len(typed):
            import_files(change, "products", Upload("The table", csv_text(typed).encode()), replace=True)
        derive_segments(change)


def remove_layer(ws: Workspace, kind: str) -> int:
    """Remove the imported records of a kind that is known by its shapes, where a newer file moves them."""
    with changing(ws, "remove", f"Removed the imported {kind}") as change:
        return change.remove(kind, provenance="imported")
