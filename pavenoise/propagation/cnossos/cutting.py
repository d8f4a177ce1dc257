"""The vertical cut along a path: its ground line, which runs over the roofs, and its edges."""

import math
from typing import NamedTuple

import numpy as np

from pavenoise.core.arrays import Floats, Ints
from pavenoise.propagation.cnossos.bands import BANDS
from pavenoise.propagation.cnossos.compiling import inner
from pavenoise.propagation.cnossos.scene import BARRIER, CELL_M, KIND, TERRAIN, WALL, Z1, Z2, ZONE, Window

# A crossing's columns. `SIDE` is 1 going into a building or zone and −1 coming out.
ALONG, VALUE, WHAT, SIDE = range(4)
# A crossing that is the point of reflection; its value is the ground's z.
TURN = 4
# A profile's columns: distance from the source, the ground line, its G from here on, and an edge's z.
X, Z, G, TOP = range(4)
NO_EDGE = -1e30
# No wall lower than this reflects.
LEAST_REFLECTOR_M = 0.5


class Scratch(NamedTuple):
    """One thread's working arrays."""

    crossings: Floats
    crossed: Ints
    roofs: Floats
    profile: Floats
    hull: Ints
    chain: Ints
    bands: Floats
    pieces: Floats

    @classmethod
    def sized(cls, edges: int, pieces: int) -> "Scratch":
        # A reflected path can cross an edge twice, and a wall makes two points. Unused pages cost nothing.
        most = 4 * edges + 8
        counts = [np.empty(most, dtype=np.int64) for _ in range(3)]
        return cls(
            np.empty((most, 4)),
            counts[0],
            np.empty(most),
            np.empty((most, 4)),
            counts[1],
            counts[2],
            np.empty((4, BANDS)),
            np.empty((pieces, 5)),
        )


@inner
def ground_z(window: Window, x: float, y: float) -> float:
    cell = int((y - window.south) / CELL_M) * window.columns + int((x - window.west) / CELL_M)
    corners = window.triangles
    for place in range(window.triangle_starts[cell], window.triangle_starts[cell + 1]):
        n = window.cell_triangles[place]
        ax, ay = corners[n, 3] - corners[n, 0], corners[n, 4] - corners[n, 1]
        bx, by = corners[n, 6] - corners[n, 0], corners[n, 7] - corners[n, 1]
        px, py, area = x - corners[n, 0], y - corners[n, 1], ax * by - ay * bx
        u, v = (px * by - py * bx) / area, (ax * py - ay * px) / area
        if u >= -1e-9 and v >= -1e-9 and u + v <= 1 + 1e-9:
            return float(corners[n, 2] * (1 - u - v) + corners[n, 5] * u + corners[n, 8] * v)
    return 0.0


@inner
def cross(
    window: Window, work: Scratch, count: int, x: float, y: float, dx: float, dy: float, from_m: float
) -> int:
    """Add what one leg crosses, in order, to the `count` crossings so far. Gives the new count."""
    lines, starts, found, crossed = window.cell_lines, window.cell_starts, work.crossings, work.crossed
    first, length_m = count, math.sqrt(dx * dx + dy * dy)
    east, north = (x - window.west) / CELL_M, (y - window.south) / CELL_M
    column, row = int(east), int(north)
    per_column, per_row = CELL_M / max(abs(dx), 1e-12), CELL_M / max(abs(dy), 1e-12)
    next_column = (column + 1 - east if dx >= 0 else east - column) * per_column
    next_row = (row + 1 - north if dy >= 0 else north - row) * per_row
    cell = row * window.columns + column
    column_step, row_step = 1 if dx >= 0 else -1, window.columns if dy >= 0 else -window.columns
    while True:
        for place in range(np.uint64(starts[cell]), np.uint64(starts[cell + 1])):
            ax, ay, bx, by = (
                lines[place, 0] - x,
                lines[place, 1] - y,
                lines[place, 2] - x,
                lines[place, 3] - y,
            )
            # A corner on the ray counts as to its right for both its edges, so every way in has a way out.
            left_a, left_b = dx * ay - dy * ax, dx * by - dy * bx
            if (left_a > 0) == (left_b > 0):
                continue
            share = (ax * by - ay * bx) / (left_b - left_a)
            if share < 0 or share >= 1:
                continue
            along_m, edge, at = from_m + share * length_m, window.cell_edges[place], count
            while at > first and found[at - 1, ALONG] >= along_m and crossed[at - 1] != edge:
                at -= 1
            if at > first and crossed[at - 1] == edge:
                continue
            for later in range(count, at, -1):
                crossed[later] = crossed[later - 1]
                for field in range(4):
                    found[later, field] = found[later - 1, field]
            z1, z2 = window.edges[edge, Z1], window.edges[edge, Z2]
            found[at, ALONG], found[at, VALUE] = along_m, z1 + (z2 - z1) * left_a / (left_a - left_b)
            found[at, WHAT], found[at, SIDE] = window.edges[edge, KIND], 1.0 if left_a > 0 else -1.0
            crossed[at] = edge
            count += 1
        if min(next_column, next_row) >= 1:
            return count
        if next_column < next_row:
            cell, next_column = cell + column_step, next_column + per_column
        else:
            cell, next_row = cell + row_step, next_row + per_row


