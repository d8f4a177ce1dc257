"""CPX segments along the line of ``surfaces.stretches``, and surveys that took several nights."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from pavenoise.acoustics.measurement.cpx import SEGMENT_M, SEGMENT_SLACK_M
from pavenoise.core.arrays import Floats, Ints, floats
from pavenoise.core.dates import whole_months
from pavenoise.surfaces.stretches import SPAN_MM, SURVEY_KEY, chainage_of, on_line_mm, surveys_of

SEGMENT_MM = round(SEGMENT_M * 1000)
# Nights that share more than this, or more than half of the shorter one, are repeats and not one survey.
MOST_OVERLAP_MM = 500_000
_MANY = 1024
_TEST = [name for name in SURVEY_KEY if name != "date"]


@dataclass(frozen=True)
class CpxSegments:
    """Segments in order along the line. An invalid one has the level NaN.

    ``length_mm`` is None where all are of 20 m. The index of ``surveys`` ranks them by their keys.
    """

    surveys: pd.DataFrame
    start_mm: Ints
    level_db: Floats
    length_mm: Ints | None = None

    @classmethod
    def from_runs(
        cls,
        runs: pd.DataFrame,
        counts: Ints,
        start_m: Floats,
        level_db: Floats,
        length_m: Floats | None = None,
    ) -> Self:
        """From rows that come ``counts`` at a time, each lot from the survey in that row of ``runs``."""
        surveys, survey = surveys_of(runs)
        # Numbered as they come, since they are then usually in order already.
        survey, by_arrival = pd.factorize(survey)
        start_mm, length_mm = on_line_mm(survey, start_m, counts), None
        if length_m is not None and (long := length_m > SEGMENT_M + SEGMENT_SLACK_M).any():
            length_mm = np.where(long, np.rint(length_m * 1000), SEGMENT_MM).astype(np.int64)
        if (start_mm[1:] < start_mm[:-1]).any():
            order = np.argsort(start_mm, kind="stable")
            start_mm, level_db = start_mm[order], level_db[order]
            length_mm = None if length_mm is None else length_mm[order]
        return cls(surveys.iloc[by_arrival], start_mm, level_db, length_mm)

    @classmethod
    def from_table(cls, cpx: pd.DataFrame) -> Self:
        """From ``cpx`` records."""
        start_m, each = floats(cpx["start_m"]), np.ones(len(cpx), dtype=np.int64)
        return cls.from_runs(cpx, each, start_m, usable_db(cpx), floats(cpx["end_m"]) - start_m)

    @cached_property
    def _middle_mm(self) -> Ints:
        return self.start_mm + self.lengths_mm(np.arange(len(self.start_mm))) // 2

    def lengths_mm(self, at: Ints) -> Ints:
        return np.broadcast_to(SEGMENT_MM, len(at)) if self.length_mm is None else self.length_mm[at]

    def ends_mm(self, at: Ints) -> Ints:
        return self.start_mm[at] + self.lengths_mm(at)

    def first_from(self, line_mm: Ints) -> Ints:
        """The index of the first segment whose middle lies at or after each place."""
        if self.length_mm is not None:
            return np.searchsorted(self._middle_mm, line_mm)
        if len(line_mm) < _MANY:
            return np.searchsorted(self.start_mm, line_mm - SEGMENT_MM // 2)
        # Places come nearly in order, so each lot need search only its own part of the line.
        found = np.empty(len(line_mm), dtype=np.int64)
        for at in range(0, len(line_mm), _MANY):
            lot_mm = line_mm[at : at + _MANY] - SEGMENT_MM // 2
            low, high = np.searchsorted(self.start_mm, [lot_mm.min(), lot_mm.max()])
            found[at : at + _MANY] = low + np.searchsorted(self.start_mm[low:high], lot_mm)
        return found

    def covered_mm(self, line_mm: Ints) -> Ints:
        """How much of the line was driven before each place."""
        last = np.maximum(np.searchsorted(self.start_mm, line_mm) - 1, 0)
        before = last * SEGMENT_MM if self.length_mm is None else np.append(0, self.length_mm.cumsum())[last]
        return np.asarray(before + np.clip(line_mm - self.start_mm[last], 0, self.lengths_mm(last)))


def usable_db(cpx: pd.DataFrame) -> Floats:
    """Each segment's level; NaN if it is invalid or short."""
    is_whole = cpx["end_m"] - cpx["start_m"] >= SEGMENT_M - SEGMENT_SLACK_M
    return floats(cpx["cpx_db"].where(cpx["valid"] & is_whole))


def day_of(dates: pd.Series) -> Floats:
    """Days since 1970; NaN for a date that is only a month."""
    codes, distinct = pd.factorize(dates)
    days = [np.datetime64(date).astype(int) if len(date) == 10 else np.nan for date in distinct]
    return floats(floats(days)[codes])


