"""A programme's scheme recorded as committed, and then as laid.

A commitment is laid surfaces with a future date, which is all that planning reads. A document beside them
keeps its cost, and keeps it listed after its date until someone says that it was laid.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from pavenoise.core.dates import spoken, this_year, today, year_of
from pavenoise.core.errors import InputError
from pavenoise.core.provenance import provenances
from pavenoise.kinds.surfaces import SHORTEST_SURFACE_M
from pavenoise.planning.priorities.options import COMMITTED
from pavenoise.planning.programme import grouping
from pavenoise.services.data.clashes import Values, plain_rows
from pavenoise.services.data.recording import Saved, place_of, replace_records, require_as_seen
from pavenoise.services.priorities.evidence import ENOUGH_KNOWN
from pavenoise.services.programme.result import Programme
from pavenoise.store.change import Change, changing
from pavenoise.store.documents import list_documents
from pavenoise.store.workspace import Workspace, in_its_conventions
from pavenoise.surfaces.overlaps import overlaps
from pavenoise.surfaces.stretches import JOINT_MM, NEARSIDE

KIND = "commitment"
_ROUTE = ["road", "direction", "link"]
_TOGETHER = [*_ROUTE, "laid", "document"]


@dataclass(frozen=True)
class Commitment:
    """Adjacent ``surfaces`` records of one date. Only a programme's scheme has a ``cost``."""

    surfaces: Sequence[Values]
    cost: float | None = None
    document: str = ""

    @property
    def date(self) -> str:
        return str(self.surfaces[0]["laid"])

    @property
    def extent(self) -> Values:
        return {
            **{name: self.surfaces[0][name] for name in (*_ROUTE, "laid", "provenance")},
            "start_m": min(each["start_m"] for each in self.surfaces),
            "end_m": max(each["end_m"] for each in self.surfaces),
        }

    @property
    def place(self) -> str:
        return place_of(self.extent)

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(each["surface"] for each in self.surfaces))

    @property
    def is_overdue(self) -> bool:
        """Its date has come, so every result counts it as laid."""
        return self.date <= today()


def commitments(ws: Workspace, simulated: bool) -> list[Commitment]:
    """Those not yet recorded as laid, the earliest first."""

    def gather() -> list[Commitment]:
        documents = list_documents(ws, KIND)
        bodies = {row.name: json.loads(row.body) for row in documents.itertuples()}
        rows = ws.read("surfaces", provenance=provenances(simulated)).assign(document="")
        dates = {body["laid"] for body in bodies.values()}
        rows = rows[(rows["laid"] > today()) | rows["laid"].isin(dates)]
        middle_m = (rows["start_m"] + rows["end_m"]) / 2
        for name, body in bodies.items():
            same = [*_ROUTE, "laid", "provenance"]
            here = (rows[same] == [body[each] for each in same]).all(axis=1)
            rows.loc[here & middle_m.between(body["start_m"], body["end_m"]), "document"] = name
        rows = grouping.along_routes(rows[(rows["laid"] > today()) | (rows["document"] != "")], _TOGETHER)
        continues = grouping.follows(rows, _TOGETHER) | (
            rows["document"].duplicated() & (rows["document"] != "")
        )
        found = []
        for _, own in rows.groupby((~continues).cumsum()):
            name = own["document"].iloc[0]
            records = plain_rows("surfaces", own.drop(columns="document"))
            found.append(Commitment(records, bodies[name]["cost"] if name else None, name))
        return sorted(found, key=lambda each: each.date)

    return ws.cached(("commitments", simulated, today()), ("surfaces", "documents"), gather)


def committed_costs(
    ws: Workspace, simulated: bool, roads: Sequence[str] = (), listed_in: Programme | None = None
) -> dict[int, float]:
    """By year, on these roads or on all. With ``listed_in``, only those that it lists as committed."""
    costs: dict[int, float] = {}
    for each in commitments(ws, simulated):
        year = int(each.date[:4])
        if not each.cost or (roads and each.extent["road"] not in roads):
            continue
        if listed_in is not None:
            works = listed_in.works
            known = works[(works["year"] == year) & (works.get("reason") == COMMITTED)]
            if overlaps(known, pd.DataFrame(each.surfaces)).empty:
                continue
        costs[year] = costs.get(year, 0) + each.cost
    return costs


def open_schemes(programme: Programme) -> pd.DataFrame:
    """Those that can be committed. A pass-by site that stands for a length has no ends to record."""
    schemes = programme.schemes
    has_ends = schemes["end_m"] - schemes["start_m"] >= SHORTEST_SURFACE_M
    return schemes[has_ends & (schemes.get("reason") != COMMITTED)]


def likely_date(year: int) -> str:
    """The middle of the scheme's year or, if that has gone, the end of this one."""
    return f"{year}-06" if f"{year}-06" > today() else f"{this_year()}-12-31"


