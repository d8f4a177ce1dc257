"""CPX surveys as mean levels over each 100 m of lane, each on the one surface that lay there."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pavenoise.acoustics.ageing.setups import TyreSetup
from pavenoise.core.arrays import Floats, Ints, floats, spread
from pavenoise.core.dates import decimal_year
from pavenoise.surfaces.stretches import NEARSIDE, NO_SURFACE, chainage_of, on_line_mm, surface_stretches

LENGTH_M = 100.0
LANE = ["road", "direction", "link", "lane"]
# One product laid on one road at one time.
JOB = ["road", "link", "surface", "laid"]
# A campaign ends at a longer pause than this, or when it has run this long.
CAMPAIGN_PAUSE_DAYS, CAMPAIGN_DAYS = 60, 183
# A row that lies over a joint by more than this share of its length measured neither surface.
_OVER_JOINT_SHARE = 0.1
_SHORTEST_M = 2.0
_CELLS, _FIRST_CELL = 2**17, 2**10


@dataclass(frozen=True)
class Layout:
    """The lanes and jobs that lengths are numbered by. ``surfaces`` has each record's ``job``."""

    lanes: pd.DataFrame
    jobs: pd.DataFrame
    surfaces: pd.DataFrame

    def length_of(self, lane: Ints, job: Ints, middle_m: Floats) -> Ints:
        """One number for a lane, a job (or NO_SURFACE) and 100 m of chainage. Neighbours differ by 1."""
        return self.strip_of(lane, job) * _CELLS + (middle_m // LENGTH_M).astype(np.int64) + _FIRST_CELL

    def strip_of(self, lane: Ints, job: Ints) -> Ints:
        """One number for a job's lane."""
        return lane * (len(self.jobs) + 1) + job + 1

    def lane_and_job(self, length: Ints) -> tuple[Ints, Ints]:
        lane, job = np.divmod(length // _CELLS, len(self.jobs) + 1)
        return lane, job - 1

    def job_of(self, surface: Ints) -> Ints:
        return np.append(self.surfaces["job"].to_numpy(dtype=np.int64), NO_SURFACE)[surface]


def with_nearside_lane(surveys: pd.DataFrame) -> pd.DataFrame:
    """Where some surveys name their lane, one that does not is taken to be of lane 1."""
    named = (surveys["lane"] != "").any()
    return surveys.assign(lane=surveys["lane"].replace("", NEARSIDE[1])) if named else surveys


def lay_out(surveys: pd.DataFrame, surfaces: pd.DataFrame) -> Layout:
    """``surveys`` have their extents. A route with surfaces and no survey gets the lane of its records."""
    lanes = surveys.groupby(LANE, as_index=False).agg(start_m=("start_m", "min"), end_m=("end_m", "max"))
    driven = set(zip(lanes["road"], lanes["direction"], lanes["link"], strict=True))
    driven |= {(road, "", link) for road, _, link in driven}
    others = surfaces.loc[surfaces["lane"].isin(NEARSIDE), LANE].sort_values("lane")
    others = others.drop_duplicates(LANE[:3], keep="last")
    lanes = pd.concat([lanes, others.loc[[key[:3] not in driven for key in others.itertuples(index=False)]]])
    # Another lane may not run the road's whole length, so it is known only where it was surveyed.
    whole = lanes["lane"].isin(NEARSIDE)
    lanes = lanes.assign(
        start_m=lanes["start_m"].mask(whole, -np.inf), end_m=lanes["end_m"].mask(whole, np.inf)
    )
    by_job = surfaces.groupby(JOB)
    return Layout(
        lanes.sort_values(LANE, ignore_index=True),
        by_job.size().index.to_frame(index=False),
        surfaces.assign(job=by_job.ngroup()),
    )


def joints(surfaces: pd.DataFrame) -> pd.DataFrame:
    """The ``road`` and ``cell`` of each 100 m that has a surface's end inside it."""
    ends = pd.concat([surfaces[["road"]].assign(at_m=surfaces[end]) for end in ("start_m", "end_m")])
    ends = ends[ends["at_m"] % LENGTH_M != 0]
    return ends[["road"]].assign(cell=(ends["at_m"] // LENGTH_M).astype(np.int64)).drop_duplicates()


def campaigns(dates: pd.Series) -> Ints:
    """Each date's campaign, counted from 0."""
    days = {
        date: pd.Timestamp(date if len(date) > 7 else f"{date}-15").toordinal() for date in dates.unique()
    }
    numbers, number, began, before = {}, -1, -np.inf, -np.inf
    for date, day in sorted(days.items(), key=lambda pair: pair[1]):
        if day - before > CAMPAIGN_PAUSE_DAYS or day - began > CAMPAIGN_DAYS:
            number, began = number + 1, day
        numbers[date], before = number, day
    return np.asarray(dates.map(numbers), dtype=np.int64)


def length_means(layout: Layout, surveys: pd.DataFrame, rows: pd.DataFrame) -> dict[TyreSetup, pd.DataFrame]:
    """For each setup, one row a ``length`` and ``campaign``, in that order.

    ``rows`` have a ``survey`` (its position), ``start_m``, ``end_m``, ``level_db`` and the ``metres`` valid.
    A mean has its ``survey``, ``when`` in years, ``cpx_db``, extent, and a ``weight`` of 1 for a whole 100 m.
    """
    survey, start_m, end_m = rows["survey"].to_numpy(), floats(rows["start_m"]), floats(rows["end_m"])
    stretches, inset_m = surface_stretches(surveys, layout.surfaces), (end_m - start_m) * _OVER_JOINT_SHARE
    job_of = layout.job_of(stretches.surface)
    job, far_job = (
        job_of[stretches.at(on_line_mm(survey, at_m))] for at_m in (start_m + inset_m, end_m - inset_m)
    )
    lane = pd.MultiIndex.from_frame(layout.lanes[LANE]).get_indexer(pd.MultiIndex.from_frame(surveys[LANE]))
    length, when = layout.length_of(lane[survey], job, (start_m + end_m) / 2), decimal_year(surveys["date"])
    metres, level_db, means = floats(rows["metres"]), floats(rows["level_db"]), {}
    # 50 mph and 80 km/h are one speed.
    for (tyre, _), own in surveys.groupby([surveys["tyre"], surveys["ref_speed_kmh"].round()]):
        campaign = np.full(len(surveys), -1)
        campaign[own.index] = campaigns(own["date"])
        kept = np.flatnonzero((campaign[survey] >= 0) & (job == far_job))
        if not len(kept):
            continue
        key = length[kept] * (campaign.max() + 1) + campaign[survey[kept]]
        order = np.argsort(key, kind="stable")
        kept, firsts = kept[order], np.flatnonzero(np.diff(key[order], prepend=-1))
        measured_m, first = np.add.reduceat(metres[kept], firsts), kept[firsts]
        means[TyreSetup(tyre, float(own["ref_speed_kmh"].mode()[0]))] = pd.DataFrame(
            {
                "length": length[first],
                "campaign": campaign[survey[first]],
                "survey": survey[first],
                "when": when[survey[first]],
                "cpx_db": np.add.reduceat((metres * level_db)[kept], firsts) / measured_m,
                "weight": np.minimum(measured_m / LENGTH_M, 1.0),
                "start_m": np.minimum.reduceat(start_m[kept], firsts),
                "end_m": np.maximum.reduceat(end_m[kept], firsts),
            },
            copy=False,
        )
    return means


def lengths_in(layout: Layout, year: int, provenance: str, unrecorded: pd.DataFrame) -> pd.DataFrame:
    """Each 100 m of lane at the end of a year, cut at joints: its ``length``, ``lane``, ``job`` and extent.

    Where no surface is recorded, they are those of ``unrecorded``, which has lengths and their extents.
    """
    drives = layout.lanes.assign(date=f"{year}-12", tyre="", ref_speed_kmh=np.nan, provenance=provenance)
    stretches = surface_stretches(
        drives.assign(lane=drives["lane"].replace("", NEARSIDE[1])), layout.surfaces
    )
    job = layout.job_of(stretches.surface)
    # A job's abutting records are one stretch.
    begins = np.flatnonzero((np.diff(job, prepend=-2) != 0) | (np.diff(stretches.survey, prepend=-1) != 0))
    laid = job[begins] != NO_SURFACE
    first, last = begins[laid], np.append(begins[1:], len(job))[: len(begins)][laid] - 1
    lane = stretches.survey[first]
    start_m = np.maximum(chainage_of(stretches.start_mm[first]), floats(drives["start_m"])[lane])
    end_m = np.minimum(chainage_of(stretches.end_mm[last]), floats(drives["end_m"])[lane])
    owner, rank = spread(np.maximum(np.ceil(end_m / LENGTH_M) - start_m // LENGTH_M, 0).astype(np.int64))
    from_m = (start_m[owner] // LENGTH_M + rank) * LENGTH_M
    recorded = pd.DataFrame(
        {
            "length": layout.length_of(lane[owner], job[first][owner], from_m),
            "start_m": np.maximum(from_m, start_m[owner]),
            "end_m": np.minimum(from_m + LENGTH_M, end_m[owner]),
        }
    )
    bare = unrecorded.groupby("length", as_index=False).agg(
        start_m=("start_m", "min"), end_m=("end_m", "max")
    )
    middle_mm = on_line_mm(
        layout.lane_and_job(bare["length"].to_numpy())[0], (bare["start_m"] + bare["end_m"]) / 2
    )
    rows = pd.concat([recorded, bare[job[stretches.at(middle_mm)] == NO_SURFACE]])
    rows = rows[rows["end_m"] - rows["start_m"] >= _SHORTEST_M]
    lane, job = layout.lane_and_job(rows["length"].to_numpy())
    return rows.assign(lane=lane, job=job).iloc[np.lexsort((rows["start_m"], lane))].reset_index(drop=True)
