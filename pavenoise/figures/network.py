"""The layers of the network map."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from pavenoise.acoustics.conformity.sections import FAIL, INCOMPLETE, INVALID, NO_LABEL, NOT_ASSESSED, PASS
from pavenoise.conventions.countries import METRES_PER_MILE, current
from pavenoise.conventions.writing import distance
from pavenoise.core.dates import spoken
from pavenoise.core.levels import round_tenth
from pavenoise.core.text import signed
from pavenoise.figures import layers
from pavenoise.figures.layers import Key, MapLayer, Style
from pavenoise.figures.style import BLUE, GREY, PURPLE, VERDICT_COLOURS, VERMILION, surface_colour
from pavenoise.services.conformity.verdicts import Route
from pavenoise.services.network.lengths import MAP_TABLES, latest_verdicts
from pavenoise.services.network.place import PLACE_TABLES, routes, sections
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.names import surface_order

COLOURINGS = {"rsi": "RSI", "surface": "Surface", "age": "Age"}
# Upper ends of the bands, from blue for quiet or young to brown for loud or old.
_RSI_BANDS = {"−5.0 or less": -5.0, "to −3.5": -3.5, "to −2.5": -2.5, "to 0": 0.0, "over 0": np.inf}
_AGE_BANDS = {"2 or less": 2, "to 5": 5, "to 8": 8, "to 10": 10, "over 10": np.inf}
BAND_COLOURS = ("#08519C", "#6BAED6", "#F7F0B5", "#F09A3E", "#993404")
# Width and dashes tell verdicts apart as well as colour.
_VERDICT_LOOKS: dict[str, tuple[float, Style]] = {
    PASS: (4, "solid"),
    FAIL: (9, "solid"),
    INCOMPLETE: (6, "dashed"),
    INVALID: (7, "dashed"),
    NO_LABEL: (4, "dashed"),
    NOT_ASSESSED: (3, "solid"),
}
# Upper ends of the first four; the last is for a length with nothing judged.
_SHARE_ENDS_PCT = (0, 10, 30, 100)
_SHARE_LOOKS = {
    "none": (BLUE, 2),
    "to 10 %": ("#F2C14E", 2.5),
    "to 30 %": (VERMILION, 3),
    "over 30 %": ("#6B1F00", 4),
    "none judged": ("#C9A3BE", 2),
}
_LINE_KEYS = {
    name: Key(name, VERDICT_COLOURS[name], "line", style, size)
    for name, (size, style) in _VERDICT_LOOKS.items()
} | {name: Key(name, colour, "line", size_px=size) for name, (colour, size) in _SHARE_LOOKS.items()}
_ROAD_COLOUR = "#8D99A3"
MAX_POSTS, MAX_SIGNS, MAX_ROADS = 800, 5000, 1200


def decibels_text(level_db: float) -> str:
    return f"{signed(level_db)} dB"


def sites_layer(sites: pd.DataFrame, colouring: str = "rsi") -> MapLayer:
    """From ``services.measurement.surveys.sites``. A site with nothing to colour it by is hollow."""
    if colouring == "surface":
        names = sorted(set(sites["surface"]), key=surface_order)
        colours, known = sites["surface"].map(surface_colour), np.ones(len(sites), dtype=bool)
        legend, title = [Key(name, surface_colour(name)) for name in names[:20]], "Surface"
    else:
        by_rsi = colouring == "rsi"
        bands, title = (_RSI_BANDS, "RSI (dB)") if by_rsi else (_AGE_BANDS, "Age (years)")
        values = round_tenth(sites["rsi_db" if by_rsi else "age_years"])
        known = ~np.isnan(values)
        colours = np.array([*BAND_COLOURS, GREY])[np.searchsorted(list(bands.values()), values)]
        legend = list(map(Key, bands, BAND_COLOURS))
    if not known.all():
        legend.append(Key(", ".join(sorted(set(sites.loc[~known, "status"]))), GREY, style="hollow"))
    return layers.points(
        sites["lat"],
        sites["lon"],
        id="site:" + sites["site_id"],
        name=sites["name"],
        label=[_site_label(site) for site in sites.itertuples()],
        colour=colours,
        style=np.where(known, "solid", "hollow"),
        legend=legend if len(sites) else (),
        title=title,
    )


def _site_label(site: pd.Series) -> str:
    level = site.status
    if not np.isnan(site.rsi_db):
        when = f"in {spoken(site.surveyed)}" if site.status == "surveyed" else f"({site.status})"
        level = f"RSI {decibels_text(site.rsi_db)} {when}"
    mark = "\nSimulated" * (site.provenance == "simulated")
    return (
        f"{site.name}\n{site.road} {site.direction} · {site.surface}, laid {spoken(site.laid)}\n{level}{mark}"
    )


def verdict_layer(lengths: pd.DataFrame, ids: Sequence[str], details: Sequence[str], title: str) -> MapLayer:
    """From lengths with shapes, as ``services.network.lengths`` gives them."""
    labels = []
    for row, detail in zip(lengths.itertuples(), details, strict=True):
        route = Route(row.road, row.direction, row.link, row.simulated)
        doubt = "\nPlaced approximately: no marker posts calibrate this length" * bool(row.approximate)
        labels.append(f"{route}, {route.place(row.start_m)} to {route.place(row.end_m)}\n{detail}{doubt}")
    keys = [_LINE_KEYS[verdict] for verdict in lengths["verdict"]]
    drawn = lengths[lengths["geometry"].notna()]
    mark = {0: "", len(drawn): " (simulated)"}.get(int(drawn["simulated"].sum()), " (some simulated)")
    return layers.lines(
        lengths["geometry"],
        id=ids,
        label=labels,
        colour=[key.colour for key in keys],
        size_px=[key.size_px for key in keys],
        style=[key.style for key in keys],
        legend=[key for name, key in _LINE_KEYS.items() if name in set(drawn["verdict"])],
        title=title + mark,
    )


def length_id(row: Any) -> str:
    return f"length:{row.start_m:.0f}:{Route(row.road, row.direction, row.link, row.simulated)}"


def surveyed_layer(ws: Workspace, year: int, roads: tuple[str, ...] = ()) -> MapLayer:
    def build() -> MapLayer:
        lengths = latest_verdicts(ws, year, roads)
        rows = list(lengths.itertuples())
        ids = list(map(length_id, rows))
        if "verdict" in lengths:
            return verdict_layer(
                lengths, ids, [f"{r.verdict}, {spoken(r.date)}" for r in rows], "Latest CPX verdict"
            )
        bands = np.array(list(_SHARE_LOOKS))[np.searchsorted(_SHARE_ENDS_PCT, lengths["failing_pct"])]
        details = [f"{r.failing} of {r.judged} sections judged fail, {spoken(r.date)}" for r in rows]
        title = f"CPX sections failing in each {distance(rows[0].cell_m / 1000, '.3g')}"
        return verdict_layer(lengths.assign(verdict=bands), ids, details, title)

    return ws.cached(("surveyed layer", year, roads), MAP_TABLES, build)


def roads_layer(ws: Workspace, roads: tuple[str, ...] = ()) -> MapLayer:
    """The network, a line for each road. Slip roads show only on chosen roads."""

    def build() -> MapLayer:
        drawn = pd.concat([sections(ws), sections(ws, simulated=True).query("provenance == 'simulated'")])
        drawn = drawn[drawn["road"].isin(roads)] if roads else drawn
        if len(drawn) > MAX_ROADS and not roads:
            drawn = drawn[drawn["function"].isin(["", "main carriageway"])]
        names = drawn["road"] + np.where(drawn["provenance"] == "simulated", " (simulated)", "")
        joined = {
            name: shapely.line_merge(shapely.multilinestrings(shapely.get_parts(group.to_numpy())))
            for name, group in drawn["geometry"].groupby(names.to_numpy())
        }
        longest = sorted(joined, key=lambda name: joined[name].length)[-MAX_ROADS:]
        mark = " (some simulated)" * bool((drawn["provenance"] == "simulated").any())
        legend = [Key(f"road network{mark}", _ROAD_COLOUR, "line", size_px=2)] * bool(longest)
        return layers.lines(
            [joined[name] for name in longest],
            label=longest,
            name=longest,
            colour=_ROAD_COLOUR,
            size_px=1.5,
            legend=legend,
        )

    return ws.cached(("roads layer", roads), ["network"], build)


def posts_layer(ws: Workspace, roads: tuple[str, ...] = ()) -> MapLayer:
    """Marker posts: every one if they are few, else an even share. Misplaced ones come first."""

    def build() -> MapLayer:
        posts = (
            routes(ws, simulated=True).posts
            if ws.holds("posts")
            else ws.read("posts").assign(misplaced=False, reason="")
        )
        posts = (posts[posts["road"].isin(roads)] if roads else posts).sort_values(["road", "chainage_m"])
        step = len(posts) // MAX_POSTS + 1
        shown = posts[(np.arange(len(posts)) % step == 0) | (posts["misplaced"] & bool(roads))]
        legend = [Key("marker post" + f" (one in {step})" * (step > 1), GREY, size_px=2)] * bool(len(shown))
        legend += [Key("misplaced post", PURPLE, style="hollow", size_px=3)] * bool(shown["misplaced"].any())
        labels = [
            f"{post.road} post {post.marker_post}"
            + f"\nMisplaced: {post.reason}" * post.misplaced
            + "\nSimulated" * (post.provenance == "simulated")
            for post in shown.itertuples()
        ]
        dots = layers.points(
            shown["lat"],
            shown["lon"],
            label=labels,
            colour=np.where(shown["misplaced"], PURPLE, GREY),
            size_px=np.where(shown["misplaced"], 4, 2),
            style=np.where(shown["misplaced"], "hollow", "solid"),
            legend=legend,
        )
        return replace(dots, signs=post_signs(posts[~posts["misplaced"]]))

    return ws.cached(("posts layer", roads), PLACE_TABLES, build)


def post_signs(posts: pd.DataFrame) -> list[tuple[str, float, float]]:
    """The posts to name, the roundest first: one for both carriageways, and evenly spaced if too many."""
    posts = posts.dropna(subset=["lat", "lon"]).sort_values("chainage_m", kind="stable", ignore_index=True)
    along = posts["chainage_m"] / (METRES_PER_MILE if current().marker_posts == "mile" else 1000)
    roads = posts.assign(simulated=posts["provenance"] == "simulated")[["road", "simulated"]]
    chosen = posts.index[:0]
    for step in (1000, 100, 20, 10, 5, 2, 1, 0.5, 0.1, 0.001):
        firsts = posts.index[~roads.assign(step=np.floor(along / step + 1e-4)).duplicated()]
        if len(more := chosen.append(firsts).unique()) > MAX_SIGNS:
            break
        chosen = more
    named = posts.loc[chosen]
    return list(zip(named["marker_post"], named["lat"].round(5), named["lon"].round(5), strict=True))
