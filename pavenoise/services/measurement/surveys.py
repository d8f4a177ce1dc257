"""Pass-by surveys and their sites, with the RSI and the surface that each survey measured."""

from collections.abc import Collection

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pavenoise.acoustics.measurement.passby import with_indices
from pavenoise.core.arrays import Floats
from pavenoise.core.dates import age_years, latest_year, whole_months, year_of
from pavenoise.services.network.place import PLACE_TABLES, routes
from pavenoise.services.surfaces.catalogue import catalogue, laid_surfaces, named_sites
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.lives import PROBABLY_RESURFACED, last_believed_year
from pavenoise.surfaces.stretches import NEARSIDE

SURVEY_TABLES = ("sites", "spb", "surfaces", "products", *PLACE_TABLES)
SURVEYED, NOT_SURVEYED = "surveyed", "not surveyed"
NOT_YET_LAID = "not yet laid"


def _on_the_network(ws: Workspace, sites: pd.DataFrame) -> pd.DataFrame:
    """A site that has no chainage takes that of its position on its road, and any direction that it lacks."""
    unplaced = sites[sites["chainage_m"].isna()]
    if unplaced.empty or not ws.holds("network"):
        return sites
    sites = sites.copy()
    for simulated, rows in unplaced.groupby(unplaced["provenance"] == "simulated"):
        network = routes(ws, bool(simulated))
        if network.table.empty:
            continue
        found = network.locate(rows["lat"], rows["lon"], road=rows["road"], direction=rows["direction"])
        found = found.set_axis(rows.index)[found["located"].to_numpy()]
        sites.loc[found.index, "chainage_m"] = found["chainage_m"]
        sites.loc[found.index, "link"] = found["link"]
        sites.loc[found.index, "direction"] = found["direction"].mask(
            rows["direction"] != "", rows["direction"]
        )
    return sites


def surfaces_at_sites(ws: Workspace, sites: pd.DataFrame | None = None) -> pd.DataFrame:
    """Every ``surface`` that has lain at each ``site_id``, by date ``laid``: its own, and those recorded."""
    sites = _on_the_network(ws, named_sites(ws) if sites is None else sites)
    own = sites[["site_id", "surface", "laid"]]
    placed = sites[sites["chainage_m"].notna()]
    laid = laid_surfaces(ws, road=sorted(set(placed["road"])), lane=NEARSIDE)
    pairs = placed.merge(laid, on=["road", "link"], suffixes=("_site", ""))
    pairs = pairs[
        pairs["chainage_m"].between(pairs["start_m"], pairs["end_m"], inclusive="left")
        & ((pairs["direction"] == "") | (pairs["direction"] == pairs["direction_site"]))
        & ((pairs["provenance"] == "simulated") == (pairs["provenance_site"] == "simulated"))
    ]
    history = pd.concat([own, pairs[own.columns]], ignore_index=True).astype("str")
    # A record of the site's own month is the same surface, and the site's name for it stands.
    history = history[~history.assign(laid=history["laid"].str[:7]).duplicated(["site_id", "laid"])]
    return history.sort_values(["site_id", "laid"], ignore_index=True)


def surface_on(history: pd.DataFrame, dated: pd.DataFrame) -> pd.DataFrame:
    """The ``surface`` and ``laid`` for each row's site and ``date``; missing before the first was laid."""
    pairs = dated[["site_id", "date"]].reset_index(names="row").merge(history, on="site_id")
    pairs = pairs[whole_months(pairs["laid"], pairs["date"]) >= 0]
    return (
        pairs.drop_duplicates("row", keep="last").set_index("row")[["surface", "laid"]].reindex(dated.index)
    )


