"""Which laid surface each CPX survey drove over: the latest laid there by its date.

All surveys are set end to end on one line, in whole millimetres, so that a national network is a few array
operations. Simulated and real records never meet.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pavenoise.core.arrays import Flags, Floats, Ints, floats, ordinals
from pavenoise.core.dates import whole_months

SURVEY_KEY = ["road", "direction", "link", "lane", "date", "tyre", "ref_speed_kmh", "provenance"]
NO_SURFACE = -1
# The lane by the microphone and nearest the dwellings, which stands for its carriageway.
NEARSIDE = ("", "1")
# Each survey's share of the line, and where its chainage 0 lies in it.
SPAN_MM, ORIGIN_MM = 2**36, 2**34
# 50 mph and 80 km/h are one reference speed.
SAME_SPEED_KMH = 0.5
# A label that names no tyre is for the car tyre, under any of its names.
CAR_TYRES = ("", "P1", "P", "SRTT")
# Rows of one job may be recorded this far apart.
JOINT_MM = 2000


def on_line_mm(survey: ArrayLike, chainage_m: ArrayLike, repeats: Ints | int = 1) -> Ints:
    """``repeats`` says how many chainages in turn belong to each survey."""
    millimetres = floats(chainage_m) * 1000
    line_mm = np.repeat(np.asarray(survey, dtype=np.int64) * SPAN_MM + ORIGIN_MM, repeats)
    np.add(line_mm, np.rint(millimetres, out=millimetres), out=line_mm, dtype=np.int64, casting="unsafe")
    return line_mm


def chainage_of(line_mm: Ints) -> Floats:
    return ((line_mm & (SPAN_MM - 1)) - ORIGIN_MM) / 1000


@dataclass(frozen=True)
class Stretches:
    """The line, cut wherever the surface changes. ``surface`` is a row of the surfaces, or NO_SURFACE.

    ``laid_start_mm`` and ``laid_end_mm`` bound what was laid, some of which a later surface may cover.
    """

    start_mm: Ints
    end_mm: Ints
    survey: Ints
    surface: Ints
    label_db: Floats
    laid_start_mm: Ints
    laid_end_mm: Ints

    def at(self, line_mm: Ints) -> Ints:
        return np.searchsorted(self.start_mm, line_mm, side="right") - 1


def surface_stretches(surveys: pd.DataFrame, surfaces: pd.DataFrame, work: Ints | None = None) -> Stretches:
    """``work`` numbers each surface record. Abutting ones of one number and label are then a single job."""
    survey, surface, label_db = _candidates(surveys, surfaces)
    start_mm = on_line_mm(survey, floats(surfaces["start_m"])[surface])
    end_mm = on_line_mm(survey, floats(surfaces["end_m"])[surface])
    job, job_end_mm = np.arange(len(survey)), end_mm
    if work is not None and len(survey):
        job, end_mm, job_end_mm = _jobs(work[surface], label_db, start_mm, end_mm)
    bounds = np.arange(len(surveys) + 1) * SPAN_MM
    cuts = np.sort(np.concatenate([start_mm, end_mm, bounds]))
    cuts = cuts[np.append(True, cuts[1:] != cuts[:-1])]
    first = np.searchsorted(cuts, start_mm)
    covered = np.searchsorted(cuts, end_mm) - first
    top = np.full(len(cuts) - 1, NO_SURFACE)
    np.maximum.at(
        top, np.repeat(first, covered) + ordinals(covered), np.repeat(np.arange(len(survey)), covered)
    )
    top = np.append(job, NO_SURFACE)[top]
    begins = np.flatnonzero((np.diff(top, prepend=-2) != 0) | (cuts[:-1] % SPAN_MM == 0))
    top = top[begins]
    return Stretches(
        start_mm=cuts[begins],
        end_mm=np.append(cuts[begins], cuts[-1])[1:],
        survey=cuts[begins] // SPAN_MM,
        surface=np.append(surface, NO_SURFACE)[top],
        label_db=np.append(label_db, np.nan)[top],
        laid_start_mm=np.append(start_mm, 0)[top],
        laid_end_mm=np.append(job_end_mm, 0)[top],
    )


def _jobs(work: Ints, label_db: Floats, start_mm: Ints, end_mm: Ints) -> tuple[Ints, Ints, Ints]:
    """Each record's first in its job, its own end with any gap to the next closed, and its job's end."""
    label = pd.factorize(label_db)[0] + 1
    kind = work * (label.max() + 1) + label
    order = np.lexsort((start_mm, kind))
    kind, starts = kind[order], start_mm[order]
    reach = pd.Series(end_mm[order]).groupby(kind, sort=False).cummax().to_numpy()
    follows = (kind[1:] == kind[:-1]) & (starts[1:] <= reach[:-1] + JOINT_MM)
    heads = np.flatnonzero(np.append(True, ~follows))
    counts = np.diff(heads, append=len(order))
    job, closed_mm, job_end_mm = np.empty_like(order), end_mm.copy(), np.empty_like(end_mm)
    job[order], job_end_mm[order] = (
        np.repeat(order[heads], counts),
        np.repeat(reach[heads + counts - 1], counts),
    )
    gaps = np.flatnonzero(follows & (starts[1:] > reach[:-1]))
    closed_mm[order[gaps]] = starts[gaps + 1]
    return job, closed_mm, job_end_mm


def _candidates(surveys: pd.DataFrame, surfaces: pd.DataFrame) -> tuple[Ints, Ints, Floats]:
    """Each survey with each surface record that could lie under it and its label, the uppermost last."""

    def coded(name: str, surface_name: str | None = None) -> tuple[Ints, Ints]:
        both = pd.concat([pd.Series([""]), surveys[name], surfaces[surface_name or name]]).astype("str")
        codes = pd.factorize(both)[0]
        return codes[1 : len(surveys) + 1], codes[len(surveys) + 1 :]

    def routes(records: pd.DataFrame, side: int) -> pd.DataFrame:
        simulated = (records["provenance"] == "simulated").to_numpy()
        route = (road[side] * 2**24 + link[side]) * 2 + simulated
        return pd.DataFrame({"route": route, side: np.arange(len(records))})

    road, link = coded("road"), coded("link")
    pairs = routes(surveys, 0).merge(routes(surfaces, 1), on="route")
    survey, surface = pairs[0].to_numpy(), pairs[1].to_numpy()
    direction, lane, tyre = coded("direction"), coded("lane"), coded("tyre", "label_tyre")

    def suits(codes: tuple[Ints, Ints]) -> Flags:
        return np.asarray((codes[1][surface] == 0) | (codes[1][surface] == codes[0][survey]))

    here = suits(direction) & suits(lane)
    survey, surface = survey[here], surface[here]
    laid, date = surfaces["laid"].astype("category"), surveys["date"].astype("category")
    there = whole_months(laid.iloc[surface], date.iloc[survey]) >= 0
    survey, surface = survey[there], surface[there]
    speed_gap_kmh = floats(surfaces["label_speed_kmh"])[surface] - floats(surveys["ref_speed_kmh"])[survey]
    label_db = floats(surfaces["label_cpx_db"])[surface]
    by_car = surveys["tyre"].isin(CAR_TYRES).to_numpy()[survey]
    same_tyre = np.where(tyre[1][surface] == 0, by_car, suits(tyre))
    labelled = same_tyre & (np.abs(speed_gap_kmh) <= SAME_SPEED_KMH) & ~np.isnan(label_db)
    # The latest lies on top. Of one surface's rows, the one with the label wins, and then the most specific.
    rank = laid.cat.codes.to_numpy(dtype=np.int64)[surface]
    for is_better in (labelled, lane[1][surface] > 0, direction[1][surface] > 0, tyre[1][surface] > 0):
        rank = rank * 2 + is_better
    order = np.argsort(rank, kind="stable")
    return survey[order], surface[order], np.where(labelled, label_db, np.nan)[order]


def surveys_of(rows: pd.DataFrame) -> tuple[pd.DataFrame, Ints]:
    """The distinct surveys among these rows, in order, and each row's number among them."""
    groups = rows.groupby(SURVEY_KEY, dropna=False)
    return groups.size().index.to_frame(index=False), groups.ngroup().to_numpy(dtype=np.int64)


def surfaces_under(samples: pd.DataFrame, surfaces: pd.DataFrame) -> pd.Series:
    """The name of the surface under the middle of each row; '' where none is recorded."""
    surveys, survey = surveys_of(samples)
    middle_m = floats(samples["start_m"] + samples["end_m"]) / 2
    under = surface_stretches(surveys, surfaces)
    surface = under.surface[under.at(on_line_mm(survey, np.nan_to_num(middle_m)))]
    names = np.append(surfaces["surface"].to_numpy(dtype=object), "")
    return pd.Series(
        names[np.where(np.isnan(middle_m), NO_SURFACE, surface)], index=samples.index, dtype="str"
    )
