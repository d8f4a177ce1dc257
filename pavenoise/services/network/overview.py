"""The network at a glance: its sites in any year, and finding one."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pavenoise.acoustics.conformity.sections import FAIL, PASS
from pavenoise.acoustics.measurement.cpx import SEGMENT_M
from pavenoise.conventions.writing import distance
from pavenoise.core.dates import latest_year
from pavenoise.core.errors import InputError
from pavenoise.core.levels import round_tenth
from pavenoise.core.text import counted
from pavenoise.network.coordinates import parse_position
from pavenoise.network.names import DIRECTIONS, direction_name, road_name, route_title
from pavenoise.network.posts import format_marker_post, parse_marker_post
from pavenoise.services.ageing import forecast
from pavenoise.services.conformity.verdicts import CPX_TABLES, verdicts
from pavenoise.services.measurement.surveys import SURVEY_TABLES, sites, surveys
from pavenoise.services.network import place
from pavenoise.store.workspace import Workspace

NEAR_POST_M = 1000.0
_LANE = ["road", "direction", "link", "lane"]
_ROAD_AND_POST = re.compile(
    rf"(.+?)[\s,]+(?:({'|'.join(DIRECTIONS)})[\s,]+)?((?:mp|p|km|hm)?\s*\d+[/.,+].*)", re.IGNORECASE
)


def default_year(ws: Workspace, roads: tuple[str, ...] = ()) -> int:
    """That of the latest survey on these roads, by pass-by or CPX. Real surveys come before simulated."""
    passby = surveys(ws)
    dated = pd.concat(
        [passby[["road", "date", "provenance"]], ws.distinct("cpx", ["road", "date", "provenance"])]
    )
    dated = dated[dated["road"].isin(roads)] if roads else dated
    real = dated[dated["provenance"] != "simulated"]
    return latest_year(real["date"], dated["date"], passby["date"], ws.read("sites")["laid"])


def mostly_cpx(ws: Workspace) -> bool:
    """Whether the user's own evidence is mostly CPX."""
    if not ws.holds("cpx", provenance="imported"):
        return ws.holds("cpx") and not ws.holds("sites")
    driven = ws.distinct("cpx", ["provenance"], provenance="imported")
    # A pass-by survey is of one spot, which is worth about half a kilometre of CPX.
    return bool(
        driven["records"].sum() * SEGMENT_M / 500 > len(ws.read("spb", ["site_id"], provenance="imported"))
    )


def sites_on_map(ws: Workspace, year: int, *, modelled: bool) -> pd.DataFrame:
    """``sites`` as of a year. ``modelled`` gives the forecast, with low_db and high_db, for the survey."""

    def with_forecast() -> pd.DataFrame:
        expected = forecast.sites_in_year(ws, year).set_index("site_id")
        names = ["rsi_db", "low_db", "high_db", "status", "age_years", "beyond_evidence"]
        return sites(ws, year).drop(columns=names, errors="ignore").join(expected[names], on="site_id")

    return ws.cached(("modelled sites", year), SURVEY_TABLES, with_forecast) if modelled else sites(ws, year)


def gone_loud(shown: pd.DataFrame) -> pd.Series:
    """Which sites are louder than a low-noise surface may be, as their level is shown."""
    return pd.Series(round_tenth(shown["rsi_db"]) > forecast.QUIET_DB, index=shown.index)


