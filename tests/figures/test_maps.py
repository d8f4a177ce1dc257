"""Whose tiles a map asks for, as docs/hosting.md states it."""

import pytest

from pavenoise.figures.maps import base_map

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
