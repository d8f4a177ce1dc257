"""Pass-by surveys paired with the texture, traffic and CPX measured at the same place and time."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import shapely

from pavenoise.acoustics.ageing.relations import Relation, correlation_at_equal_age, fit_relation
from pavenoise.conventions.writing import speed
from pavenoise.core.dates import whole_months, year_of
from pavenoise.core.provenance import REAL
from pavenoise.core.resources import published_table
from pavenoise.network.counts import two_way_counts
from pavenoise.network.projection import METRES_PER_DEGREE
from pavenoise.services.ageing.forecast import fitted_surveys
from pavenoise.services.measurement.surveys import SURVEY_TABLES, surfaces_at_sites
from pavenoise.store.near_sites import means_near
from pavenoise.store.workspace import Workspace

PAIRED_TABLES = (*SURVEY_TABLES, "cpx", "texture", "traffic", "network")
REACH_M, REACH_MONTHS = 50, 6
COUNT_REACH_M, COUNT_REACH_YEARS = 5000, 1
_TEXTURES = {"mtd_mm": "Mean texture depth (mm)", "mpd_mm": "Mean profile depth (mm)"}
_TRAFFIC = {"aadt": "Daily flow (thousand vehicles)", "heavy_pct": "Heavy vehicles (%)"}
_SURVEY = ["site_id", "name", "surface", "laid", "date", "age_years", "rsi_db"]


def paired_surveys(ws: Workspace) -> pd.DataFrame:
    """One row a real survey and `measure` that has a `value` for it. Simulated records pair with nothing.

    The workspace's own CPX levels have their `tyre`.
    """

    def pair() -> pd.DataFrame:
        surveys = fitted_surveys(ws)[_SURVEY]
        sites = ws.read("sites")
        sites = sites[sites["site_id"].isin(surveys["site_id"])]
        frames = [_nearest_in_time(ws, surveys, rows) for rows in _along_the_road(ws, sites) if len(rows)]
        frames += _counts(ws, surveys, sites)
        none = surveys.iloc[:0].assign(measure=pd.Series(dtype="str"), value=np.nan)
        return pd.concat([none, *frames], ignore_index=True).reindex(
            columns=[*_SURVEY, "measure", "value", "tyre", "ref_speed_kmh"]
        )

    return ws.cached("paired surveys", PAIRED_TABLES, pair)


def relation_of(pairs: pd.DataFrame) -> Relation | None:
    """The line through one measure's pairs; None with under three sites."""
    return fit_relation(pairs["value"], pairs["rsi_db"], pairs["site_id"])


def relation_table(pairs: pd.DataFrame) -> pd.DataFrame:
    """One row a measure: its correlation with RSI, before and after taking age out, and the line."""
    rows = []
    for measure, own in pairs.groupby("measure", sort=False):
        row = {"measure": measure, "pairs": len(own), "sites": own["site_id"].nunique()}
        if relation := relation_of(own):
            plain = relation.correlation
            row |= {"r": plain.r, "r_low": plain.low, "r_high": plain.high}
            row |= {
                name: getattr(relation, name) for name in ("intercept_db", "slope", "slope_low", "slope_high")
            }
            row["residual_sd_db"] = relation.residual_sd_db
        if aged := correlation_at_equal_age(own["value"], own["rsi_db"], own["age_years"], own["site_id"]):
            row |= {"equal_age_r": aged.r, "equal_age_r_low": aged.low, "equal_age_r_high": aged.high}
        rows.append(row)
    columns = [
        *("measure", "pairs", "sites", "r", "r_low", "r_high", "equal_age_r", "equal_age_r_low"),
        *("equal_age_r_high", "intercept_db", "slope", "slope_low", "slope_high", "residual_sd_db"),
    ]
    return pd.DataFrame(rows, columns=columns)


