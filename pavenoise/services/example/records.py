"""Made-up surfaces, CPX surveys, traffic and dwellings for any set of sections.

They are meant to look like a trunk road network, and stand for no real one.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import shapely

from pavenoise.acoustics.ageing.settings import MonitoringSettings
from pavenoise.acoustics.ageing.setups import TyreSetup
from pavenoise.acoustics.measurement.cpx import SEGMENT_M
from pavenoise.core.arrays import Floats, Shapes, spread
from pavenoise.network.projection import Plane
from pavenoise.network.routes import KEY
from pavenoise.services.priorities.exposure import is_motorway

# Each type's share of the network, the oldest that it gets, its RSI when new and its rise in a year.
_SURFACES = pd.DataFrame(
    [
        ("6mm", 0.06, 9, -6.6, 0.30),
        ("10mm", 0.34, 13, -6.4, 0.40),
        ("14mm", 0.36, 14, -4.3, 0.40),
        ("HRA", 0.20, 24, -0.8, 0.15),
        ("EAC", 0.04, 28, -2.3, 0.12),
    ],
    columns=["surface", "share", "oldest_years", "new_db", "slope"],
)
_REF_SPEED_KMH = 80.0
_LABELLED = ("6mm", "10mm", "14mm")
_NEW_SURFACE_CHANCE = 0.4
_DWELLINGS_IN_A_PLACE = 120
_IMPORTANT_WITHIN_M = 60.0


def _cpx_db(rsi_db: pd.Series) -> pd.Series:
    return pd.Series(TyreSetup("", _REF_SPEED_KMH).assumed_db(rsi_db, MonitoringSettings()), rsi_db.index)


def surfaces(random: np.random.Generator, ranges: pd.DataFrame, last_year: int, surveys: int) -> pd.DataFrame:
    """Runs of sections laid together, over an older surface if the first survey came before them."""
    ranges = ranges.sort_values([*KEY, "start_m"], ignore_index=True)
    follows = (ranges[KEY] == ranges[KEY].shift()).all(axis=1)
    reached_m = ranges.groupby(KEY)["end_m"].cummax().shift()
    # Sections that share chainage share a surface, so that no two records overlap.
    overlaps = follows & (ranges["start_m"] < reached_m - 1e-3)
    runs_on = (
        follows & (ranges["start_m"] < reached_m + 1) & (random.random(len(ranges)) > _NEW_SURFACE_CHANCE)
    )
    laid = ranges.groupby((~(overlaps | runs_on)).cumsum()).agg(
        **{name: (name, "first") for name in KEY}, start_m=("start_m", "min"), end_m=("end_m", "max")
    )
    laid = laid.round({"start_m": 0, "end_m": 0}).query("end_m > start_m").reset_index(drop=True)
    kinds = _SURFACES.iloc[random.choice(len(_SURFACES), len(laid), p=_SURFACES["share"])].reset_index(
        drop=True
    )
    laid = laid.join(kinds).assign(
        year=last_year - random.integers(0, kinds["oldest_years"] + 1), month=random.integers(3, 8, len(laid))
    )
    first_year = last_year - surveys + 1
    earlier = laid[laid["year"] > first_year]
    laid = pd.concat([earlier.assign(year=first_year - 8), laid], ignore_index=True)
    labelled = laid["surface"].isin(_LABELLED) & (laid["year"] >= first_year - 2)
    return laid.assign(
        laid=laid["year"].astype("str") + "-0" + laid["month"].astype("str"),
        label_cpx_db=(_cpx_db(laid["new_db"]) + 0.5).round(1).where(labelled),
        label_speed_kmh=np.where(labelled, _REF_SPEED_KMH, np.nan),
        new_db=laid["new_db"] + random.normal(0, 0.8, len(laid)),
    )


def cpx_surveys(
    random: np.random.Generator, ranges: pd.DataFrame, laid: pd.DataFrame, years: range
) -> Iterator[pd.DataFrame]:
    """A survey of every lane of these `ranges` in the September of each year. `laid` is from `surfaces`."""
    keys = ranges[KEY].drop_duplicates().sort_values(KEY, ignore_index=True).reset_index(names="route")
    ranges, laid = ranges.merge(keys, on=KEY), laid.merge(keys, on=KEY)
    owner, lane = spread(ranges["lanes"].to_numpy(dtype=np.int64))
    first, last = (
        np.ceil(ranges[end].to_numpy()[owner] / SEGMENT_M).astype(np.int64) for end in ("start_m", "end_m")
    )
    strip, step = spread(last - first)
    # One number for each route, lane and segment sorts them, and drops those that two sections share.
    span, lanes = 2**24, 16
    place = np.sort(
        (ranges["route"].to_numpy()[owner] * lanes + lane)[strip] * span + first[strip] + step + span // 2
    )
    place = place[np.diff(place, prepend=-1) > 0]
    route, lane = np.divmod(place // span, lanes)
    start_m = (place % span - span // 2) * SEGMENT_M
    uneven_db = np.convolve(random.normal(0, 0.8, len(place) + 4), np.full(5, 0.2), "valid")[: len(place)]
    fixed = {name: pd.Categorical(keys[name]).take(route) for name in KEY}
    fixed["lane"] = pd.Categorical.from_codes(lane, [str(number + 1) for number in range(lanes)])
    for year in years:
        on_top = laid[laid["year"] <= year].sort_values(["route", "start_m", "year"])
        on_top = on_top.drop_duplicates(["route", "start_m"], keep="last")
        level_db = _cpx_db(on_top["new_db"] + on_top["slope"] * np.minimum(year - on_top["year"], 12))
        starts = on_top["route"] * 1e8 + on_top["start_m"]
        under = np.maximum(
            np.searchsorted(starts, route * 1e8 + start_m + SEGMENT_M / 2, side="right") - 1, 0
        )
        yield pd.DataFrame(
            fixed
            | {
                "date": pd.Categorical.from_codes(np.zeros(len(place), np.int8), [f"{year}-09"]),
                "ref_speed_kmh": _REF_SPEED_KMH,
                "start_m": start_m,
                "end_m": start_m + SEGMENT_M,
                "cpx_db": (level_db.to_numpy()[under] + uneven_db + random.normal(0, 0.15, len(place))).round(
                    1
                ),
            }
        )


def traffic(random: np.random.Generator, sections: pd.DataFrame, year: int) -> pd.DataFrame:
    """Each section's own flow, which follows its road and its number of lanes."""
    road, names = pd.factorize(sections["road"])
    usual = np.array([14_000 if is_motorway(name) else 9_000 for name in names]) * random.lognormal(
        0, 0.25, len(names)
    )
    lane_flow = usual[road] * np.where(sections["main"], 1.0, 0.3) * random.lognormal(0, 0.05, len(road))
    return sections[["road", "section_id"]].assign(
        year=year,
        aadt=(lane_flow * sections["lanes"]).round(-1),
        heavy_pct=random.uniform(7, 20, len(names)).round(1)[road],
    )


