"""A workspace's conventions. A mile is 1.609344 km by definition."""

import re
import threading

import pandas as pd
import pytest

import pavenoise
from pavenoise import Treatment
from pavenoise.conventions.countries import PRESETS, following
from pavenoise.conventions.writing import distance, local_words, speed
from pavenoise.core.dates import spoken
from pavenoise.core.errors import InputError
from pavenoise.core.text import pounds
from pavenoise.network.posts import format_marker_post
from pavenoise.reports.document import Table
from pavenoise.reports.paper.cells import grids
from pavenoise.services.data.settings import change_settings
from pavenoise.services.network.place import locate_post
from pavenoise.services.programme.sentences import placeholder_notes
from pavenoise.store.history import undo
from tests.samples import NETWORK, SURFACES, cpx, load


def sentence():
    measures = [pounds(1200), distance(16.09344), speed(80.4672)]
    return "; ".join([*measures, format_marker_post(12_300), spoken("2024-06-03")])


@pytest.mark.parametrize(
    ("country", "written"),
    [
        ("Great Britain", "£1,200; 16.1 km; 80.47 km/h; 12/3; 3 June 2024"),
        ("Netherlands", "€1,200; 16.1 km; 80.47 km/h; 12,3; 3 June 2024"),
        ("New Zealand", "NZ$1,200; 16.1 km; 80.47 km/h; km 12.3; 3 June 2024"),
        ("United States", "$1,200; 10.0 miles; 50 mph; MP 7.643; June 3, 2024"),
    ],
)
def test_how_each_country_writes(country, written):
    with following(PRESETS[country]):
        assert sentence() == written


def test_a_kept_sentence_never_outlives_a_change(empty):
    def kept():
        return empty.cached("a sentence", ["cpx"], sentence)

    assert kept().startswith("£")
    change_settings(empty, {"preset": "Germany", "currency": "chf"})
    assert kept().startswith("CHF 1,200")
    undo(empty)
    assert kept().startswith("£")


def test_one_thread_does_not_see_anothers_conventions():
    seen = []
    with following(PRESETS["Ireland"]):
        thread = threading.Thread(target=lambda: seen.append(pounds(5)))
        thread.start()
        thread.join()
        assert [*seen, pounds(5)] == ["£5", "€5"]


@pytest.mark.parametrize(
    "given", [{"preset": "Atlantis"}, {"crs": "EPSG:5701"}, {"currency": "<b>"}, {"speed_unit": "knots"}]
)
def test_a_setting_that_makes_no_sense_is_refused(empty, given):
    with pytest.raises(InputError):
        change_settings(empty, given)


def test_a_printed_table_is_converted_with_its_titles():
    rows = pd.DataFrame({"lane_km": [16.09344], "cost_per_lane_km": [1000.0], "speed_kmh": [80.4672]})
    titles = {"lane_km": "Lane-km", "cost_per_lane_km": ("Cost per lane-km (£)", 0), "speed_kmh": "Speed"}
    with following(PRESETS["United States"]):
        [grid] = grids(Table("T", rows, titles))
        assert local_words("Benefit per £1,000, in pounds") == "Benefit per $1,000, in dollars"
    assert [cell.text for cell in grid.head] == ["Lane-miles", "Cost per lane-mile ($)", "Speed (mph)"]
    assert [cell.text for cell in grid.rows[0].cells] == ["10.0", "1,609", "50"]


def test_reports_and_messages_follow_while_records_stay_metric(empty, cli, tmp_path):
    for kind, text in (("network", NETWORK), ("surfaces", SURFACES), ("cpx", cpx([98.4] * 25))):
        load(empty, kind, text)
    before = cli("cop", "--format", "json").rows
    settings = {row["name"]: row["value"] for row in cli("settings", "preset=us", "--format", "json").rows}
    assert (settings["currency"], settings["speed_unit"]) == ("USD", "mph")
    assert [row["ref_speed_kmh"] for row in cli("cop", "--format", "json").rows] == [80] * len(before)
    assert locate_post(empty, "A99", "1.5")["chainage_m"][0] == pytest.approx(2414.016)
    pavenoise.report(empty, tmp_path / "road.html", road="A99")
    words = re.sub(r"(?s)<(script|style).*?</\1>|<[^>]*>", " ", (tmp_path / "road.html").read_text())
    assert "49.7 mph" in words
    assert not re.findall(r".{20}(?:km/h|£)", words)
    assert pounds(1) == "£1"


def test_a_placeholder_cost_is_converted_with_its_unit():
    """85,000 a lane-km is 85,000 × 1.609344 a lane-mile."""
    with following(PRESETS["United States"]):
        [note] = placeholder_notes([Treatment("HRA (placeholder cost)", "HRA", 85_000, 20)])
    assert "per lane-mile for HRA at $136,794" in note
