"""A workspace's settings. Only those that a user has set are stored."""

import difflib
import json
from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any, TypeVar

import pandas as pd

from pavenoise.acoustics.ageing.settings import MonitoringSettings
from pavenoise.acoustics.conformity.validity import EvidenceSettings
from pavenoise.core.errors import InputError
from pavenoise.core.settings import parsed
from pavenoise.propagation.cnossos.settings import MapSettings
from pavenoise.store.change import changing
from pavenoise.store.workspace import Workspace

T = TypeVar("T")
# Each group under its title. A result that uses one is cached on the table "settings" too.
GROUPS: dict[str, Any] = {
    "Monitoring by CPX": MonitoringSettings,
    "Noise map": MapSettings,
    "Conformity": EvidenceSettings,
}
DECLARED = {each.name: each for group in GROUPS.values() for each in fields(group)}


def settings_of(ws: Workspace, group: type[T]) -> T:
    def read() -> T:
        usual: Any = group()
        stored = ws.read("settings", name=[each.name for each in fields(usual)])
        values: T = replace(usual, **{row.name: json.loads(row.value) for row in stored.itertuples()})
        return values

    return ws.cached(("settings", group.__name__), ["settings"], read)


def settings_table(ws: Workspace) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "name": each.name,
            "value": getattr(settings_of(ws, group), each.name),
            "default": each.default,
            "unverified": each.metadata["unverified"],
            "group": title,
            "meaning": each.metadata["help"],
        }
        for title, group in GROUPS.items()
        for each in fields(group)
    )


def change_settings(ws: Workspace, texts: Mapping[str, str]) -> None:
    """Set each from text, as one change. A blank goes back to the default."""
    for name in texts.keys() - DECLARED:
        close = difflib.get_close_matches(name, DECLARED, 1)
        remedy = f"Did you mean {close[0]}?" if close else f"Choose from: {', '.join(DECLARED)}."
        raise InputError(f"There is no setting {name}. {remedy}")
    values = {name: json.dumps(parsed(DECLARED[name], text)) for name, text in texts.items() if text.strip()}
    with changing(ws, "settings", f"Set {', '.join(texts)}") as change:
        change.remove("settings", name=list(texts.keys() - values))
        change.put("settings", pd.DataFrame(values.items(), columns=["name", "value"]))
        # A group may refuse values that do not go together.
        settings_table(change)
