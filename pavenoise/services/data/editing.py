"""Changes other than imports. History lists each, and undo reverses it."""

from typing import Literal

from pavenoise.core.errors import InputError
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
        change.remove_matching("sites", sites[~sites["site_id"].isin(change.read("spb")["site_id"])])
        derive_segments(change)
        return change.outcome.removed
