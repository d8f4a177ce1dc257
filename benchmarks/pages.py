"""A map click and a page change in Chromium, on a national network beside the shipped example.

    python -m benchmarks.pages [NATIONAL_WORKSPACE]

Each is timed from the mouse to the result on screen, once the server has worked that view out before.
The first opening, when it has not, is given too.
"""

import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from playwright.sync_api import sync_playwright

from benchmarks.planning_data import national
from pavenoise.services.data.opening import open_workspace
from tests.browser.driver import App, launch, served

REPEATS = 7
# A year in which both workspaces draw all their surveyed lengths.
VIEW = "network?year=2025"


def until(app, condition):
    deadline = time.monotonic() + 90
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(f"Nothing came of it at {app.page.url}")
        app.page.wait_for_timeout(10)


def click_s(app):
    card = app.page.get_by_role("heading", name="Bangor 1")
    spot, shown = app.point_on_map("site:bangor-1"), card.count()
    started = time.perf_counter()
    app.page.mouse.click(*spot)
    until(app, lambda: card.count() != shown)
    seconds = time.perf_counter() - started
    app.settle()
    return seconds


def change_s(app, title):
    link = app.page.get_by_test_id("stTopNavLink").filter(has_text=title).first
    done = app.page.locator('[data-test-script-state="notRunning"]')
    started = time.perf_counter()
    link.click()
    until(app, lambda: app.page.locator("h1", has_text=title).count() and done.count())
    if title != "Ageing":
        app.map_frame()
    seconds = time.perf_counter() - started
    app.settle()
    return seconds


def measure(browser, path):
    with served(path) as url:
        app = App(browser, url)
        started = time.perf_counter()
        app.open(VIEW)
        app.map_frame()
        found = {"first opening": time.perf_counter() - started}
        found["map click"] = median(click_s(app) for _ in range(REPEATS + 1))
        titles = ("Conformity", "Ageing", "Priorities", "Network")
        rounds = [{title: change_s(app, title) for title in titles} for _ in range(REPEATS + 1)]
        found |= {f"change to {title}": median(each[title] for each in rounds[1:]) for title in titles}
        found["first Priorities"] = rounds[0]["Priorities"]
        app.context.close()
    return found


def main(given=None):
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        example = open_workspace(Path(folder) / "example.duckdb").path
        large = given or national(Path(folder) / "national.duckdb")[0].path
        browser = launch(playwright)
        small_s, large_s = measure(browser, example), measure(browser, large)
    print(f"{'':22} example s  national s  ratio")
    for name, seconds in small_s.items():
        print(f"{name:22} {seconds:9.2f} {large_s[name]:11.2f} {large_s[name] / seconds:6.2f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
