"""Every tab follows the workspace's conventions."""

import os
import re
import shutil

from pavenoise.services.data.opening import open_workspace
from pavenoise.services.data.settings import change_settings
from tests.browser.tabs import LINKS, screen_at

WORDS = {
    "html": "body",
    "markdown": "body",
    "alert": "body",
    "number_input": "label",
    "selectbox": "options",
    "plotly_chart": "spec",
    "dataframe": "columns",
}


def test_nothing_british_is_left_in_an_american_workspace(server, example_file, tmp_path):
    url, db = server
    ws = open_workspace(shutil.copy(example_file, tmp_path / "american.duckdb"))
    change_settings(ws, {"preset": "United States"})
    os.replace(ws.path, db)
    said, left = "", {}
    # The lab and the settings are metric everywhere, and say so in their labels.
    for link in (link for link in LINKS if not link.startswith(("lab", "data?tab=products"))):
        screen = screen_at(url, link)
        assert screen.errors == [], link
        words = " ".join(
            str(getattr(each, part)) for kind, part in WORDS.items() for each in screen.elements(kind)
        )
        said += (words := words.replace("\\u002f", "/").replace("\\u00a3", "£").replace("\\", ""))
        if found := re.findall(r".{0,40}(?:£|km/h|[Ll]ane-km|\d km\b|\(km\))", words):
            left[link] = found
    assert left == {}
    assert all(unit in said for unit in ("$", " mph", "lane-mile", "MP "))