@inner
def _put(profile: Floats, at: int, x: float, z: float, g: float, top: float) -> int:
    profile[at, X], profile[at, Z], profile[at, G], profile[at, TOP] = x, z, g, top
    return at + 1


@inner
def lay_profile(
    work: Scratch, count: int, length_m: float, from_z: float, to_z: float, end_g: float, wall_top: float
) -> int:
    """The profile from `count` crossings, between ground at `from_z` and at `to_z`, and its size.

    It is 0 if the source lies in a building, or a reflecting wall is covered by its neighbour.
    """
    found, profile, roofs = work.crossings, work.profile, work.roofs
    g, depth = end_g, 0.0
    for n in range(count):
        if found[n, WHAT] == ZONE:
            g -= found[n, SIDE] * found[n, VALUE]
        elif found[n, WHAT] == WALL:
            depth += found[n, SIDE]
    if depth != 0:
        return 0
    size = _put(profile, 0, 0.0, from_z, min(max(g, 0.0), 1.0), NO_EDGE)
    # The terrain is straight between its crossings: from (behind_m, behind_z) to crossing `ahead`.
    behind_m, behind_z, ahead, slope = 0.0, from_z, -1, 0.0
    under, roof = 0, NO_EDGE
    for n in range(count):
        x, value, what = found[n, ALONG], found[n, VALUE], found[n, WHAT]
        if ahead < n:
            ahead = n
            while ahead < count and found[ahead, WHAT] != TERRAIN and found[ahead, WHAT] != TURN:
                ahead += 1
            ahead_m, ahead_z = (
                (found[ahead, ALONG], found[ahead, VALUE]) if ahead < count else (length_m, to_z)
            )
            slope = (ahead_z - behind_z) / max(ahead_m - behind_m, 1e-9)
        z, top = behind_z + slope * (x - behind_m), NO_EDGE
        if what in (TERRAIN, TURN):
            behind_m, behind_z, z = x, value, value
            if what == TURN and wall_top - max(z, roof) < LEAST_REFLECTOR_M:
                return 0
            top = z if what == TERRAIN and under == 0 else NO_EDGE
        elif what == ZONE:
            g += found[n, SIDE] * value
        elif what == BARRIER:
            top = value
        else:
            size = _put(profile, size, x, max(z, roof), 0.0, NO_EDGE)
            top = max(value, z)
            if found[n, SIDE] > 0:
                roofs[under] = value
                under += 1
            else:
                for other in range(under):
                    if roofs[other] == value:
                        under -= 1
                        roofs[other] = roofs[under]
                        break
            roof = NO_EDGE
            for other in range(under):
                roof = max(roof, roofs[other])
        size = _put(profile, size, x, max(z, roof), 0.0 if under else min(max(g, 0.0), 1.0), top)
    return _put(profile, size, length_m, to_z, 0.0, NO_EDGE)
