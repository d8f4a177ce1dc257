"""What open road maps say of a section: its class, its one-way traffic, its lanes and its speed limit."""

import hashlib

import numpy as np
import pandas as pd
import shapely

from pavenoise.conventions.countries import current
from pavenoise.core.arrays import Flags
from pavenoise.core.errors import InputError
from pavenoise.ingest import places
from pavenoise.ingest.parsing import words
from pavenoise.ingest.parsing.units import UNITS, squeezed
from pavenoise.ingest.table import Checked
from pavenoise.network.one_way import directions_of_travel
from pavenoise.network.projection import Plane
from pavenoise.network.routes import MAIN_FUNCTIONS

UNNAMED = "UNNAMED"
_THROUGH_ROADS = ("motorway", "trunk", "primary", "secondary", "tertiary")
# OpenStreetMap's values of ``highway`` that carry general traffic.
_OSM_ROADS = {
    *_THROUGH_ROADS,
    *(f"{name}_link" for name in _THROUGH_ROADS),
    "unclassified",
    "residential",
    "living_street",
    "road",
}
_ONE_WAY = {
    "forward": "yes y true t 1 10 f ft oneway indirection ja h",
    "backward": "reverse tf inoppositedirection",
    "both": "no n false 0 00 b both twoway bothdirections reversible alternating nee nein",
}
# The limits that a country's code stands for, where the law sets one.
_LEGAL_LIMITS = {
    "gb:nsl_single": "60 mph",
    "gb:nsl_dual": "70 mph",
    "gb:motorway": "70 mph",
    "de:urban": "50",
    "de:rural": "100",
    "nl:urban": "50",
    "nl:rural": "80",
}


def one_way(text: str) -> str:
    if text in ("-1", "−1", "-1.0"):
        return "backward"
    for name, spellings in _ONE_WAY.items():
        if squeezed(text) in (name, *spellings.split()):
            return name
    raise InputError(
        f"“{text}” does not say which way traffic runs. Write yes, no, or -1 for against the line."
    )


def from_and_to(texts: pd.Index) -> pd.Index:
    """Beside B or F in a shapefile's field, T is against the line; beside F alone it could be "true"."""
    held = set(texts.str.upper())
    meanings = {"T": "reverse"} if held & {"B", "H"} else {"F": "no"} if "T" in held else {}
    return texts.map(lambda text: meanings.get(text.upper(), text))


def _is_openstreetmap(table: Checked) -> bool:
    header = table.columns.get("road_class", "").lower()
    marks = _OSM_ROADS - {"road"} | {"footway", "service", "cycleway", "path", "track"}
    return header in ("highway", "fclass") and bool(table.cells("road_class").isin(marks).any())


def motor_roads_alone(table: Checked) -> None:
    """A map's paths, tracks and driveways are passed over, and its free-form tags made plain."""
    if not _is_openstreetmap(table):
        _speed_limits_as_signed(table)
        return
    is_road = table.cells("road_class").isin(_OSM_ROADS).to_numpy()
    if table.sheet.geometry is not None:
        is_road = is_road & ~np.isin(shapely.get_dimensions(table.sheet.geometry), (0, 2))
    others = table.cells("road_class")[~is_road].astype("str").replace("", "untagged").value_counts()
    if len(others):
        told = ", ".join(f"{count:,} {name}" for name, count in others.head(6).items())
        told += "…" if len(others) > 6 else "."
        table.notes.append(
            f"{others.sum():,} features are not public motor roads, and were passed over: {told}"
        )
    table.pass_over(~is_road)
    if table.columns["road_class"].lower() == "fclass":
        # Geofabrik's shapefiles write F for with the line, and T for against it.
        table.rewrite("one_way", lambda way: "-1" if way == "T" else way)
    table.rewrite("road", lambda ref: ref.partition(";")[0].strip())
    for name, plain in (
        ("lanes", r"[1-9]|1[0-2]"),
        ("speed_kmh", r"([5-9]|[1-9]\d|1\d\d)(\.\d+)? ?(mph|km/h)?"),
    ):
        table.rewrite(name, lambda text: _LEGAL_LIMITS.get(text.lower(), " ".join(text.split())))
        texts = table.cells(name).astype("str")
        vague = sorted(set(texts[~texts.str.fullmatch(plain)]))
        if odd := [text for text in vague if text not in ("", "0")]:
            table.note(
                texts.isin(odd),
                f"“{table.columns[name]}” is no one figure ({', '.join(odd[:5])}), and was left blank.",
            )
        table.rewrite(name, lambda text, vague=vague: "" if text in vague else text)  # type: ignore[misc]


def _speed_limits_as_signed(table: Checked) -> None:
    header = table.columns.get("speed_kmh")
    if header and "speed_kmh" not in table.units and current().speed_unit == "mph":
        table.units["speed_kmh"] = UNITS["km/h"]["mph"]


