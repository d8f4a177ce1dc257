"""What a workspace's own records can answer, and which file would add most."""

from typing import NamedTuple

from pavenoise.core.text import listed
from pavenoise.kinds.registry import KINDS
from pavenoise.store.workspace import Workspace

_FILES = {
    "network": "your road network",
    "surfaces": "the records of laid surfaces",
    "cpx": "a CPX survey",
    "sites": "your survey sites",
    "spb": "pass-by results",
    "labels": "the surfaces' or products' labels",
    "second survey": "a CPX survey from another year",
    "traffic": "traffic counts",
    "receptors": "homes",
    "buildings": "building outlines",
}


class Question(NamedTuple):
    words: str
    page: str
    # Any one of these sets of files answers it.
    needs: str


# In the order that an agency usually comes to them.
QUESTIONS = (
    Question("where each road, site and survey lies", "network", "network | sites"),
    Question("how loud each surveyed length is", "network", "cpx | spb"),
    Question(
        "whether a new surface meets its label", "conformity", "cpx, surfaces, labels | spb, surfaces, labels"
    ),
    Question("which sections are loudest, or past their life", "priorities", "surfaces"),
    Question("where a budget buys the most quiet", "priorities", "network, surfaces, traffic, receptors"),
    Question("how fast your surfaces age", "ageing", "surfaces, cpx, second survey | sites, spb"),
    Question("the level at each façade", "noise-map", "network, traffic, buildings"),
)


class FirstFile(NamedTuple):
    kind: str
    title: str
    holds: str
    unlocks: str


_SURFACES = FirstFile(
    "surfaces",
    "What was laid, and when",
    "A row for each length: road, direction, both ends, surface and date. Add its noise label if it has one.",
    "which lengths are past their life, and a programme to renew them.",
)
# By the kind of survey that an agency has, in the order to import them.
FIRST_FILES = {
    "cpx": (
        FirstFile(
            "network",
            "Your road network",
            "A line for each section, with its road number: a shapefile, GeoPackage or OpenStreetMap "
            "extract.",
            "the map, and a place on it for every later record.",
        ),
        _SURFACES,
        FirstFile(
            "cpx",
            "A CPX survey",
            "The contractor's file as it came: a level for every 20 m or so, with chainage or GPS.",
            "how loud each length is, and whether it meets its label. A second year shows how fast it ages.",
        ),
    ),
    "spb": (
        FirstFile(
            "sites",
            "Your survey sites",
            "A row for each site: its ID, road, position, surface and date laid.",
            "the sites on the map.",
        ),
        FirstFile(
            "spb",
            "Their pass-by results",
            "A row for each survey: the site's ID, the date, and three vehicle levels or the RSI.",
            "how loud each site is, how fast it ages, and when it will stop being quiet.",
        ),
        _SURFACES,
    ),
}


def own_kinds(ws: Workspace) -> set[str]:
    counts = ws.counts()
    return set(counts.loc[counts["provenance"] == "imported", "table"]) & KINDS.keys()


def _held(ws: Workspace) -> set[str]:
    held = own_kinds(ws)
    labels = ["label_cpx_db", "label_light_db"]
    if any(
        ws.distinct(name, labels, provenance="imported")[labels].notna().any(axis=None)
        for name in ("surfaces", "products")
    ):
        held.add("labels")
    if ws.distinct("cpx", ["date"], provenance="imported")["date"].str[:4].nunique() > 1:
        held.add("second survey")
    return held


def _lacking(ws: Workspace) -> dict[Question, list[str]]:
    held = _held(ws)
    return {
        question: min(
            ([name for name in way.split(", ") if name not in held] for way in question.needs.split(" | ")),
            key=len,
        )
        for question in QUESTIONS
    }


def answerable(ws: Workspace) -> list[Question]:
    return [question for question, lacking in _lacking(ws).items() if not lacking]


def outlook(ws: Workspace) -> list[str]:
    """What can be answered now, and the fewest files that would answer something more."""
    now = [question.words for question in answerable(ws)]
    sentences = [f"Your records can now show {'; '.join(now)}."] * bool(now)
    if waiting := {question: lacking for question, lacking in _lacking(ws).items() if lacking}:
        question = min(waiting, key=lambda each: len(waiting[each]))
        sentences.append(
            f"Next, import {listed([_FILES[name] for name in waiting[question]])} to see {question.words}."
        )
    return sentences
