"""Names that look like HTML, Markdown, a template or a formula show as typed in pages and reports."""

import os
import re
import shutil
from dataclasses import replace
from urllib.parse import urlencode

import openpyxl
import pandas as pd
import pytest
from playwright.sync_api import expect

import pavenoise as pn
from pavenoise.planning.priorities.options import Treatment, Valuation
from pavenoise.services.programme.files import save_programme
from pavenoise.services.schemes import schemes
from tests import samples
from tests.browser.reading import download, opened

SHORT = "=1+1 <b>*a*</b> ${x} {{6*7}} {% b"
LONG = SHORT + ' <img src=x> [l](u) `c` _i_ :smile: $m$ &lt; %{y} "q" \\n </script>'
SITE, SITE_ID, SURFACE, PRODUCT, NOTE, SCHEME, RECEIVER, SECTION = (f"{LONG} {n}" for n in range(8))
ROAD, TREATMENT, PROGRAMME, MIX = LONG.upper(), *(f"{SHORT} {n}" for n in "tpm")
# Every piece of text. A chart's is read whole, since Plotly would split it at a tag that it obeyed.
TEXTS = """() => {
  const found = [...document.querySelectorAll("input")].map((input) => input.value);
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  while (walker.nextNode()) {
    const parent = walker.currentNode.parentElement;
    const whole = parent.closest("text") || walker.currentNode;
    if (!parent.closest("script, style")) found.push(whole.textContent);
  }
  return found.join("\\n");
}"""


def assert_as_typed(text, *names):
    """These names are there, and wherever any name begins, it runs on as typed to its end or to a “…”."""
    text = text.replace("\u2060", "")
    assert [name for name in names if name not in text] == []
    for found in re.finditer(r"=1\+1[^\n…]*", text):
        shown = found[0]
        whole = any(shown.startswith(name) for name in (LONG, ROAD, TREATMENT, PROGRAMME, MIX))
        assert whole or (shown.startswith(SHORT) and LONG.startswith(shown)), shown


def table(text, **columns):
    rows = [line.split(",") for line in text.splitlines()]
    return pd.DataFrame(rows[1:], columns=rows[0]).assign(**columns).to_csv(index=False)


@pytest.fixture(scope="module")
def named_file(tmp_path_factory):
    ws = pn.create_workspace(tmp_path_factory.mktemp("named") / "named.duckdb", empty=True)
    site = "direction,laid,lat,lon,marker_post\nEB,2020-06,52.3631,-0.4227,1/2"
    surveys = "date,reported_rsi_db\n2021-06-14,-3.1\n2022-06,-2.9\n2023-06,-1.9\n2024-06,-9"
    line = "LINESTRING (-0.44 52.3631, -0.3959512 52.3631)"
    for kind, text in {
        "sites": table(site, site_id=SITE_ID, name=SITE, road=ROAD, surface=SURFACE, note=NOTE),
        "spb": table(surveys, site_id=SITE_ID, excluded_reason=["", "", "", NOTE]),
        "passby": table(samples.passby(date="2022-09-14"), site_id=SITE_ID),
        "network": table(
            "direction,start_m,end_m\nEB,1000,1800", road=ROAD, section_id=SECTION, geometry=line
        ),
        "surfaces": table(samples.SURFACES, road=ROAD, surface=SURFACE, product=PRODUCT),
        "cpx": table(samples.cpx([101.0] * 40), road=ROAD),
    }.items():
        samples.load(ws, kind, text)
    traffic = {"flow_18h": 40_000.0, "heavy_pct": 15, "speed_kmh": 100}
    scheme = schemes.resurfacing_scheme(SCHEME, 2030, pn.Surfacing("HRA", 2000), "10mm", traffic, 30, 20)
    tables = {
        name: scheme.table(name).replace({"Nearest houses": RECEIVER, "Main road": SECTION})
        for name in ("links", "surfaces", "receivers", "views")
    }
    schemes.save_scheme(ws, replace(scheme, note=NOTE, **tables))
    valuation = Valuation((Treatment(TREATMENT, "10mm", 1000, 10),))
    save_programme(ws, PROGRAMME, pn.plan_programme(ws, pn.Plan(2025, (1e6,)), valuation))
    return ws.path


