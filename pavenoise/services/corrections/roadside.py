"""Measured roadside LA10 against CRTN with the surface's RSI, as in PPR485 section 2.2 and Table 4.5."""

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from pavenoise.acoustics.ageing.lines import EVIDENCE_REACH_YEARS
from pavenoise.acoustics.measurement.passby import with_indices
from pavenoise.conventions.writing import speed
from pavenoise.core.dates import age_years, decimal_year, whole_months, year_of
from pavenoise.core.resources import published_table
from pavenoise.propagation.crtn.levels import Roadside, crtn_levels
from pavenoise.propagation.crtn.terms import DEFAULT_CRTN
from pavenoise.services.ageing.condition import forecast_lengths
from pavenoise.services.ageing.forecast import fitted_surveys, forecast_model
from pavenoise.services.ageing.monitoring import MONITORING_TABLES, surface_forecast
from pavenoise.services.ageing.relations import REACH_MONTHS
from pavenoise.services.ageing.trend import check_sites
from pavenoise.services.measurement.surveys import sites, surface_on, surfaces_at_sites
from pavenoise.store.workspace import Workspace, in_its_conventions
from pavenoise.surfaces.stretches import NEARSIDE

# PPR485's microphone: 7.5 m from the middle of a 3.65 m lane, 1.2 m up.
_MICROPHONE_M = {"distance_m": 5.675, "height_m": 1.2}
# PPR485 section 4.2 judges its predictions by this margin.
CLOSE_DB = 3.0
_SETTING = {"soft_ground_share": 0.0, "gradient_pct": 0.0, "angle_deg": 180.0, "facade": False}
_TRAFFIC = ["flow_1h", "heavy_pct", "speed_kmh", "distance_m", "height_m"]
COLUMNS = [
    *("site_id", "name", "date", "time", "surface", "age_years", "la10_db", "crtn_la10_db", "difference_db"),
    *("rsi_db", "rsi_basis", "implied_rsi_db", *_TRAFFIC, *_SETTING, "flags", "provenance"),
]
_SUMMARY = ["surface", "surveys", "sites", "difference_db", "low_db", "high_db", "rms_db"]
_SUMMARY += ["rms_without_rsi_db", "within_3_db", "provenance"]
ALL = "All"


def published_roadside() -> pd.DataFrame:
    """PPR485's eight hours of traffic noise: measured, as the report predicts them, and as CRTN does here."""
    spb = published_table("spb").assign(speed_class="high", spbi_db=float("nan"))
    levels = with_indices(spb).assign(year=year_of(spb["date"]).astype(int))[["site_id", "year", "rsi_db"]]
    rows = published_table("traffic-noise").merge(levels, on=["site_id", "year"], validate="one_to_one")
    rows = rows.merge(published_table("sites")[["site_id", "name"]], on="site_id")
    traffic = rows["flow_per_hour"], rows["heavy_pct"], rows["speed_kmh"]
    roadside = Roadside(*traffic, _MICROPHONE_M["distance_m"], _MICROPHONE_M["height_m"], rows["rsi_db"])
    la10_db = crtn_levels(roadside, hours=1)["la10_db"]
    return rows.assign(la10_db=la10_db, measured_less_predicted_db=rows["measured_la10_db"] - la10_db)


@in_its_conventions
def roadside_surveys(ws: Workspace, site_id: str | None = None) -> pd.DataFrame:
    """One row a measured hour. ``difference_db`` is the measured ``la10_db`` less ``crtn_la10_db``.

    ``implied_rsi_db`` is the surface correction with which CRTN would have given the measurement.
    """
    check_sites(ws, [site_id] if site_id else [])
    rows = ws.cached("roadside surveys", (*MONITORING_TABLES, "roadside"), lambda: _compared(ws))
    return (rows[rows["site_id"] == site_id] if site_id else rows).reset_index(drop=True).copy()


def _compared(ws: Workspace) -> pd.DataFrame:
    places = sites(ws)[["site_id", "name", "road", "direction", "link", "chainage_m", "provenance"]]
    rows = ws.read("roadside").merge(places, on="site_id", suffixes=("", "_site")).fillna(_SETTING)
    rows = rows.join(surface_on(surfaces_at_sites(ws), rows)).dropna(subset="laid")
    if rows.empty:
        return pd.DataFrame(columns=COLUMNS)
    rows = rows.sort_values(["site_id", "date", "time"], ignore_index=True)
    rows["provenance"] = rows["provenance"].mask(rows.pop("provenance_site") == "simulated", "simulated")
    rows["age_years"] = age_years(rows["laid"], rows["date"])
    rows = rows.join(_rsi_on_the_day(ws, rows))
    setting = {name: rows[name] for name in _SETTING}
    bare = crtn_levels(Roadside(*(rows[name] for name in _TRAFFIC), **setting), hours=1)
    slow_kmh = DEFAULT_CRTN.high_speed_kmh
    doubts = (
        bare["flags"],
        np.where(rows["speed_kmh"] < slow_kmh, f"below {speed(slow_kmh)} CRTN itself would use no RSI", ""),
        np.where(rows["beyond_evidence"], "the RSI is forecast beyond the ages surveyed", ""),
    )
    return rows.assign(
        crtn_la10_db=bare["la10_db"] + rows["rsi_db"],
        difference_db=rows["la10_db"] - bare["la10_db"] - rows["rsi_db"],
        implied_rsi_db=rows["la10_db"] - bare["la10_db"],
        flags=["; ".join(filter(None, own)) for own in zip(*doubts, strict=True)],
    )[COLUMNS]


