"""Finding, opening and creating a workspace."""

import os
from pathlib import Path

import platformdirs

from pavenoise.core.errors import InputError
from pavenoise.core.remedies import Choice
from pavenoise.store import files
from pavenoise.store.change import changing
from pavenoise.store.upgrade import upgrade
from pavenoise.store.workspace import Workspace


def workspace_path(path: Path | str | None = None) -> Path:
    """The path given, else PAVENOISE_DB, else the user's data folder."""
    chosen = path or os.environ.get("PAVENOISE_DB")
    default = platformdirs.user_data_path("pavenoise", appauthor=False) / "workspace.duckdb"
    # Resolved, so that a write replaces the file that a link points to, and not the link.
    return Path(chosen or default).expanduser().resolve()


def open_workspace(path: Path | str | None = None) -> Workspace:
    """The workspace at ``path``. A new one has the shipped data, and an older one is upgraded."""
    ws = Workspace(workspace_path(path))
    if not ws.path.exists():
        _create_unless_there(ws, empty=False)
    upgrade(ws.path)  # It also refuses a damaged or newer file now, rather than at the first question.
    ws.version()
    return ws


def create_workspace(path: Path | str | None = None, *, empty: bool = False) -> Workspace:
    """A new workspace, with the published and example data unless ``empty``. It never overwrites one."""
    ws = Workspace(workspace_path(path))
    if not _create_unless_there(ws, empty=empty):
        files.format_of(ws.path)
        raise InputError(f"{ws.path} exists already, and was left as it is. Use that.", Choice.WORKSPACE)
    return ws


def _create_unless_there(ws: Workspace, *, empty: bool) -> bool:
    from filelock import FileLock

    ws.path.parent.mkdir(parents=True, exist_ok=True)
    # Several processes may start at once on a new file; only one may create it.
    with FileLock(files.beside(ws.path, "new.lock"), timeout=files.LOCK_WAIT_S):
        if ws.path.exists():
            return False
        summary = "Created empty" if empty else "Created with the published and example data"
        with changing(ws, "create", summary) as change:
            if not empty:
                from pavenoise.services.example.shipped import add_shipped_data

                add_shipped_data(change)
    return True
