"""Simulated CPX profiles: the nine trial sections of PPR485, and one fictional road.

The report prints its profiles only as pictures. These follow its description (about 1 dB of variation within
a few hundred metres, up to 2 dB near a surface's ends, 6 mm ageing fastest) and pass through its 16 printed
spot levels. It prints no labels and no geometry either, so those are made up too.
"""

import numpy as np
import pandas as pd
import shapely
from scipy.ndimage import gaussian_filter1d

from pavenoise.acoustics.conformity.contracts import Contract
from pavenoise.acoustics.measurement.cpx import SEGMENT_M
from pavenoise.core.arrays import Floats, floats
from pavenoise.core.resources import published_table
from pavenoise.network.projection import METRES_PER_DEGREE

SEED = 485
FICTIONAL_ROAD = "EXAMPLE ROAD"
CONTRACT_YEARS = 7
CONTRACT = Contract(
    "Example contract (fictional)",
    db_per_year=0.2,
    warranty_years=CONTRACT_YEARS,
    tolerance_db=1.0,
    source="Made up for the example.",
)
_DATES = ("2008-09", "2009-09")
_SPEEDS_KMH = (50, 80)
# Typical levels at 50 and 80 km/h, near the printed ones, and the rise in a year.
_LEVEL_DB = {"6mm": (92.8, 98.6), "10mm": (92.8, 99.2), "14mm": (94.4, 100.3)}
_RISE_DB = {"6mm": 0.9, "10mm": 0.5, "14mm": 0.1}
_SPOT_REACH_M = 45.0
# Creeting has one site, which fixes no bearing. Its chainage rises to the south-east, against the traffic.
_CREETING_BEARING_DEG = 130.0
_FICTIONAL_START = (52.62, -0.72)


def tables() -> dict[str, pd.DataFrame]:
    """``network``, ``surfaces`` and ``cpx`` records."""
    rng = np.random.default_rng(SEED)
    sites = published_table("sites").fillna({"link": 0})
    spots = published_table("cpx-at-sites").merge(sites[["site_id", "direction", "chainage_m"]])
    trials = published_table("trial-sections")
    trials["link"] = trials["link"].map(lambda link: "" if pd.isna(link) else f"{link:.0f}")
    parts = [_trial(rng, lengths, spots, sites) for _, lengths in trials.groupby("location")]
    parts.append(_fictional(rng))
    return {kind: pd.concat([part[kind] for part in parts]) for kind in ("network", "surfaces", "cpx")}


def _texture_db(rng: np.random.Generator, count: int, spread_db: float) -> Floats:
    smooth = gaussian_filter1d(rng.normal(size=count), 2.0)
    return np.asarray(spread_db * smooth / smooth.std())


