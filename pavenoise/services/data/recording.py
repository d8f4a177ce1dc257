"""Adding, correcting and removing one record. It passes through an import's checks."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from pavenoise.acoustics.measurement.passby import LEVEL_COLUMNS
from pavenoise.core.dates import spoken, today
from pavenoise.core.errors import InputError
from pavenoise.core.text import counted
from pavenoise.ingest.fields import Field
from pavenoise.ingest.readers.reading import Upload
from pavenoise.ingest.table import BadRowsError
from pavenoise.ingest.writing import csv_text
from pavenoise.kinds.registry import KINDS
from pavenoise.network.names import road_order
from pavenoise.services.conformity.acceptance import withdraw_from
from pavenoise.services.conformity.contracts import follow_correction
from pavenoise.services.conformity.verdicts import Route
from pavenoise.services.data.clashes import Values, plain_rows, require_unchanged
from pavenoise.services.importing.batch import ConflictError
from pavenoise.services.importing.files import import_files
from pavenoise.services.measurement.runs import derive_segments
from pavenoise.services.measurement.surveys import surveys
from pavenoise.services.network.place import routes
from pavenoise.services.surfaces.catalogue import catalogue, laid_surfaces, named_sites, surface_table
from pavenoise.store.change import Change, changing
from pavenoise.store.history import added_by, last_change
from pavenoise.store.schema import TABLES
from pavenoise.store.workspace import Workspace, in_its_conventions
from pavenoise.surfaces.families import FAMILIES
from pavenoise.surfaces.overlaps import overlaps

# The kinds that have a form, and what one of each is called.
NOUNS = {"sites": "site", "spb": "pass-by survey", "surfaces": "laid surface", "products": "product"}
_CORRECT = "correct"
_REMARKS = {"name", "note", "excluded_reason"}
# A field that an import works out from others is worked out again when they change.
_FOLLOWS = {
    "chainage_m": {"marker_post"},
    "lat": {"position"},
    "lon": {"position"},
    "spbi_db": set(LEVEL_COLUMNS),
}
# A surface has a row for each of its labels, and they share these.
_ONE_SURFACE = ("road", "direction", "link", "lane", "start_m", "end_m", "surface", "laid", "provenance")


class RecordError(InputError):
    """``faults`` pairs each field's name with what is wrong with it."""

    def __init__(self, faults: Iterable[tuple[str, str]]) -> None:
        self.faults = list(dict.fromkeys(faults))
        super().__init__("\n".join(["Nothing was saved.", *(": ".join(fault) for fault in self.faults)]))


@dataclass
class Saved:
    """``summary`` is what the history says."""

    summary: str
    notes: list[str] = field(default_factory=list)


def form_fields(kind: str) -> list[Field]:
    return [each for each in KINDS[kind].fields if (each.stored and each.usual) or each.name == "position"]


def suggestions(ws: Workspace, kind: str) -> dict[str, list[str]]:
    """The names in use, for the fields where another spelling would be another thing."""

    def in_use(column: str) -> set[str]:
        tables = ("network", "surfaces", "sites", "cpx")
        return {name for table in tables for name in ws.distinct(table, [column])[column]} - {""}

    if kind == "spb":
        return {"site_id": sorted(ws.read("sites")["site_id"])}
    if kind == "products":
        return {"family": list(FAMILIES)}
    return {
        "road": sorted(in_use("road"), key=road_order),
        "direction": sorted(in_use("direction")),
        "surface": list(surface_table(ws)["surface"]),
    }


def place_of(length: Values) -> str:
    route = Route(length["road"], length["direction"], length["link"], length["provenance"] == "simulated")
    lane = f", lane {length['lane']}" if length.get("lane") else ""
    return f"{route}{lane}, {route.place(length['start_m'])} to {route.place(length['end_m'])}"


def record_title(kind: str, record: Values) -> str:
    if kind == "surfaces":
        return f"{record['surface']} of {spoken(record['laid'])} on the {place_of(record)}"
    if kind == "spb":
        return f"{record['site_id']}, {spoken(record['date'])}"
    if kind == "sites" and record["name"]:
        return f"{record['name']} ({record['site_id']})"
    return str(record[TABLES[kind].key[0]])


