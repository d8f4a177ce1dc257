"""From the list of jobs to a contract, an accepted survey and the contractor's report."""

from playwright.sync_api import expect

from pavenoise.store.workspace import Workspace
from tests.browser.reading import download, opened
from tests.samples import SURFACES, load
from tests.services.conformity.test_contracts import raw


def test_from_a_failing_job_to_its_contract_and_report(app, browser, tmp_path):
    app.open("conformity")
    expect(app.headline).to_contain_text("fails on the survey of")
    load(Workspace(app.db), "surfaces", SURFACES)
    load(Workspace(app.db), "cpx", raw(air=-3))
    page = app.open("conformity")
    expect(app.headline).to_contain_text("A99 EB, 1/0 to 1/5 (10mm, laid June 2020) is invalid")
    app.fill("Reason for accepting it", "Agreed *on site*")
    app.press("Accept this survey")
    expect(app.headline).to_contain_text("passes on the survey of 14 June 2021 at 80 km/h, with 1.1 dB")

    app.tab("What was agreed?")
    app.choose("Contract", "flanders-sma-d")
    page.get_by_text("Copy it and change the terms").click()
    page.get_by_label("Rise (dB a year)").fill("0.5")
    app.fill("Name", "Lot 2")
    app.press("Attach")
    # 99 dB against 96, and 0.5 for its one year.
    expect(app.headline).to_contain_text("380 m is over its limit, by up to 2.5 dB")
    app.tab("Did it pass?")
    expect(page.get_by_text("limit at 1 year", exact=True)).to_be_visible()
    with opened(browser, download(app, tmp_path)) as report:
        for said in ("380 lane-metres", "Under the contract Lot 2", "Agreed *on site*", "1/060"):
            expect(report.locator("main")).to_contain_text(said)
