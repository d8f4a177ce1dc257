"""One verdict for each job, lane and survey."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pavenoise.acoustics.conformity.contracts import Contract
from pavenoise.acoustics.conformity.limits import days_between, job_stretches
from pavenoise.acoustics.conformity.sections import (
    CLOSE,
    FAIL,
    INCOMPLETE,
    INVALID,
    NO_LABEL,
    PASS,
    Assessment,
)
from pavenoise.acoustics.conformity.segments import SEGMENT_MM
from pavenoise.core.arrays import floats
from pavenoise.core.dates import whole_months
from pavenoise.core.text import counted
from pavenoise.surfaces.stretches import NO_SURFACE, SURVEY_KEY, chainage_of

NOT_SURVEYED = "not surveyed"
WORST_FIRST = [FAIL, INVALID, INCOMPLETE, NOT_SURVEYED, PASS, NO_LABEL]
PLACE = ["road", "direction", "link", "lane", "start_m", "end_m"]
COLUMNS = [
    *PLACE,
    *("surface", "product", "laid", "date", "tyre", "ref_speed_kmh", "age_years", "contract", "label_db"),
    *(
        "limit_db",
        "segment_limit_db",
        "index_db",
        "margin_db",
        "surveyed_pct",
        "failed_m",
        "verdict",
        "close",
    ),
    *("note", "last_date", "provenance"),
]
_JOB = ["survey", "record", "laid_start_mm"]
_LANE = ["road", "direction", "link", "lane", "simulated"]


def job_verdicts(assessed: Assessment, end_zone_m: float) -> pd.DataFrame:
    """``COLUMNS``, and each job's ``work``. ``index_db`` and ``margin_db`` are its worst section's.

    A job fails if any section does. It passes only if every section that it has room for passes.
    """
    held, layout, stretches, segments = assessed.held, assessed.layout, assessed.stretches, assessed.segments
    sections, owner = assessed.sections, assessed.owner
    length_m = floats(sections["end_m"] - sections["start_m"])

    def metres(verdict: str) -> np.ndarray:
        return np.bincount(owner, length_m * (sections["verdict"] == verdict), len(held))

    judged = sections["verdict"].isin([PASS, FAIL])
    worst = (
        sections[["margin_db"]]
        .assign(index_db=sections["index_db"].where(judged))
        .groupby(owner)
        .agg({"index_db": "max", "margin_db": "min"})
    )
    parts = held.join(worst).assign(
        **{verdict: metres(verdict) for verdict in (FAIL, INVALID, INCOMPLETE)},
        **{name: getattr(stretches, name)[layout.stretch] for name in ("laid_start_mm", "laid_end_mm")},
        driven_mm=segments.covered_mm(layout.end_mm) - segments.covered_mm(layout.start_mm),
        sections=layout.sections,
        has_room=layout.has_room,
        # Only where the survey reached a section is a stretch accounted for by its sections.
        settled_mm=(layout.zone_end_mm - layout.zone_start_mm).clip(0)
        * ((layout.sections > 0) | ~layout.has_room),
    )
    sums = [FAIL, INVALID, INCOMPLETE, "driven_mm", "sections", "has_room", "settled_mm"]
    by_job = parts[layout.on_surface].groupby(_JOB, sort=False)
    figures = by_job[sums].sum().join([by_job["index_db"].max(), by_job["margin_db"].min()])
    jobs = parts[layout.on_surface].drop_duplicates(_JOB).drop(columns=list(figures)).join(figures, on=_JOB)
    jobs = jobs.join(_showing(assessed, end_zone_m), on=_JOB).join(_reasons(assessed, parts), on=_JOB)
    surveyed_pct = (100 * jobs["driven_mm"] / jobs["showing_mm"]).clip(upper=100)
    # A survey that only ran on into a job did not set out to measure it.
    meant = (jobs["sections"] > 0) | ((jobs["has_room"] == 0) & (surveyed_pct >= 50))
    jobs = jobs.assign(surveyed_pct=surveyed_pct)[meant]
    jobs = jobs.astype(dict.fromkeys(jobs.select_dtypes("category"), "str")).reset_index(drop=True)
    missed = jobs["zone_mm"] - jobs["settled_mm"] >= 6 * SEGMENT_MM
    verdict = np.select(
        [jobs[FAIL] > 0, jobs["no_limit"] != "", jobs[INVALID] > 0],
        [FAIL, NO_LABEL, INVALID],
        np.where((jobs[INCOMPLETE] > 0) | (jobs["sections"] == 0) | missed, INCOMPLETE, PASS),
    )
    nights = assessed.nights.groupby("survey")["date"].agg(["max", "size"])
    jobs = jobs.assign(
        start_m=chainage_of(jobs["laid_start_mm"].to_numpy()),
        end_m=chainage_of(jobs["laid_end_mm"].to_numpy()),
        failed_m=jobs[FAIL],
        verdict=verdict,
        last_date=nights["max"].to_numpy()[jobs["survey"]],
        work=assessed.surfaces["work"].to_numpy()[jobs["record"]],
    )
    close = (jobs["margin_db"].abs() < assessed.uncertainty_db - 1e-9) & jobs["verdict"].isin([PASS, FAIL])
    limited = jobs["no_limit"] == ""
    notes = [
        jobs["no_limit"],
        np.where(limited & (jobs["sections"] == 0), "too short for a section outside its end zones", ""),
        [f"{length:,.0f} m is invalid" if length else "" for length in jobs[INVALID]],
        [f"{length:,.0f} m is incomplete" if length else "" for length in jobs[INCOMPLETE]],
        np.where(limited & missed, "part of the job was not surveyed", ""),
        jobs["reasons"].fillna("").where(limited, ""),
        np.where(close, CLOSE, ""),
        jobs["remark"].where(limited, ""),
        _timing(jobs, assessed.contracts),
        [
            f"surveyed over {counted(n, 'night')}" if n > 1 else ""
            for n in nights["size"].to_numpy()[jobs["survey"]]
        ],
    ]
    return jobs.assign(
        close=close,
        note=pd.array(
            [
                "; ".join(filter(None, said))
                for said in zip(*(np.asarray(each).tolist() for each in notes), strict=True)
            ],
            dtype="str",
        ),
        contract=_names(assessed.contracts, jobs["contract"]),
    )[[*COLUMNS, "work"]]


def _names(contracts: Sequence[Contract], numbers: pd.Series) -> pd.Series:
    return numbers.map({number: each.name for number, each in enumerate(contracts)})


def _showing(assessed: Assessment, end_zone_m: float) -> pd.DataFrame:
    """How much of each job no later surface covered, driven or not, and how much of that may be assessed."""
    each, end_zone_mm = assessed.stretches, round(end_zone_m * 1000)
    zone_mm = np.minimum(each.end_mm, each.laid_end_mm - end_zone_mm) - np.maximum(
        each.start_mm, each.laid_start_mm + end_zone_mm
    )
    parts = dict(zip(_JOB, (each.survey, each.surface, each.laid_start_mm), strict=True))
    lengths = {"showing_mm": each.end_mm - each.start_mm, "zone_mm": zone_mm.clip(0)}
    return pd.DataFrame(parts | lengths).groupby(_JOB).sum()


def _reasons(assessed: Assessment, parts: pd.DataFrame) -> pd.Series:
    """What is particular to a job's sections: that of one which has no verdict, if there is any."""
    said = assessed.particular
    verdict = assessed.sections["verdict"].iloc[said.index]
    rows = parts[_JOB].iloc[assessed.owner[said.index]].assign(reasons=said.to_numpy())
    rank = np.select([verdict == INVALID, said.str.contains("accepted by"), verdict == PASS], [0, 1, 3], 2)
    return rows.iloc[np.argsort(rank, kind="stable")].groupby(_JOB)["reasons"].first()


