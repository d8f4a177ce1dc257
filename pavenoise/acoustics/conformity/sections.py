"""Conformity of production: 100 m CPX sections against their surface's label (PPR485 section 5.4.2)."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pavenoise.acoustics.measurement.cpx import SEGMENT_M, SEGMENT_SLACK_M
from pavenoise.core.arrays import Flags, Floats, Ints, floats, ordinals
from pavenoise.core.dates import whole_months
from pavenoise.core.levels import round_tenth
from pavenoise.core.ranges import require
from pavenoise.surfaces.stretches import (
    NO_SURFACE,
    SURVEY_KEY,
    Stretches,
    chainage_of,
    on_line_mm,
    surface_stretches,
    surveys_of,
)

SECTION_SEGMENTS = 5
SEGMENT_MM = round(SEGMENT_M * 1000)
SECTION_MM = SECTION_SEGMENTS * SEGMENT_MM
EARLIEST_MONTHS = 2
VERDICTS = PASS, FAIL, INCOMPLETE, NO_LABEL, NOT_ASSESSED = (
    "pass",
    "fail",
    "incomplete",
    "no label",
    "not assessed",
)
_NOTES = (
    "",
    "end zone, or a remainder under 100 m",
    "no surface is recorded here on this date",
    "no label at this reference speed and tyre",
    "a segment is missing or invalid",
    f"surveyed under {EARLIEST_MONTHS} months after laying",
)


@dataclass(frozen=True)
class ConformitySettings:
    tolerance_db: float = 1.5
    end_zone_m: float = 50.0

    def __post_init__(self) -> None:
        require("The tolerance", self.tolerance_db, 0, 10, "dB")
        require("The end zone", self.end_zone_m, 0, 1000, "m")


DEFAULTS = ConformitySettings()


@dataclass(frozen=True)
class CpxSegments:
    """Segments in order along the line of ``surfaces.stretches``. An invalid one has the level NaN."""

    surveys: pd.DataFrame
    start_mm: Ints
    level_db: Floats

    @classmethod
    def from_runs(cls, runs: pd.DataFrame, counts: Ints, start_m: Floats, level_db: Floats) -> Self:
        """From rows that come ``counts`` at a time, each lot from the survey in that row of ``runs``."""
        surveys, survey = surveys_of(runs)
        # Numbered as they come, since they are then usually in order already.
        survey, by_arrival = pd.factorize(survey)
        start_mm = on_line_mm(survey, start_m, counts)
        if (start_mm[1:] < start_mm[:-1]).any():
            order = np.argsort(start_mm, kind="stable")
            start_mm, level_db = start_mm[order], level_db[order]
        return cls(surveys.iloc[by_arrival], start_mm, level_db)

    @classmethod
    def from_table(cls, cpx: pd.DataFrame) -> Self:
        """From ``cpx`` records."""
        return cls.from_runs(cpx, np.ones(len(cpx), dtype=np.int64), floats(cpx["start_m"]), usable_db(cpx))

    def first_from(self, line_mm: Ints) -> Ints:
        """The index of the first segment whose middle lies at or after each place."""
        return np.searchsorted(self.start_mm, line_mm - SEGMENT_MM // 2)


def usable_db(cpx: pd.DataFrame) -> Floats:
    """Each segment's level; NaN if it is invalid or short."""
    is_whole = cpx["end_m"] - cpx["start_m"] >= SEGMENT_M - SEGMENT_SLACK_M
    return floats(cpx["cpx_db"].where(cpx["valid"] & is_whole))


def margin_db(level_db: ArrayLike, label_db: ArrayLike, tolerance_db: float) -> Floats:
    """How far a level is under its limit, both rounded to 0.1 dB. Zero passes; below it fails."""
    return np.round(round_tenth(floats(label_db) + tolerance_db) - round_tenth(level_db), 1) + 0.0


def assess(
    segments: CpxSegments, surfaces: pd.DataFrame, settings: ConformitySettings = DEFAULTS
) -> pd.DataFrame:
    """One row for each 100 m section, and for each surveyed length that is not assessed.

    ``cpx_db`` is the mean of a section's five segments, ``index_db`` the same to 0.1 dB, and ``margin_db``
    the limit less the index. Text columns are categories.
    """
    stretches = surface_stretches(segments.surveys, surfaces)
    layout = _lay_out(stretches, segments, surfaces, round(settings.end_zone_m * 1000))
    rows = _measure(layout, segments)
    stretch = rows.stretch
    surface, survey = stretches.surface[stretch], stretches.survey[stretch]
    label_db = np.where(rows.is_section, stretches.label_db[stretch], np.nan)
    margin = margin_db(rows.mean_db, label_db, settings.tolerance_db)
    unlabelled, unmeasured = np.isnan(label_db), np.isnan(rows.mean_db)
    verdict = np.select([~rows.is_section, unlabelled, unmeasured, margin < 0], _codes(4, 3, 2, 1))
    laid = _taken(surfaces["laid"], stretches.surface)
    months = whole_months(pd.Series(laid), pd.Series(_taken(segments.surveys["date"], stretches.survey)))
    reasons = [~rows.is_section, surface == NO_SURFACE, unlabelled, unmeasured]
    note = np.select([*reasons, (months < EARLIEST_MONTHS)[stretch]], _codes(1, 2, 3, 4, 5))
    *key, provenance = SURVEY_KEY
    return pd.DataFrame(
        {
            **{name: _taken(segments.surveys[name], survey) for name in key},
            "start_m": chainage_of(rows.start_mm),
            "end_m": chainage_of(rows.end_mm),
            "cpx_db": rows.mean_db,
            "index_db": round_tenth(rows.mean_db),
            "label_db": label_db,
            "limit_db": round_tenth(label_db + settings.tolerance_db),
            "margin_db": margin,
            "verdict": pd.Categorical.from_codes(verdict, VERDICTS),
            "note": pd.Categorical.from_codes(note, _NOTES),
            **{name: _taken(surfaces[name], surface) for name in ("surface", "product", "laid")},
            provenance: _taken(segments.surveys[provenance], survey),
        },
        copy=False,
    )