def _profiles(rng: np.random.Generator, lengths: pd.DataFrame) -> pd.DataFrame:
    """Every survey of one carriageway. The road's own unevenness is the same in each."""
    start_m = np.arange(lengths["start_m"].min() // 20 * 20, lengths["end_m"].max(), SEGMENT_M)
    middle_m = start_m + SEGMENT_M / 2
    ordered = lengths.sort_values("start_m")
    surface = ordered["surface"].to_numpy()[np.searchsorted(ordered["start_m"], middle_m, side="right") - 1]
    joints_m = np.union1d(lengths["start_m"], lengths["end_m"])
    near_joint = np.exp(-(((middle_m[:, None] - joints_m) / 25) ** 2))
    uneven_db = _texture_db(rng, len(start_m), 0.25) + near_joint @ rng.uniform(0.5, 1.6, len(joints_m))
    return pd.concat(
        pd.DataFrame(
            {
                **lengths.iloc[0][["road", "direction", "link"]],
                "lane": "1",
                "date": date,
                "ref_speed_kmh": speed_kmh,
                "start_m": start_m,
                "cpx_db": [_LEVEL_DB[name][column] + year * _RISE_DB[name] for name in surface]
                + uneven_db
                + rng.normal(0, 0.1, len(start_m)),
                "valid": True,
            }
        )
        for year, date in enumerate(_DATES)
        for column, speed_kmh in enumerate(_SPEEDS_KMH)
    ).reset_index(drop=True)


def _trial(
    rng: np.random.Generator, lengths: pd.DataFrame, spots: pd.DataFrame, sites: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    cpx = _profiles(rng, lengths)
    spots = spots[spots["direction"] == lengths["direction"].iloc[0]]
    for (date, speed_kmh), printed in spots.groupby(["date", "ref_speed_kmh"]):
        survey = cpx[(cpx["date"] == date) & (cpx["ref_speed_kmh"] == speed_kmh)]
        start_m = survey["start_m"].to_numpy()
        at = np.searchsorted(start_m, printed["chainage_m"], side="right") - 1
        bumps = np.exp(-(((start_m[:, None] - start_m[at]) / _SPOT_REACH_M) ** 2))
        heights_db = np.linalg.solve(bumps[at], printed["cpx_db"] - survey["cpx_db"].to_numpy()[at])
        cpx.loc[survey.index, "cpx_db"] += bumps @ heights_db
    cpx["cpx_db"] = cpx["cpx_db"].round(1)
    labels = [
        length._asdict()
        | {"product": "", "label_speed_kmh": speed_kmh, "label_cpx_db": _label_db(cpx, length, speed_kmh)}
        for length in lengths[
            ["road", "direction", "link", "start_m", "end_m", "surface", "laid"]
        ].itertuples(index=False)
        for speed_kmh in _SPEEDS_KMH
    ]
    own = sites[sites["site_id"].isin(spots["site_id"])].sort_values("chainage_m")
    return {"cpx": cpx, "surfaces": pd.DataFrame(labels), "network": _line_through(own, cpx)}


def _label_db(cpx: pd.DataFrame, length: pd.Series, speed_kmh: float) -> float:
    """The first year's mean, raised where need be so that every section passes, as the report found."""
    inside = cpx["start_m"].between(length.start_m + 50, length.end_m - 70)
    rows = cpx[inside & (cpx["ref_speed_kmh"] == speed_kmh)]
    loudest_db = rows.groupby("date")["cpx_db"].rolling(5).mean().max()
    return round(float(max(rows.loc[rows["date"] == _DATES[0], "cpx_db"].mean(), loudest_db - 1.3)), 1)


def _line_through(sites: pd.DataFrame, cpx: pd.DataFrame) -> pd.DataFrame:
    ends_m = np.array([cpx["start_m"].min(), cpx["start_m"].max() + SEGMENT_M])
    chainage_m, places = sites["chainage_m"].to_numpy(), sites[["lon", "lat"]].to_numpy()
    if len(sites) > 1:
        per_metre = (places[-1] - places[0]) / (chainage_m[-1] - chainage_m[0])
    else:
        per_metre = _step_degrees(_CREETING_BEARING_DEG, places[0, 1])
    first, last = places[[0, -1]] + np.outer(ends_m - chainage_m[[0, -1]], per_metre)
    points = np.array([first, *places, last])
    travel = -1 if cpx["direction"].iloc[0] == "WB" else 1
    return _section(cpx, f"Trial at {sites['name'].iloc[0][:-2]}", points[::travel], ends_m[::travel])


def _step_degrees(bearing_deg: float, lat: float) -> Floats:
    angle = np.radians(bearing_deg)
    return floats([np.sin(angle) / np.cos(np.radians(lat)), np.cos(angle)]) / float(METRES_PER_DEGREE)


def _section(cpx: pd.DataFrame, name: str, points: Floats, ends_m: Floats) -> pd.DataFrame:
    line = {"section_id": name, "start_m": ends_m[0], "end_m": ends_m[1], "lanes": 2}
    route = cpx.iloc[0][["road", "direction", "link"]]
    return pd.DataFrame([{**route, **line, "geometry": shapely.LineString(points).wkt}])


def _fictional(rng: np.random.Generator) -> dict[str, pd.DataFrame]:
    lengths = pd.DataFrame(
        {
            "road": FICTIONAL_ROAD,
            "direction": "EB",
            "link": "",
            "start_m": [0, 900, 1700],
            "end_m": [900, 1700, 2400],
            "surface": ["10mm", "6mm", "14mm"],
            "laid": "2008-05",
            "product": ["Madeupave 10", "Madeupave 6", "Madeupave 14"],
        }
    )
    cpx = _profiles(rng, lengths)
    later = cpx["date"] == _DATES[1]
    # A badly compacted patch that worsens, and a length that ravels in its second year.
    cpx["cpx_db"] += np.where(later, 2.0, 1.3) * np.exp(-(((cpx["start_m"] - 500) / 110) ** 4))
    cpx["cpx_db"] += later * 1.3 * np.exp(-(((cpx["start_m"] - 1300) / 90) ** 4))
    cpx["cpx_db"] = cpx["cpx_db"].round(1)
    cpx["valid"] = ~(later & (cpx["start_m"] == 2100))
    cpx = cpx[~(later & cpx["start_m"].isin([1880, 1900]))]
    surfaces = pd.concat(
        lengths.assign(
            label_speed_kmh=speed_kmh, label_cpx_db=[_LEVEL_DB[name][column] for name in lengths["surface"]]
        )
        for column, speed_kmh in enumerate(_SPEEDS_KMH)
    )
    steps = [100 * _step_degrees(80 + 20 * np.sin(step / 5), _FICTIONAL_START[0]) for step in range(24)]
    points = np.cumsum([_FICTIONAL_START[::-1], *steps], axis=0)
    return {
        "cpx": cpx,
        "surfaces": surfaces,
        "network": _section(cpx, "Example Road", points, np.array([0, 2400])),
    }
