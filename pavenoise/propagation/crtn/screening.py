"""How much of each section each receptor hears, by CRTN over the road's straight pieces.

A screening estimate: flat ground, no barriers, free field, and the drawn line taken as the source line.
"""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy import sparse
from scipy.spatial import KDTree

from pavenoise.core.arrays import Floats, Shapes
from pavenoise.core.levels import energy
from pavenoise.core.threads import side_by_side
from pavenoise.network.segments import Segments
from pavenoise.propagation.crtn import terms as crtn

STRAIGHT_WITHIN_M = 1.0
_LONGEST_PIECE_M = 250.0
_NEAREST_SOURCE_M = crtn.NEAREST_M + crtn.SOURCE_INSET_M
# Spreading and ground are read from a table, to within 0.006 dB.
_TABLE_STEP_M = 0.02
# Few enough for the working arrays to stay in the processor's cache.
_RECEPTORS_PER_BATCH = 2000


@dataclass(frozen=True)
class ExposureSettings:
    """Assumptions of the screening estimate. None is a finding."""

    height_m: float = 4.0
    soft_ground_share: float = 0.5
    people_per_dwelling: float = 2.3
    # The part of a day's traffic that passes between 06:00 and 24:00.
    eighteen_hour_share: float = 0.95
    motorway_kmh: float = 108.0
    other_road_kmh: float = 97.0
    # A receptor counts if a road is within `reach_m`, and then hears all roads within `heard_m`.
    reach_m: float = 300.0
    heard_m: float = 1000.0


DEFAULT_EXPOSURE = ExposureSettings()


def emission_db(flow_18h: Floats, heavy_pct: Floats, speed_kmh: Floats) -> Floats:
    """LA10,18h at 10 m from the edge of an endless road with the reference surface. NaN without traffic."""
    flow = np.where(flow_18h > 0, flow_18h, np.nan)
    return crtn.basic_db(flow) + crtn.speed_heavies_db(speed_kmh, heavy_pct)


def heard_energy(
    lines: Shapes,
    emitted_db: Floats,
    road_flow_18h: Floats,
    receptors_xy: Floats,
    settings: ExposureSettings = DEFAULT_EXPOSURE,
) -> sparse.csr_array:
    """10^(LA10,18h/10) for each receptor and section, with the reference surface.

    `lines` and `receptors_xy` are in metres. `road_flow_18h` counts both directions, for the low-flow term.
    A receptor beyond reach has an empty row, and a section without a line or an emission an empty column.
    """
    shape = (len(receptors_xy), len(lines))
    straight = shapely.simplify(lines, STRAIGHT_WITHIN_M, preserve_topology=False)
    straight[np.isnan(emitted_db) | (shapely.length(straight) == 0)] = None
    pieces = Segments.of_shapes(shapely.segmentize(straight, _LONGEST_PIECE_M))
    if not len(pieces) or not len(receptors_xy):
        return sparse.csr_array(shape)
    source = _Sources(pieces, energy(emitted_db), road_flow_18h, settings)
    # Neighbours go together, so that each batch searches a small part of the map.
    order = KDTree(receptors_xy, balanced_tree=False, compact_nodes=False).indices
    batches = np.split(order, np.arange(_RECEPTORS_PER_BATCH, len(order), _RECEPTORS_PER_BATCH))
    heard = sparse.vstack(side_by_side(source.heard_at, (receptors_xy[batch] for batch in batches)), "csr")
    return sparse.csr_array(heard[np.argsort(order)])


class _Sources:
    """Once measured from a receptor, distances are single precision, which halves the work."""

    def __init__(self, pieces: Segments, emitted: Floats, flow: Floats, settings: ExposureSettings) -> None:
        self._settings, self._emitted, self._flow = settings, emitted, flow
        self._section, self._length_m = pieces.section, pieces.length_m.astype(np.float32)
        self._x, self._y = np.ascontiguousarray(pieces.tail.T)
        self._east, self._north = ((pieces.head - pieces.tail).T / pieces.length_m).astype(
            np.float32, order="C"
        )
        self._tree = KDTree((pieces.tail + pieces.head) / 2)
        edge_m = crtn.NEAREST_M + _TABLE_STEP_M * np.arange(settings.heard_m / _TABLE_STEP_M)
        change_db = crtn.distance_db(edge_m, settings.height_m)
        self._reaching = energy(
            change_db + crtn.ground_db(edge_m, settings.height_m, settings.soft_ground_share)
        )

    def heard_at(self, xy: Floats) -> sparse.csr_array:
        settings = self._settings
        pairs = KDTree(xy).sparse_distance_matrix(
            self._tree, settings.heard_m + _LONGEST_PIECE_M / 2, output_type="ndarray"
        )
        receptor, piece = np.ascontiguousarray(pairs["i"]), np.ascontiguousarray(pairs["j"])
        x = (self._x.take(piece) - xy[:, 0].take(receptor)).astype(np.float32)
        y = (self._y.take(piece) - xy[:, 1].take(receptor)).astype(np.float32)
        east, north = self._east.take(piece), self._north.take(piece)
        # Measured from the foot of the perpendicular on the piece's line, extended as CRTN extends it.
        across_m, first_m = np.abs(x * north - y * east), x * east + y * north
        last_m = first_m + self._length_m.take(piece)
        apart_m = np.sqrt(across_m**2 + np.minimum(np.maximum(first_m, 0), last_m) ** 2)
        near = np.zeros(len(xy), dtype=bool)
        near[receptor[apart_m <= settings.reach_m]] = True
        limit_m = np.sqrt(np.maximum(settings.heard_m**2 - across_m**2, 0))
        first_m, last_m = np.maximum(first_m, -limit_m), np.minimum(last_m, limit_m)
        # In line with a piece, both its distance and its angle vanish. Their ratio does not, and holding the
        # distance at CRTN's least for both keeps it.
        across_m = np.maximum(across_m, _NEAREST_SOURCE_M)
        angle = np.arctan2(across_m * (last_m - first_m), across_m**2 + first_m * last_m)
        step = ((across_m - _NEAREST_SOURCE_M) / _TABLE_STEP_M + 0.5).astype(np.intp)
        section = self._section.take(piece)
        received = self._reaching.take(step, mode="clip") * self._emitted.take(section) * (angle / np.pi)
        # By the piece's own distance, since a distant one may happen to point at the receptor.
        close = np.flatnonzero(apart_m < crtn.LOW_FLOW_REACH_M)
        edge_m = np.maximum(apart_m[close] - crtn.SOURCE_INSET_M, crtn.NEAREST_M)
        received[close] *= energy(crtn.low_flow_db(self._flow[section[close]], edge_m, settings.height_m))
        kept = np.flatnonzero(near.take(receptor) & (last_m > first_m))
        places = receptor.take(kept).astype(np.int32), section.take(kept).astype(np.int32)
        return sparse.csr_array((received.take(kept), places), shape=(len(xy), len(self._emitted)))
