"""The tabs on outliers, next surveys and the backtest: how far surveys and forecast can be trusted."""

import streamlit as st

from hosting.session import workspace
from parts import links
from parts.charts import show_chart
from parts.sites import choose_level, has_surveys, titled_table
from parts.start import nothing_yet
from parts.text import caption, heading, headline, paragraph
from pavenoise.acoustics.ageing.backtest import METHODS
from pavenoise.core.text import counted, listed, signed
from pavenoise.figures.ageing.forecast import backtest_chart, predicted_chart
from pavenoise.services.ageing import forecast as forecasts
from pavenoise.services.ageing.trend import surveyed_surfaces
from pavenoise.services.measurement.surveys import latest_passby_year
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.surfacing import FIRST_YEAR, LAST_YEAR
from pavenoise.wording.ageing import backtest_sentence
from pavenoise.wording.columns import Titles

_NEXT: Titles = {
    "name": "Site",
    "road": "Road",
    "surface": "Surface",
    "last_survey": "Last survey",
    "rsi_db": "Expected RSI (dB)",
    "low_db": "95 % from",
    "high_db": "to",
    "chance_louder_pct": ("Chance louder (%)", 0),
    "survey_value_db": ("Worth (dB)", 3),
}
_SURPRISES: Titles = {
    "name": "Site",
    "date": "Date",
    "rsi_db": "Measured (dB)",
    "expected_db": "Expected (dB)",
    "surprise_sd": "Standard deviations",
    "excluded_reason": "Excluded as",
    "note": "Note",
}
_SCORES: Titles = {
    "title": "Method",
    "n": "Surveys",
    "rmse_db": ("RMS error (dB)", 2),
    "rmse_low_db": ("95 % from", 2),
    "rmse_high_db": ("to", 2),
    "bias_db": ("Bias (dB)", 2),
    "coverage_pct": ("Inside its interval (%)", 0),
    "interval_width_db": "Interval's width (dB)",
}


def surveys() -> None:
    ws = workspace()
    if not has_surveys(ws):
        return
    left, right, _ = st.columns([1, 1, 3])
    with left:
        year = links.number(
            "Year of survey", "survey-year", latest_passby_year(ws) + 1, FIRST_YEAR, LAST_YEAR
        )
    with right:
        level_db = choose_level()
    ranked = forecasts.survey_next(ws, year, level_db)
    if ranked.empty:
        headline(f"In {year} every real site was not yet laid or has probably been resurfaced.")
    else:
        headline(
            f"Most worth surveying in {year}, to learn which side of {signed(level_db)} dB each is on: "
            f"{listed(list(ranked['name'].head(3)))}."
        )
        titled_table(
            ranked.assign(chance_louder_pct=100 * ranked["chance_louder"]), "survey-next", _NEXT, height=300
        )
        caption(
            "A wrong call is taken to cost the decibels between a site's true RSI and the level. **Worth** "
            "is how much of that one survey is expected to save: most where a site is both uncertain and "
            "near the level."
        )
    _surprises(ws)


def _surprises(ws: Workspace) -> None:
    heading("Surveys that stand out")
    rows = forecasts.survey_surprises(ws)
    odd = rows[rows["stands_out"]].sort_values("surprise_sd", key=abs, ascending=False)
    if odd.empty:
        paragraph("No survey stands out from its site's history.")
    else:
        paragraph(
            f"Out of line with the rest of their site's history: {len(odd):,} of "
            f"{counted(len(rows), 'survey')}, of which {odd['excluded'].sum():,} already excluded."
        )
        titled_table(odd, "surveys-that-stand-out", _SURPRISES)
    caption(
        "Each survey is set against its site's line drawn without it. One sound survey in a hundred stands "
        "out by chance, so check the records first. To leave one out, import it again with an "
        "`excluded_reason`."
    )


def backtest() -> None:
    ws = workspace()
    if not has_surveys(ws):
        return
    if not (years := forecasts.backtest_years(ws)):
        nothing_yet(
            "A backtest needs real surveys from two or more years. Import another year's on the Data page."
        )
        return
    left, right, _ = st.columns([1, 2, 2])
    with left:
        from_year = links.select("Predict surveys from", "backtest-from", years[::-1])
    with right:
        surfaces = links.multiselect(
            "Surfaces scored",
            "backtest-types",
            surveyed_surfaces(ws),
            placeholder="The low-noise ones, or else all",
        )
    scores, predictions = forecasts.backtest(ws, from_year, surfaces)
    headline(backtest_sentence(scores, from_year))
    left, right = st.columns([3, 2])
    with left:
        show_chart(backtest_chart(scores), "backtest-chart", alt="Each method's error on unseen surveys")
    with right:
        own = predictions[predictions["method"] == "site"]
        show_chart(predicted_chart(own), "predicted-chart", alt="Measured against forecast RSI")
    titled_table(
        scores.assign(title=scores["method"].map(METHODS), coverage_pct=100 * scores["coverage"]),
        "backtest",
        _SCORES,
    )
    caption(
        "Each method is fitted on the earlier surveys alone. The ranges come from resampling sites: where "
        "two overlap widely, these surveys cannot tell the methods apart. A positive bias is a forecast "
        "too loud. Equation 6.1 was fitted on all of PPR485's years, so on those surveys its two rows are "
        "flattered."
    )
    with st.expander("Every prediction"):
        titles = {"method": "Method", "site_id": "Site", "date": "Date", "rsi_db": "Measured (dB)"}
        titles |= {"predicted_db": "Predicted (dB)", "low_db": "95 % from", "high_db": "to"}
        titled_table(predictions, "backtest-predictions", titles)
