"""Raw CPX runs to segments: place each row, correct it, then average. Any step can be done again."""

import json
from collections.abc import Collection
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import pandas as pd

from pavenoise.acoustics.measurement import cpx
from pavenoise.acoustics.measurement.cpx import CpxSettings
from pavenoise.core.errors import InputError
from pavenoise.core.remedies import Choice
from pavenoise.ingest.repeats import key_codes
from pavenoise.network.names import road_name, route_title
from pavenoise.services.network.place import routes
from pavenoise.services.surfaces.catalogue import catalogue, laid_surfaces
from pavenoise.store.change import Change, changing
from pavenoise.store.schema import CPX_SURVEY_KEY, ROUTE_KEY, TABLES
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.stretches import surfaces_under

_SURVEY = [*CPX_SURVEY_KEY, "provenance"]
_PLACED = {f"placed_{name}": name for name in (*ROUTE_KEY, "start_m", "end_m")}


def settings_from(text: str) -> CpxSettings:
    return CpxSettings(**json.loads(text or "{}"))


def raw_surveys(ws: Workspace) -> pd.DataFrame:
    """Each ``road`` and ``date`` that has raw runs, with its ``settings``."""
    surveyed = ws.distinct("cpx_runs", ["placed_road", "date", "settings"])
    return surveyed[surveyed["placed_road"] != ""].rename(columns={"placed_road": "road"})


def raw_rows(ws: Workspace, road: str | None = None, date: str | None = None) -> pd.DataFrame:
    """Raw rows as given, with where each was placed and each of its corrections."""
    rows = ws.read("cpx_runs", placed_road=road, date=date)
    return rows.sort_values(["date", "run", "sequence"], kind="stable", ignore_index=True)


def reprocess(
    ws: Workspace, road: str | None = None, date: str | None = None, *, reset: bool = False, **changes: Any
) -> list[str]:
    """Work raw runs out again with some ``CpxSettings`` changed; ``reset`` starts from the defaults."""
    CpxSettings(**changes)
    road = road_name(road) if road else None
    what = " ".join(filter(None, (road, date))) or "all surveys"
    with changing(ws, "reprocess", f"Reprocessed the raw CPX runs of {what}") as change:
        rows = change.read("cpx_runs", placed_road=road, date=date)
        if rows.empty:
            raise InputError(f"There are no raw CPX runs for {what}. Only those can be reprocessed.")
        rewritten = {
            text: json.dumps(asdict(replace(settings_from("" if reset else text), **changes)))
            for text in rows["settings"].unique()
        }
        change.put("cpx_runs", rows.assign(settings=rows["settings"].map(rewritten)))
        return derive_segments(change, set(rows["date"])) or ["No segment changed."]


def derive_segments(
    change: Change, dates: Collection[str] | None = None, *, over_imported: bool | None = None
) -> list[str]:
    """Bring the segments of these dates into line with their raw runs, and say what changed.

    Segments imported as finished stand, unless ``over_imported``; if that is False, a clash is refused.
    """
    chosen = None if dates is None else sorted(dates)
    if not change.holds("cpx_runs", date=chosen):
        return []
    runs = change.read("cpx_runs", date=chosen).sort_values("sequence", kind="stable", ignore_index=True)
    runs = runs.assign(**_placed(change, runs))
    samples = runs.drop(columns=list(_PLACED.values())).rename(columns=_PLACED)
    # A run added later is treated like the rest of its survey.
    runs["settings"] = samples.groupby(_SURVEY)["settings"].transform("max")
    # Rows that state a longer length are means, which must not pose as 20 m segments.
    stated_m = runs["end_m"] - runs["start_m"]
    usual_m = stated_m.groupby([samples[name] for name in _SURVEY]).transform("median")
    samples["uncut"] = np.maximum(stated_m, usual_m) > cpx.SEGMENT_M + cpx.SEGMENT_SLACK_M
    surface = surfaces_under(samples, laid_surfaces(change, road=set(samples["road"])))
    runs["pavement"] = catalogue(change).each(surface, "pavement")
    derived = []
    for text, rows in runs.groupby("settings"):
        settings = settings_from(text)
        rows = rows.assign(pavement=settings.pavement or rows["pavement"])
        worked = cpx.corrections(rows, settings).assign(pavement=rows["pavement"])
        runs.loc[rows.index, worked.columns] = worked
        own = samples.loc[rows.index].assign(
            level_db=worked["corrected_db"], off_speed=cpx.off_speed(rows, settings)
        )
        if (own := own[own["start_m"].notna()]).size:
            derived.append(_with_positions(cpx.segments_from_samples(own, _SURVEY, settings), own))
    change.put("cpx_runs", runs)
    stored = change.read("cpx", date=sorted(set(runs["date"])))
    segments = pd.concat(derived, ignore_index=True).assign(from_runs=True) if derived else stored.iloc[:0]
    return _replace_segments(change, segments, stored, over_imported)


