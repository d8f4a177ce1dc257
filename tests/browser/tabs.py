"""Every tab's link, and what it says, read without a browser."""

from tests.browser.wire import Wire

TABS = {
    "network?": [""],
    "ageing?ageing=": [
        "trend",
        "products",
        "forecast",
        "certification",
        "roads",
        "surveys",
        "roads-due",
        "backtest",
        "relations",
        "queensland",
    ],
    "conformity?tab=": ["profile", "contracts", "warranties", "change", "label", "passby"],
    "what-if?whatif=": ["correction", "roadside", "scheme", "compare"],
    "priorities?view=": ["ranking", "programme", "saved"],
    "noise-map?": [""],
    "lab?lab=": ["absorption", "ultrasonic"],
    "data?tab=": ["records", "passby", "runs", "products"],
}
LINKS = [page + tab for page, tabs in TABS.items() for tab in tabs]


def screen_at(url, link, **options):
    with Wire(url, **options) as wire:
        return wire.open(link)


def findings(screen):
    return [html.body for html in screen.elements("html") if html.body.startswith('<p class="pn-headline"')]
