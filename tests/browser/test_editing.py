"""Everyday editing, as an American agency with CPX surveys and mileposts does it."""

import os
import shutil
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from pavenoise.acoustics.ageing.cpx_simulation import CpxWorld, simulated_network
from pavenoise.acoustics.conformity.contracts import Contract
from pavenoise.core.dates import this_year
from pavenoise.services.conformity.contracts import contracts, delete_contract, save_contract
from pavenoise.services.data.clashes import plain_rows
from pavenoise.services.data.recording import add_record, correct_record
from pavenoise.services.data.settings import change_settings
from pavenoise.store.history import history
from pavenoise.store.workspace import Workspace
from tests.browser.tabs import findings, screen_at
from tests.browser.usable import PHONE, serious
from tests.samples import NETWORK, PRODUCTS, SITES, load
from tests.services.planning_cases import add, network, surface


@pytest.fixture
def ann(app, empty_file):
    """Another editor of the app's workspace, which starts empty. This process is not the server's."""
    os.replace(shutil.copy(empty_file, app.db.with_suffix(".fresh")), app.db)
    return Workspace(app.db, "ann")


def type_in(app, **texts):
    for label, text in texts.items():
        app.page.get_by_role("textbox", name=label.replace("_", " "), exact=True).fill(text)


def press(app, label):
    app.page.get_by_role("button", name=label, exact=True).click()
    return app.settle()


def pick(app, label, text):
    box = app.page.get_by_role("dialog").get_by_role("combobox", name=label)
    box.click()
    box.fill(text)
    app.page.get_by_role("option", name=text).first.click()


def test_a_resurfacing_is_recorded_from_the_watch_list_on_a_phone(app, ann):
    roads = simulated_network(3, CpxWorld(km=8, faults_of_each=1))
    add(ann, surfaces=roads.surfaces, cpx=roads.cpx.assign(lat=44.9, lon=roads.cpx["start_m"] / 78_000 - 93))
    change_settings(ann, {"preset": "us"})
    app.page.set_viewport_size(PHONE)
    page = app.open("network")
    top = app.map_frame().frame_element().bounding_box()["y"]
    assert app.headline.bounding_box()["y"] < top < PHONE["height"] / 2
    expect(app.headline).to_contain_text("looks resurfaced with no record")

    app.press("Record what was laid")
    assert page.get_by_role("textbox", name="From", exact=True).input_value().startswith("MP ")
    pick(app, "Surface", "Hush *8*")
    press(app, "Save")
    expect(page.get_by_text("Date laid: It is missing")).to_be_visible()
    assert serious(page) == []
    type_in(app, Date_laid="05/04/2021")
    press(app, "Save")
    expect(page.get_by_text("Added the laid surface Hush *8* of May 4, 2021")).to_be_visible()
    new = ann.read("surfaces", laid="2021-05-04").iloc[0]
    assert (new["surface"], new["end_m"] - new["start_m"], new["start_m"] % 100) == ("Hush *8*", 300, 0)


def test_a_second_editor_of_a_site_is_told_and_both_changes_are_kept(app, ann):
    load(ann, "sites", SITES)
    page = app.open("network?site=007")
    app.press("Correct the site")
    type_in(app, Name="Mill corner", Date_laid="2020-08")
    seen = plain_rows("sites", ann.read("sites"))[0]
    correct_record(ann, "sites", seen, {"note": "by the mill", "laid": "2020-07"})
    press(app, "Save")
    told = page.get_by_role("dialog").get_by_role("alert")
    expect(told).to_contain_text("ann changed the site")
    expect(told).to_contain_text("they changed “2020-06” to “2020-07”. The form keeps your “2020-08”")
    assert history(ann)["who"].iloc[-1] == "ann"
    press(app, "Save")
    expect(page.get_by_role("heading", name="Mill corner")).to_be_visible()
    stored = ann.read("sites", ["name", "laid", "note"], site_id="007")
    assert stored.values.tolist() == [["Mill corner", "2020-08", "by the mill"]]

    app.press("Add a survey")
    type_in(app, Date="14/6/2021", **{"Reported RSI (dB)": "-4,5"})
    press(app, "Save")
    assert ann.read("spb", ["site_id", "date", "reported_rsi_db"]).values.tolist() == [
        ["007", "2021-06-14", -4.5]
    ]


def test_so_is_a_second_editor_of_the_products_and_the_settings(app, ann):
    load(ann, "products", PRODUCTS), load(ann, "sites", SITES)
    page = app.open("data?tab=products")
    app.choose("Correct a match", "10mm")
    page.get_by_text("Country", exact=True).click()
    type_in(app, Currency="CHF")
    add_record(ann, "products", {"product": "SMA 11"})
    change_settings(ann, {"traffic_side": "right"})
    app.press("Show the latest")

    app.press("Save the products")
    expect(page.get_by_text("SMA 11 was added")).to_be_visible()
    app.press("Save the products")
    assert sorted(ann.read("products")["product"]) == ["10mm", "Hushway 8", "PA 16", "SMA 11"]
    app.press("Save the settings")
    expect(page.get_by_text("ann changed these settings")).to_be_visible()
    app.press("Save the settings")
    assert (ann.conventions.currency, ann.conventions.traffic_side) == ("CHF", "right")


def test_and_of_a_contract_even_if_it_is_removed(app):
    ann, lot = Workspace(app.db, "ann"), Contract("Lot 2")
    save_contract(ann, lot)
    page = app.open("conformity?tab=contracts&contract=Lot+2")
    page.get_by_text("Change the terms").click()
    type_in(app, Clause_or_source="Clause 9")
    save_contract(ann, replace(lot, tolerance_db=1.0))
    app.press("Save the contract")
    expect(page.get_by_text("Tolerance: they changed “1.5” to “1”")).to_be_visible()
    delete_contract(ann, "Lot 2")
    app.press("Save the contract")
    expect(page.get_by_text("ann removed the contract Lot 2")).to_be_visible()
    app.press("Save the contract")
    assert contracts(ann)["Lot 2"] == replace(lot, tolerance_db=1.0, source="Clause 9")


def test_a_scheme_is_committed_and_then_laid(app, ann):
    year = this_year() + 1
    add(ann, network=network(1, ["EB"]), surfaces=[surface(0, 1000, "14mm", f"{year - 10}-06")])
    page = app.open(f"priorities?start={year}&years=3&millions=1")
    app.press("Commit a scheme")
    app.press("Commit it")
    expect(page.get_by_text("Take the committed schemes out of the budget")).to_be_visible()
    assert ann.holds("surfaces", laid=f"{year}-06")
    app.press("Record one as laid")
    type_in(app, **{"Date laid, or its new date": f"{year - 1}-01"})
    app.press("It was laid")
    assert sorted(ann.read("surfaces")["laid"]) == [f"{year - 10}-06", f"{year - 1}-01"]


def test_every_empty_page_leads_to_the_first_three_files(app, ann):
    for link in ("network", "ageing", "conformity", "priorities", "priorities?view=ranking", "noise-map"):
        led = [(each.page, each.query_string) for each in screen_at(app.url, link).elements("page_link")]
        assert ("data", "tab=import") in led, link
    page = app.open("network")
    page.get_by_role("link", name="See which files to bring").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="Template").first.click()
    assert load(ann, "network", download.value.path().read_bytes(), dry_run=True).added == 1
    load(ann, "network", NETWORK)
    expect(page.locator("p", has_text="1. Your road network")).to_contain_text("Imported")
    assert "The map shows 1 road, with 6.0" in findings(screen_at(app.url, "network"))[0].replace(
        "<span>", ""
    )