def _key(kind: str, record: Values) -> dict[str, Any]:
    return {name: record[name] for name in TABLES[kind].key}


def stored_record(ws: Workspace, kind: str, like: Values) -> Values | None:
    """The record with this one's key."""
    key, apart = _key(kind, like), TABLES[kind].simulated_apart
    for row in plain_rows(kind, ws.read(kind, **key)):
        other_data = apart and (row["provenance"] == "simulated") != (like["provenance"] == "simulated")
        if _key(kind, row) == key and not other_data:
            return row
    return None


def _as_it_is_now(ws: Workspace, kind: str, record: Values) -> Values | None:
    """Followed through any corrections to its key, such as a surface's date."""
    followed = 0
    while (now := stored_record(ws, kind, record)) is None:
        last = last_change(ws, kind, **_key(kind, record))
        if last is None or last["action"] != _CORRECT or last["change_id"] <= followed:
            return None
        followed = int(last["change_id"])
        if not (later := plain_rows(kind, added_by(ws, kind, followed))):
            return None
        record = max(later, key=lambda row: sum(row[name] == record[name] for name in row))
    return now


def require_as_seen(change: Change, kind: str, seen: Values) -> None:
    what = f"the {NOUNS[kind]} {record_title(kind, seen)}"
    require_unchanged(change, what, seen, _as_it_is_now(change, kind, seen), kind, **_key(kind, seen))


@in_its_conventions
def add_record(ws: Workspace, kind: str, values: Values, provenance: str = "imported") -> Saved:
    """``values`` are metric, under the kind's field names."""
    with changing(ws, "add", "") as change:
        notes = replace_records(change, kind, [], [{**values, "provenance": provenance}])
        [record] = plain_rows(kind, added_by(change, kind, change.change_id))
        change.outcome.summary = f"Added the {NOUNS[kind]} {record_title(kind, record)}"
    if kind == "surfaces" and record["laid"] > today():
        notes.append("Its date is in the future, so programmes take it as committed work.")
    return Saved(change.outcome.summary, notes)


@in_its_conventions
def correct_record(ws: Workspace, kind: str, seen: Values, values: Values) -> Saved:
    """Give the record these values. Raises ChangedMeanwhileError if it is no longer as ``seen``."""
    edits = {name: value for name, value in values.items() if value != seen.get(name, "")}
    if not edits:
        return Saved("Nothing was changed")
    summary = f"Corrected the {NOUNS[kind]} {record_title(kind, seen)} ({', '.join(edits)})"
    with changing(ws, _CORRECT, summary) as change:
        require_as_seen(change, kind, seen)
        if edits.keys() <= _REMARKS:
            change.put(kind, pd.DataFrame([{**seen, **edits}]))
            return Saved(summary)
        _refuse_if_relied_on(change, kind, seen, edits)
        if seen["provenance"] == "published":
            edits["provenance"] = "imported"
        edits = {name: None for name, of in _FOLLOWS.items() if name in seen and of & edits.keys()} | edits
        others = _other_labels(change, seen) if kind == "surfaces" else []
        shared = {name: value for name, value in edits.items() if not name.startswith("label_")}
        new = [{**seen, **edits}, *({**row, **shared} for row in others)]
        notes = replace_records(change, kind, [seen, *others], new)
    return Saved(summary, notes)


@in_its_conventions
def remove_record(ws: Workspace, kind: str, seen: Values) -> Saved:
    summary = f"Removed the {NOUNS[kind]} {record_title(kind, seen)}"
    with changing(ws, "remove", summary) as change:
        require_as_seen(change, kind, seen)
        if kind == "sites":
            _refuse_if_relied_on(change, kind, seen, seen)
        notes = replace_records(change, kind, [seen], [])
    return Saved(summary, notes)


def _other_labels(ws: Workspace, surface: Values) -> list[Values]:
    rows = ws.read("surfaces", **{name: surface[name] for name in _ONE_SURFACE})
    return [row for row in plain_rows("surfaces", rows) if row != surface]


