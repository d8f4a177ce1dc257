"""An editor's recorded decision to judge a survey although it is not valid."""

import json
from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

import pandas as pd

from pavenoise.core.dates import spoken
from pavenoise.core.errors import InputError
from pavenoise.store.change import Change, changing
from pavenoise.store.documents import list_documents, save_document
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.stretches import SURVEY_KEY

ACCEPTANCE = "acceptance"
PASSBY_KEY = ["site_id", "date"]


def _key(surveys: pd.DataFrame) -> list[str]:
    return PASSBY_KEY if "site_id" in surveys else SURVEY_KEY


def _names(surveys: pd.DataFrame) -> list[str]:
    return [", ".join(map(str, values)) for values in surveys[_key(surveys)].itertuples(index=False)]


def accepted_surveys(ws: Workspace, surveys: pd.DataFrame) -> dict[int, str]:
    """Who accepted which of these CPX or pass-by surveys, when and why, by position."""
    stored = list_documents(ws, ACCEPTANCE)
    words = {row.name: _words(json.loads(row.body)) for row in stored.itertuples()}
    return {at: words[name] for at, name in enumerate(_names(surveys) if words else ()) if name in words}


def _words(record: Mapping[str, Any]) -> str:
    return f"accepted by {record['by']} on {spoken(record['on'])} (“{record['reason']}”)"


def accept(ws: Workspace, surveys: pd.DataFrame, reason: str | None) -> int:
    """Record why these surveys are to be judged; None withdraws that. Gives the number changed."""
    if reason is not None and not reason.strip():
        raise InputError("Give the reason for accepting the survey. It is printed with every verdict.")
    surveys = surveys.drop_duplicates(_key(surveys))
    surveys = surveys.assign(name=_names(surveys))
    verb = "Withdrew the acceptance of" if reason is None else "Accepted"
    with changing(ws, "accept", f"{verb} the survey {'; '.join(surveys['name'].head(3))}") as change:
        if reason is None:
            return change.remove("documents", kind=ACCEPTANCE, name=surveys["name"].tolist())
        body = json.dumps({"by": ws.user, "on": date.today().isoformat(), "reason": " ".join(reason.split())})
        for survey in surveys.itertuples():
            provenance = "simulated" if survey.provenance == "simulated" else "imported"
            save_document(change, ACCEPTANCE, survey.name, body, provenance)
    return len(surveys)


def withdraw_from(change: Change, replacements: Iterable[pd.DataFrame]) -> list[str]:
    """An editor accepted the measurements that were there, and has not seen those that replace them."""
    names = list_documents(change, ACCEPTANCE)["name"]
    stale: set[str] = set()
    for rows in replacements if len(names) else ():
        for row in rows.filter(["site_id", "road", "date"]).drop_duplicates().itertuples(index=False):
            place, day = (f"{row[0]}, " if len(row) > 1 and row[0] else ""), f", {row.date}"
            stale |= {name for name in names if name.startswith(place) and day in name}
    change.remove("documents", kind=ACCEPTANCE, name=sorted(stale))
    return [
        f"The acceptance of the survey {name} was withdrawn, since its data changed."
        for name in sorted(stale)
    ]
