"""The Tyre tab, on a coarse mesh."""

import csv
import os

import pytest
from playwright.sync_api import expect

from tests.browser.driver import App, served
from tests.browser.usable import assert_accessible_and_fits_a_phone

COARSE = "lab?lab=tyre&tyre_road=rigid&tyre_panel_mm=120&tyre_shell_mm=25&tyre_step_hz=5&tyre_top_hz=250"


@pytest.fixture(scope="module")
def visit(browser, tmp_path_factory):
    """Visitors to a server with an empty cache of its own."""
    folder, visitors = tmp_path_factory.mktemp("tyre"), []
    with served(folder / "workspace.duckdb", env=os.environ | {"PAVENOISE_CACHE": str(folder)}) as url:

        def visit(path):
            visitors.append(App(browser, url))
            visitors[-1].open(path)
            return visitors[-1]

        yield visit
        for visitor in visitors:
            visitor.context.close()


def test_a_solve_shows_progress_then_every_view_and_is_kept_for_the_next_viewer(visit):
    app = visit(COARSE)
    page = app.page
    expect(app.headline).to_contain_text("Ready to compare Dual 275/80R22.5 with Single 445/50R22.5")
    page.get_by_role("button", name="Solve").click()
    expect(page.get_by_role("progressbar")).to_have_count(2)
    expect(app.headline).to_contain_text("at the five microphones", timeout=300_000)
    expect(page.locator(".scatterlayer .trace")).to_have_count(2)
    verdict = app.headline.inner_text()
    with page.expect_download() as download:
        page.get_by_role("button", name="Download CSV").first.click()
    rows = list(csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines()))
    assert f"{max(float(row['difference_db']) for row in rows):.1f} dB louder" in verdict
    assert {row["basis"] for row in rows} == {"computed, not measured"}

    assert_accessible_and_fits_a_phone(page, "Tyre")
    for view, words, drawn in (
        ("Sound field", "At 250 Hz", ".hm image"),
        ("Modes", "lowest natural frequency", ".gl-container #scene"),
        ("Footprint", "Contact stress peaks", ".hm image"),
    ):
        page.get_by_text(view, exact=True).click()
        expect(app.headline).to_contain_text(words)
        expect(page.locator(drawn)).to_have_count(2)
        assert_accessible_and_fits_a_phone(app.settle(), view)
    assert not app.refused
    expect(visit(COARSE).headline).to_have_text(verdict)


def test_refusals_are_plain_messages(visit):
    app = visit(f"{COARSE}&tyre_a_load_kn=100&tyre_a_kpa=100")
    alert = app.page.get_by_test_id("stAlertContentError")
    app.page.get_by_role("button", name="Solve").click()
    expect(alert).to_contain_text("would flatten", timeout=300_000)
    app.fill("Tyre B", "**big**")
    expect(alert).to_contain_text("Tyre B: “**big**” is not a metric radial tyre size")
    app.open("lab?lab=tyre&tyre_panel_mm=100")
    expect(alert).to_contain_text("too coarse for sound at 800 Hz")
    app.open("lab?lab=tyre&tyre_panel_mm=5")
    expect(alert).to_contain_text("GB of memory")


def test_the_opening_comparison_starts_by_itself_and_holds_nobody_up(visit):
    waiting = visit("lab?lab=tyre")
    expect(waiting.headline).to_contain_text("Comparing Dual 275/80R22.5")
    expect(waiting.page.get_by_role("progressbar")).to_have_count(2)
    waiting.tab("Which mix?")
    expect(waiting.headline).to_contain_text("absorb")
