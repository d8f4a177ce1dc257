"""Cutting each surveyed job into end zones and sections, and measuring each section."""

from dataclasses import dataclass

import numpy as np

from pavenoise.acoustics.conformity.segments import SEGMENT_MM, CpxSegments
from pavenoise.core.arrays import Flags, Floats, Ints, spread
from pavenoise.surfaces.stretches import NO_SURFACE, Stretches

# The section length that stands for a whole lot.
LOT = 0
# How far the rows of a section may add up short of it, or long.
FIT_MM = 5000


@dataclass(frozen=True)
class Layout:
    """For each surveyed stretch: its ends, the zone that may be assessed, and its run of sections.

    ``row_mm`` is the length of the survey's rows there. ``has_room`` says that a section would fit.
    """

    stretch: Ints
    on_surface: Flags
    start_mm: Ints
    end_mm: Ints
    zone_start_mm: Ints
    zone_end_mm: Ints
    row_mm: Ints
    section_mm: Ints
    first_section_mm: Ints
    sections: Ints
    has_room: Flags

    @property
    def rows_fit(self) -> Flags:
        """Whether a whole number of rows makes a section."""
        return np.asarray((self.section_mm + FIT_MM) % self.row_mm <= 2 * FIT_MM)


def lay_out(stretches: Stretches, segments: CpxSegments, section_mm: Ints, end_zone_mm: int) -> Layout:
    first, stop = segments.first_from(stretches.start_mm), segments.first_from(stretches.end_mm)
    stretch = np.flatnonzero(stop > first)
    first, stop, section_mm = first[stretch], stop[stretch], section_mm[stretch]
    on_surface = stretches.surface[stretch] != NO_SURFACE
    start_mm, end_mm = stretches.start_mm[stretch], stretches.end_mm[stretch]
    start_mm = np.where(on_surface, start_mm, np.maximum(start_mm, segments.start_mm[first]))
    end_mm = np.where(on_surface, end_mm, np.minimum(end_mm, segments.ends_mm(stop - 1)))
    origin_mm = np.where(on_surface, stretches.laid_start_mm[stretch] + end_zone_mm, start_mm)
    zone_start_mm = np.maximum(origin_mm, start_mm)
    zone_end_mm = np.where(
        on_surface, np.minimum(stretches.laid_end_mm[stretch] - end_zone_mm, end_mm), end_mm
    )
    inside = np.minimum(np.searchsorted(segments.start_mm, zone_start_mm), stop - 1)
    row_mm = segments.lengths_mm(inside)
    # Sections count from the job's own start on the survey's grid, so neither a missing segment nor a later
    # patch moves them.
    anchor_mm = origin_mm + (segments.start_mm[inside] - origin_mm) % row_mm
    step_mm = np.where(section_mm == LOT, row_mm, section_mm)
    first_section_mm = anchor_mm + np.maximum(-((anchor_mm - zone_start_mm) // step_mm), 0) * step_mm
    room_mm = zone_end_mm - first_section_mm
    section_mm = np.where(section_mm == LOT, np.maximum(room_mm // row_mm, 1) * row_mm, section_mm)
    room = np.maximum(room_mm // section_mm, 0)
    # A survey that only ran on into a neighbour's end zone did not set out to measure that job.
    reached = segments.first_from(first_section_mm + room * section_mm) > segments.first_from(
        first_section_mm
    )
    sections = room * reached
    first_section_mm = np.where(sections > 0, first_section_mm, end_mm)
    ends_mm = (start_mm, end_mm, zone_start_mm, zone_end_mm)
    return Layout(stretch, on_surface, *ends_mm, row_mm, section_mm, first_section_mm, sections, room > 0)


@dataclass(frozen=True)
class Rows:
    """Sections and what lies about them. ``owner`` is a position in the layout.

    ``worst_db`` is the loudest valid 20 m outside the end zones, where that was asked for.
    """

    owner: Ints
    start_mm: Ints
    end_mm: Ints
    is_section: Flags
    mean_db: Floats
    worst_db: Floats


def measure(layout: Layout, segments: CpxSegments, wants_worst: Flags, rank: Ints) -> Rows:
    """The rows of each stretch, with the stretches in order of ``rank``."""
    owner, start_mm, end_mm, is_section = _cut(layout, wants_worst)
    if segments.length_mm is not None:
        owner, start_mm, end_mm, is_section = _follow_rows(layout, segments, owner, start_mm, is_section)
    first = segments.first_from(start_mm)
    stop = np.roll(first, -1)
    counts = np.bincount(owner, minlength=len(rank))
    stop[np.cumsum(counts) - 1] = segments.first_from(layout.end_mm)
    driven = stop > first
    if segments.length_mm is None:
        driven_mm = (stop - first) * SEGMENT_MM
        total = _each(np.add, segments.level_db, first) * SEGMENT_MM
    else:
        driven_mm = _each(np.add, segments.length_mm, first) * driven
        total = _each(np.add, segments.level_db * segments.length_mm, first)
    first, last = np.minimum(first, stop - 1), stop - 1
    # A grid that shifts part way along must not carry a segment into an end zone.
    in_zone = (segments.start_mm[first] >= np.repeat(layout.zone_start_mm, counts)) & (
        segments.ends_mm(last) <= np.repeat(layout.zone_end_mm, counts)
    )
    whole = is_section & in_zone & (np.abs(driven_mm - (end_mm - start_mm)) <= FIT_MM)
    if segments.length_mm is not None:
        whole &= np.abs(segments.start_mm[first] - start_mm) <= SEGMENT_MM // 2
    mean_db = np.divide(total, driven_mm, out=np.full(len(owner), np.nan), where=whole).round(9)
    order = np.argsort(rank, kind="stable")
    kept = np.flatnonzero(driven | (is_section & np.repeat(layout.on_surface, counts)))
    if (order[1:] < order[:-1]).any():
        kept = kept[np.argsort(rank[owner[kept]], kind="stable")]
    worst_db = np.full(len(kept), np.nan)
    if wants_worst.any():
        short_db = segments.level_db
        if segments.length_mm is not None:
            short_db = np.where(segments.length_mm == SEGMENT_MM, short_db, np.nan)
        loudest_db = _each(np.fmax, short_db, segments.first_from(start_mm))
        worst_db = np.where(driven & in_zone & wants_worst[owner], loudest_db, np.nan)[kept]
    return Rows(owner[kept], start_mm[kept], end_mm[kept], is_section[kept], mean_db[kept], worst_db)


def _cut(layout: Layout, with_remainder: Flags) -> tuple[Ints, Ints, Ints, Flags]:
    """Each stretch is what comes before its sections, the sections, any remainder, and what comes after."""
    with_remainder = with_remainder & (layout.sections > 0)
    counts = layout.sections + 2 + with_remainder
    owner, ordinal = spread(counts)
    heads, tails = np.cumsum(counts) - counts, np.cumsum(counts) - 1
    end_mm = np.repeat(layout.first_section_mm, counts) + ordinal * np.repeat(layout.section_mm, counts)
    last_mm = layout.zone_end_mm - (layout.zone_end_mm - layout.first_section_mm) % layout.row_mm
    remainders = tails[with_remainder] - 1
    end_mm[remainders] = np.maximum(last_mm[with_remainder], end_mm[remainders - 1])
    end_mm[tails] = layout.end_mm
    start_mm = np.roll(end_mm, 1)
    start_mm[heads] = layout.start_mm
    is_section = np.ones(len(owner), dtype=bool)
    is_section[heads] = is_section[tails] = is_section[remainders] = False
    return owner, start_mm, end_mm, is_section


def _follow_rows(
    layout: Layout, segments: CpxSegments, owner: Ints, start_mm: Ints, is_section: Flags
) -> tuple[Ints, Ints, Ints, Flags]:
    """Make a section of each row that is the mean of one, even where the rows' grid starts afresh."""
    rows = np.arange(len(segments.start_mm))
    of = np.maximum(np.searchsorted(layout.start_mm, segments.start_mm, side="right") - 1, 0)
    row_end_mm = segments.ends_mm(rows)
    own = (
        (segments.lengths_mm(rows) > SEGMENT_MM)
        & (np.abs(segments.lengths_mm(rows) - layout.section_mm[of]) <= FIT_MM)
        & (segments.start_mm >= layout.zone_start_mm[of])
        & (row_end_mm <= layout.zone_end_mm[of])
    )
    from_mm, to_mm = segments.start_mm[own], row_end_mm[own]
    reach_mm = np.append(to_mm, 0)[np.searchsorted(from_mm, start_mm + FIT_MM, side="right") - 1]
    is_head = np.append(True, owner[1:] != owner[:-1])
    clear = (start_mm > reach_mm + FIT_MM) | is_head
    # A row that stops just short of the next, or just past it, ends where that begins.
    apart = np.append(from_mm[1:], np.iinfo(np.int64).max) > to_mm + FIT_MM
    apart &= to_mm < layout.end_mm[of[own]]
    cuts = np.concatenate([start_mm[clear], to_mm[apart], from_mm])
    owners = np.concatenate([owner[clear], of[own][apart], of[own]])
    was_section = is_section[np.searchsorted(start_mm, to_mm[apart], side="right") - 1]
    sections = np.concatenate([is_section[clear], was_section, np.ones(len(from_mm), dtype=bool)])
    order = np.lexsort((cuts, owners))
    owner, start_mm, is_section = owners[order], cuts[order], sections[order]
    is_tail = np.append(owner[1:] != owner[:-1], True)
    end_mm = np.where(is_tail, layout.end_mm[owner], np.roll(start_mm, -1))
    # What was driven between two such rows, and is too short for a section, is a remainder.
    driven_mm = segments.covered_mm(end_mm) - segments.covered_mm(start_mm)
    short = end_mm - start_mm < layout.section_mm[owner] - FIT_MM
    is_section &= ~(short & (driven_mm >= end_mm - start_mm - FIT_MM))
    # Every stretch ends in a row that is no section, even if it has no length.
    tails = np.flatnonzero(is_tail) + 1
    owner, start_mm, end_mm = (
        np.insert(values, tails, extra)
        for values, extra in ((owner, owner[tails - 1]), (start_mm, layout.end_mm), (end_mm, layout.end_mm))
    )
    return owner, start_mm, end_mm, np.insert(is_section, tails, False)


def _each(join: np.ufunc, values: np.ndarray, first: Ints) -> np.ndarray:
    """``join`` of the values from each of these rising positions to the next, where there are any."""
    held = np.searchsorted(first, len(values))
    result = np.zeros(len(first), dtype=values.dtype)
    if held:
        join.reduceat(values, first[:held], out=result[:held])
    return result
