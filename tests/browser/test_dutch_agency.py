"""An invented Dutch agency from its files to a programme: RD grid, hectometres, Li/Re, ZOAB and euros."""

import io
import os
import re
import shutil
import zipfile

import geopandas as gpd
import pytest
import shapely
from playwright.sync_api import expect

from pavenoise.core.dates import this_year
from pavenoise.store.workspace import Workspace
from tests.browser.test_data import import_button

# The N999 runs 2 km due north from here, where its posts read 12,0. Amersfoort's tower is 155000, 463000.
X, Y, FIRST_KM = 155_000, 463_000, 12.0
YEAR = this_year()


def dutch(header, rows):
    lines = [header, *(";".join(str(cell).replace(".", ",") for cell in row) for row in rows)]
    return "\r\n".join(lines).encode("cp1252")


def network(folder):
    """A shapefile with no .prj and no chainage, both carriageways drawn northwards."""
    rows = [
        (
            f"{side}{n}",
            "N999",
            side,
            "HR",
            2,
            shapely.LineString([(X + aside, Y + 500 * n), (X + aside, Y + 500 * n + 500)]),
        )
        for side, aside in (("Re", 8), ("Li", -8))
        for n in range(4)
    ]
    layer = gpd.GeoDataFrame(
        rows, columns=["WVK_ID", "WEGNUMMER", "BAAN", "BST_CODE", "STROKEN", "geometry"], crs=28992
    )
    layer.to_file(folder / "wegvakken.shp")
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for part in ("shp", "shx", "dbf"):
            archive.write(folder / f"wegvakken.{part}", f"wegvakken.{part}")
    return packed.getvalue()


POSTS = dutch(
    "Weg;Hectometer;Zijde;X;Y",
    [
        ("N 999", round(FIRST_KM + n / 10, 1), side, X + aside, Y + 100 * n)
        for n in range(21)
        for side, aside in (("Re", 14), ("Li", -14))
    ],
)
SURFACES = dutch(
    "Weg;Baan;Km van;Km tot;Deklaag;Aanlegdatum",
    [
        ("N999", "Re", 12.0, 13.0, "ZOAB", f"15-06-{YEAR - 13}"),
        ("N999", "Re", 13.0, 14.0, "ZOAB", f"15-06-{YEAR - 2}"),
        ("N999", "Li", 12.0, 14.0, "ZOAB", f"15-06-{YEAR - 2}"),
    ],
)
SURVEY = dutch(
    "Weg;Baan;Meetdatum;Van (km);Tot (km);Referentiesnelheid;LCPX gecorrigeerd",
    [
        (
            "N999",
            side,
            f"20-05-{YEAR - 1}",
            round(FIRST_KM + n / 10, 1),
            round(FIRST_KM + n / 10 + 0.1, 1),
            80,
            100.4 if side == "rechts" and n < 10 else 94.6,
        )
        for side in ("rechts", "links")
        for n in range(20)
    ]
    + [("Gemiddelde", "", "", "", "", "", 96.1)],
)
COUNTS = dutch(
    "Weg;Jaar;Richting;Intensiteit;Vrachtverkeer (%);RD_X;RD_Y",
    [("N999", YEAR - 1, "Re", 21000, 12.5, X, Y + 1000), ("N999", YEAR - 1, "Li", 19000, 11.5, X, Y + 1000)],
)
HOMES = dutch("X-coördinaat;Y-coördinaat;Woningen", [(X + 45.5, Y + 50 * n + 25, 6) for n in range(20)])


def offer(app, name, content):
    app.page.locator("input[type=file]").set_input_files(
        {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    )
    expect(import_button(app)).to_be_enabled()
    app.settle()


def store(app, told):
    import_button(app).click()
    expect(app.page.get_by_text(told)).to_be_visible()
    app.settle()


def test_from_upload_to_a_programme(app, empty_file, tmp_path):
    os.replace(shutil.copy(empty_file, app.db.with_suffix(".fresh")), app.db)
    ws, page = Workspace(app.db), app.open("data?tab=products")
    app.choose("Conventions of", "Netherlands")
    app.press("Use these conventions")
    app.tab("How do I bring data in?")

    offer(app, "wegvakken.zip", network(tmp_path))
    expect(page.get_by_text("Amersfoort / RD New")).to_be_visible()
    expect(page.get_by_text("would be stored, near 52.16° N, 5.39° E (Netherlands)")).to_be_visible()
    # The grid's origin is published as 52.15517 N, 5.38721 E, and the road's middle is 1 km north of it.
    centre = app.map_frame().evaluate("window.map.getCenter()")
    assert (centre["lat"], centre["lng"]) == pytest.approx((52.1642, 5.3872), abs=0.002)
    store(app, "8 rows of network: 8 added")
    expect(page.get_by_text("Next, import")).to_be_visible()
    offer(app, "hectometerpalen.csv", POSTS)
    store(app, "42 rows of posts: 42 added")
    offer(app, "deklagen.csv", SURFACES)
    store(app, "3 rows of surfaces: 3 added")
    offer(app, "cpx.csv", SURVEY)
    expect(page.get_by_text("“Van (km)” was converted from km to m")).to_be_visible()
    expect(page.locator(".js-plotly-plot .scatterlayer .trace")).to_have_count(2)
    store(app, "40 rows of cpx: 40 added")
    offer(app, "tellingen.csv", COUNTS)
    store(app, "2 rows of traffic: 2 added")
    offer(app, "woningen.csv", HOMES)
    store(app, "where a budget buys the most quiet")
    loud = ws.read("cpx", cpx_db=100.4)
    assert (set(loud["direction"]), loud["start_m"].min(), loud["end_m"].max()) == ({"Re"}, 12_000, 13_000)

    app.open("priorities?view=programme")
    expect(app.headline).to_contain_text(re.compile("€.*this programme spends"))
    assert "£" not in page.inner_text("body")
    app.open("priorities?view=ranking")
    expect(app.headline).to_contain_text(re.compile("Re[01] on the N999"))
