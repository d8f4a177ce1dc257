"""The map of a ranking."""

from collections.abc import Sequence
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
import shapely

from pavenoise.core.text import signed_db
from pavenoise.figures import layers
from pavenoise.figures.layers import Key, MapLayer, Scene
from pavenoise.figures.style import GREY
from pavenoise.services.priorities.ranking import Ranking

# A map is sent again on every click, so a large network shows only the head of its ranking.
MAX_DRAWN = 600
# The share of the ranked sections at which each band ends. Width tells them apart as well as colour.
_BANDS = ((0.05, "#7F2704", 9), (0.15, "#E6550D", 7), (0.4, "#FDAE6B", 5), (1.0, "#9ECAE1", 3))
_layers: WeakKeyDictionary[Ranking, list[MapLayer]] = WeakKeyDictionary()


def shape_layers(
    shapes: np.ndarray, marks: pd.DataFrame, legend: Sequence[Key], title: str
) -> list[MapLayer]:
    """Sections as lines and lone sites as points, the first on top. `marks` has the keywords of a layer."""
    shapes, marks = shapes[::-1], marks.iloc[::-1]
    is_point = shapely.get_type_id(shapes) == shapely.GeometryType.POINT
    lon, lat = shapely.get_coordinates(shapes[is_point]).T

    def looks(rows: np.ndarray) -> dict[str, Any]:
        return {name: marks.loc[rows, name].to_numpy() for name in marks}

    of_points = looks(is_point) | {
        "size_px": 4.5 + marks.loc[is_point, "size_px"].to_numpy(dtype=float) / 2.5
    }
    return [
        layers.lines(shapes[~is_point], **looks(~is_point), legend=legend, title=title),
        layers.points(lat, lon, **of_points),
    ]


def _drawn(ranking: Ranking, rows: np.ndarray, with_legend: bool) -> list[MapLayer]:
    table = ranking.table.iloc[rows]
    ranked = int(ranking.table["rank"].notna().sum())
    shown = min(ranked, MAX_DRAWN)
    ends = [int(np.ceil(share * shown)) for share, _, _ in _BANDS]
    band = np.minimum(np.searchsorted(ends, rows + 1), len(_BANDS) - 1)
    known, mark = table["rank"].notna().to_numpy(), "\nSimulated" * ranking.simulated
    marks = pd.DataFrame(
        {
            "id": table["section_id"].to_numpy(),
            "label": [_label(row) + mark for row in table.itertuples()],
            "colour": np.where(known, np.array([colour for _, colour, _ in _BANDS])[band], GREY),
            "size_px": np.where(known, np.array([size for _, _, size in _BANDS])[band], 3.0),
            "style": np.where(known, "solid", "dashed"),
        }
    )
    legend = [
        Key(f"{before + 1} to {end}" if end > before + 1 else str(end), colour, "line", size_px=size)
        for before, end, (_, colour, size) in zip([0, *ends], ends, _BANDS, strict=False)
        if end > before
    ]
    legend += [Key("not ranked", GREY, "line", "dashed", 3)] * (not known.all())
    title = "Rank" + f" of {ranked:,}" * (ranked > shown) + " (simulated)" * ranking.simulated
    return shape_layers(ranking.shapes[rows], marks, legend if with_legend else (), title)


def _label(row: Any) -> str:
    if pd.isna(row.rank):
        return f"{row.section_id}, {row.road}\nNot ranked"
    level = f"{row.surface or 'Surface'} at {signed_db(row.correction_db)}"
    return f"{row.rank}. {row.section_id}, {row.road}\n{level}"


def ranking_scene(ranking: Ranking, under: Sequence[MapLayer] = (), chosen: int | None = None) -> Scene:
    """`chosen` is a row of the ranking, which is drawn however low it ranks."""
    if ranking not in _layers:
        _layers[ranking] = _drawn(ranking, np.arange(min(len(ranking.table), MAX_DRAWN)), True)
    drawn = _layers[ranking]
    focus = layers.around(layer.bounds for layer in drawn)
    if chosen is None:
        return Scene([*under, *drawn], [], focus, ranking.simulated)
    extra = _drawn(ranking, np.array([chosen]), False) if chosen >= MAX_DRAWN else []
    return Scene(
        [*under, *drawn, *extra], [ranking.table["section_id"].iloc[chosen]], focus, ranking.simulated
    )


def close_up(shape: Any) -> layers.Bounds | None:
    """A few kilometres round a section."""
    west, south, east, north = shapely.bounds(shape)
    return layers.bounds_of([south - 0.02, north + 0.02], [west - 0.03, east + 0.03])