@dataclass(frozen=True)
class _Night:
    """One survey's segments, placed as if it were the first on the line."""

    start_mm: Ints
    length_mm: Ints
    level_db: Floats

    def take(self, chosen: np.ndarray) -> "_Night":
        return _Night(self.start_mm[chosen], self.length_mm[chosen], self.level_db[chosen])

    def within(self, other: "_Night") -> Ints:
        """For each segment, the other's segment that holds its middle, or −1."""
        middle_mm = self.start_mm + self.length_mm // 2
        at = np.searchsorted(other.start_mm, middle_mm, side="right") - 1
        return np.where(middle_mm < np.append(other.start_mm + other.length_mm, 0)[at], at, -1)

    def repeats(self, other: "_Night") -> bool:
        own, other = (night.take(~np.isnan(night.level_db)) for night in (self, other))
        shared_mm = own.length_mm[own.within(other) >= 0].sum()
        return bool(shared_mm > min(MOST_OVERLAP_MM, own.length_mm.sum() / 2, other.length_mm.sum() / 2))

    def with_later(self, later: "_Night") -> "_Night":
        """Where both drove, the mean of their valid levels."""
        at, level_db = later.within(self), self.level_db.copy()
        shared, again_db = at[at >= 0], later.level_db[at >= 0]
        level_db[shared] = (np.fmin(level_db[shared], again_db) + np.fmax(level_db[shared], again_db)) / 2
        new = later.take(at < 0)
        both = _Night(
            np.append(self.start_mm, new.start_mm),
            np.append(self.length_mm, new.length_mm),
            np.append(level_db, new.level_db),
        )
        return both.take(np.argsort(both.start_mm, kind="stable"))


def join_nights(
    segments: CpxSegments, surfaces: pd.DataFrame, within_days: float
) -> tuple[CpxSegments, pd.DataFrame]:
    """Make one survey of nights that continue one another, under the date of the first.

    They have one lane, tyre and speed, lie within so many days of the first, repeat little of one another,
    and had nothing resurfaced between them. Also gives the nights, each with the number of its ``survey``.
    """
    nights = segments.surveys.reset_index(names="rank")
    bounds = np.searchsorted(segments.start_mm, np.arange(len(nights) + 1) * SPAN_MM)

    def night(number: int) -> _Night:
        at = np.arange(bounds[number], bounds[number + 1])
        return _Night(
            segments.start_mm[at] - number * SPAN_MM, segments.lengths_mm(at), segments.level_db[at]
        )

    head = np.arange(len(nights))
    joined: dict[int, _Night] = {}
    roads = surfaces.groupby("road").indices
    for near in _near_in_time(nights, within_days):
        laid = surfaces.iloc[roads.get(near["road"].iloc[0], [])]
        begun: list[tuple[int, float, str]] = []
        for number, day, date in zip(near.index, near["day"], near["date"], strict=True):
            own = night(number)
            for first, first_day, first_date in reversed(begun):
                if day - first_day > within_days:
                    continue
                so_far = joined.get(first) or night(first)
                if not own.repeats(so_far) and not _relaid(laid, own, first_date, date):
                    joined[first], head[number] = so_far.with_later(own), first
                    break
            else:
                begun.append((number, day, date))
    firsts = np.flatnonzero(head == np.arange(len(head)))
    nights = nights[SURVEY_KEY].assign(survey=np.searchsorted(firsts, head))
    if not joined:
        return segments, nights
    parts = [joined.get(first) or night(first) for first in firsts.tolist()]
    return CpxSegments(
        segments.surveys.iloc[firsts],
        np.concatenate([part.start_mm + number * SPAN_MM for number, part in enumerate(parts)]),
        np.concatenate([part.level_db for part in parts]),
        None if segments.length_mm is None else np.concatenate([part.length_mm for part in parts]),
    ), nights


def _near_in_time(nights: pd.DataFrame, within_days: float) -> Iterator[pd.DataFrame]:
    """For each lane and test, in order of date, the nights that have another close by."""
    dated = nights.assign(day=day_of(nights["date"])).sort_values("day")
    days = dated.groupby(_TEST, dropna=False)["day"]
    close = (days.diff() <= within_days) | (-days.diff(-1) <= within_days)
    return (near for _, near in dated[close].groupby(_TEST, dropna=False))


def _relaid(laid: pd.DataFrame, later: _Night, first_date: str, date: str) -> bool:
    """Whether the later night drove on a surface that was not there on the first."""
    months = laid["laid"].to_numpy(dtype=str)
    laid = laid[(months > first_date) & (months <= date)] if len(months) else laid
    if laid.empty:
        return False
    from_m, to_m = chainage_of(later.start_mm[[0, -1]])
    under = (laid["start_m"] <= to_m) & (laid["end_m"] > from_m)
    return bool((under & (whole_months(laid["laid"], first_date) < 0)).any())
