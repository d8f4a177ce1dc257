"""Commands that look after the workspace."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from pavenoise.cli.options import DbOption, named_values, workspace_at
from pavenoise.cli.output import Format, FormatOption, emit, say


class Removable(StrEnum):
    simulated = "simulated"
    published = "published"
    buildings = "buildings"
    barriers = "barriers"
    ground = "ground"
    terrain = "terrain"


def register(app: typer.Typer) -> None:
    for command in (init, history, undo, exclude, remove, backup, restore, upgrade, settings):
        app.command()(command)


def init(
    empty: Annotated[bool, typer.Option("--empty", help="Leave out the published and example data.")] = False,
    db: DbOption = None,
) -> None:
    """Create a workspace. One that exists is left as it is."""
    from pavenoise.services.data.opening import create_workspace, workspace_path

    if workspace_path(db).exists() and not empty:
        say(f"{workspace_at(db).path} exists already, and was left as it is.")
    else:
        say(f"Created {create_workspace(db, empty=empty).path}.")


def history(format: FormatOption = Format.table, db: DbOption = None) -> None:
    """List every change, oldest first."""
    from pavenoise.store import history

    emit(history.history(workspace_at(db)), format, "change_id time summary undone", "who *")


def undo(db: DbOption = None) -> None:
    """Reverse the latest change that still stands."""
    from pavenoise.store import history

    say(f"Undid: {history.undo(workspace_at(db))}")


def exclude(
    site: str,
    date: str,
    reason: Annotated[str, typer.Option(help="Why. An empty reason takes the survey back in.")],
    db: DbOption = None,
) -> None:
    """Leave a pass-by survey out of every fit."""
    from pavenoise.services.data.editing import exclude_survey

    exclude_survey(workspace_at(db), site, date, reason)
    say(f"The survey is {'excluded' if reason.strip() else 'included'}.")


def remove(what: Removable, db: DbOption = None) -> None:
    """Remove all the simulated or published records, or one of your map layers to make way for a newer."""
    from pavenoise.services.data.editing import remove_layer, remove_shipped

    ws = workspace_at(db)
    if what in (Removable.simulated, Removable.published):
        removed = remove_shipped(ws, "simulated" if what is Removable.simulated else "published")
        say(f"Removed {removed:,} {what} records.")
    else:
        say(f"Removed {remove_layer(ws, what.value):,} records of {what}.")


def backup(file: Path, db: DbOption = None) -> None:
    """Copy the workspace to a new file, and check the copy."""
    from pavenoise.core.errors import InputError
    from pavenoise.services.data.opening import workspace_path
    from pavenoise.store import backup
    from pavenoise.store.workspace import Workspace

    if not workspace_path(db).exists():
        raise InputError(f"There is no workspace at {workspace_path(db)}. Name one with --db.")
    backup.backup(Workspace(workspace_path(db)), file)
    say(f"Wrote {file}.")


def restore(file: Path, db: DbOption = None) -> None:
    """Put a backup in the workspace's place. The file that it replaces is kept."""
    from pavenoise.services.data.opening import workspace_path
    from pavenoise.store import backup
    from pavenoise.store.workspace import Workspace

    kept = backup.restore(Workspace(workspace_path(db)), file)
    say(f"Restored {file}." + (f" The workspace as it was is in {kept}." if kept else ""))


def upgrade(db: DbOption = None) -> None:
    """Bring an older workspace to today's format, as opening it does. The old file is kept."""
    from pavenoise.services.data.opening import workspace_path
    from pavenoise.store import upgrade

    kept = upgrade.upgrade(workspace_path(db))
    say(f"Upgraded. The old file is {kept}." if kept else "It has today's format already.")


def settings(
    pairs: Annotated[
        list[str] | None,
        typer.Argument(metavar="[NAME=VALUE]...", help="Set these first. NAME= goes back to the default."),
    ] = None,
    format: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """List the workspace's settings, or change some.

    preset=COUNTRY sets the conventions of Great Britain, Ireland, Netherlands, Germany, "United States",
    Australia or "New Zealand".
    """
    from pavenoise.services.data.settings import change_settings, settings_table

    texts, ws = named_values("A setting", pairs), workspace_at(db)
    if texts:
        change_settings(ws, texts)
    emit(settings_table(ws), format, "name meaning value", "default")
