"""What an import was understood to hold, to be drawn before it is stored."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from pavenoise.core.dates import spoken
from pavenoise.ingest.land import whereabouts
from pavenoise.ingest.table import Checked
from pavenoise.network.names import route_title
from pavenoise.network.routes import KEY, MAIN_FUNCTIONS
from pavenoise.services.network.place import routes, sections
from pavenoise.store.schema import TABLES
from pavenoise.store.workspace import Workspace

MAX_SHAPES = 3000
MAX_PROFILES, MAX_PROFILE_ROWS = 6, 3000
_NAMING = ("site_id", "section_id", "road", "direction", "marker_post", "surface", "important_area", "name")
_MEASURES = {"cpx": ("cpx_db",), "texture": ("mtd_mm", "mpd_mm")}


@dataclass(frozen=True)
class Understood:
    """``places`` have a shape in degrees, label and group; ``profile`` a survey, start_m, end_m and value."""

    places: pd.DataFrame
    # How many records have a place, of which ``places`` may be a sample.
    placed: int
    # The stored network, to judge the places against.
    network: np.ndarray
    profile: pd.DataFrame
    measure: str
    surveys: int

    @property
    def whereabouts(self) -> str:
        lon, lat = np.median(shapely.get_coordinates(self.places["shape"].to_numpy()), axis=0)
        return whereabouts(lat, lon)


def understood(ws: Workspace, kind: str, tables: Sequence[Checked]) -> Understood:
    """``ws`` is the workspace with the tables stored, so raw runs are shown as they were worked out."""
    good = [(table, np.flatnonzero(~table.bad)) for table in tables]
    step = -(-sum(len(rows) for _, rows in good) // MAX_SHAPES) or 1
    sample = pd.concat([table.frame.iloc[rows[::step]] for table, rows in good], ignore_index=True)
    texts = [name for name in (*_NAMING, "link", "function") if name in sample]
    sample[texts] = sample[texts].astype("str").fillna("")
    places = pd.DataFrame(
        {"shape": _shapes(ws, sample), "label": _labels(sample), "group": _groups(kind, sample)}
    )
    places = places[places["shape"].notna()]
    stored = sections(ws).geometry.to_numpy()[:0] if kind == "network" else sections(ws).geometry.to_numpy()
    if len(places) and len(stored):
        around = shapely.buffer(shapely.box(*shapely.total_bounds(places["shape"].to_numpy())), 0.05)
        stored = stored[shapely.intersects(around, stored)][:MAX_SHAPES]
    placed = round(len(places) / max(len(sample), 1) * sum(len(rows) for _, rows in good))
    return Understood(places, placed, stored, *_profile(ws, kind, sample))


def _shapes(ws: Workspace, rows: pd.DataFrame) -> np.ndarray:
    shapes = np.full(len(rows), None, dtype=object)
    if "lat" in rows:
        known = rows["lat"].notna().to_numpy()
        shapes[known] = shapely.points(rows.loc[known, ["lon", "lat"]].to_numpy(dtype=float))
    if "geometry" in rows:
        drawn = shapely.from_wkb(
            rows["geometry"]
            .map(lambda each: each if isinstance(each, bytes) else None)
            .to_numpy(dtype=object, na_value=None)
        )
        return np.where(shapely.is_missing(drawn), shapes, drawn)
    if {"road", "start_m", "end_m"} <= set(rows):
        lengths = rows.reindex(columns=[*KEY, "start_m", "end_m"], fill_value="")[shapely.is_missing(shapes)]
        for key, own in lengths.dropna().groupby(KEY):
            shapes[own.index] = routes(ws).lines(*map(str, key), own["start_m"], own["end_m"])  # type: ignore[call-arg]
    return shapes


def _labels(rows: pd.DataFrame) -> list[str]:
    return [" ".join(filter(None, names)) for names in rows.filter(_NAMING).to_numpy().tolist()]


def _groups(kind: str, rows: pd.DataFrame) -> pd.Series:
    """What a mistake would show in: the direction, or the surface."""
    blank = pd.Series("", index=rows.index, dtype="str")
    if kind == "network":
        function = rows.get("function", blank)
        return (
            rows.get("direction", blank)
            .replace("", "both directions")
            .where(function.isin(MAIN_FUNCTIONS), "on no route")
        )
    return rows.get("surface", rows.get("direction", blank))


def _profile(ws: Workspace, kind: str, sample: pd.DataFrame) -> tuple[pd.DataFrame, str, int]:
    if kind not in _MEASURES or sample.empty:
        return pd.DataFrame(), "", 0
    key = [name for name in TABLES[kind].key if name != "start_m"]
    roads = sorted(set(sample["road"])) if "road" in sample and (sample["road"] != "").all() else None
    surveys = ws.distinct(
        kind, key, road=roads, date=sorted(set(sample["date"].astype("str"))), provenance="imported"
    )
    shown = surveys[surveys["road"] == surveys["road"].max()].head(MAX_PROFILES)
    parts = [
        ws.read(kind, provenance="imported", **survey)
        .sort_values("start_m")
        .head(MAX_PROFILE_ROWS)
        .assign(survey=_survey_title(survey))
        for survey in (
            {str(name): value for name, value in row.items()} for row in shown[key].to_dict("records")
        )
    ]
    if not parts:
        return pd.DataFrame(), "", 0
    rows = pd.concat(parts, ignore_index=True)
    measure = max(_MEASURES[kind], key=lambda name: rows[name].count())
    value = rows[measure].where(rows["valid"]) if "valid" in rows else rows[measure]
    return rows[["survey", "start_m", "end_m"]].assign(value=value), measure, len(surveys)


def _survey_title(survey: dict[str, str]) -> str:
    parts = [
        route_title(*(survey[name] for name in KEY)),
        survey["lane"] and f"lane {survey['lane']}",
        spoken(survey["date"]),
        survey.get("tyre"),
    ]
    return ", ".join(filter(None, parts))
