"""From the ranking to a saved, compared and exported programme."""

import os
import pickle
import re
import shutil
import subprocess
import sys

import openpyxl
from playwright.sync_api import expect

from pavenoise.services.programme.files import load_programme
from pavenoise.services.programme.result import Programme
from pavenoise.store.workspace import Workspace
from tests.browser.driver import served
from tests.browser.tabs import findings, screen_at


def save_as(app, name):
    app.page.get_by_label("Name for this programme").fill(name)
    app.page.get_by_role("button", name="Save", exact=True).click()
    expect(app.page.get_by_text(f"Saved as {name}")).to_be_visible()
    app.settle()


def test_a_section_chosen_on_the_map_is_kept_out_of_a_saved_programme(app):
    page = app.open("priorities?basis=quiet&view=ranking&data=real&years=2&millions=0.3")
    expect(app.headline).to_contain_text("In 2009 the loudest surface of 28 sections is sudbury-1")
    app.click_on_map("huntingdon-2")
    card = page.locator(".st-key-section-card")
    expect(card).to_contain_text("Rank 2: huntingdon-2")
    expect(card).to_contain_text("from the pass-by surveys at huntingdon-2")

    app.tab("What should we")
    expect(app.headline).to_contain_text("on 4 sections from 2010 to 2011")
    save_as(app, "*Free* choice")
    app.tab("Which sections")
    card.get_by_text("Keep out").click()
    app.settle()
    app.tab("What should we")
    expect(page).to_have_url(re.compile("exclude=huntingdon-2"))
    save_as(app, "Kept out")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download workbook").click()
    with download.value.path().open("rb") as file:
        exported = [row[0] for row in openpyxl.load_workbook(file)["Sections"].values][1:]
    free, kept = (load_programme(Workspace(app.db), name).works for name in ("*Free* choice", "Kept out"))
    assert "huntingdon-2" in set(free["section_id"]) - set(exported)
    assert exported == kept["section_id"].tolist()

    app.tab("Which saved")
    expect(app.headline).to_contain_text("*Free* choice saves the most")
    expect(page.get_by_role("heading", name="Sections treated differently")).to_be_visible()


def test_the_example_opens_marked_and_its_table_moves_the_map(app):
    page = app.open("priorities?basis=quiet&order=value")
    expect(app.headline).to_contain_text("The best buy of")
    expect(page.get_by_text("Simulated, not measured.")).to_be_visible()
    before = app.map_frame().evaluate("window.map.getZoom()")
    grid = page.get_by_test_id("stDataFrame").last
    grid.scroll_into_view_if_needed()
    grid.click(position={"x": 16, "y": 35 * 3.5})
    expect(page.locator(".st-key-section-card")).to_contain_text("Rank 3:")
    app.map_frame().wait_for_function("zoom => window.map.getZoom() > zoom + 1", arg=before)


def test_a_faulty_link_and_an_overspent_year_get_messages(app):
    page = app.open("priorities?data=real&view=programme&millions=0.1&force=foston-1%3D2012&treatment=[1]")
    expect(page.get_by_text("The sections forced into 2012 cost at least £140,000")).to_be_visible()
    expect(page.get_by_text("is not available here, so it was left out")).to_be_visible()
    expect(page.get_by_label("Budget (£ million a year)")).to_be_editable()


def test_the_page_opens_on_a_whole_life_programme_and_prices_a_shortfall(app):
    page = app.open("priorities?years=4")
    expect(app.headline).to_contain_text(re.compile("^Keeping the network sound costs £.*1 dB quieter"))
    expect(page.get_by_label("Mobilisation (£)", exact=True)).to_have_value("20000")
    for title in ("Spending against need", "Against the alternatives", "Timeline"):
        expect(page.get_by_role("heading", name=title)).to_be_visible()
    app.fill("Budget (£ million a year)", 0.3)
    expect(app.headline).to_contain_text("lane-km overdue")
    expect(page.get_by_text("a year would clear it by the end of")).to_be_visible()
    with page.expect_download() as download:
        page.get_by_role("button", name="Download workbook").click()
    with download.value.path().open("rb") as file:
        book = openpyxl.load_workbook(file)
    assert "why" in next(book["Schemes"].values)
    assert book["Backlog"].max_row > 1


def test_the_page_opens_on_the_programme_that_was_prepared_for_it(example_file, tmp_path):
    db, environment = shutil.copy(example_file, tmp_path), os.environ | {"PAVENOISE_CACHE": str(tmp_path)}

    def programmes():
        kept = (path.read_bytes()[4:].partition(b"\n")[2] for path in tmp_path.glob("results/*/*.result"))
        return sum(isinstance(pickle.loads(body), Programme) for body in kept)

    subprocess.run([sys.executable, "-m", "pavenoise.figures.prepare", db, db], env=environment, check=True)
    assert programmes() == 1
    with served(db, env=environment) as url:
        assert "this programme" in findings(screen_at(url, "priorities"))[0]
        assert programmes() == 1
        screen_at(url, "priorities?years=9")
        assert programmes() == 2
