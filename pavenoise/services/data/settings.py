"""A workspace's settings. Only those that a user has set are stored."""

import difflib
import json
import re
from collections.abc import Collection, Mapping
from dataclasses import asdict, fields, replace
from typing import Any, TypeVar

import pandas as pd

from pavenoise.acoustics.ageing.settings import MonitoringSettings
from pavenoise.acoustics.conformity.validity import EvidenceSettings
from pavenoise.conventions.countries import PRESETS, Conventions
from pavenoise.core.errors import InputError
from pavenoise.core.settings import parsed
from pavenoise.ingest.parsing.units import squeezed
from pavenoise.network.grids import parse_crs
from pavenoise.planning.priorities.options import ProgrammeSettings
from pavenoise.propagation.cnossos.settings import MapSettings
from pavenoise.services.data.clashes import Values, require_unchanged
from pavenoise.store.change import changing
from pavenoise.store.workspace import Workspace

T = TypeVar("T")
COUNTRY = "Country"
# Each group under its title. A result that uses one is cached on the table "settings" too.
GROUPS: dict[str, Any] = {
    COUNTRY: Conventions,
    "Monitoring by CPX": MonitoringSettings,
    "Whole-life programmes": ProgrammeSettings,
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


_PRESET_NAMES = {
    "Great Britain": "gb uk britain unitedkingdom england scotland wales",
    "Ireland": "ie",
    "Netherlands": "nl thenetherlands nederland dutch",
    "Germany": "de deutschland",
    "United States": "us usa",
    "Australia": "au",
    "New Zealand": "nz",
}
_OTHER_SPELLINGS = {
    "distance_unit": {"mi": "miles", "mile": "miles", "kilometres": "km", "kilometers": "km"},
    "speed_unit": {"kmh": "km/h", "kph": "km/h"},
    "marker_posts": {
        "hectometres": "hectometre",
        "hm": "hectometre",
        "km": "kilometre",
        "milepost": "mile",
        "miles": "mile",
    },
    "date_order": {"dmy": "day-first", "mdy": "month-first", "ymd": "year-first"},
}


def preset_of(conventions: Conventions) -> str | None:
    return next((name for name, preset in PRESETS.items() if preset == conventions), None)


def _with_conventions_spelt_out(given: Mapping[str, str]) -> dict[str, str]:
    texts = {
        name: _OTHER_SPELLINGS.get(name, {}).get(squeezed(text), text.strip()) for name, text in given.items()
    }
    for country in [texts.pop(name) or "gb" for name in ("preset", "country") if name in texts]:
        named = [
            name
            for name, others in _PRESET_NAMES.items()
            if squeezed(country) in (squeezed(name), *others.split())
        ]
        if not named:
            raise InputError(f"There is no preset “{country}”. Choose from {', '.join(PRESETS)}.")
        texts = asdict(PRESETS[named[0]]) | texts
    if texts.get("crs"):
        texts["crs"] = parse_crs(texts["crs"])
    if currency := texts.get("currency"):
        texts["currency"] = {"£": "GBP", "€": "EUR", "$": "USD"}.get(currency, currency.upper())
        if not re.fullmatch("[A-Z]{3}", texts["currency"]):
            raise InputError(f"“{currency}” is not a currency. Give its three letters, such as EUR.")
    return texts


def settings_named(ws: Workspace, names: Collection[str]) -> Values:
    return {row.name: row.value for row in settings_table(ws).itertuples() if row.name in names}


def edit_settings(ws: Workspace, changes: Mapping[str, object], seen: Values) -> None:
    """``change_settings``, if those that an editor has ``seen`` still have those values."""
    with changing(ws, "settings", f"Set {', '.join(_spelt_out(changes))}") as change:
        now = settings_named(change, seen)
        require_unchanged(change, "these settings", seen, now, "settings", name=list(seen))
        change_settings(change, changes)


def _spelt_out(changes: Mapping[str, object]) -> dict[str, str]:
    return _with_conventions_spelt_out(
        {name: "" if value is None else str(value) for name, value in changes.items()}
    )


def change_settings(ws: Workspace, changes: Mapping[str, object]) -> None:
    """Set each from its value or text, as one change. A blank or None goes back to the default.

    ``preset`` names a country, whose conventions are set before any others given.
    """
    texts = _spelt_out(changes)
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