def functions(table: Checked) -> None:
    """The form of way comes first, then the function, then what the class and junction imply."""
    classes = table.texts("road_class").astype("str")
    implied = pd.Series("", index=classes.index)
    if _is_openstreetmap(table):
        implied = implied.mask(classes != "", words.MAIN).mask(classes.str.endswith("_link"), "slip road")
        implied = implied.mask(table.texts("junction").isin(["roundabout", "circular"]), "roundabout")
    stated = table.texts("function").astype("str").where(table.has("function"), implied)
    stated = table.texts("form_of_way").astype("str").where(table.has("form_of_way"), stated)
    unknown = ~stated.isin(["", *words.FUNCTIONS])
    told = ", ".join(stated[unknown].unique()[:5])
    if unknown.any() and not stated.isin(MAIN_FUNCTIONS).any():
        stated = stated.mask(unknown, words.MAIN)
        table.note(
            unknown, f"the function ({told}) is not a known one, so each was taken as main carriageway."
        )
    else:
        table.note(unknown, f"the function ({told}) is not a known one, so each is on no route.")
    if (stated != "").any() or "function" in table.frame:
        table.frame["function"] = stated.astype("category")


def as_driven(table: Checked) -> None:
    """Lines that are one-way against their drawing are turned round."""
    backward = (table.texts("one_way") == "backward").to_numpy() & ~table.bad
    if backward.any():
        shapes = shapely.from_wkb(table.frame["geometry"].to_numpy(dtype=object))
        turned = backward & ~table.has("start_m") | backward & table.has("start_m", "end_m")
        places.keep_shapes(table, np.where(turned, shapely.reverse(shapes), shapes))
        if "end_m" in table.frame:
            ends = table.numbers("start_m"), table.numbers("end_m")
            table.frame["start_m"], table.frame["end_m"] = np.where(turned, ends[::-1], ends)


def identifiers(table: Checked) -> None:
    """A layer without any gets them from its lines, so the same file gives the same ones again."""
    if table.has("section_id").any():
        table.reject(
            ~table.has("section_id"), "section_id", "The section_id is missing. Fill it in.", even_if_bad=True
        )
        return
    parts = zip(
        *(table.texts(name) for name in ("road", "street", "direction")), table.frame["geometry"], strict=True
    )
    made = [
        f"{road or 'S'}-{hashlib.sha256(f'{road}|{street}|{way}'.encode() + (line or b'')).hexdigest()[:10]}"
        for road, street, way, line in parts
    ]
    table.frame["section_id"] = pd.Categorical(made)
    table.notes.append(
        "No column identifies the sections, so each was given an identifier made from its line."
    )


def roads(table: Checked) -> None:
    """A map's street goes by its name where it has no number. One with neither is a link of its own."""
    road = table.texts("road").astype("str")
    by_name = (road == "").to_numpy() & table.has("street")
    if by_name.any():
        table.notes.append(f"Sections with no road number go by their street's name: {by_name.sum():,}.")
    road = road.mask(by_name, table.texts("street").astype("str"))
    nameless = (road == "").to_numpy()
    if nameless.any() and ("road_class" in table.frame or "form_of_way" in table.frame):
        road = road.mask(nameless, UNNAMED)
        links = table.texts("link").astype("str").mask(nameless, table.texts("section_id").astype("str"))
        table.frame["link"] = links.astype("category")
        table.notes.append(
            f"Sections with neither number nor name are each a link of the road {UNNAMED}: "
            f"{nameless.sum():,}."
        )
    else:
        table.reject(nameless, "road", "The road is missing. Fill it in.", even_if_bad=True)
    table.frame["road"] = road.astype("category")


def _is_one_way(table: Checked) -> Flags:
    stated = table.texts("one_way").isin(["forward", "backward"]).to_numpy()
    implied = _is_openstreetmap(table) & ~table.has("one_way") & (table.texts("road_class") == "motorway")
    return np.asarray(stated | implied)


def directions(table: Checked) -> None:
    """One-way carriageways that the file gives no direction get one, so that the two are never merged."""
    on_route = table.texts("function").isin(MAIN_FUNCTIONS).to_numpy() & ~table.bad
    wanted = _is_one_way(table) & on_route & ~table.has("direction")
    if not wanted.any():
        return
    shapes = shapely.from_wkb(table.frame["geometry"].to_numpy(dtype=object))
    # Roundabouts hold a road's pieces together.
    usable = (on_route | (table.texts("function") == "roundabout").to_numpy()) & ~table.bad
    lines = Plane.around_shapes(shapes[usable]).project(np.where(usable, shapes, np.array(None)))
    named = table.texts("direction").astype("str").to_numpy(dtype=object)
    keys = pd.DataFrame({name: table.texts(name) for name in ("road", "link")})
    for group in keys.groupby(["road", "link"], observed=True).indices.values():
        rows = np.asarray(group)[usable[group]]
        if wanted[rows].any():
            found = directions_of_travel(lines[rows], wanted[rows])
            named[rows] = np.where(wanted[rows], found, named[rows])
    table.frame["direction"] = pd.Categorical(named)
    table.notes.append(f"One-way sections were given a direction by the way that they run: {wanted.sum():,}.")