def _rsi_on_the_day(ws: Workspace, rows: pd.DataFrame) -> pd.DataFrame:
    """Each row's ``rsi_db``, ``rsi_basis`` and ``beyond_evidence``, from the first source that has one."""
    own = forecast_model(ws).predict(rows, rows["age_years"])
    sources = (
        _passby_survey(ws, rows).assign(rsi_basis="pass-by survey", beyond_evidence=False),
        own[own["surveys"] > 0].assign(rsi_basis="site's forecast"),
        _by_cpx(ws, rows).assign(rsi_basis="CPX at the site"),
        _of_the_type(ws, rows),
    )
    found = pd.concat(source[["rsi_db", "rsi_basis", "beyond_evidence"]] for source in sources if len(source))
    return found[~found.index.duplicated()]


def _passby_survey(ws: Workspace, rows: pd.DataFrame) -> pd.DataFrame:
    taken = fitted_surveys(ws)[["site_id", "laid", "date", "rsi_db"]]
    pairs = rows.reset_index(names="row").merge(taken, on=["site_id", "laid"], suffixes=("", "_passby"))
    pairs = pairs[np.abs(whole_months(pairs["date"], pairs["date_passby"])) <= REACH_MONTHS]
    gap = np.abs(decimal_year(pairs["date"]) - decimal_year(pairs["date_passby"]))
    return pairs.iloc[np.argsort(gap, kind="stable")].drop_duplicates("row").set_index("row")


def _by_cpx(ws: Workspace, rows: pd.DataFrame) -> pd.DataFrame:
    """The nearside lane's RSI in that year, where CPX has surveyed that surface there."""
    found = [pd.DataFrame()]
    real = rows[(rows["provenance"] != "simulated") & rows["chainage_m"].notna()].reset_index(names="row")
    for year, own in real.groupby(year_of(real["date"])):
        lengths = forecast_lengths(ws, int(year), False)
        lengths = lengths[lengths["lane"].isin(NEARSIDE) & (lengths["surveys"] > 0)].dropna(subset="rsi_db")
        if len(lengths):
            pairs = own.merge(lengths, on=["road", "direction", "link"], suffixes=("_site", ""))
            here = pairs["chainage_m"].between(pairs["start_m"], pairs["end_m"], inclusive="left")
            same = (pairs["laid"] == "") | (pairs["laid"].str[:7] == pairs["laid_site"].str[:7])
            found.append(pairs[here & same].set_index("row"))
    return pd.concat(found[1:] or found)


def _of_the_type(ws: Workspace, rows: pd.DataFrame) -> pd.DataFrame:
    """No RSI is given to a surface of which nothing is known."""
    forecast, found = surface_forecast(ws), []
    for surface, own in rows.groupby("surface"):
        known, line = forecast.knows(surface), forecast.of(surface)
        found.append(
            own.assign(
                rsi_db=forecast.curve(surface, own["age_years"])["rsi_db"].to_numpy() if known else np.nan,
                rsi_basis="same surface type" if line.evidence else "similar types" if known else "unknown",
                beyond_evidence=own["age_years"] > line.oldest_years + EVIDENCE_REACH_YEARS,
            )
        )
    return pd.concat(found)


def roadside_summary(rows: pd.DataFrame) -> pd.DataFrame:
    """Of ``roadside_surveys``: all together, then each surface. Simulated rows count only if none is real.

    A site's hours share its errors, so each site counts once in the mean, its 95 % interval and the RMS.
    """
    rows = rows[rows["difference_db"].notna()]
    simulated = rows["provenance"] == "simulated"
    rows = rows if simulated.all() else rows[~simulated]
    table = []
    for surface, own in [(ALL, rows), *rows.groupby("surface")] if len(rows) else []:
        by_site = own["difference_db"].groupby(own["site_id"]).mean()
        margin_db = stdtrit(len(by_site) - 1, 0.975) * by_site.sem()
        squares = (own[["difference_db", "implied_rsi_db"]] ** 2).groupby(own["site_id"]).mean().mean()
        limits = by_site.mean() + margin_db * np.array([-1, 1])
        close = int((own["difference_db"].abs() <= CLOSE_DB).sum())
        provenance = "simulated" if simulated.all() else "imported"
        table.append(
            (surface, len(own), len(by_site), by_site.mean(), *limits, *np.sqrt(squares), close, provenance)
        )
    return pd.DataFrame(table, columns=_SUMMARY)
