"""Ageing: how fast do surfaces age, and when does this one stop being quiet?"""

from hosting.session import workspace
from parts import links, report
from pavenoise.services.network.overview import mostly_cpx
from views.ageing import checks, forecast, products, queensland, relations, trend

TABS = {
    "trend": ("Trend", trend.render),
    "products": ("Products by CPX", products.render),
    "forecast": ("Forecast", forecast.render),
    "certification": ("Certification", trend.certification),
    "surveys": ("Next surveys and outliers", checks.surveys),
    "backtest": ("Backtest", checks.backtest),
    "relations": ("Texture, traffic and CPX", relations.render),
    "queensland": ("Queensland and SPBI", queensland.render),
}


@report.reported("Ageing", ("sites", "spb", "cpx", "surfaces"))
def render() -> None:
    first = "products" if mostly_cpx(workspace()) and not links.get(links.SITE) else "trend"
    links.tabs("ageing", {first: TABS[first]} | TABS)