def _timing(jobs: pd.DataFrame, contracts: Sequence[Contract]) -> np.ndarray:
    """Tests that came later than the contract asks."""
    said = np.full(len(jobs), "", dtype=object)
    for number, rows in jobs[(jobs["no_limit"] == "") & ~jobs["too_early"]].groupby("contract"):
        by_weeks, gap_months = contracts[number].first_test_by_weeks, contracts[number].longest_gap_months
        if by_weeks is None and gap_months is None:
            continue
        rows = rows.sort_values("date")
        before = rows.groupby([*PLACE, "work", "provenance"])["date"].shift()
        if by_weeks is not None:
            first = rows["date"] == rows.groupby([*PLACE, "work", "provenance"])["date"].transform("min")
            late = first & (days_between(rows["laid"], rows["date"])[0] > 7 * by_weeks)
            said[rows.index[late]] = (
                f"no test is on record within the contract's {by_weeks:g} weeks of laying"
            )
        if gap_months is not None:
            late = whole_months(before, rows["date"]) > gap_months
            said[rows.index[late]] = f"over the contract's {gap_months:g} months since the test before"
    return said


def never_surveyed(
    assessed: Assessment, surveyed: pd.DataFrame, network: pd.DataFrame, today: str
) -> pd.DataFrame:
    """The jobs that show today in a lane, and have had no survey there.

    A job that names no lane lies in those of ``network`` or, failing that, all that its carriageway's
    records name. ``network`` has road, direction, link, simulated, start_m, end_m and lanes.
    """
    surfaces = assessed.surfaces
    lanes = _lanes(surfaces, assessed.segments.surveys, network)
    labels = ["work", "label_cpx_db", "label_speed_kmh", "label_tyre"]
    stretches = job_stretches(
        lanes.assign(date=today, tyre="", ref_speed_kmh=np.nan),
        surfaces.assign(work=surfaces.groupby(labels, dropna=False).ngroup()),
    )
    laid = stretches.surface != NO_SURFACE
    records = surfaces.iloc[stretches.surface[laid]].reset_index(drop=True)
    jobs = (
        lanes.iloc[stretches.survey[laid]]
        .reset_index(drop=True)
        .assign(
            start_m=chainage_of(stretches.laid_start_mm[laid]),
            end_m=chainage_of(stretches.laid_end_mm[laid]),
            **records[["surface", "product", "laid", "work", "provenance"]],
            label_db=records["label_cpx_db"],
            ref_speed_kmh=records["label_speed_kmh"],
            contract=_names(assessed.contracts, records["contract"]),
            own_lane=records["lane"] != "",
        )
        .drop_duplicates([*PLACE, "work", "simulated"])
        .reset_index(names="job")
    )

    def overlapping(others: pd.DataFrame, on: list[str]) -> pd.DataFrame:
        pairs = jobs[["job", "start_m", "end_m", "direction", *on]].merge(others, on=on, suffixes=("", "_"))
        apart = (pairs["start_m"] >= pairs["end_m_"]) | (pairs["end_m"] <= pairs["start_m_"])
        return pairs[~apart & ((pairs["direction_"] == "") | (pairs["direction_"] == pairs["direction"]))]

    jobs["driven"] = jobs["lane"].replace("", "1")
    driven = _simulated(surveyed).assign(driven=surveyed["lane"].replace("", "1"))
    on = ["road", "link", "simulated", "driven", "work"]
    done = overlapping(driven[[*on, "direction", "start_m", "end_m"]], on)["job"]
    width = overlapping(network, ["road", "link", "simulated"]).groupby("job")["lanes"].max()
    absent = ~jobs["own_lane"] & (pd.to_numeric(jobs["lane"], errors="coerce") > jobs["job"].map(width))
    blank = dict.fromkeys(("date", "last_date", "tyre", "note"), "")
    return (
        jobs[~jobs["job"].isin(done) & ~absent]
        .assign(**blank, surveyed_pct=0.0, failed_m=0.0, verdict=NOT_SURVEYED, close=False)
        .reindex(columns=[*COLUMNS, "work"])
    )


