"""Level bands as polygons, from the grid."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import shapely
from scipy import ndimage

from pavenoise.core.arrays import Floats
from pavenoise.core.extras import from_maps_extra
from pavenoise.network.projection import Plane

_BLOCK_CELLS = 200
_NOTHING_DB = -1000.0


def in_degrees(plane: Plane, shapes: np.ndarray) -> np.ndarray:
    return np.asarray(shapely.transform(shapes, lambda xy: np.column_stack(plane.lat_lon(xy)[::-1])))


def bands(
    plane: Plane, xy: Floats, grid_m: float, value_db: Floats, edges_db: Sequence[float]
) -> pd.DataFrame:
    """`from_db` and `geometry`, in degrees, of the areas from each edge up to the next. The last is open.

    The grid has no points in buildings; as Annex II says, they take the quietest level just outside.
    """
    with from_maps_extra():
        import contourpy

    cells, rows = np.rint(xy / grid_m).astype(np.int64), []
    for block in np.unique(cells // _BLOCK_CELLS, axis=0):
        # A margin lets holes be filled alike on both sides of a border.
        margin, corner = 20, block * _BLOCK_CELLS
        size, local = _BLOCK_CELLS + 1 + 2 * margin, cells - corner + margin
        own = ((local >= 0) & (local < size)).all(axis=1)
        z = np.full((size, size), np.inf)
        z[local[own, 1], local[own, 0]] = np.nan_to_num(value_db[own], nan=_NOTHING_DB)
        holes = ndimage.binary_fill_holes(np.isfinite(z))
        for _ in range(margin):
            z = np.where(holes & np.isinf(z), ndimage.minimum_filter(z, 3), z)
        z = z[margin:-margin, margin:-margin]
        x, y = ((start + np.arange(_BLOCK_CELLS + 1)) * grid_m for start in corner)
        masked = np.ma.masked_where(np.isinf(z) | (z == _NOTHING_DB), z)
        lines = contourpy.contour_generator(x, y, masked, fill_type="OuterOffset")
        for low, high in zip(edges_db, [*edges_db[1:], np.inf], strict=True):
            outlines, starts = lines.filled(low, high)[:2]
            for points, ends in zip(outlines, starts, strict=True):
                outer, *inner = np.split(np.asarray(points), np.asarray(ends)[1:-1])
                if len(outer) >= 4:
                    rows.append((low, shapely.Polygon(outer, [ring for ring in inner if len(ring) >= 4])))
    table = pd.DataFrame(rows, columns=["from_db", "geometry"])
    return table.assign(geometry=in_degrees(plane, table["geometry"].to_numpy(dtype=object)))
