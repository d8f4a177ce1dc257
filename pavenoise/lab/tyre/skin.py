"""The loaded tyre's outer surface and rim as boundary elements: the quarter with x ≥ 0 and y ≥ 0.

A rigid road closes the footprint; on a porous one the footprint has panels, which seal the pores beneath it.
Panels shrink towards the footprint, into the horn between tread and road.
"""

from dataclasses import dataclass

import numpy as np

from pavenoise.core.arrays import Floats
from pavenoise.lab.tyre.contact import Contact
from pavenoise.lab.tyre.harmonics import Quarter
from pavenoise.lab.tyre.panels import Panels, grid_cells
from pavenoise.lab.tyre.section import Section

SMALLEST_SHARE = 0.3
GRADING_REACH_M = 0.3
ACROSS_SHARE = 0.6
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)


@dataclass(frozen=True)
class LoadedShape:
    section: Section
    quarter: Quarter
    contact: Contact

    def points(self, s: Floats, theta: Floats) -> Floats:
        """The skin as (row, angle, xyz), with the tread uncompressed: below zero in the footprint."""
        radius, y = self.section.skin(s)[:, :, None]
        hub_m = self.section.size.radius_m - self.contact.deflections_m[-1]
        unloaded = np.broadcast_arrays(radius * np.sin(theta), y, hub_m - radius * np.cos(theta))
        motion = self.quarter.motion(self.contact.unknowns, s, theta)[..., 0]
        return np.asarray(np.stack(unloaded, axis=2) + motion)

    def footprint_side(self) -> float:
        """The arc length at which the footprint ends, beneath the axle."""
        s = np.linspace(0, self.section.tread_end_m, 200)
        return float(_last_crossing(s, self.points(s, np.zeros(1))[None, :, 0, 2])[0])

    def footprint_front(self, s: Floats) -> Floats:
        theta = np.linspace(0, self.contact.theta[-1], 200)
        return _last_crossing(theta, self.points(s, theta)[..., 2])


def _last_crossing(x: Floats, heights: Floats) -> Floats:
    """For each row of heights, where it last rises through zero."""
    last = np.where(heights < 0, np.arange(len(x)), 0).max(axis=1).clip(max=len(x) - 2)
    low, high = np.take_along_axis(heights, last[:, None] + np.arange(2), axis=1).T
    share = np.where(high < 0, 1, np.where(low < 0, low / np.minimum(low - high, -1e-15), 0))
    return np.asarray(x[last] + share * (x[1] - x[0]))


def _graded(length_m: float, element_m: float, smallest: float) -> Floats:
    """Shares of a length, spaced from ``smallest`` times the element size up to the whole of it."""
    along = np.linspace(0, length_m, 200)
    size = element_m * np.minimum(smallest + (1 - smallest) * along / GRADING_REACH_M, 1)
    count = np.r_[0, np.cumsum(np.diff(along) / size[:-1])]
    return np.interp(np.linspace(0, count[-1], int(np.ceil(count[-1])) + 1), count, along / length_m)


def _rows(section: Section, start: float, end: float, element_m: float) -> Floats:
    """Arc lengths after ``start`` that are evenly spaced on the skin."""
    s = np.linspace(start, end, 200)
    along = np.r_[0, np.cumsum(np.hypot(*np.diff(section.skin(s))))]
    return np.interp(np.linspace(0, along[-1], int(np.ceil(along[-1] / element_m)) + 1), along, s)[1:]


