"""The noise map's layers and charts."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import shapely

from pavenoise.core.arrays import Floats, floats
from pavenoise.core.text import amount, signed_db
from pavenoise.figures import layers
from pavenoise.figures.layers import Key, MapLayer, Scene
from pavenoise.figures.style import BLUE, GREY, INK, PALE, VERMILION, chart_text, styled
from pavenoise.propagation.cnossos.scene import Box
from pavenoise.services.network import place
from pavenoise.services.noisemap import viewing
from pavenoise.services.noisemap.contours import bands, in_degrees
from pavenoise.services.noisemap.maps import INDICATORS
from pavenoise.services.noisemap.surroundings import layer, layer_provenance
from pavenoise.services.noisemap.viewing import Case, building_name
from pavenoise.store.workspace import Workspace
from pavenoise.wording.noisemap import level_text

_BELOW = -500.0
_BARRIER = "#00C2A8"
_DRAWING_DEGREES = 0.02
# Each band's lower edge, in the colours that noise maps have had since ISO 1996-2:1987.
LEVELS = {
    _BELOW: "#BFE3B0",
    40: "#4C9A57",
    45: "#F7EF4A",
    50: "#C9A03C",
    55: "#FF8C1A",
    60: "#F03B20",
    65: "#A50F2D",
    70: "#8A2A8F",
    75: "#2050C8",
}
CHANGES = {
    _BELOW: "#08519C",
    -5: "#3182BD",
    -3: "#9ECAE1",
    -1: "#F2F2EE",
    1: "#FDBE85",
    3: "#E6550D",
    5: "#A63603",
}


def _legend(scale: Mapping[float, str]) -> list[Key]:
    _, *edges = (f"{edge:g}".replace("-", "−") for edge in scale)
    between = (f"{low} to {high}" for low, high in pairwise(edges))
    words = [f"under {edges[0]}", *between, f"{edges[-1]} or more"]
    return [Key(label, colour, "area") for label, colour in zip(words, scale.values(), strict=True)]


def _colours(scale: Mapping[float, str], value_db: Floats) -> np.ndarray:
    band = np.searchsorted(list(scale), np.nan_to_num(value_db), side="right") - 1
    return np.where(np.isnan(value_db), PALE, np.array(list(scale.values()))[band.clip(0)])


def map_scene(case: Case, base: Case | None, year: int, indicator: str, box: Box | None) -> Scene:
    """The case's levels, or its change from a `base`. A large map without a `box` is an overview."""
    noise, scale, column = case.noise, CHANGES if base else LEVELS, list(INDICATORS).index(indicator)
    laid, table = noise.layout, case.levels(year).buildings
    xy, grid_db = case.grid(year, box)
    value_db = grid_db - base.grid(year, box)[1] if base else grid_db
    shown = bands(laid.plane, xy, laid.grid_m, value_db[:, column], list(scale))
    title = f"{'Change in ' * bool(base)}{INDICATORS[indicator]} (dB){', simulated' * noise.simulated}"
    colours = _colours(scale, floats(shown["from_db"]))
    drawn = [layers.areas(shown["geometry"], colour=colours, legend=_legend(scale), title=title)]
    [frame] = in_degrees(laid.plane, np.array([shapely.box(*(box or (*xy.min(axis=0), *xy.max(axis=0))))]))
    drawn += _roads_and_barriers(case, frame)
    if box is None and len(table) > viewing.MOST_BUILDINGS_SHOWN:
        squares = viewing.squares(case, year)
        labels = [
            f"{amount(annoyed)} highly annoyed\nClick to see its buildings"
            for annoyed in squares["highly_annoyed"]
        ]
        ids = "square:" + squares.index
        drawn.append(layers.areas(squares["geometry"], colour=GREY, id=ids, label=labels, style="frame"))
    else:
        drawn.append(_buildings(case, base, year, indicator, viewing.buildings_in(noise, box)))
    return Scene(drawn, focus=drawn[-1].bounds, simulated=noise.simulated)


def _roads_and_barriers(case: Case, frame: shapely.Geometry) -> list[MapLayer]:
    noise, limits = case.noise, shapely.bounds(frame)
    roads = place.sections(noise.ws, noise.simulated)
    names = [*roads["section_id"], *(name for name, _ in noise.works.roads)]
    lines = [*roads["geometry"], *(shapely.from_wkt(line) for _, line in noise.works.roads)]
    stored = layer(noise.ws, "barriers", noise.simulated)
    walls = [*stored["geometry"], *(shapely.from_wkt(line) for line, *_ in noise.works.barriers)]
    heights_m = [*stored["height_m"], *(height_m for _, height_m, _ in noise.works.barriers)]
    keys = [
        Key("road", INK, "line", size_px=3),
        *[Key("barrier", _BARRIER, "line", size_px=4)] * bool(walls),
    ]
    return [
        layers.lines(
            shapely.clip_by_rect(np.array(lines, dtype=object), *limits),
            colour=INK,
            label=names,
            size_px=2,
            legend=keys,
        ),
        layers.lines(
            shapely.clip_by_rect(np.array(walls, dtype=object), *limits),
            colour=_BARRIER,
            label=[f"Barrier, {height_m:g} m" for height_m in heights_m],
            size_px=4,
        ),
    ]