def _along_the_road(ws: Workspace, sites: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """Frames of `site_id`, `date`, `measure` and `value`."""
    placed = sites[sites["chainage_m"].notna()]
    if len(placed):
        cpx = means_near(ws, "cpx", "cpx_db", ["ref_speed_kmh", "tyre"], placed, REACH_M)
        names = zip(cpx["ref_speed_kmh"], cpx["tyre"], strict=True)
        yield cpx.assign(
            measure=[f"CPX at {speed(kmh)}{tyre and f', tyre {tyre}'} (dB)" for kmh, tyre in names]
        )
        for column, measure in _TEXTURES.items():
            yield means_near(ws, "texture", column, [], placed, REACH_M).assign(measure=measure)
    spots = published_table("cpx-at-sites").sort_values("ref_speed_kmh", ascending=False)
    spots = spots[spots["site_id"].isin(sites.loc[sites["provenance"] == "published", "site_id"])]
    yield spots.assign(
        value=spots["cpx_db"],
        measure=[f"PPR485's CPX at {speed(kmh)} (dB)" for kmh in spots["ref_speed_kmh"]],
    )


def _nearest_in_time(ws: Workspace, surveys: pd.DataFrame, measured: pd.DataFrame) -> pd.DataFrame:
    history = surfaces_at_sites(ws).drop(columns="surface")
    history["replaced"] = history.groupby("site_id")["laid"].shift(-1).fillna("9999-01")
    measured = measured.filter(["site_id", "date", "measure", "value", "tyre", "ref_speed_kmh"]).rename(
        columns={"date": "measured"}
    )
    pairs = measured.merge(surveys.merge(history, on=["site_id", "laid"]), on="site_id")
    pairs["gap"] = np.abs(whole_months(pairs["date"], pairs["measured"]))
    same_surface = (whole_months(pairs["laid"], pairs["measured"]) >= 0) & (
        whole_months(pairs["replaced"], pairs["measured"]) < 0
    )
    pairs = pairs[same_surface & (pairs["gap"] <= REACH_MONTHS)]
    return (
        pairs.sort_values("gap", kind="stable").drop_duplicates(["site_id", "date", "measure"]).sort_index()
    )


def _counts(ws: Workspace, surveys: pd.DataFrame, sites: pd.DataFrame) -> list[pd.DataFrame]:
    """Each survey with the nearest count on its road, from its own year or else the one either side."""
    roads = sorted(set(sites["road"]))
    counts = ws.read("traffic", road=roads, provenance=REAL)
    if counts.empty:
        return []
    counts = two_way_counts(_positioned(ws, counts).assign(aadt=counts["aadt"] / 1000))
    points = counts[["road", "lat", "lon"]].dropna().drop_duplicates()
    near = sites[["site_id", "road", "lat", "lon"]].merge(points, on="road", suffixes=("_site", ""))
    east = (near["lon"] - near["lon_site"]) * np.cos(np.radians(near["lat"]))
    near["away_m"] = np.hypot(east, near["lat"] - near["lat_site"]) * METRES_PER_DEGREE
    near = near[near["away_m"] <= COUNT_REACH_M].merge(counts, on=["road", "lat", "lon"])
    pairs = surveys.merge(near, on="site_id")
    pairs["gap"] = np.abs(year_of(pairs["date"]) - pairs["year"])
    pairs = pairs[pairs["gap"] <= COUNT_REACH_YEARS].sort_values(["away_m", "gap"], kind="stable")
    return [
        pairs.assign(measure=measure, value=pairs[column])
        .dropna(subset="value")
        .drop_duplicates(["site_id", "date"])
        for column, measure in _TRAFFIC.items()
    ]


def _positioned(ws: Workspace, counts: pd.DataFrame) -> pd.DataFrame:
    """A count given by section lies at that section's middle."""
    if counts["lat"].notna().all():
        return counts
    network = ws.read("network", ["section_id", "geometry"]).set_index("section_id")
    shapes = shapely.from_wkb(network["geometry"].to_numpy(dtype=object))
    middles = shapely.line_interpolate_point(shapes, 0.5, normalized=True)
    lat, lon = (pd.Series(axis(middles), network.index) for axis in (shapely.get_y, shapely.get_x))
    ids = counts["section_id"]
    return counts.assign(lat=counts["lat"].fillna(ids.map(lat)), lon=counts["lon"].fillna(ids.map(lon)))
