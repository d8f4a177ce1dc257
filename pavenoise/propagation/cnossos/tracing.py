"""The hot loop: every path from the roads to each receiver, summed by section."""

import math
from collections.abc import Callable
from typing import NamedTuple, cast

import numpy as np

from pavenoise.core.arrays import Floats
from pavenoise.propagation.cnossos.attenuation import attenuate
from pavenoise.propagation.cnossos.bands import BANDS, air_db_per_km
from pavenoise.propagation.cnossos.compiling import entry, inner, source_stamp
from pavenoise.propagation.cnossos.cutting import (
    ALONG,
    LEAST_REFLECTOR_M,
    TOP,
    TURN,
    VALUE,
    WHAT,
    Scratch,
    cross,
    ground_z,
    lay_profile,
)
from pavenoise.propagation.cnossos.paths import PathSettings
from pavenoise.propagation.cnossos.scene import BARRIER, KIND, MATERIAL, WALL, Z1, Z2, Lines, Window

# A ninth of the distance to a piece's start is at most an eighth of that to any part of it.
_PIECE_SHARE, _SHORTEST_PIECE_M = 1 / 9, 1.0
# A façade receiver does not hear its own wall.
_OWN_WALL_M = 0.2
# The point of reflection stands this far out, so that neither leg crosses its wall.
_CLEAR_M = 1e-3
# A literal 0 would have `cross` compiled a second time.
_NONE_YET = cast(int, np.int64(0))
# A piece's columns.
_X, _Y, _Z, _LENGTH, _SECTION = range(5)


class _Rules(NamedTuple):
    radius_m: float
    reflections: int
    receiver_height_m: float
    source_height_m: float
    source_g: float
    air: Floats


class _Receiver(NamedTuple):
    x: float
    y: float
    ground_z: float
    g: float


@inner
def _point_along(points: Floats, vertex: int, last: int, along_m: float) -> tuple[int, float, float]:
    while vertex < last - 1 and points[vertex + 1, 2] <= along_m:
        vertex += 1
    share = (along_m - points[vertex, 2]) / max(points[vertex + 1, 2] - points[vertex, 2], 1e-12)
    x = points[vertex, 0] + share * (points[vertex + 1, 0] - points[vertex, 0])
    return vertex, x, points[vertex, 1] + share * (points[vertex + 1, 1] - points[vertex, 1])


@inner
def _split(window: Window, lines: Lines, to: _Receiver, radius_m: float, pieces: Floats) -> int:
    """Cut the roads within reach into point sources, and count them."""
    count = 0
    for line in range(len(lines.section)):
        vertex, last = lines.starts[line], lines.starts[line + 1] - 1
        done_m, length_m = 0.0, lines.points[last, 2]
        while done_m < length_m - 1e-6:
            vertex, x, y = _point_along(lines.points, vertex, last, done_m)
            away_m, left_m = math.sqrt((x - to.x) ** 2 + (y - to.y) ** 2), length_m - done_m
            if away_m > radius_m + _SHORTEST_PIECE_M:
                done_m += away_m - radius_m
                continue
            step_m = left_m / math.ceil(left_m / max(away_m * _PIECE_SHARE, _SHORTEST_PIECE_M))
            vertex, x, y = _point_along(lines.points, vertex, last, done_m + step_m / 2)
            done_m += step_m
            if (x - to.x) ** 2 + (y - to.y) ** 2 <= radius_m**2:
                pieces[count, _X], pieces[count, _Y], pieces[count, _Z] = x, y, ground_z(window, x, y)
                pieces[count, _LENGTH], pieces[count, _SECTION] = step_m, lines.section[line]
                count += 1
    return count


@inner
def _follow(
    work: Scratch,
    rules: _Rules,
    piece: int,
    to: _Receiver,
    count: int,
    length_m: float,
    wall_m: float,
    wall_top: float,
) -> bool:
    from_z = work.pieces[piece, _Z]
    size = lay_profile(work, count, length_m, from_z, to.ground_z, to.g, wall_top)
    if size == 0:
        return False
    work.profile[0, TOP] = from_z + rules.source_height_m
    work.profile[size - 1, TOP] = to.ground_z + rules.receiver_height_m
    return attenuate(work, size, rules.source_g, rules.air, wall_m, wall_top)