def network_finding(
    ws: Workspace, shown: pd.DataFrame, year: int, roads: tuple[str, ...] = (), *, modelled: bool
) -> str:
    """Of the sites ``shown``. Where these roads have none, of their CPX verdicts or else of the roads."""
    if ws.holds("sites", road=roads or None):
        return sites_finding(shown, year, modelled=modelled)
    failing, judged, simulated = conformity_totals(ws, year, roads)
    if judged:
        return (
            f"{'In simulation, at' if simulated else 'At'} their latest CPX survey up to {year}, "
            f"{f'{failing:,}' if failing else 'none'} of the {counted(judged, 'section')} judged "
            f"{'fail' if failing > 1 else 'fails'}."
        )
    if ws.holds("cpx", road=roads or None):
        return (
            f"No CPX survey in view has a verdict up to {year}. "
            "A verdict needs the surface that was laid, and its label."
        )
    drawn = place.routes(ws).table
    drawn = drawn[drawn["road"].isin(roads)] if roads else drawn
    held = "The map has no road network yet"
    if len(drawn):
        held = (
            f"The map shows {counted(drawn['road'].nunique(), 'road')}, with "
            f"{distance(drawn['length_m'].sum() / 1000)} of carriageway"
        )
    return (
        f"{held}. Import a CPX or a pass-by survey to see how loud "
        f"{'it is' if len(drawn) else 'each road is'}."
    )


def sites_finding(shown: pd.DataFrame, year: int, *, modelled: bool) -> str:
    """How many sites are loud, and how much of that rests on simulation or extrapolation."""
    known = shown[shown["rsi_db"].notna()]
    doubts = {"Simulated sites among these": (shown["provenance"] == "simulated").sum()}
    if modelled:
        doubts["Forecasts for an age beyond any surveyed on their type"] = known["beyond_evidence"].sum()
    said = "".join(f" {what}: {count:,}." for what, count in doubts.items() if count)
    return _loud_sites(shown, known, year, modelled) + said


def _loud_sites(shown: pd.DataFrame, known: pd.DataFrame, year: int, modelled: bool) -> str:
    if shown.empty:
        return "No pass-by site is in view."
    if known.empty:
        return f"In {year} no site in view has a level: {' or '.join(sorted(set(shown['status'])))}."
    loudest, loud = known.loc[known["rsi_db"].idxmax()], int(gone_loud(known).sum())
    verb = "forecast to be " if modelled else ""
    start = f"In {year}" if modelled else f"At their latest survey up to {year}"
    others = shown.loc[shown["rsi_db"].isna(), "status"].value_counts()
    rest = "".join(
        f" Another {'is' if count == 1 else f'{count:,} are'} {status}." for status, count in others.items()
    )
    if len(known) == 1:
        side = "louder than" if loud else "within"
        return f"{start}, {loudest['name']} is {verb}{side} the low-noise limit of −2.5 dB RSI.{rest}"
    return (
        f"{start}, {loud or 'none'} of {len(known):,} sites {'is' if loud < 2 else 'are'} {verb}louder than "
        f"the low-noise limit of −2.5 dB RSI; the loudest is {loudest['name']}, "
        f"on the {loudest['road']}.{rest}"
    )


def later_cpx_year(ws: Workspace, year: int, roads: tuple[str, ...] = ()) -> int | None:
    """The year of the latest CPX survey, if that is after this one."""
    dated = ws.distinct("cpx", ["road", "date", "provenance"])
    dates = dated.loc[dated["road"].isin(roads), "date"] if roads else dated["date"]
    return int(dates.max()[:4]) if len(dates) and dates.max() >= str(year + 1) else None


def latest_judged(ws: Workspace, year: int, roads: tuple[str, ...] = ()) -> pd.DataFrame:
    """The sections that passed or failed in each lane's latest year of surveys. Real ones, if any are."""
    rows = verdicts(ws)
    years = np.array([int(date[:4] or 0) for date in rows["date"].cat.categories])[rows["date"].cat.codes]
    kept = (years <= year) & rows["verdict"].isin([PASS, FAIL])
    kept &= rows["road"].isin(roads) if roads else True
    real = kept & (rows["provenance"] != "simulated")
    lanes = rows[_LANE].assign(year=years)[real if real.any() else kept]
    latest = lanes["year"] == lanes.groupby(_LANE, observed=True)["year"].transform("max")
    return rows.loc[lanes.index[latest]]


def section_fails(judged: pd.DataFrame) -> pd.Series:
    """By lane and start. A section tested at two speeds is one section, and fails if either does."""
    keys = [judged[name] for name in (*_LANE, "start_m")]
    return (judged["verdict"] == FAIL).groupby(keys, observed=True).any()


