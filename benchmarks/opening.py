"""From starting the server to a drawn map, beside a Streamlit page that only imports the heavy libraries.

    python -m benchmarks.opening [NATIONAL_WORKSPACE]

Each is started once first, which fills the disk cache, and is then timed as the median of three starts.
"""

import os
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from playwright.sync_api import sync_playwright

from benchmarks.planning_data import national
from pavenoise.services.data.opening import open_workspace
from tests.browser.driver import App, free_port, launch, running, served

REPEATS = 3
# A locator waits ever longer between looks, up to half a second, which would be timed too.
MAP_DRAWN = "document.querySelector('iframe[title*=st_folium]')?.contentWindow.pavenoiseMap?.drawn"
BARE_PAGE = (
    "import duckdb, geopandas, plotly.graph_objects, streamlit, streamlit_folium\nstreamlit.title('Here')\n"
)


def bare_s(browser, page):
    port, started = free_port(), time.perf_counter()
    command = [
        sys.executable,
        "-m",
        "streamlit",
        "run",
        page,
        f"--server.port={port}",
        "--server.headless=true",
    ]
    with running([*command, "--server.address=127.0.0.1"], f"http://127.0.0.1:{port}/_stcore/health"):
        app = App(browser, f"http://127.0.0.1:{port}")
        app.page.goto(app.url)
        app.page.wait_for_function("document.querySelector('h1')", polling=20)
        seconds = time.perf_counter() - started
        app.context.close()
    return seconds


def opening_s(browser, path, link):
    started = time.perf_counter()
    with served(path) as url:
        app = App(browser, url)
        app.page.set_default_timeout(300_000)
        app.page.goto(f"{url}/{link}")
        app.page.wait_for_function(MAP_DRAWN, polling=20)
        seconds = time.perf_counter() - started
        app.settle()
        app.context.close()
    return seconds


def main(given=None):
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        os.environ["PAVENOISE_CACHE"] = folder
        example = open_workspace(Path(folder) / "example.duckdb").path
        large = given or national(Path(folder) / "national.duckdb")[0].path
        browser, page = launch(playwright), Path(folder, "bare.py")
        page.write_text(BARE_PAGE)
        baseline_s = median([bare_s(browser, page) for _ in range(REPEATS + 1)][1:])
        print(f"The bare page: {baseline_s:.1f} s", flush=True)
        views = {
            "Example, Network": (example, "network"),
            "National, Network": (large, "network?year=2025"),
            "National, Priorities": (large, "priorities"),
        }
        for name, view in views.items():
            first_s, *later_s = (opening_s(browser, *view) for _ in range(REPEATS + 1))
            ratio = median(later_s) / baseline_s
            print(
                f"{name}: {median(later_s):.1f} s, {ratio:.2f} times; {first_s:.1f} s with no cache",
                flush=True,
            )


if __name__ == "__main__":
    main(*sys.argv[1:])