@inner
def _reflected(
    window: Window, work: Scratch, rules: _Rules, edge: int, sources: int, to: _Receiver, sums: Floats
) -> int:
    """Add the paths by way of one wall, and count them."""
    edges, pieces, paths = window.edges, work.pieces, 0
    ax, ay = edges[edge, 0], edges[edge, 1]
    width_m = math.sqrt((edges[edge, 2] - ax) ** 2 + (edges[edge, 3] - ay) ** 2)
    tx, ty = (edges[edge, 2] - ax) / width_m, (edges[edge, 3] - ay) / width_m
    # Places are measured along the wall, and out from it on the receiver's side.
    to_along, to_out = (to.x - ax) * tx + (to.y - ay) * ty, (to.x - ax) * ty - (to.y - ay) * tx
    if to_out <= 0 and edges[edge, KIND] == WALL:
        return 0
    nx, ny, to_out = (ty, -tx, to_out) if to_out > 0 else (-ty, tx, -to_out)
    gap_m = math.sqrt(to_out**2 + max(-to_along, to_along - width_m, 0.0) ** 2)
    if gap_m < _OWN_WALL_M or gap_m > rules.radius_m or to_out <= _CLEAR_M or width_m < LEAST_REFLECTOR_M:
        return 0
    for piece in range(sources):
        x, y = pieces[piece, _X], pieces[piece, _Y]
        out, along = (x - ax) * nx + (y - ay) * ny, (x - ax) * tx + (y - ay) * ty
        meets = along * to_out + to_along * out
        if (out <= _CLEAR_M) | (meets < 0) | (meets >= width_m * (out + to_out)):
            continue
        unfolded_m = math.sqrt((along - to_along) ** 2 + (out + to_out) ** 2)
        if unfolded_m > rules.radius_m:
            continue
        meets /= out + to_out
        px, py = ax + meets * tx + _CLEAR_M * nx, ay + meets * ty + _CLEAR_M * ny
        wall_m = math.sqrt((px - x) ** 2 + (py - y) ** 2)
        count = cross(window, work, _NONE_YET, x, y, px - x, py - y, 0.0)
        work.crossings[count, ALONG], work.crossings[count, WHAT] = wall_m, TURN
        work.crossings[count, VALUE] = ground_z(window, px, py)
        count = cross(window, work, count + 1, px, py, to.x - px, to.y - py, wall_m)
        length_m = wall_m + math.sqrt((to.x - px) ** 2 + (to.y - py) ** 2)
        top = edges[edge, Z1] + (edges[edge, Z2] - edges[edge, Z1]) * meets / width_m
        paths += 1
        if _follow(work, rules, piece, to, count, length_m, wall_m, top):
            section, material = int(pieces[piece, _SECTION]), int(edges[edge, MATERIAL])
            for band in range(BANDS):
                sent = pieces[piece, _LENGTH] * (1 - window.absorption[material, band])
                for row in range(2):
                    sums[section, row, band] += sent * work.bands[row, band]
    return paths


def _compiled(stamp: int) -> Callable[[Window, Lines, _Rules, Floats, Scratch, Floats], int]:
    @entry
    def listen(
        window: Window, lines: Lines, rules: _Rules, receivers: Floats, work: Scratch, sums: Floats
    ) -> int:
        paths, pieces = 0 * stamp, work.pieces
        for n in range(len(receivers)):
            x, y = receivers[n, 0], receivers[n, 1]
            to = _Receiver(x, y, ground_z(window, x, y), receivers[n, 2])
            sources = _split(window, lines, to, rules.radius_m, pieces)
            for piece in range(sources):
                dx, dy = x - pieces[piece, _X], y - pieces[piece, _Y]
                count = cross(window, work, _NONE_YET, pieces[piece, _X], pieces[piece, _Y], dx, dy, 0.0)
                if _follow(work, rules, piece, to, count, math.sqrt(dx * dx + dy * dy), -1.0, 0.0):
                    section = int(pieces[piece, _SECTION])
                    for row in range(2):
                        for band in range(BANDS):
                            sums[n, section, row, band] += pieces[piece, _LENGTH] * work.bands[row, band]
            paths += sources
            if rules.reflections and sources:
                for edge in range(len(window.edges)):
                    if window.edges[edge, KIND] <= BARRIER:
                        paths += _reflected(window, work, rules, edge, sources, to, sums[n])
        return paths

    return listen


_listen = _compiled(source_stamp())


def transfer(
    window: Window, lines: Lines, xy: Floats, ground_g: Floats, settings: PathSettings
) -> tuple[Floats, int]:
    """Σ l·10^(−A/10) as (receiver, section, homogeneous or favourable, band), and the paths followed.

    The window must reach the radius beyond every receiver, and no receiver may be inside a building.
    Other threads run meanwhile.
    """
    rules = _Rules(
        float(settings.radius_m),
        int(settings.reflections),
        float(settings.receiver_height_m),
        float(settings.source_height_m),
        float(settings.source_g),
        air_db_per_km(settings.air_c, settings.humidity_pct) * math.log(10) / 10_000,
    )
    # No piece is under half the shortest length, but for the last of each line.
    most = int(2 * lines.points[lines.starts[1:] - 1, 2].sum() / _SHORTEST_PIECE_M) + 2 * len(lines.section)
    sums = np.zeros((len(xy), int(lines.section.max(initial=-1)) + 1, 2, BANDS))
    work = Scratch.sized(len(window.edges), most)
    return sums, _listen(window, lines, rules, np.column_stack([xy, ground_g]), work, sums)
