"""The Noise map page. Its figures are checked against the library's, which the service tests prove."""

import os
import re
import shutil
import zipfile
from urllib.parse import quote

import shapely
from playwright.sync_api import expect

from pavenoise import Plan, noise_map, open_workspace, plan_programme
from pavenoise.core.dates import this_year
from pavenoise.services.network.place import sections
from pavenoise.services.programme.files import save_programme
from tests.services.noisemap import town


def test_the_village_ages_answers_a_click_and_shows_a_programme(app):
    ws = open_workspace(app.db)
    now, later = (noise_map(ws).levels(this_year() + ahead) for ahead in (0, 8))
    page = app.open("noise-map")
    expect(app.headline).to_contain_text(f"about {now.effects.highly_annoyed:.0f} are highly annoyed")
    school = now.buildings.index[now.buildings["name"] == "Village school"][0]
    app.click_on_map(f"building:{school + 1}")
    expect(page.get_by_text(f"Lden {now.buildings['lden_db'][school]:.1f} dB at its loudest")).to_be_visible()
    assert f"building={school + 1}" in page.url
    with page.expect_download() as download:
        page.get_by_role("button", name="Exposure tables").click()
    assert zipfile.is_zipfile(download.value.path())

    app.open(f"noise-map?year={later.year}")
    assert later.effects.highly_annoyed > now.effects.highly_annoyed + 1
    expect(app.headline).to_contain_text(f"about {later.effects.highly_annoyed:.0f} are highly annoyed")

    name = "<b>Bypass</b> *now*"
    plan = Plan(this_year(), (1e6,), forced=(("FBP/NB/03", None), ("FBP/SB/03", None)))
    save_programme(ws, name, plan_programme(ws, plan))
    app.open(f"noise-map?works={quote(f'programme:{name}')}").get_by_text("Change in Lden").wait_for()
    expect(app.headline).to_contain_text(f"{name} makes the homes of")
    expect(app.headline).to_contain_text("none louder")
    app.map_frame()


def test_a_barrier_is_drawn_assessed_and_seen_on_the_map(app):
    page = app.open("what-if?whatif=scheme&scheme-view=map")
    frame = app.map_frame()
    buildings = noise_map(open_workspace(app.db)).buildings
    first, last = (buildings["geometry"][buildings["name"] == f"{n} Church Street"].iloc[0] for n in (1, 12))
    road = sections(open_workspace(app.db), simulated=True).union_all()
    for house in (first, last):
        lon, lat = shapely.shortest_line(house, road).interpolate(0.7, normalized=True).coords[0]
        frame.frame_element().scroll_into_view_if_needed()
        spot = frame.evaluate("at => window.map.latLngToContainerPoint(at)", [lat, lon])
        box = frame.frame_element().bounding_box()
        page.mouse.click(box["x"] + spot["x"], box["y"] + spot["y"])
        page.wait_for_timeout(400)
        app.settle()
    app.press("Work out this scheme")
    expect(app.headline).to_contain_text("the scheme leaves")
    expect(page.get_by_role("heading", name="Lden by CNOSSOS-EU")).to_be_visible()
    app.press("Save in the workspace")
    page.get_by_role("link", name="See it on the noise map").click()
    expect(app.headline).to_contain_text(re.compile(r"My scheme makes the homes of [1-9]\d* residents"))
    app.settle()


def test_an_editor_starts_stops_and_finishes_a_large_map(app, empty_file):
    os.replace(shutil.copy(empty_file, app.db.with_suffix(".fresh")), app.db)
    ws = open_workspace(app.db)
    town.road(ws)
    homes = [shapely.box(x, y, x + 10, y + 8) for x in range(-900, 900, 20) for y in range(-410, 420, 40)]
    town.add(ws, "buildings", homes, people=2)
    page = app.open("noise-map")
    expect(app.headline).to_contain_text("has not been computed yet")
    page.get_by_role("button", name="Compute the map").click()
    page.get_by_role("button", name="Stop").click()
    expect(app.headline).to_contain_text("still to do")
    page.get_by_role("button", name="Compute the map").click()
    expect(app.headline).to_contain_text(f"of {2 * len(homes):,} residents", timeout=180_000)
    assert app.map_frame()
