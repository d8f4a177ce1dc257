"""Every page and tab as a new user meets it: with much or little data, on a phone, and by keyboard."""

import os
import re

import pytest
from playwright.sync_api import expect

from pavenoise.services.data.opening import create_workspace
from tests.browser.tabs import LINKS, findings, screen_at
from tests.browser.usable import assert_accessible_and_fits_a_phone, serious
from tests.samples import SITES, SPB, load

PAGES = ("Network", "Ageing", "Conformity", "What-if", "Priorities", "Noise map", "Lab", "Data")


def test_axe_finds_nothing_serious_and_each_page_fits_a_phone(app):
    page = app.open("data")
    for title in PAGES:
        assert_accessible_and_fits_a_phone(app.go(title), title)
    page.locator("h1").evaluate("title => title.style.color = '#eee'")
    assert [rule for rule, _ in serious(page)] == ["color-contrast"], "the scan must be able to fail"


@pytest.mark.parametrize("title", [title for title in PAGES[1:] if title != "Noise map"])
def test_so_do_the_other_tabs(app, title):
    page = app.open(title.lower())
    tabs = page.get_by_role("tablist").first.get_by_role("tab").all_inner_texts()[1:]
    assert tabs
    # Opening the Tyre tab starts a solve, so it is visited with a coarse mesh in its own tests.
    for tab in (tab for tab in tabs if tab != "Tyre"):
        page.get_by_role("tab", name=tab, exact=True).dispatch_event("click")
        expect(page.get_by_role("tab", name=tab, exact=True, selected=True)).to_be_attached()
        assert_accessible_and_fits_a_phone(app.settle(), tab)


@pytest.mark.parametrize("sites", [0, 1])
def test_with_little_data_every_view_answers_or_says_what_to_import(server, tmp_path, sites):
    url, db = server
    ws = create_workspace(tmp_path / "little.duckdb", empty=True)
    for kind, text in {"sites": SITES, "spb": SPB}.items() if sites else ():
        load(ws, kind, "\n".join(text.splitlines()[:2]))
    os.replace(ws.path, db)
    for link in LINKS:
        screen = screen_at(url, link)
        assert screen.errors == [], link
        said = " ".join([*findings(screen), *(alert.body for alert in screen.elements("alert"))])
        assert said, link
        assert not re.search(r"\b(nan|None|inf)\b", said), link


def tab_to(page, name):
    for _ in range(80):
        page.keyboard.press("Tab")
        if name in page.evaluate("document.querySelector('a:focus, button:focus')?.innerText ?? ''"):
            return
    pytest.fail(f"The Tab key never reached {name}")


def test_a_site_can_be_chosen_and_followed_by_keyboard_alone(app):
    page = app.open("network")
    tab_to(page, "Sudbury 1")
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", name="Sudbury 1")).to_be_visible()
    app.settle()
    tab_to(page, "Ageing")
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_have_text("Ageing")
    expect(app.headline).to_contain_text("Sudbury 1")
