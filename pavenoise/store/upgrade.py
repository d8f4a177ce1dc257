"""Bringing an older workspace to today's format. A kill leaves one file or the other, whole."""

import shutil
from importlib import import_module
from pathlib import Path

from pavenoise.core.errors import WorkspaceError
from pavenoise.store import files, migrations


def run_steps(draft: Path, version: int) -> None:
    with files.attach(draft, read_only=False) as connection:
        for number in sorted(step for step in migrations.STEPS if step > version):
            import_module(migrations.STEPS[number]).upgrade(connection)
        connection.execute("UPDATE pavenoise SET format_version = ?", [migrations.FORMAT_VERSION])
        connection.execute("UPDATE versions SET token = uuid()::VARCHAR")
        connection.execute("CHECKPOINT workspace")


def upgrade(path: Path) -> Path | None:
    """Returns where the old file is kept, or None if there was nothing to do."""
    if (version := files.format_of(path)) == migrations.FORMAT_VERSION:
        return None
    try:
        with files.write_lock(path), files.draft_of(path) as draft:
            # Another process may have done it while this one waited.
            if files.format_of(path) == migrations.FORMAT_VERSION:
                return None
            kept = files.keep_copy(path, draft, f"format-{version}")
            shutil.copy(path, draft)
            run_steps(draft, version)
            files.put_in_place(draft, path)
    except WorkspaceError as error:
        raise files.needs_upgrade(path, version, f" {error.cause}") from error
    return kept
