"""One verdict for each job, lane and survey, and the lanes that nobody has surveyed."""

from datetime import date as calendar
from typing import Any

import numpy as np
import pandas as pd

from pavenoise.acoustics.conformity.jobs import (
    COLUMNS,
    NOT_SURVEYED,
    PLACE,
    WORST_FIRST,
    job_verdicts,
    never_surveyed,
)
from pavenoise.acoustics.conformity.sections import DEFAULTS, FAIL, PASS, ConformitySettings
from pavenoise.core.errors import InputError
from pavenoise.network.names import direction_name, road_name
from pavenoise.services.conformity.verdicts import CPX_TABLES, Route, Setup, assessment, survey_filter
from pavenoise.store.workspace import Workspace

JOB_TABLES = (*CPX_TABLES, "network")
JOB = [*PLACE, "surface", "product", "laid", "provenance"]


def jobs(
    ws: Workspace,
    road: str | None = None,
    direction: str | None = None,
    date: str | None = None,
    settings: ConformitySettings = DEFAULTS,
) -> pd.DataFrame:
    """By place and date. A lane that was never surveyed has one row, with no date."""
    road = road_name(road) if road else None
    if date or (road and not ws.holds("surfaces", road=road)):
        survey_filter(ws, road, direction, date)
    today = calendar.today().isoformat()

    def listed() -> pd.DataFrame:
        assessed = assessment(ws, settings, road=road)
        surveyed = job_verdicts(assessed, settings.end_zone_m)
        missed = never_surveyed(assessed, surveyed, _carriageways(ws, road), today)
        rows = pd.concat([surveyed, missed])[COLUMNS].astype(
            {"close": bool, "contract": "str", "verdict": "str"}
        )
        return rows.sort_values([*PLACE[:3], "start_m", "lane", "date"], ignore_index=True)

    rows = ws.cached(("jobs", road, settings, today), JOB_TABLES, listed)
    if direction is not None:
        rows = rows[rows["direction"] == direction_name(direction)]
    if date:
        first, last, laid = (rows[name].str[: len(date)] for name in ("date", "last_date", "laid"))
        rows = rows[((first <= date) & (last >= date)) | ((rows["verdict"] == NOT_SURVEYED) & (laid <= date))]
    return rows.reset_index(drop=True)


def _carriageways(ws: Workspace, road: str | None) -> pd.DataFrame:
    """The network's lanes. A section with no chainage could be anywhere, so it counts as the narrowest."""
    columns = ["road", "direction", "link", "start_m", "end_m", "lanes", "function", "provenance"]
    rows = ws.read("network", columns, road=road)
    rows = rows[(rows["lanes"] > 0) & rows["function"].isin(["", "main carriageway"])]
    rows = rows.assign(simulated=rows["provenance"] == "simulated")
    ends_m, way = rows[["start_m", "end_m"]], ["road", "direction", "link", "simulated"]
    placed = ends_m.notna().all(axis=1)
    rows = rows.assign(
        start_m=ends_m.min(axis=1).where(placed, -np.inf),
        end_m=ends_m.max(axis=1).where(placed, np.inf),
        lanes=rows["lanes"].where(placed, rows.groupby(way)["lanes"].transform("min")),
    )
    return rows[[*way, "start_m", "end_m", "lanes"]].drop_duplicates()


def standing(rows: pd.DataFrame) -> pd.DataFrame:
    """Each job and lane on its latest survey with each test: the real first, and of those the failures.

    A failure stands until a later survey passes or fails. One that gives no verdict does not clear it.
    """
    test, dated = [*JOB, "tyre", "ref_speed_kmh"], rows.sort_values("date", kind="stable")
    judged = dated[dated["verdict"].isin([PASS, FAIL])].drop_duplicates(test, keep="last")
    latest = pd.concat([dated, judged[judged["verdict"] == FAIL]]).drop_duplicates(test, keep="last")
    ranked = latest.assign(
        simulated=latest["provenance"] == "simulated", rank=latest["verdict"].map(WORST_FIRST.index)
    )
    order = ["simulated", "rank", "failed_m", "margin_db"]
    return ranked.sort_values(order, ascending=[True, True, False, True], ignore_index=True)[list(rows)]


def route_of(job: Any) -> Route:
    return Route(job.road, job.direction, job.link, job.provenance == "simulated")


def setup_of(job: Any) -> Setup:
    return Setup(job.lane, job.tyre, job.ref_speed_kmh)


def jobs_at(
    ws: Workspace,
    road: str,
    direction: str | None,
    chainage_m: float,
    laid: str | None = None,
    date: str | None = None,
    settings: ConformitySettings = DEFAULTS,
) -> pd.DataFrame:
    """Every lane and survey of the job at a place: the one last laid there, unless ``laid`` says which."""
    rows = jobs(ws, road, direction, date, settings)
    rows = rows[
        (rows["start_m"] <= chainage_m)
        & (rows["end_m"] > chainage_m)
        & rows["laid"].str.startswith(laid or "")
    ]
    real = rows["provenance"] != "simulated"
    rows = rows[real] if real.any() else rows
    if rows.empty:
        raise InputError(
            f"No job on the {road_name(road)} lies at {chainage_m:,.0f} m{f', laid in {laid}' * bool(laid)}."
        )
    if len(ways := rows[["direction", "link"]].drop_duplicates()) > 1:
        found = ", ".join(str(Route(road_name(road), way.direction, way.link)) for way in ways.itertuples())
        raise InputError(f"There are jobs at that place on {found}. Give the direction.")
    return same_job(jobs(ws, road, None, date, settings), rows.sort_values("laid").iloc[-1])


def same_job(rows: pd.DataFrame, job: pd.Series) -> pd.DataFrame:
    """Every lane and survey of a job."""
    same = (rows["start_m"] < job.end_m) & (rows["end_m"] > job.start_m)
    for name in ("road", "direction", "link", "surface", "product", "laid"):
        same &= rows[name] == job[name]
    return rows[same & ((rows["provenance"] == "simulated") == (job.provenance == "simulated"))]


def listed_jobs(ws: Workspace, settings: ConformitySettings = DEFAULTS) -> pd.DataFrame:
    """``standing``, for a list: with each ``job`` and its ``work`` in words, and an ``id`` for a link."""

    def named() -> pd.DataFrame:
        rows = standing(jobs(ws, settings=settings))
        titles = [job_title(job) for job in rows.itertuples()]
        tests = rows["tyre"] + rows["ref_speed_kmh"].map(" {:g}".format)
        return rows.assign(
            job=pd.array(titles, dtype="str"),
            work=rows["product"].mask(rows["product"] == "", rows["surface"]),
            ref_speed_kmh=rows["ref_speed_kmh"].where(rows["date"] != ""),
            id=pd.array(
                [" ".join(parts) for parts in zip(titles, rows["laid"], tests, strict=True)], dtype="str"
            ),
        )

    return ws.cached(("listed jobs", settings, calendar.today()), JOB_TABLES, named)


def job_title(job: Any) -> str:
    route, lane = route_of(job), f", lane {job.lane}" * bool(job.lane)
    return f"{route}{lane}, {route.place(job.start_m)} to {route.place(job.end_m)}"
