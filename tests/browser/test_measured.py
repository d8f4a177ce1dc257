"""An agency's own roadside hours and class levels come first on their pages."""

from playwright.sync_api import expect

from tests.browser.driver import App, served
from tests.samples import ROADSIDE, SITES, SPB, load


def test_own_roadside_surveys_and_traffic_mixes(browser, empty):
    for kind, text in (("sites", SITES), ("spb", SPB), ("roadside", ROADSIDE)):
        load(empty, kind, text)
    with served(empty.path) as url:
        app = App(browser, url)
        page = app.open("what-if?whatif=roadside")
        expect(app.headline).to_contain_text("At 2 sites, measured levels average")
        expect(page.locator(".scatterlayer .point")).to_have_count(3)
        app.open("what-if?whatif=roadside&crtn-distance-m=30")
        expect(app.headline).to_contain_text("30 m from the road")
        page.get_by_role("radio", name="Your surveys").click()
        expect(app.headline).to_contain_text("At 2 sites")

        # With cars alone, the correction is the difference in their levels: 80.2 − 78.5.
        app.open("ageing?ageing=queensland&spbi-mix=own&spbi-medium=0&spbi-heavy=0")
        expect(app.headline).to_contain_text("+1.7 dB for Quietex, with 100 % cars")
        expect(page.get_by_role("heading", name="By traffic mix")).to_be_visible()
        app.context.close()
