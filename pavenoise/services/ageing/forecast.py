"""What each site's RSI was, is or will be, from one model of all the workspace's real surveys."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from pavenoise.acoustics.ageing import advice
from pavenoise.acoustics.ageing.backtest import backtest_predictions, backtest_scores
from pavenoise.acoustics.ageing.forecast import LINE_KEY, ForecastModel, fit_forecast
from pavenoise.core.dates import decimal_year, year_of
from pavenoise.core.ranges import require
from pavenoise.services.ageing.trend import check_sites, rsi_surveys
from pavenoise.services.measurement.surveys import (
    NOT_YET_LAID,
    SURVEY_TABLES,
    last_year_in_place,
    latest_passby_year,
    sites,
)
from pavenoise.services.surfaces.catalogue import catalogue
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.lives import PROBABLY_RESURFACED
from pavenoise.surfaces.names import GENERIC, surface_name
from pavenoise.surfaces.surfacing import FIRST_YEAR, LAST_YEAR, RSI_LIMIT_DB

FORECAST = "forecast"
# Above this a surface no longer counts as low-noise (PPR485 section 5.3.2).
QUIET_DB = -2.5
_LEVELS = ["rsi_db", "low_db", "high_db", "line_sd_db", "slope_db_per_year"]
_SITE_FACTS = ["site_id", "name", "road", "surface", "laid", "provenance"]


def fitted_surveys(ws: Workspace) -> pd.DataFrame:
    """The surveys that the forecast learns from: neither excluded nor simulated."""
    rows = rsi_surveys(ws)
    return rows[~rows["excluded"] & (rows["provenance"] != "simulated")].reset_index(drop=True)


def forecast_model(ws: Workspace) -> ForecastModel:
    return ws.cached(
        "forecast model", SURVEY_TABLES, lambda: fit_forecast(fitted_surveys(ws), catalogue=catalogue(ws))
    )


def surfaces_in_year(ws: Workspace, places: pd.DataFrame, year: int) -> pd.DataFrame:
    """`places`, rows of `surface`, `laid` and perhaps `site_id`, with the RSI expected in that year.

    Adds `age_years`, `status`, `rsi_db`, the 95 % interval `low_db` to `high_db` for what a survey would
    measure, `basis` and `beyond_evidence`. The age is that on the anniversary of laying. Only the status
    "forecast" has levels.
    """
    require("year", year, FIRST_YEAR, LAST_YEAR)
    ages = year - year_of(places["laid"])
    got = forecast_model(ws).predict(places, np.maximum(ages, 0))
    gone = year > last_year_in_place(ws, places)
    status = np.select([ages < 0, gone], [NOT_YET_LAID, PROBABLY_RESURFACED], FORECAST)
    there = status == FORECAST
    return places.assign(
        year=year,
        age_years=np.where(ages < 0, np.nan, ages),
        status=status,
        **{name: got[name].where(there) for name in _LEVELS},
        surveys=got["surveys"],
        basis=got["basis"],
        beyond_evidence=got["beyond_evidence"] & there,
    )


def sites_in_year(ws: Workspace, year: int) -> pd.DataFrame:
    """One row a site, as `surfaces_in_year` gives it, for the surface that lay there in that year."""
    require("year", year, FIRST_YEAR, LAST_YEAR)
    return surfaces_in_year(ws, sites(ws, as_of=year)[_SITE_FACTS].reset_index(drop=True), year)


def unsurveyed(ws: Workspace, surface: str, laid: int) -> pd.DataFrame:
    """A place for `outlook` that has no surveys, taken as laid in the middle of the year."""
    require("laid", laid, FIRST_YEAR, LAST_YEAR)
    known = {name.lower(): name for name in (GENERIC, *forecast_model(ws).surfaces.index)}
    name = catalogue(ws)[surface_name(surface)].name
    return pd.DataFrame({"surface": [known.get(name.lower(), name)], "laid": [f"{laid}-07"]})


def outlook(ws: Workspace, places: pd.DataFrame, year: int, level_db: float = QUIET_DB) -> pd.DataFrame:
    """`surfaces_in_year`, and when each surface passes `level_db` if it is not renewed.

    `crossing_year` lies in the 95 % range `crossing_earliest` to `crossing_latest`; a blank is not within
    30 years of laying. `chance_louder` is for `year`, and so is `survey_value_db`, what a survey is worth.
    """
    require("level", level_db, -RSI_LIMIT_DB, RSI_LIMIT_DB)
    rows, model = surfaces_in_year(ws, places, year), forecast_model(ws)
    lines, ages = model.lines(rows), rows["age_years"].where(rows["status"] == FORECAST).to_numpy()
    crossing = advice.crossing_ages(lines, level_db).set_axis(rows.index)
    years = np.floor(crossing.add(decimal_year(rows["laid"]), axis=0) + 1e-9).astype("Int64")
    return rows.assign(
        level_db=level_db,
        chance_louder=advice.chance_louder(lines, ages, level_db),
        crossing_year=years["expected"],
        crossing_earliest=years["earliest"],
        crossing_latest=years["latest"],
        crossing_age_years=crossing["expected"],
        crossing_beyond_evidence=model.predict(rows, crossing["expected"])["beyond_evidence"],
        survey_value_db=advice.survey_value_db(lines, ages, level_db, model.spreads.survey),
    )


def site_outlook(
    ws: Workspace, year: int | None = None, level_db: float = QUIET_DB, site_ids: Collection[str] = ()
) -> pd.DataFrame:
    """`outlook` for the chosen sites, or all. The year defaults to that of their latest survey."""
    check_sites(ws, site_ids)
    year = latest_passby_year(ws, site_ids) if year is None else year
    places = sites_in_year(ws, year)[_SITE_FACTS]
    if site_ids:
        places = places[places["site_id"].isin(site_ids)].reset_index(drop=True)
    return outlook(ws, places, year, level_db)


def survey_next(ws: Workspace, year: int, level_db: float = QUIET_DB) -> pd.DataFrame:
    """The real sites, from the one whose survey in `year` would best settle which side of the level it is."""
    rows = site_outlook(ws, year, level_db)
    rows = rows[(rows["status"] == FORECAST) & (rows["provenance"] != "simulated")]
    last = fitted_surveys(ws).groupby(LINE_KEY)["date"].max().to_dict()
    dates = [last.get(line) for line in rows[LINE_KEY].itertuples(index=False, name=None)]
    rows = rows.assign(last_survey=pd.array(dates, dtype="str"))
    return rows.sort_values("survey_value_db", ascending=False, ignore_index=True)


def forecast_curves(ws: Workspace, places: pd.DataFrame) -> pd.DataFrame:
    """Each place's forecast by the quarter, until it has probably been resurfaced. `when` is in years."""
    model = forecast_model(ws)
    last = last_year_in_place(ws, places) - year_of(places["laid"])
    steps = np.floor(last * 4).astype(int) + 1
    rows = places[[name for name in _SITE_FACTS if name in places]].iloc[np.repeat(range(len(places)), steps)]
    rows = rows.reset_index(drop=True)
    ages = np.concatenate([[], *(np.arange(count) / 4 for count in steps)])
    got = model.predict(rows, ages)[["rsi_db", "low_db", "high_db", "beyond_evidence"]]
    return rows.assign(when=decimal_year(rows["laid"]) + ages, age_years=ages).join(got)


def survey_surprises(ws: Workspace) -> pd.DataFrame:
    """Every real survey, excluded or not, with `expected_db` from the others, `surprise_sd`, `stands_out`."""

    def judge() -> pd.DataFrame:
        rows = rsi_surveys(ws).query("provenance != 'simulated'").reset_index(drop=True)
        return rows.join(advice.survey_surprises(forecast_model(ws), rows, ~rows["excluded"]))

    return ws.cached("survey surprises", SURVEY_TABLES, judge)


def backtest_years(ws: Workspace) -> list[int]:
    """The years that a backtest can start from: each with surveys, but the first."""
    return [int(year) for year in np.unique(year_of(fitted_surveys(ws)["date"]))[1:]]


def backtest(
    ws: Workspace, from_year: int, surfaces: Collection[str] = ()
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each method's scores on the surveys from that year on, and the predictions behind them."""

    def run() -> tuple[pd.DataFrame, pd.DataFrame]:
        predictions = backtest_predictions(fitted_surveys(ws), from_year, surfaces, catalogue=catalogue(ws))
        return backtest_scores(predictions), predictions

    return ws.cached(("backtest", from_year, tuple(sorted(surfaces))), SURVEY_TABLES, run)
