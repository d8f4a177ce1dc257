"""Fingerprints: a number for each receiver that changes when anything within its reach does."""

import hashlib
from collections.abc import Iterable

import numpy as np

from pavenoise.core.arrays import Floats, Ints
from pavenoise.propagation.cnossos.scene import BARRIER, KIND, MATERIAL, WALL, Scene, around, meets

_CELL_M = 50.0
_RECEIVERS_AT_ONCE = 128


def of_rows(values: Floats) -> Ints:
    """One for each row, to the nearest thousandth, by SplitMix64's mixing."""
    mixed = np.zeros(len(values), dtype=np.uint64)
    for column in np.rint(values * 1000).astype(np.int64).view(np.uint64).T:
        mixed = mixed + column + np.uint64(0x9E3779B97F4A7C15)
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
            mixed = (mixed ^ (mixed >> np.uint64(shift))) * np.uint64(factor)
    return mixed.view(np.int64)


def of_bytes(items: Iterable[bytes]) -> Ints:
    return np.frombuffer(b"".join(hashlib.sha256(item).digest()[:8] for item in items), dtype="<i8")


class Influences:
    """Everything that a receiver can hear or be screened by, each as a box and a fingerprint.

    Barriers and roads stand alone. Other short edges are pooled by the 50 m square, which is quicker.
    """

    def __init__(self, scene: Scene, road_boxes: Floats, road_prints: Ints, *, reflections: bool) -> None:
        edges, boxes = scene.edges, scene.edge_boxes
        absorption = np.zeros(len(edges))
        if reflections:
            faces = np.isin(edges[:, KIND], (WALL, BARRIER))
            absorption[faces] = scene.absorption.mean(axis=1)[edges[faces, MATERIAL].astype(int)]
        prints = of_rows(np.column_stack([edges[:, :MATERIAL], absorption]))
        alone = (edges[:, KIND] == BARRIER) | ((boxes[:, 2:] - boxes[:, :2]).max(axis=1) > _CELL_M)
        square = of_rows(boxes[~alone, :2] // _CELL_M)
        order = np.flatnonzero(~alone)[np.argsort(square)]
        starts = np.unique(np.sort(square), return_index=True)[1]
        lows, highs = (
            np.minimum.reduceat(boxes[order, :2], starts),
            np.maximum.reduceat(boxes[order, 2:], starts),
        )
        self._boxes = np.asfortranarray(np.vstack([np.hstack([lows, highs]), boxes[alone], road_boxes]))
        self._prints = np.concatenate([np.add.reduceat(prints[order], starts), prints[alone], road_prints])

    def at(self, xy: Floats, ground_g: Floats, radius_m: float) -> Ints:
        """For receivers that lie together."""
        prints = of_rows(np.column_stack([xy, ground_g])).copy()
        near = meets(self._boxes, around(xy, radius_m + 1))
        boxes, theirs = np.asfortranarray(self._boxes[near]), self._prints[near]
        for first in range(0, len(xy), _RECEIVERS_AT_ONCE):
            x, y = xy[first : first + _RECEIVERS_AT_ONCE].T[:, :, None]
            across, up = x - x.clip(boxes[:, 0], boxes[:, 2]), y - y.clip(boxes[:, 1], boxes[:, 3])
            within = across * across + up * up <= (radius_m + 0.01) ** 2
            prints[first : first + _RECEIVERS_AT_ONCE] += np.einsum("rf,f->r", within, theirs)
        return prints
