"""Ageing: how fast do surfaces age, and when does this one stop being quiet?"""

from parts import links, report
from views.ageing import checks, forecast, queensland, relations, trend

TABS = {
    "trend": ("Trend", trend.render),
    "forecast": ("Forecast", forecast.render),
    "certification": ("Certification", trend.certification),
    "surveys": ("Next surveys and outliers", checks.surveys),
    "backtest": ("Backtest", checks.backtest),
    "relations": ("Texture, traffic and CPX", relations.render),
    "queensland": ("Queensland and SPBI", queensland.render),
}


@report.reported("Ageing", ("sites", "spb"))
def render() -> None:
    links.tabs("ageing", TABS)
