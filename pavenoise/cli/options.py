"""Options that several commands share."""

from __future__ import annotations

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pavenoise.conventions.countries import follow

if TYPE_CHECKING:
    from pavenoise.store.workspace import Workspace

DbOption = Annotated[
    Path | None,
    typer.Option("--db", help="The workspace file. Otherwise PAVENOISE_DB, or your data folder."),
]
RoadOption = Annotated[str | None, typer.Option("--road", help="A road number, such as A14.")]


class Engine(StrEnum):
    crtn = "crtn"
    cnossos = "cnossos"


EngineOption = Annotated[
    Engine, typer.Option(help="cnossos counts buildings, by the noise map, which it computes if need be.")
]


def workspace_at(db: Path | None) -> Workspace:
    from pavenoise.services.data.opening import open_workspace

    ws = open_workspace(db)
    follow(ws.conventions)
    return ws


def named_values(flag: str, given: list[str] | None) -> dict[str, str]:
    if faulty := [pair for pair in given or () if "=" not in pair]:
        raise typer.BadParameter(f"{flag} takes a name, an equals sign and what it is, not “{faulty[0]}”.")
    return {name.strip(): value for name, _, value in (pair.partition("=") for pair in given or ())}
