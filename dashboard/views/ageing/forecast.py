"""The Forecast tab: each site's RSI in any year, and when it stops being quiet."""

import pandas as pd
import streamlit as st

from hosting.session import workspace
from parts import links
from parts.charts import show_chart
from parts.sites import choose_level, choose_sites, has_surveys, titled_table
from parts.text import caption, caution, explain, headline, simulated_notice
from pavenoise.figures.ageing.forecast import MOST_CROSSINGS, MOST_CURVES, crossing_chart, forecast_chart
from pavenoise.services.ageing import forecast as forecasts
from pavenoise.services.ageing.trend import rsi_surveys
from pavenoise.services.measurement.surveys import latest_passby_year
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.names import GENERIC
from pavenoise.surfaces.surfacing import FIRST_YEAR, LAST_YEAR
from pavenoise.wording import network as captions
from pavenoise.wording.ageing import outlook_sentence

_ANOTHER = "Another type"


def render() -> None:
    ws = workspace()
    if not has_surveys(ws):
        return
    subject, first, second, third = st.columns([2.2, 4, 1.3, 1.5], vertical_alignment="bottom")
    with subject:
        of_sites = (
            links.choice("Forecast", "forecast-of", ["sites", "unsurveyed"], format_func=str.capitalize)
            == "sites"
        )
    with first:
        site_ids = choose_sites(ws) if of_sites else []
        usual_year = latest_passby_year(ws, site_ids)
        place = None if of_sites else _unsurveyed(ws, usual_year)
    with second:
        usual_year = usual_year if place is None else max(usual_year, int(place["laid"].iloc[0][:4]))
        year = links.number("Year", "forecast-year", usual_year, FIRST_YEAR, LAST_YEAR)
    with third:
        level_db = choose_level()
    if place is None:
        rows = forecasts.site_outlook(ws, year, level_db, site_ids)
    else:
        rows = forecasts.outlook(ws, place, year, level_db)
    headline(outlook_sentence(rows))
    if (rows["provenance"] == "simulated").any():
        simulated_notice("Some sites are simulated. They take their type's forecast, and add nothing to it.")
    if (rows["basis"] == "assumptions only").any():
        caution(captions.NO_EVIDENCE)
    _chart(ws, rows, year, level_db)
    titled_table(captions.forecast_table(rows), "forecast", captions.FORECAST_TITLES)
    caption(captions.forecast_method(ws))
    explain("RSI")


def _unsurveyed(ws: Workspace, year: int) -> pd.DataFrame:
    left, right = st.columns(2)
    with left:
        types = [
            GENERIC,
            *forecasts.forecast_model(ws).surfaces.index.drop(GENERIC, errors="ignore"),
            _ANOTHER,
        ]
        surface = links.select("Surface", "forecast-type", types)
    with right:
        laid = links.number("Year laid", "forecast-laid", year, FIRST_YEAR, LAST_YEAR)
    name = "an unsurveyed " + ("type of surface" if surface == _ANOTHER else f"{surface} surface")
    return forecasts.unsurveyed(ws, surface, laid).assign(site_id="", name=name, provenance="")


def _chart(ws: Workspace, rows: pd.DataFrame, year: int, level_db: float) -> None:
    if len(rows) <= MOST_CURVES:
        figure = forecast_chart(forecasts.forecast_curves(ws, rows), rsi_surveys(ws), level_db, year)
        show_chart(figure, "forecast-chart", alt="Forecast RSI by year, with its 95 % interval")
        return
    # A surface that was loud from new has no year to show.
    crossing = rows[(rows["crossing_age_years"] > 0) & (rows["status"] == forecasts.FORECAST)]
    if crossing.empty:
        return
    nearest = (crossing["crossing_year"] - year).abs().astype(float).nsmallest(MOST_CROSSINGS).index
    show_chart(
        crossing_chart(crossing.loc[nearest]), "crossing-chart", alt="The year each site passes the level"
    )
    some = (
        f"The {len(nearest)} sites that pass it nearest to {year}. " if len(nearest) < len(crossing) else ""
    )
    caption(
        f"{some}The 95 % range is cut off 30 years from laying. Surfaces that were louder from new, or are "
        f"not there in {year}, are only in the table. Choose up to {MOST_CURVES} sites to see their curves."
    )
