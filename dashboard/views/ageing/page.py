"""Ageing: how fast do surfaces age, and when does this one stop being quiet?"""

from hosting.session import workspace
from parts import links, report
from pavenoise.services.network.overview import mostly_cpx
from views.ageing import checks, forecast, products, queensland, relations, trend

TABS = {
    "trend": ("By pass-by surveys", trend.render),
    "products": ("By CPX surveys", products.render),
    "forecast": ("When will it stop being quiet?", forecast.render),
    "surveys": ("Where to survey next?", checks.surveys),
    "certification": ("Certification", trend.certification),
    "backtest": ("Backtest", checks.backtest),
    "relations": ("Texture, traffic and CPX", relations.render),
    "queensland": ("Queensland and SPBI", queensland.render),
}
UNDER = {
    "How fast do they age?": ("trend", "products"),
    "Specialist checks": ("certification", "backtest", "relations", "queensland"),
}


@report.reported("Ageing", ("sites", "spb", "cpx", "surfaces"))
def render() -> None:
    first = "products" if mostly_cpx(workspace()) and not links.get(links.SITE) else "trend"
    links.tabs("ageing", {first: TABS[first]} | TABS, UNDER)