def _buildings(case: Case, base: Case | None, year: int, indicator: str, rows: np.ndarray) -> MapLayer:
    table = case.levels(year).buildings.iloc[rows]
    level_db = floats(table[f"{indicator}_db"])
    change_db = level_db - floats(base.levels(year).buildings[f"{indicator}_db"])[rows] if base else level_db
    labels = [
        f"{building_name(name, use, row)}\n{level_text(indicator, level)}"
        + (f", {signed_db(change)}" if base and change == change else "")
        + "\nSimulated" * case.noise.simulated
        for name, use, row, level, change in zip(
            table["name"], table["use"], rows, level_db, change_db, strict=True
        )
    ]
    colours, ids = _colours(CHANGES if base else LEVELS, change_db), [f"building:{row + 1}" for row in rows]
    return layers.areas(table["geometry"], colour=colours, id=ids, label=labels, style="block")


def history_chart(history: pd.DataFrame, indicator: str, year: int, simulated: bool) -> go.Figure:
    figure = go.Figure()
    for (title, rows), colour in zip(history.groupby("case", sort=False), (GREY, BLUE), strict=False):
        figure.add_scatter(
            x=rows["year"],
            y=rows["level_db"].round(2),
            name=chart_text(title),
            mode="lines+markers",
            line={"color": colour},
            marker={"size": np.where(rows["year"] == year, 11, 4), "opacity": 1},
            showlegend=True,
        )
    # A fixed least span, so that a tenth of a decibel does not look like a cliff.
    middle, half = (
        history["level_db"].agg(["min", "max"]).mean(),
        max(np.ptp(history["level_db"]) / 2 + 0.7, 2.5),
    )
    figure.update_yaxes(range=[middle - half, middle + half])
    return styled(figure, x="Year", y=f"{INDICATORS[indicator]} (dB)", height=270, simulated=simulated)


def drawing_scene(
    ws: Workspace,
    simulated: bool,
    around: list[str],
    chosen: list[str],
    barrier: list[tuple[float, float]],
    road: list[tuple[float, float]],
) -> Scene:
    """The roads and homes `around` some sections, to draw on. A click gives the id “@lat,lon”."""
    roads, buildings = place.sections(ws, simulated), layer(ws, "buildings", simulated)["geometry"].to_numpy()
    lines, middle = (
        roads["geometry"].to_numpy(),
        shapely.union_all(roads["geometry"][roads["section_id"].isin(around)]),
    )
    frame = shapely.envelope(shapely.buffer(middle, _DRAWING_DEGREES))
    near = buildings[shapely.intersects(buildings, frame)]
    near = near[np.argsort(shapely.distance(near, middle))[: viewing.MOST_BUILDINGS_SHOWN]]
    homes = ws.read("receptors", ["lat", "lon"], provenance=layer_provenance(ws, simulated))
    homes = homes[shapely.intersects_xy(frame, homes["lon"], homes["lat"]) & (not len(buildings))]
    homes = homes.head(viewing.MOST_BUILDINGS_SHOWN)
    is_chosen = roads["section_id"].isin(chosen)
    keys = [Key("road", INK, "line", size_px=2), Key("to resurface", BLUE, "line")]
    drawn = [
        layers.areas(near, colour=PALE, style="block"),
        layers.points(homes["lat"], homes["lon"], colour=GREY, size_px=2),
        layers.lines(
            shapely.clip_by_rect(lines, *frame.bounds),
            colour=np.where(is_chosen, BLUE, INK),
            size_px=np.where(is_chosen, 5, 2),
            legend=keys,
            title="Simulated" * simulated,
        ),
    ]
    for points, colour, title in ((barrier, _BARRIER, "barrier"), (road, VERMILION, "new road")):
        if points:
            lon, lat = zip(*points, strict=True)
            line = [shapely.LineString(points) if len(points) > 1 else None]
            drawn.append(layers.lines(line, colour=colour, size_px=4, legend=[Key(title, colour, "line")]))
            drawn.append(layers.points(lat, lon, colour=colour, size_px=4))
    drawn.append(layers.areas([frame], colour=GREY, id="@", label="Click to add a point", style="frame"))
    west, south, east, north = shapely.total_bounds(near[:300]) if len(near) else middle.bounds
    return Scene(drawn, focus=((south, west), (north, east)), simulated=simulated)