@pytest.fixture
def named(app, named_file):
    os.replace(shutil.copy(named_file, app.db.with_suffix(".named")), app.db)
    return app


def tooltip(app, mark):
    app.page.mouse.move(*app.point_on_map(mark))
    return app.map_frame().locator(".leaflet-tooltip").last.text_content()


def hover_label(page):
    point = page.locator(".scatterlayer .point").first
    point.scroll_into_view_if_needed()
    point.hover(force=True)
    expect(page.locator(".hovertext").first).to_be_attached()
    return "\n".join(page.locator(".hovertext text").all_text_contents())


@pytest.mark.parametrize(
    ("path", "query", "on_page", "in_report"),
    [
        ("network", {"site": SITE_ID}, [SITE, ROAD, SURFACE, NOTE], [SITE, ROAD, SURFACE]),
        ("ageing", {}, [SITE, SURFACE], [SITE, SURFACE, NOTE]),
        ("ageing", {"ageing": "forecast"}, [SITE, SURFACE], []),
        ("ageing", {"ageing": "surveys"}, [SITE], []),
        ("conformity", {}, [ROAD, SURFACE, SITE], [ROAD, SURFACE, PRODUCT]),
        ("what-if", {"site": SITE_ID}, [SITE, SURFACE], []),
        ("what-if", {"whatif": "scheme", "scheme": SCHEME}, [NOTE, SECTION], [SCHEME, RECEIVER, SECTION]),
        ("what-if", {"whatif": "compare"}, [SCHEME], []),
        ("priorities", {"view": "ranking"}, [SECTION, ROAD, SURFACE], []),
        ("priorities", {"view": "saved"}, [TREATMENT], [PROGRAMME, TREATMENT, ROAD]),
        ("lab", {"mix-a-name": MIX}, [MIX], []),
        ("data", {"tab": "passby"}, [SITE_ID], []),
        ("data", {"tab": "history"}, [PROGRAMME], []),
    ],
    ids=lambda value: value if isinstance(value, str) else "-".join(value) if isinstance(value, dict) else "",
)
def test_names_show_as_typed(named, browser, tmp_path, path, query, on_page, in_report):
    page = named.open(f"{path}?{urlencode(query)}")
    assert_as_typed(page.evaluate(TEXTS), *on_page)
    assert not page.locator("img[src$=x], a[href=u]").count()
    if in_report:
        with opened(browser, download(named, tmp_path)) as report:
            assert_as_typed(report.evaluate(TEXTS), *in_report)
        cells = [
            cell
            for sheet in openpyxl.load_workbook(download(named, tmp_path, "xlsx"))
            for row in sheet
            for cell in row
        ]
        assert {cell.data_type for cell in cells} == {"s", "n"}
        assert_as_typed("\n".join(str(cell.value) for cell in cells), *in_report)


def test_tooltips_show_names_as_typed(named, browser, tmp_path):
    named.open(f"network?{urlencode({'site': SITE_ID})}")
    assert_as_typed(tooltip(named, f"site:{SITE_ID}"), SITE, ROAD, SURFACE)
    with opened(browser, download(named, tmp_path, menu="sites-report")) as report:
        assert report.title() == f"Road surface noise at {SITE}"
        assert_as_typed(report.locator("svg.map circle title").text_content(), SITE, ROAD, SURFACE)
        assert_as_typed(hover_label(report), SITE)
    assert_as_typed(hover_label(named.go("Ageing")), SITE)
    named.go("Priorities")
    assert_as_typed(tooltip(named, SECTION), SECTION, ROAD)


def test_the_check_notices_a_name_that_was_obeyed():
    for obeyed in (LONG.replace("{{6*7}}", "42"), LONG.replace(":smile:", "☺"), "=1+1 \na"):
        with pytest.raises(AssertionError):
            assert_as_typed(obeyed)
