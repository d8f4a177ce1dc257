"""Lines as arrays of straight segments that carry a measure."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np
import shapely

from pavenoise.core.arrays import Flags, Floats, Ints, Shapes, spread


@dataclass(frozen=True)
class Segments:
    """Straight segments, each pointing in the direction of travel."""

    tail: Floats
    head: Floats
    tail_m: Floats
    head_m: Floats
    section: Ints
    # Beside another carriageway of the route, whose measure it shares.
    parallel: Flags

    @classmethod
    def along(cls, xy: Floats, measure_m: Floats, section: int) -> "Segments":
        """The segments between the vertices of one line."""
        count = len(xy) - 1
        owner = np.full(count, section, dtype=np.int64)
        return cls(xy[:-1], xy[1:], measure_m[:-1], measure_m[1:], owner, np.zeros(count, bool))

    @classmethod
    def joined(cls, parts: Sequence["Segments"]) -> "Segments":
        """All the parts, in order."""
        if not parts:
            return cls.along(np.zeros((1, 2)), np.zeros(1), 0)
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))

    @classmethod
    def of_shapes(cls, shapes: Shapes) -> "Segments":
        """The segments of projected lines, each measured from its first vertex and numbered by its place."""
        parts, owners = shapely.get_parts(shapes, return_index=True)
        xy, part = shapely.get_coordinates(parts, return_index=True)
        length_m = np.hypot(*np.diff(xy, axis=0).T)
        first = np.flatnonzero((np.diff(part) == 0) & (length_m > 0))
        section, length_m = owners[part[first]], length_m[first]
        before_m = np.cumsum(length_m) - length_m
        tail_m = before_m - before_m[np.searchsorted(section, section)]
        return cls(xy[first], xy[first + 1], tail_m, tail_m + length_m, section, np.zeros(len(first), bool))

    def __len__(self) -> int:
        return len(self.section)

    @property
    def length_m(self) -> Floats:
        """Length on the ground."""
        return np.asarray(np.hypot(*(self.head - self.tail).T))

    @property
    def low_m(self) -> Floats:
        """The lower measure of the two ends."""
        return np.minimum(self.tail_m, self.head_m)

    @property
    def high_m(self) -> Floats:
        """The higher measure of the two ends."""
        return np.maximum(self.tail_m, self.head_m)

    def take(self, which: Ints | Flags) -> "Segments":
        """The chosen segments."""
        return Segments(*(getattr(self, f.name)[which] for f in fields(self)))

    def reversed(self) -> "Segments":
        """The same line, travelled the other way."""
        turned = Segments(self.head, self.tail, self.head_m, self.tail_m, self.section, self.parallel)
        return turned.take(np.arange(len(self))[::-1])

    def measured(self, tail_m: Floats, head_m: Floats) -> "Segments":
        """The same segments with another measure."""
        return replace(self, tail_m=tail_m, head_m=head_m)

    def point_at(self, which: Ints, measure_m: Floats) -> Floats:
        """The point of each chosen segment at a measure, held within its ends."""
        span_m = self.head_m[which] - self.tail_m[which]
        share = np.clip((measure_m - self.tail_m[which]) / np.where(span_m, span_m, 1), 0, 1)
        return self.tail[which] + share[:, None] * (self.head[which] - self.tail[which])

    def cut(self, at_m: Floats) -> "Segments":
        """Split the segments at each of the sorted measures."""
        if not len(at_m):
            return self
        first = np.searchsorted(at_m, self.low_m, side="right")
        inside = np.maximum(np.searchsorted(at_m, self.high_m, side="left") - first, 0)
        owner, rank = spread(inside + 1)
        cuts = np.append(at_m, np.inf)[first[owner] + rank]
        high_m = np.where(rank == inside[owner], self.high_m[owner], cuts)
        low_m = np.where(rank == 0, self.low_m[owner], np.roll(high_m, 1))
        rising = (self.head_m >= self.tail_m)[owner]
        tail_m, head_m = np.where(rising, low_m, high_m), np.where(rising, high_m, low_m)
        tail, head = self.point_at(owner, tail_m), self.point_at(owner, head_m)
        return Segments(tail, head, tail_m, head_m, self.section[owner], self.parallel[owner])
