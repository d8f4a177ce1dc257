"""Retake the manual's screenshots from the shipped data: ``python -m docs.images.take``."""

import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.browser.driver import App, launch, served

VIEWS = {
    "network": "network?site=bangor-1",
    "ageing": "ageing?ageing=products",
    "conformity": "conformity",
    "what-if": "what-if",
    "priorities": "priorities?view=programme",
    "noise-map": "noise-map",
}
HEIGHTS_PX = {"conformity": 1320, "ageing": 1200, "priorities": 1220, "what-if": 1060, "noise-map": 1020}


def main():
    with (
        tempfile.TemporaryDirectory() as folder,
        served(Path(folder) / "example.duckdb") as url,
        sync_playwright() as playwright,
    ):
        app = App(launch(playwright), url, width=1360, height=900)
        for name, view in VIEWS.items():
            app.open(view)
            app.page.set_viewport_size({"width": 1360, "height": HEIGHTS_PX.get(name, 900)})
            app.page.mouse.click(5, 400)
            app.page.wait_for_timeout(2000)
            app.page.screenshot(path=Path(__file__).with_name(f"{name}.png"))


if __name__ == "__main__":
    main()