@in_its_conventions
def commit_scheme(ws: Workspace, programme: Programme, scheme: int, date: str) -> Saved:
    """Record that a scheme will be laid on that day, or in that month."""
    works = programme.works[programme.works["scheme"] == scheme]
    if scheme not in set(open_schemes(programme)["scheme"]):
        raise InputError(f"The programme has no scheme {scheme} to commit. Choose one that it buys.")
    _require_to_come(date)
    provenance = "simulated" if programme.simulated else "imported"
    lengths = _lengths(works, programme).assign(laid=date, provenance=provenance)
    new = Commitment(plain_rows("surfaces", lengths), float(works["cost"].sum()))
    with changing(ws, "commit", f"Committed the {new.place} for {spoken(date)}") as change:
        _refuse_if_recorded_since(change, works, programme)
        notes = replace_records(change, "surfaces", [], new.surfaces)
        _keep(change, new)
    return Saved(change.outcome.summary, notes)


def _lengths(works: pd.DataFrame, programme: Programme) -> pd.DataFrame:
    """Abutting works of one surface are one record. A gap between sections stays a gap."""
    # A programme saved by an earlier release names only its treatments.
    by_treatment = {each.name: each.surface for each in programme.valuation.treatments}
    surface = works.get("new_surface", works["treatment"].map(by_treatment))
    works = works.assign(surface=surface).sort_values("start_m")
    abuts = works["start_m"] <= works["end_m"].cummax().shift() + JOINT_MM / 1000
    run = (~abuts | (works["surface"] != works["surface"].shift())).cumsum()
    firsts = dict.fromkeys([*_ROUTE, "surface", "start_m"], "first")
    lengths = works.groupby(run).agg(firsts | {"end_m": "max"})
    long_enough = lengths["end_m"] - lengths["start_m"] >= SHORTEST_SURFACE_M
    return lengths[long_enough] if long_enough.any() else lengths


def _refuse_if_recorded_since(ws: Workspace, works: pd.DataFrame, programme: Programme) -> None:
    """A saved programme, or another editor's page, does not know what has been committed since."""
    laid = ws.read(
        "surfaces", road=works["road"].iloc[0], lane=NEARSIDE, provenance=provenances(programme.simulated)
    )
    pairs = overlaps(works, laid)
    known_year = pd.Series(year_of(works["laid"]), works.index).fillna(programme.plan.start - 2)
    pairs = pairs[year_of(pairs["laid"]) > known_year[pairs["section"]].to_numpy()]
    covered_m = pairs.groupby("section")["overlap_m"].sum().reindex(works.index, fill_value=0)
    if (covered_m >= ENOUGH_KNOWN * (works["end_m"] - works["start_m"])).any():
        other = pairs.loc[pairs["overlap_m"].idxmax()]
        raise InputError(
            f"Nothing was saved: {other['surface']} of {spoken(other['laid'])} is on record there already. "
            "Plan the programme again on today's data."
        )


def _require_to_come(date: str) -> None:
    if date < today():
        raise InputError("Committed work needs a day or a month that is still to come. Correct the date.")


def _keep(change: Change, commitment: Commitment) -> None:
    extent = commitment.extent
    row = {"kind": KIND, "name": json.dumps(extent), "body": json.dumps({**extent, "cost": commitment.cost})}
    change.put("documents", pd.DataFrame([row]), extent["provenance"])


def _replace(change: Change, seen: Commitment, new: Sequence[Values]) -> list[str]:
    for record in seen.surfaces:
        require_as_seen(change, "surfaces", record)
    change.remove("documents", kind=KIND, name=seen.document)
    return replace_records(change, "surfaces", seen.surfaces, new)


@in_its_conventions
def record_as_laid(ws: Workspace, seen: Commitment, date: str, surface: str = "") -> Saved:
    """``surface`` names what was laid, if that is not what was committed."""
    if not date or date > today():
        raise InputError("Give the day or the month in which it was laid. That cannot be in the future.")
    other = {"surface": surface, "product": ""} if surface and [surface] != seen.names else {}
    with changing(ws, "correct", f"Recorded the {seen.place} as laid, {spoken(date)}") as change:
        notes = _replace(change, seen, [{**each, **other, "laid": date} for each in seen.surfaces])
    return Saved(change.outcome.summary, notes)


@in_its_conventions
def move_commitment(ws: Workspace, seen: Commitment, date: str) -> Saved:
    _require_to_come(date)
    moved = Commitment([{**each, "laid": date} for each in seen.surfaces], seen.cost)
    with changing(ws, "correct", f"Moved the committed {seen.place} to {spoken(date)}") as change:
        notes = _replace(change, seen, moved.surfaces)
        _keep(change, moved)
    return Saved(change.outcome.summary, notes)


@in_its_conventions
def withdraw_commitment(ws: Workspace, seen: Commitment) -> Saved:
    with changing(ws, "remove", f"Withdrew the committed {seen.place}") as change:
        notes = _replace(change, seen, [])
    return Saved(change.outcome.summary, notes)
