"""Whose tiles a map asks for, as docs/hosting.md states it, and what it names."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest

from pavenoise.figures import layers
from pavenoise.figures.maps import base_map
from pavenoise.figures.network import post_signs
from pavenoise.reports.document import Map
from pavenoise.reports.paper.map import from_nearest_town, set_out

XYZ, WMS = "https://maps.example.org/{z}/{x}/{y}.png", "https://maps.example.org/wms?map=a&LAYERS=streets"


@pytest.mark.parametrize(
    ("tiles", "credit", "private", "asked"),
    [
        ("", "", False, "tile.openstreetmap.org"),
        ("", "", True, None),
        ("OFF", "", False, None),
        ("osm", "", True, "tile.openstreetmap.org"),
        (XYZ, "© Ours {{ 7*7 }} <b>", True, XYZ),
        (WMS, "Ours", False, '"https://maps.example.org/wms?map=a"'),
        (XYZ, "", False, None),
        ("maps.example.org", "Ours", False, None),
    ],
)
def test_tiles(monkeypatch, tiles, credit, private, asked):
    monkeypatch.setenv("PAVENOISE_TILES", tiles)
    monkeypatch.setenv("PAVENOISE_TILES_CREDIT", credit)
    page = base_map("assets", private=private).get_root().render()
    assert asked in page if asked else "L.tileLayer" not in page
    assert ("openstreetmap" in page) == (asked == "tile.openstreetmap.org")
    assert "Ours 49" not in page
    assert "<b>" not in page


def _posts(roads, length_km):
    along_m = np.arange(0, 1000 * length_km, 100)
    rows = [
        (road, f"{metres // 1000}/{metres % 1000 // 100}", metres) for road in roads for metres in along_m
    ]
    one_side = pd.DataFrame(rows, columns=["road", "marker_post", "chainage_m"])
    return pd.concat([one_side, one_side]).assign(lat=52.0, lon=5.0, provenance="imported")


def test_posts_are_named_once_for_both_carriageways_the_roundest_first():
    names = [name for name, *_ in post_signs(_posts(["A1"], 2))]
    assert (names[:4], len(names)) == (["0/0", "1/0", "0/5", "1/5"], 20)


def test_a_national_network_keeps_evenly_spaced_posts_on_every_road():
    # 8,000 km has 8,000 whole kilometres, which is too many, and 4,000 even ones beside 800 odd fives.
    names = Counter(name for name, *_ in post_signs(_posts([f"A{number}" for number in range(80)], 100)))
    assert names == {f"{km}/0": 80 for km in range(100) if km % 2 == 0 or km % 5 == 0}


@pytest.mark.parametrize(
    ("lat", "lon", "said"),
    [
        # Natural Earth has Hamilton at 37.77° S, 175.30° E, and a tenth of a degree is 11 km of latitude.
        (-37.67, 175.3, "11 km N of Hamilton"),
        (48.87, 2.33, "near Paris"),
        (30.0, -40.0, ""),
    ],
)
def test_a_printed_map_says_where_it_is(lat, lon, said):
    assert from_nearest_town(lat, lon) == said


def test_a_printed_map_names_towns_where_they_are():
    # Amsterdam is north-east of Rotterdam.
    marks = layers.points([51.6, 52.6], [4.0, 5.6], colour="#000000")
    towns = {town.text: town for town in set_out(Map("", layers.Scene([marks])))["towns"]}
    assert towns["Amsterdam"].x > towns["Rotterdam"].x
    assert towns["Amsterdam"].y < towns["Rotterdam"].y
    assert "London" not in towns
