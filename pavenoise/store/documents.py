"""Named texts kept in the workspace, such as schemes and programmes. Each kind chooses its own format."""

import pandas as pd

from pavenoise.core.errors import InputError
from pavenoise.store.change import changing
from pavenoise.store.workspace import Workspace

MAX_NAME_LENGTH = 200


def list_documents(ws: Workspace, kind: str) -> pd.DataFrame:
    """Their ``name``, ``body`` and ``provenance``, by name."""
    return ws.read("documents", ["name", "body", "provenance"], kind=kind).sort_values(
        "name", ignore_index=True
    )


def load_document(ws: Workspace, kind: str, name: str) -> str | None:
    documents = list_documents(ws, kind)
    return next(iter(documents.loc[documents["name"] == name, "body"]), None)


def save_document(ws: Workspace, kind: str, name: str, body: str, provenance: str = "imported") -> None:
    """Store it, replacing any of the same kind and name. Undo brings the earlier one back."""
    if not name.strip() or len(name) > MAX_NAME_LENGTH:
        raise InputError(f"Give the {kind} a name of 1 to {MAX_NAME_LENGTH} characters.")
    with changing(ws, "save", f"Saved the {kind} {name}") as change:
        change.put("documents", pd.DataFrame([{"kind": kind, "name": name, "body": body}]), provenance)


def delete_document(ws: Workspace, kind: str, name: str) -> None:
    with changing(ws, "remove", f"Removed the {kind} {name}") as change:
        if not change.remove("documents", kind=kind, name=name):
            raise InputError(f"There is no {kind} named {name}.")