def conformity_totals(ws: Workspace, year: int, roads: tuple[str, ...] = ()) -> tuple[int, int, bool]:
    """Sections failing and judged in each lane's latest year of surveys, and whether they are simulated."""

    def count() -> tuple[int, int, bool]:
        rows = latest_judged(ws, year, roads)
        failing = section_fails(rows)
        return int(failing.sum()), len(failing), bool((rows["provenance"] == "simulated").all())

    return ws.cached(("conformity totals", year, roads), CPX_TABLES, count)


@dataclass(frozen=True)
class SearchResult:
    """What a search found: sites, and perhaps places (lat, lon, label), with a sentence on them."""

    site_ids: list[str]
    places: pd.DataFrame
    sentence: str


def search(ws: Workspace, text: str) -> SearchResult:
    """Find by a site's name, a road, a road and marker post, or a GPS position."""
    text, known = " ".join(text.split()), sites(ws)
    nowhere = pd.DataFrame(columns=["lat", "lon", "label"])
    named = known["road"] == road_name(text)
    if not named.any():
        named = (
            (known["name"] + "\n" + known["site_id"])
            .str.casefold()
            .str.contains(text.casefold(), regex=False)
        )
    if named.any():
        return SearchResult(
            list(known.loc[named, "site_id"]), nowhere, f"{counted(named.sum(), 'site')} found."
        )
    try:
        lat, lon = parse_position(text)
    except InputError:
        if asked := _ROAD_AND_POST.fullmatch(text):
            return _by_post(ws, known, road_name(asked[1]), direction_name(asked[2] or ""), asked[3])
        return SearchResult(
            [],
            nowhere,
            f"Nothing matches. Try a site's name, a road and post such as A14 "
            f"{format_marker_post(56_800)}, or a GPS position.",
        )
    return SearchResult([], pd.DataFrame([{"lat": lat, "lon": lon, "label": text}]), _where_is(ws, lat, lon))


def _by_post(ws: Workspace, known: pd.DataFrame, road: str, direction: str, post: str) -> SearchResult:
    title = f"{route_title(road, direction)} {post}"
    on_road = known[(known["road"] == road) & ((known["direction"] == direction) | (not direction))]
    away_m = (on_road["chainage_m"].where(on_road["link"] == "") - parse_marker_post(post).chainage_m).abs()
    # A local scheme's post is no distance, but it can still be looked up as written.
    away_m = away_m.mask(on_road["marker_post"] == post, 0).sort_values()
    near = away_m[away_m <= NEAR_POST_M]
    try:
        places, why = place.locate_post(ws, road, post, direction).assign(label=title), ""
    except InputError as error:
        places, why = pd.DataFrame(columns=["lat", "lon", "label"]), str(error)
    sentences = [
        f"{route_title(road, row.direction)} {post} is at {row.lat:.5f}, {row.lon:.5f}."
        for row in places.itertuples()
    ]
    if len(near):
        sentences.append(
            f"The nearest site is {on_road.loc[near.index[0], 'name']}, {near.iloc[0]:,.0f} m from {title}."
        )
    return SearchResult(
        list(on_road.loc[near.index, "site_id"]),
        places,
        " ".join(sentences) or f"No site lies within {distance(NEAR_POST_M / 1000, '.1g')}. {why}",
    )


def _where_is(ws: Workspace, lat: float, lon: float) -> str:
    try:
        point = place.locate_points(ws, lat, lon).iloc[0]
    except InputError as error:
        return str(error)
    road = route_title(point["road"], point["direction"], point["link"])
    if not point["located"]:
        return f"That position is {point['note']}" + (
            f", the {road}, {point['offset_m']:,.0f} m away." if road else "."
        )
    along = (
        f"marker post {point['marker_post']}"
        if point["marker_post"]
        else f"{point['chainage_m']:,.0f} m from its start"
    )
    return f"That position is on the {road}, at {along}."
