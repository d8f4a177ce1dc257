"""Making polygons fit to calculate with."""

import numpy as np
import shapely

from pavenoise.core.arrays import Floats, Shapes

# Neighbours that were drawn to touch overlap by slivers, which are not worth a word.
SLIVER_M2 = 0.5


def valid(polygons: Shapes) -> Shapes:
    """Rings that cross themselves become the area that they enclose, and what has no area is empty."""
    mended = np.array(polygons, dtype=object)
    broken = ~shapely.is_valid(mended)
    mended[broken] = shapely.make_valid(mended[broken], method="structure", keep_collapsed=False)
    return mended


def without_overlaps(polygons: Shapes, precedence: Floats) -> tuple[Shapes, Floats]:
    """Each less what those of higher `precedence` cover, and the area lost. Ties go to the first."""
    rank = np.argsort(np.argsort(-precedence, kind="stable"))
    loser, winner = shapely.STRtree(polygons).query(polygons, predicate="intersects")
    loser, winner = (each[rank[loser] > rank[winner]] for each in (loser, winner))
    overlap = ~shapely.touches(polygons[loser], polygons[winner])
    kept = polygons.copy()
    for one, other in zip(loser[overlap], winner[overlap], strict=True):
        kept[one] = shapely.difference(kept[one], polygons[other])
    return kept, shapely.area(polygons) - shapely.area(kept)
