"""Pass-by surveys and their sites, with the RSI and the surface that each survey measured."""

import numpy as np
import pandas as pd

from pavenoise.acoustics.measurement.passby import with_indices
from pavenoise.core.dates import age_years, decimal_year, whole_months, year_of
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.types import PROBABLY_RESURFACED_LIVES, life_years

SURVEY_TABLES = ("sites", "spb", "surfaces")
SURVEYED, NOT_SURVEYED = "surveyed", "not surveyed"
NOT_YET_LAID, PROBABLY_RESURFACED = "not yet laid", "probably resurfaced"
# The microphone stands beside the nearside lane.
_LANES_HEARD = ("", "1")


def surfaces_at_sites(ws: Workspace, sites: pd.DataFrame | None = None) -> pd.DataFrame:
    """Every ``surface`` that has lain at each ``site_id``, by date ``laid``: its own, and those recorded."""
    sites = ws.read("sites") if sites is None else sites
    own = sites[["site_id", "surface", "laid"]]
    placed = sites[sites["chainage_m"].notna()]
    laid = ws.read("surfaces", road=sorted(set(placed["road"])), lane=_LANES_HEARD)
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


def _lying_on(history: pd.DataFrame, dated: pd.DataFrame) -> pd.DataFrame:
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
        found = with_indices(ws.read("spb")).merge(
            _named(ws.read("sites"))[site_columns], on="site_id", suffixes=("", "_site")
        )
        found = found.join(_lying_on(surfaces_at_sites(ws), found)).dropna(subset="laid")
        found["age_years"] = age_years(found["laid"], found["date"])
        found["provenance"] = found["provenance"].mask(
            found.pop("provenance_site") == "simulated", "simulated"
        )
        first = ["site_id", "name", "road", "surface", "laid", "date", "age_years", "rsi_db"]
        columns = [*first, *found.columns.drop(first)]
        return found[columns].sort_values(["site_id", "date"], ignore_index=True)

    return ws.cached("surveys", SURVEY_TABLES, join)


def latest_year(ws: Workspace) -> int:
    """The year of the latest pass-by survey, else of the latest site laid, else this one."""
    dates = next((rows for rows in (ws.read("spb")["date"], ws.read("sites")["laid"]) if len(rows)), None)
    return pd.Timestamp.now().year if dates is None else int(dates.max()[:4])


def sites(ws: Workspace, as_of: int | None = None) -> pd.DataFrame:
    """One row a site, as it stood at the end of a year; by default that of the latest survey.

    ``rsi_db`` and ``surveyed`` are from its surface's latest survey that is not excluded. ``status`` is
    surveyed, not surveyed, not yet laid or probably resurfaced; only the first has an RSI.
    """
    year = latest_year(ws) if as_of is None else as_of

    def describe() -> pd.DataFrame:
        found = _named(ws.read("sites"))
        end = f"{year:04d}-12"
        lying = _lying_on(surfaces_at_sites(ws), found.assign(date=end))
        found = found.assign(**{name: lying[name].fillna(found[name]) for name in lying})
        taken = surveys(ws)
        taken = taken[(taken["excluded_reason"] == "") & taken["rsi_db"].notna()]
        taken = taken[year_of(taken["date"]) <= year]
        latest = taken.groupby(["site_id", "laid"]).agg(
            rsi_db=("rsi_db", "last"), surveyed=("date", "last"), surveys=("date", "size")
        )
        latest = latest.reindex(pd.MultiIndex.from_frame(found[["site_id", "laid"]])).set_axis(found.index)
        found = found.join(latest).fillna({"surveyed": "", "surveys": 0})
        age = age_years(found["laid"], end)
        long_past_life = age > PROBABLY_RESURFACED_LIVES * found["surface"].map(life_years).astype(float)
        seen_lately = year - decimal_year(found["surveyed"]) <= 2
        status = np.select(
            [age < 0, long_past_life & ~seen_lately, found["rsi_db"].isna()],
            [NOT_YET_LAID, PROBABLY_RESURFACED, NOT_SURVEYED],
            SURVEYED,
        )
        return found.assign(
            age_years=np.where(age >= 0, age, np.nan),
            rsi_db=found["rsi_db"].where(status == SURVEYED),
            surveys=found["surveys"].astype(int),
            status=status,
        )

    return ws.cached(("sites", year), SURVEY_TABLES, describe)


def _named(sites: pd.DataFrame) -> pd.DataFrame:
    return sites.assign(name=sites["name"].mask(sites["name"] == "", sites["site_id"]))