def _rim(edge: Floats, hub: Floats, element_m: float) -> Floats:
    """A flat half disc in rings, which drop every other node as they shrink, leaving no gaps."""
    rings = int(np.ceil(np.linalg.norm(edge[0] - hub) / element_m))
    cells = []
    for left in range(rings, 0, -1):
        inner = hub + (edge - hub) * (left - 1) / left
        along = np.r_[0, np.cumsum(np.linalg.norm(np.diff(edge, axis=0), axis=1))] * (left - 1) / left
        kept = [0]
        for node in range(1, len(edge)):
            if node == len(edge) - 1 or along[node + 1] - along[kept[-1]] > min(
                1.2 * element_m, along[-1] / 4
            ):
                kept.append(node)
        on_chords = np.array([np.interp(along, along[kept], axis) for axis in inner[kept].T]).T
        cells.append(grid_cells(np.stack([edge, on_chords]))[0])
        edge = inner[kept]
    return np.concatenate(cells)


class Skin:
    """The tyre's panels come first, then the rim's and any on the footprint, which are still."""

    def __init__(self, shape: LoadedShape, element_m: float, porous: bool) -> None:
        self._quarter, section = shape.quarter, shape.section
        side, across_m = shape.footprint_side(), ACROSS_SHARE * element_m
        # A footprint that all but reaches the shoulder would leave slivers.
        side = section.tread_end_m if section.tread_end_m - side < across_m / 20 else side
        tread = np.r_[0, _rows(section, 0, side, across_m)]
        flank = _rows(section, section.tread_end_m, section.length_m, across_m)
        self._s = np.r_[tread, _rows(section, side, section.tread_end_m, across_m), flank]
        self._theta, beside = self._angles(shape, tread, element_m)
        self._grid = shape.points(self._s, self._theta)
        self._grid[: len(tread), : beside + 1, 2] = 0
        self._grid[..., 2] = np.maximum(self._grid[..., 2], 0)
        self._exposed = np.ones((len(self._s) - 1, self._theta.shape[1] - 1), dtype=bool)
        self._exposed[: len(tread) - 1, :beside] = False
        bead = self._grid[-1]
        self.hub = (bead[0] + bead[-1]) / 2
        cells = grid_cells(self._grid)
        self.clear_of_road = bool((cells[self._exposed][..., 2].max(axis=1) > 0).all())
        footprint = cells[~self._exposed & porous]
        self.panels = Panels(
            np.concatenate([cells[self._exposed], _rim(bead, self.hub, element_m), footprint])
        )

    def _angles(self, shape: LoadedShape, tread: Floats, element_m: float) -> tuple[Floats, int]:
        """θ of every node, and the column that follows the footprint's front edge."""
        radius_m, smallest_m = shape.section.size.radius_m, SMALLEST_SHARE * element_m
        front = np.maximum(shape.footprint_front(tread), smallest_m / radius_m / 2)
        beside = int(np.ceil(front.mean() * radius_m / smallest_m))
        # Up the sidewall the columns even out again.
        front = np.interp(self._s, [*tread, self._s[-1]], [*front, front.mean()])[:, None]
        beyond = _graded((np.pi - front.mean()) * radius_m, element_m, SMALLEST_SHARE)[1:]
        return np.hstack([front * np.linspace(0, 1, beside + 1), front + (np.pi - front) * beyond]), beside

    def normal_motion(self, unknowns: Floats) -> Floats:
        """Each panel's mean outward displacement, for each column of unknowns.

        Bending waves are far shorter than sound, so their crests and troughs must cancel within a panel.
        """
        share = (1 + _NODES) / 2
        total = np.zeros((*self._exposed.shape, 3, unknowns.shape[1]))
        for down, weight in zip(share, _WEIGHTS / 2, strict=True):
            s, theta = (values[:-1] + down * np.diff(values, axis=0) for values in (self._s, self._theta))
            theta = theta[:, :-1, None] + np.diff(theta)[..., None] * share
            motion = self._quarter.motion(unknowns, s, theta.reshape(len(s), -1))
            total += weight * np.einsum("g,rcgxm->rcxm", _WEIGHTS / 2, motion.reshape(*theta.shape, 3, -1))
        moving = np.einsum("px,pxm->pm", self.panels.normals[: self._exposed.sum()], total[self._exposed])
        return np.pad(moving, ((0, len(self.panels) - len(moving)), (0, 0)))