def _refuse_if_relied_on(ws: Workspace, kind: str, seen: Values, edits: Values) -> None:
    if (
        kind == "sites"
        and "site_id" in edits
        and (count := sum(len(ws.read(table, site_id=seen["site_id"])) for table in ("spb", "roadside")))
    ):
        raise InputError(
            f"The site has {counted(count, 'survey')} under the ID {seen['site_id']}. Change its name "
            "instead, or first move or remove its surveys."
        )
    if kind == "products" and "product" in edits:
        in_use = {*laid_surfaces(ws)["surface"], *named_sites(ws)["surface"]}
        if catalogue(ws)[seen["product"]].name in in_use:
            raise InputError(f"Records name the product {seen['product']}. Add the new name to its aliases.")
    if (
        kind == "spb"
        and edits.keys() - {*_key(kind, seen), *_REMARKS}
        and ws.holds("passby", **_key(kind, seen))
    ):
        raise InputError("This survey's figures are worked out from its log. Import a corrected log.")


def replace_records(change: Change, kind: str, old: Sequence[Values], new: Sequence[Values]) -> list[str]:
    """Take out the ``old`` and import the ``new``, with all that hangs on them. Returns the notes."""
    adrift, before = _surveys_adrift(change), pd.DataFrame(old)
    change.remove_matching(kind, before)
    notes = _imported(change, kind, new) if new else []
    after = added_by(change, kind, change.change_id)
    if kind == "surfaces":
        notes += _off_the_network(change, after)
        if old:
            follow_correction(change, before, after)
    if kind == "spb" and old:
        notes += withdraw_from(change, [before])
        log = change.read("passby", **_key(kind, old[0]))
        change.remove("passby", **_key(kind, old[0]))
        if new:
            change.add("passby", log.assign(**_key(kind, after.iloc[0])))
    if kind in ("surfaces", "products") and not new:
        notes += derive_segments(change)
    if (lost := _surveys_adrift(change) - adrift) > 0:
        raise InputError(
            f"That would leave {counted(lost, 'pass-by survey')} older than any surface at the site. "
            "Correct the site's own date first."
        )
    return notes


def _surveys_adrift(ws: Workspace) -> int:
    return len(ws.read("spb")) - len(surveys(ws)) if ws.holds("spb") else 0


def _imported(change: Change, kind: str, records: Sequence[Values]) -> list[str]:
    columns = [each.name for each in form_fields(kind)]
    rows = [{name: _cell(record.get(name)) for name in [*columns, "provenance"]} for record in records]
    form = Upload("The form", csv_text(pd.DataFrame(rows)).encode())
    there = f"There is such a {NOUNS[kind]} already, so nothing was saved. Correct that one instead."
    if not any(rows[0][name] for name in columns):
        raise InputError("The form is empty. Fill it in.")
    try:
        result = import_files(change, kind, form, provenance=records[0]["provenance"])
    except BadRowsError as error:
        faults = ((each.column, f"{each.problem} {each.remedy}") for each in error.problems.itertuples())
        raise RecordError(faults) from None
    except ConflictError:
        raise InputError(there) from None
    if result.unchanged:
        raise InputError(there)
    notes = (re.sub(r"^The form: (Rows? [\d, ]+: )?", "", note) for note in result.notes)
    return [note[:1].upper() + note[1:] for note in notes]


def _cell(value: Any) -> str:
    # Nine decimals, since a figure with three could be read as thousands.
    return "" if value is None else f"{value:.9f}" if isinstance(value, float) else str(value)


def _off_the_network(ws: Workspace, surfaces: pd.DataFrame) -> list[str]:
    if surfaces.empty or not ws.holds("network", provenance="imported"):
        return []
    network = routes(ws, bool((surfaces["provenance"] == "simulated").any()))
    sections = pd.concat([network.sections, network.slip_roads.sections], ignore_index=True)
    is_off = overlaps(sections, surfaces).empty
    return ["It lies on no section of your network. Check its road, direction and ends."] * is_off
