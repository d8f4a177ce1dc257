"""Copies of the workspace. Both directions work while the dashboard runs."""

import shutil
from pathlib import Path

from pavenoise.core.errors import InputError
from pavenoise.store import files
from pavenoise.store.change import require_editor
from pavenoise.store.schema import TABLES
from pavenoise.store.workspace import Workspace


def backup(ws: Workspace, target: Path) -> None:
    """Copy the workspace, and read the whole copy back. An existing file is never overwritten."""
    if target.exists():
        raise InputError(f"{target} exists already. Give the backup a new name.")
    # Writers replace the file and never change it, so a plain copy is always of one version.
    with files.draft_of(target) as draft:
        shutil.copy(ws.path, draft)
        _read_all(draft)
        files.put_in_place(draft, target)


def restore(ws: Workspace, source: Path) -> Path | None:
    """Put a backup in the workspace's place, damaged or not. Returns where the replaced file is kept."""
    require_editor(ws)
    _read_all(source)
    kept = None
    with files.write_lock(ws.path), files.draft_of(ws.path) as draft:
        shutil.copyfile(source, draft)
        if ws.path.exists():
            names = (files.beside(ws.path, f"before-restore-{number}") for number in range(1, 10_000))
            kept = next(name for name in names if not name.exists())
            shutil.copy(ws.path, kept)
            shutil.copymode(ws.path, draft)
        files.put_in_place(draft, ws.path)
    return kept


def _read_all(path: Path) -> None:
    """DuckDB checks a block's checksum only when it reads that block."""
    files.check_format(path)
    with files.reading(path) as connection:
        for table in ("history", "versions", *TABLES, *(f"removed_{name}" for name in TABLES)):
            connection.execute(f"SELECT bit_xor(hash(COLUMNS(*))) FROM {table}").fetchall()