@dataclass(frozen=True)
class _Layout:
    """For each surveyed stretch: its ends, the zone that may be assessed, and its run of sections."""

    stretch: Ints
    on_surface: Flags
    start_mm: Ints
    end_mm: Ints
    zone_start_mm: Ints
    zone_end_mm: Ints
    first_section_mm: Ints
    sections: Ints


def _lay_out(
    stretches: Stretches, segments: CpxSegments, surfaces: pd.DataFrame, end_zone_mm: int
) -> _Layout:
    first, stop = segments.first_from(stretches.start_mm), segments.first_from(stretches.end_mm)
    # In order of road, direction, lane and date.
    stretch = np.flatnonzero(stop > first)
    stretch = stretch[np.argsort(segments.surveys.index.to_numpy()[stretches.survey[stretch]], kind="stable")]
    first, stop, surface = first[stretch], stop[stretch], stretches.surface[stretch]
    on_surface = surface != NO_SURFACE
    start_mm, end_mm = stretches.start_mm[stretch], stretches.end_mm[stretch]
    start_mm = np.where(on_surface, start_mm, np.maximum(start_mm, segments.start_mm[first]))
    end_mm = np.where(on_surface, end_mm, np.minimum(end_mm, segments.start_mm[stop - 1] + SEGMENT_MM))

    def laid_mm(name: str) -> Ints:
        return on_line_mm(stretches.survey[stretch], np.append(floats(surfaces[name]), 0)[surface])

    origin_mm = np.where(on_surface, laid_mm("start_m") + end_zone_mm, start_mm)
    zone_start_mm = np.maximum(origin_mm, start_mm)
    zone_end_mm = np.where(on_surface, np.minimum(laid_mm("end_m") - end_zone_mm, end_mm), end_mm)
    inside = np.minimum(np.searchsorted(segments.start_mm, zone_start_mm), stop - 1)
    # Sections count from the surface's own start on the survey's grid, so neither a missing segment nor a
    # later patch moves them.
    anchor_mm = origin_mm + (segments.start_mm[inside] - origin_mm) % SEGMENT_MM
    first_section_mm = anchor_mm + np.maximum(-((anchor_mm - zone_start_mm) // SECTION_MM), 0) * SECTION_MM
    sections = np.maximum((zone_end_mm - first_section_mm) // SECTION_MM, 0)
    # A survey that only ran on into a neighbour's end zone did not set out to measure that surface.
    reached = segments.first_from(first_section_mm + sections * SECTION_MM) > segments.first_from(
        first_section_mm
    )
    sections = sections * reached
    first_section_mm = np.where(sections > 0, first_section_mm, end_mm)
    return _Layout(
        stretch, on_surface, start_mm, end_mm, zone_start_mm, zone_end_mm, first_section_mm, sections
    )


@dataclass(frozen=True)
class _Rows:
    stretch: Ints
    start_mm: Ints
    end_mm: Ints
    is_section: Flags
    mean_db: Floats


def _measure(layout: _Layout, segments: CpxSegments) -> _Rows:
    # Each stretch is what comes before its sections, the sections, and what comes after.
    counts = layout.sections + 2
    owner = np.repeat(np.arange(len(counts)), counts)
    heads, tails = np.cumsum(counts) - counts, np.cumsum(counts) - 1
    end_mm = layout.first_section_mm[owner] + ordinals(counts) * SECTION_MM
    start_mm = end_mm - SECTION_MM
    start_mm[heads], end_mm[tails] = layout.start_mm, layout.end_mm
    is_section = np.ones(len(owner), dtype=bool)
    is_section[heads] = is_section[tails] = False
    first = segments.first_from(start_mm)
    stop = np.roll(first, -1)
    stop[tails] = segments.first_from(layout.end_mm)
    whole = np.flatnonzero(is_section & (stop - first == SECTION_SEGMENTS))
    at = first[whole]
    # A grid that shifts part way along must not carry a segment into an end zone.
    in_zone = (segments.start_mm[at] >= layout.zone_start_mm[owner[whole]]) & (
        segments.start_mm[at + SECTION_SEGMENTS - 1] + SEGMENT_MM <= layout.zone_end_mm[owner[whole]]
    )
    total_db = sum(segments.level_db[at + step] for step in range(SECTION_SEGMENTS))
    mean_db = np.full(len(owner), np.nan)
    mean_db[whole] = np.where(in_zone, np.round(total_db / SECTION_SEGMENTS, 9), np.nan)
    kept = np.flatnonzero((stop > first) | (is_section & layout.on_surface[owner]))
    return _Rows(layout.stretch[owner[kept]], start_mm[kept], end_mm[kept], is_section[kept], mean_db[kept])


def _codes(*positions: int) -> list[np.int8]:
    return [np.int8(position) for position in positions]


def _taken(column: pd.Series, rows: Ints) -> pd.Categorical | Floats:
    """A column's values at these rows, with '' for NO_SURFACE."""
    if column.dtype == float:
        return floats(column)[rows]
    coded = pd.Categorical(pd.concat([column.astype("str"), pd.Series([""])]))
    return pd.Categorical.from_codes(coded.codes[rows], dtype=coded.dtype, validate=False)