def surveys(ws: Workspace) -> pd.DataFrame:
    """One row a survey, by site and date: the ``spb`` columns with ``rsi_db``, ``age_years`` and its site's.

    ``surface`` and ``laid`` are those of the surface that lay there on the survey's date. ``rsi_db`` is NaN
    for a survey that gives only an SPBI.
    """

    def join() -> pd.DataFrame:
        site_columns = ["site_id", "name", "road", "direction", "link", "chainage_m", "provenance"]
        measured = with_indices(ws.read("spb")).merge(
            _named(_on_the_network(ws, named_sites(ws)))[site_columns], on="site_id", suffixes=("", "_site")
        )
        measured = measured.join(surface_on(surfaces_at_sites(ws), measured)).dropna(subset="laid")
        measured["age_years"] = age_years(measured["laid"], measured["date"])
        measured["provenance"] = measured["provenance"].mask(
            measured.pop("provenance_site") == "simulated", "simulated"
        )
        first = ["site_id", "name", "road", "surface", "laid", "date", "age_years", "rsi_db"]
        columns = [*first, *measured.columns.drop(first)]
        return measured[columns].sort_values(["site_id", "date"], ignore_index=True)

    return ws.cached("surveys", SURVEY_TABLES, join)


def last_year_in_place(ws: Workspace, places: pd.DataFrame, surveyed_year: ArrayLike = np.nan) -> Floats:
    """``last_believed_year``, counting the pass-by surveys of each row's ``site_id`` if it has one."""
    taken = surveys(ws)
    last = taken[taken["excluded_reason"] == ""].groupby(["site_id", "laid"])["date"].max()
    rows = pd.MultiIndex.from_frame(places.reindex(columns=["site_id", "laid"]))
    return last_believed_year(catalogue(ws), places, np.fmax(year_of(last.reindex(rows)), surveyed_year))


def latest_passby_year(ws: Workspace, site_ids: Collection[str] = ()) -> int:
    """That of these sites' latest survey, else of any, else of the latest site laid."""
    dates = ws.read("spb", ["site_id", "date"])
    own = dates.loc[dates["site_id"].isin(site_ids), "date"]
    return latest_year(own, dates["date"], ws.read("sites")["laid"])


def sites(ws: Workspace, as_of: int | None = None) -> pd.DataFrame:
    """One row a site, as it stood at the end of a year; by default that of the latest survey.

    ``rsi_db`` and ``surveyed`` are from its surface's latest survey that is not excluded. ``status`` is
    surveyed, not surveyed, not yet laid or probably resurfaced; only the first has an RSI.
    """
    year = latest_passby_year(ws) if as_of is None else as_of

    def describe() -> pd.DataFrame:
        described = _named(_on_the_network(ws, named_sites(ws)))
        end = f"{year:04d}-12"
        on_top = surface_on(surfaces_at_sites(ws), described.assign(date=end))
        described = described.assign(**{name: on_top[name].fillna(described[name]) for name in on_top})
        taken = surveys(ws)
        taken = taken[(taken["excluded_reason"] == "") & taken["rsi_db"].notna()]
        taken = taken[year_of(taken["date"]) <= year]
        latest = taken.groupby(["site_id", "laid"]).agg(
            rsi_db=("rsi_db", "last"), surveyed=("date", "last"), surveys=("date", "size")
        )
        latest = latest.reindex(pd.MultiIndex.from_frame(described[["site_id", "laid"]])).set_axis(
            described.index
        )
        described = described.join(latest).fillna({"surveyed": "", "surveys": 0})
        age = age_years(described["laid"], end)
        status = np.select(
            [age < 0, year > last_year_in_place(ws, described), described["rsi_db"].isna()],
            [NOT_YET_LAID, PROBABLY_RESURFACED, NOT_SURVEYED],
            SURVEYED,
        )
        return described.assign(
            age_years=np.where(age >= 0, age, np.nan),
            rsi_db=described["rsi_db"].where(status == SURVEYED),
            surveys=described["surveys"].astype(int),
            status=status,
        )

    return ws.cached(("sites", year), SURVEY_TABLES, describe)


def _named(sites: pd.DataFrame) -> pd.DataFrame:
    return sites.assign(name=sites["name"].mask(sites["name"] == "", sites["site_id"]))
