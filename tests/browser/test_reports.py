"""Each page's report says what the page says, opens offline and fits A4."""

import re

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.browser.reading import download, opened

# Whatever reaches past the text's right edge would be cut off on paper.
OVERHANGING = """() => {
  const edge = document.querySelector("header").getBoundingClientRect().right + 1;
  const parts = document.querySelectorAll("table, figure > svg, .main-svg, .legendtext, dl > div, .stamp");
  const over = [...parts].filter((part) => part.getBoundingClientRect().right > edge);
  return over.map((part) => part.outerHTML.slice(0, 200));
}"""


@pytest.mark.parametrize(
    ("view", "charts", "maps", "told"),
    [
        ("network?road=A14&year=2012&surface=14mm", 1, 1, "Forecast"),
        ("ageing?ageing=forecast&site=havant-1&forecast-year=2013", 1, 0, "assumes no renewal"),
        ("conformity?route=EXAMPLE+ROAD+EB+(simulated)&tolerance=1.9", 1, 1, "tolerance of 1.9 dB"),
        ("what-if?whatif=scheme&scheme-method=la111", 4, 0, "This screens; it does not decide eligibility"),
        ("priorities?basis=quiet&data=real&years=2&millions=0.3", 2, 1, "£600,000"),
        ("priorities?data=real&years=2&millions=0.3", 3, 1, "Spending against need"),
        ("priorities?order=worst", 0, 1, "the first 50 of"),
        ("lab?mix-a-name=Trial&mix-a-porosity=22.5", 1, 0, "22.5"),
    ],
)
def test_a_pages_report_says_what_it_shows(app, browser, tmp_path, view, charts, maps, told):
    app.open(view)
    with opened(browser, download(app, tmp_path)) as report:
        expect(report.locator(".findings")).to_contain_text(app.headline.inner_text())
        expect(report.locator("main")).to_contain_text(told)
        assert [report.locator(part).count() for part in (".js-plotly-plot", "svg.map")] == [charts, maps]
        report.emulate_media(media="print")
        assert report.evaluate(OVERHANGING) == []
        printed = report.pdf(prefer_css_page_size=True)
    # A4 is 210 by 297 mm, which is 595 by 842 points.
    sizes = re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", printed)
    assert {(round(float(width)), round(float(height))) for width, height in sizes} == {(595, 842)}


def test_the_workbook_follows_a_change_and_data_reports_its_provenance(app, tmp_path):
    app.open("conformity?route=EXAMPLE+ROAD+EB+(simulated)")
    assert "3 Failing stretches (simulated)" in openpyxl.load_workbook(download(app, tmp_path, "xlsx"))
    app.press("Tolerances")
    app.fill("Allowed over the label (dB)", 2.2)
    app.page.keyboard.press("Escape")
    front = openpyxl.load_workbook(download(app, tmp_path, "xlsx")).active
    assert ("No section that was judged fails.",) in front.values
    app.go("Data")
    records = openpyxl.load_workbook(download(app, tmp_path, "xlsx")).worksheets[-1]
    assert ("Survey sites", 28, 0) in records.values
