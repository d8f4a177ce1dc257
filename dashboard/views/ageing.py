"""Ageing: how fast do surfaces age, and when does this one stop being quiet?"""

from panels import ageing_checks, ageing_forecast, ageing_queensland, ageing_relations, ageing_trend
from parts import links, report

TABS = {
    "trend": ("Trend", ageing_trend.render),
    "forecast": ("Forecast", ageing_forecast.render),
    "certification": ("Certification", ageing_trend.certification),
    "surveys": ("Next surveys and outliers", ageing_checks.surveys),
    "backtest": ("Backtest", ageing_checks.backtest),
    "relations": ("Texture, traffic and CPX", ageing_relations.render),
    "queensland": ("Queensland and SPBI", ageing_queensland.render),
}


@report.reported("Ageing", ("sites", "spb"))
def render() -> None:
    links.tabs("ageing", TABS)
