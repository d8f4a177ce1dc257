"""A network manager's way through the dashboard, with no internet."""

import re
from urllib.parse import urlparse

from playwright.sync_api import expect

from pavenoise.store.workspace import Workspace
from tests.browser.driver import App
from tests.samples import SITES, load


def zoom(app):
    return app.map_frame().evaluate("window.map.getZoom()")


def test_a_site_clicked_on_the_map_follows_through_four_pages_and_its_link(app, browser):
    page = app.open()
    expect(app.headline).to_contain_text("12 of 28 sites")
    frame = app.map_frame()
    frame.wait_for_function("document.querySelector('.leaflet-land-pane canvas')")
    frame.locator(".leaflet-control-zoom-in").click()
    page.wait_for_timeout(600)
    closer = zoom(app)

    # These two stand 70 m apart.
    app.click_on_map("site:thrapston-3")
    expect(page.get_by_role("heading", name="Thrapston 3")).to_be_visible()
    app.click_on_map("site:thrapston-2")
    expect(page).to_have_url(re.compile("site=thrapston-3&site=thrapston-2"))
    app.click_on_map("site:thrapston-3")
    expect(page).to_have_url(re.compile(r"network\?site=thrapston-2$"))
    expect(page.get_by_text("marker post 56/8 · GPS 52.36307, -0.42270 · 10mm")).to_be_visible()
    assert zoom(app) == closer

    views = {}
    for title, told in (
        ("Ageing", "Thrapston 2"),
        ("Conformity", "A14 EB (simulated)"),
        ("What-if", "Thrapston 2"),
    ):
        app.go(title)
        expect(app.headline).to_contain_text(told)
        expect(page.locator(".js-plotly-plot .scatterlayer .trace").first).to_be_attached()
        views[page.url] = app.headline.inner_text()

    stranger = App(browser, app.url)
    for url, sentence in views.items():
        stranger.open(url)
        expect(stranger.headline).to_have_text(sentence)
    stranger.context.close()
    assert {urlparse(url).hostname for url in app.refused} == {"tile.openstreetmap.org"}
    assert not app.answered_from_outside


def test_a_failing_length_leads_to_its_section_and_the_tolerance_can_be_changed(app):
    page = app.open("network?road=EXAMPLE+ROAD")
    app.click_on_map("length:460:EXAMPLE ROAD EB (simulated)")
    page.get_by_role("link", name="See its profile").click()
    expect(app.headline).to_contain_text(
        "2 of the 16 sections judged fail; the worst, from 0/460, is 0.7 dB over"
    )
    app.settle()
    expect(page.get_by_text("SIMULATED, NOT MEASURED", exact=True)).to_be_visible()
    app.click_on_map("2009-09_1260")
    expect(page.get_by_text("fail: 100.4 dB against a limit of 100.1").first).to_be_visible()
    app.press("Tolerances")
    app.fill("Allowed over the label (dB)", 2.2)
    expect(app.headline).to_contain_text("all 16 sections judged pass")


def test_search_year_and_a_mangled_link(app):
    page = app.open("network?site=gone&year=soon")
    expect(page.get_by_text("is not available here")).to_have_count(2)
    app.fill("Find", "A27 58/1")
    expect(page.get_by_text("The nearest site is Havant 1, 100 m")).to_be_visible()
    app.fill("As of", 2012)
    expect(app.headline).to_contain_text("In 2012, Havant 1 is forecast to be")
    app.fill("As of", 2026)
    expect(app.headline).to_contain_text("probably resurfaced")


def test_an_import_reaches_an_open_page_and_the_table_selects(app):
    page = app.open("network")
    load(Workspace(app.db), "sites", SITES)
    app.fill("As of", 2021)
    app.choose("Road", "A99")
    table = page.get_by_test_id("stDataFrame").last
    table.scroll_into_view_if_needed()
    # The grid is a canvas, which learns of a row when the pointer passes over it.
    table.hover(position={"x": 18, "y": 52})
    page.wait_for_timeout(500)
    table.click(position={"x": 18, "y": 52})
    # The table starts with the loudest, which the headline names.
    expect(app.headline).to_contain_text("the loudest is =1+1")
    expect(page.get_by_role("heading", name="=1+1")).to_be_visible()


def test_no_click_is_lost_between_the_map_and_the_table(app):
    page = app.open("network")
    card = page.get_by_role("heading", name="Bangor 1")
    for chosen in (1, 0) * 3 + (1,):
        app.click_on_map("site:bangor-1")
        expect(card).to_have_count(chosen)
    # The first row is the loudest site.
    page.get_by_test_id("stDataFrame").last.click(position={"x": 17, "y": 52})
    expect(page).to_have_url(re.compile("site=bangor-1&site=sudbury-1$"))
    app.settle()
    app.click_on_map("site:bangor-1")
    expect(page).to_have_url(re.compile(r"\?site=sudbury-1$"))