def _placed(ws: Workspace, runs: pd.DataFrame) -> dict[str, pd.Series]:
    placed = runs[[*_SURVEY, "run", "start_m", "end_m"]].copy()
    by_gps = runs["start_m"].isna()
    for simulated, rows in runs[by_gps].groupby(runs["provenance"] == "simulated"):
        places = routes(ws, bool(simulated)).locate(
            rows["lat"],
            rows["lon"],
            road=rows["road"],
            direction=rows["direction"],
            heading_deg=rows["heading_deg"],
        )
        places = places.set_axis(rows.index)[places["located"].to_numpy()]
        places["direction"] = places["direction"].mask(places["direction"] == "", rows["direction"])
        places["direction"] = places["direction"].mask(places["direction"] == "", places["travel"])
        placed.loc[places.index, list(ROUTE_KEY)] = places[list(ROUTE_KEY)]
        placed.loc[rows.index, "end_m"] = np.nan
        placed.loc[places.index, "start_m"] = places["chainage_m"]
    open_ended = placed[placed["end_m"].isna() & placed["start_m"].notna()].assign(by_gps=by_gps)
    for _, run in open_ended.groupby([*_SURVEY, "run", "by_gps"]):
        ends = cpx.sample_extents(run["start_m"].to_numpy(), along_travel=run["by_gps"].iloc[0])
        placed.loc[run.index, ["start_m", "end_m"]] = np.column_stack(ends)
    return {column: placed[name] for column, name in _PLACED.items()}


def _with_positions(segments: pd.DataFrame, samples: pd.DataFrame) -> pd.DataFrame:
    fixes = samples.loc[samples["lat"].notna(), [*_SURVEY, "start_m", "lat", "lon"]].sort_values("start_m")
    placed = pd.merge_asof(
        segments.sort_values("start_m"),
        fixes,
        on="start_m",
        by=_SURVEY,
        direction="nearest",
        tolerance=cpx.SEGMENT_M,
    )
    return placed.sort_values([*_SURVEY, "start_m"])


def _replace_segments(
    change: Change, segments: pd.DataFrame, stored: pd.DataFrame, over_imported: bool | None
) -> list[str]:
    both = pd.concat([segments, stored[~stored["from_runs"]]], ignore_index=True)
    both["simulated"] = both["provenance"] == "simulated"
    survey = key_codes(both, [*CPX_SURVEY_KEY, "simulated"])
    clashes = cpx.overlapping(survey, both["start_m"].to_numpy(), both["end_m"].to_numpy())
    derived = both["from_runs"].to_numpy(dtype=bool)
    if (
        over_imported is False
        and (clashes & ~both.duplicated([*TABLES["cpx"].key, "cpx_db"], keep=False)).any()
    ):
        first = both[clashes].iloc[0]
        raise InputError(
            f"Nothing was stored: the {route_title(first.road, first.direction, first.link)} on {first.date} "
            "has finished segments with other levels. Correct the runs.",
            Choice.REPLACE,
        )
    segments = both[derived & (bool(over_imported) | ~clashes)]
    key = [*TABLES["cpx"].key, "provenance"]
    before = (change.outcome.added, change.outcome.removed)
    stale = stored[stored["from_runs"]].merge(segments[key], how="left", indicator=True)
    change.remove_matching("cpx", stale[stale["_merge"] == "left_only"])
    change.remove_matching("cpx", both[clashes & ~derived & bool(over_imported)])
    change.put("cpx", segments)
    if before == (change.outcome.added, change.outcome.removed):
        return []
    doubtful = segments.loc[segments["flag"] != "", "flag"].value_counts()
    flags = "".join(f" {count:,} flagged: {flag}." for flag, count in doubtful.items())
    return [f"The raw runs were worked out afresh, and give {len(segments):,} segments.{flags}"]