def _simulated(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(simulated=rows["provenance"] == "simulated")


def _lanes(surfaces: pd.DataFrame, surveys: pd.DataFrame, network: pd.DataFrame) -> pd.DataFrame:
    """Every lane that anything names on the roads that have surfaces; a blank one where nothing does."""
    road, way = ["road", "link", "simulated"], ["road", "direction", "link", "simulated"]
    counts = network.groupby(way, as_index=False)["lanes"].max()
    counted_lanes = counts.assign(lane=[[str(n + 1) for n in range(int(most))] for most in counts["lanes"]])
    named = pd.concat(
        [
            _simulated(surfaces)[_LANE],
            _simulated(surveys[SURVEY_KEY])[_LANE],
            counted_lanes.explode("lane")[_LANE],
        ]
    )
    named = named.dropna().drop_duplicates().merge(_simulated(surfaces)[road].drop_duplicates())
    named = named.astype({"lane": "str"})
    ways = named[way].drop_duplicates()
    ways = ways[(ways["direction"] != "") | (ways.groupby(road)["direction"].transform("size") == 1)]
    both_ways = ways.merge(named.loc[named["direction"] == "", [*road, "lane"]])
    lanes = pd.concat([named.merge(ways), both_ways])
    has_named = (lanes["lane"] != "").groupby([lanes[name] for name in way]).transform("any")
    lanes["lane"] = lanes["lane"].mask((lanes["lane"] == "") & has_named, "1")
    lanes = lanes.drop_duplicates().reset_index(drop=True)
    return lanes.assign(provenance=np.where(lanes["simulated"], "simulated", "imported"))
