"""Copies of the workspace. Both directions work while the dashboard runs."""

import shutil
from pathlib import Path

from pavenoise.core.errors import InputError
from pavenoise.store import files, migrations
from pavenoise.store.change import require_editor
from pavenoise.store.upgrade import run_steps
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
    version, kept = _read_all(source), None
    with files.write_lock(ws.path), files.draft_of(ws.path) as draft:
        if ws.path.exists():
            kept = files.keep_copy(ws.path, draft, "before-restore")
        shutil.copyfile(source, draft)
        if kept:
            shutil.copymode(ws.path, draft)
        if version < migrations.FORMAT_VERSION:
            run_steps(draft, version)
        files.put_in_place(draft, ws.path)
    return kept


def _read_all(path: Path) -> int:
    """Returns its format. DuckDB checks a block's checksum only when it reads that block."""
    version = files.format_of(path)
    with files.reading(path) as connection:
        for (table,) in connection.execute("SHOW TABLES").fetchall():
            name = table.replace('"', '""')
            connection.execute(f'SELECT bit_xor(hash(COLUMNS(*))) FROM "{name}"').fetchall()
    return version
