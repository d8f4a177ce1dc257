"""Ageing: how fast do surfaces age, and when does this one stop being quiet?"""

from hosting.session import workspace
from parts import links, report
from pavenoise.services.network.overview import mostly_cpx
from views.ageing import checks, forecast, products, queensland, relations, roads, trend

# Each question, answered by pass-by surveys and by CPX.
QUESTIONS = {
    "How fast do they age?": {"trend": trend.render, "products": products.render},
    "When will it stop being quiet?": {"forecast": forecast.render, "roads": roads.quiet},
    "Where to survey next?": {"surveys": checks.surveys, "roads-due": roads.due},
}
CHECKS = {
    "certification": ("Certification", trend.certification),
    "backtest": ("Backtest", checks.backtest),
    "relations": ("Texture, traffic and CPX", relations.render),
    "queensland": ("Queensland and SPBI", queensland.render),
}
_EVIDENCE = ("By pass-by surveys", "By CPX surveys")


@report.reported("Ageing", ("sites", "spb", "cpx", "surfaces"))
def render() -> None:
    order = -1 if mostly_cpx(workspace()) and not links.get(links.SITE) else 1
    panels = {
        word: (title, draw)
        for answers in QUESTIONS.values()
        for title, (word, draw) in list(zip(_EVIDENCE, answers.items(), strict=True))[::order]
    }
    under = {question: list(answers) for question, answers in QUESTIONS.items()}
    links.tabs("ageing", panels | CHECKS, under | {"Specialist checks": list(CHECKS)})
