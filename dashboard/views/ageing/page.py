"""Ageing: how fast do surfaces age, and when does this one stop being quiet?"""

from parts import links, report
from views.ageing import checks as ageing_checks
from views.ageing import forecast as ageing_forecast
from views.ageing import queensland as ageing_queensland
from views.ageing import relations as ageing_relations
from views.ageing import trend as ageing_trend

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