def receptors(random: np.random.Generator, lines: Shapes, count: int) -> pd.DataFrame:
    """Dwellings in villages and towns beside the lines, which are in EPSG:4326."""
    plane = Plane.around_shapes(lines)
    lines = plane.project(lines)
    length_m, places = shapely.length(lines), max(count // _DWELLINGS_IN_A_PLACE, 3)
    beside = random.choice(len(lines), places, p=length_m / length_m.sum())
    size = random.lognormal(0, 1, places)
    place = np.sort(random.choice(places, count, p=size / size.sum()))
    line, spread_m = beside[place], 200 * np.sqrt(size[place])
    along_m = (random.random(places)[place] * length_m[line] + random.normal(0, spread_m)) % length_m[line]
    along_m = np.clip(along_m, 0, np.maximum(length_m[line] - 1, 0))
    here, ahead = (
        shapely.get_coordinates(shapely.line_interpolate_point(lines[line], along_m + m)) for m in (0, 1)
    )
    offset_m: Floats = 25 + 260 * random.random(count) ** 1.2
    # To the left, which for a carriageway drawn with its traffic is away from the other one.
    heading = np.arctan2(*(ahead - here).T)
    lat, lon = plane.lat_lon(here + offset_m[:, None] * np.column_stack([-np.cos(heading), np.sin(heading)]))
    important = (size[place] > 2) & (offset_m < _IMPORTANT_WITHIN_M)
    names = np.array([f"Simulated area {number + 1}" for number in range(places)], dtype=object)
    homes = pd.DataFrame({"lat": lat.round(7), "lon": lon.round(7), "repeat": 0, "dwellings": 1.0})
    return homes.assign(important_area=np.where(important, names[place], "")).drop_duplicates(["lat", "lon"])
