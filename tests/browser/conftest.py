"""Browser fixtures. Without Chromium the tests skip, except in CI, where they fail."""

import contextlib
import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.driver import App, chromium_path, launch, served


@pytest.fixture(scope="session")
def browser():
    if not chromium_path():
        message = "Chromium was not found: install it, or set PAVENOISE_CHROMIUM to its path"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(message)
    with sync_playwright() as playwright, contextlib.closing(launch(playwright)) as chromium:
        yield chromium


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One dashboard for all tests: its address and its workspace file."""
    db = tmp_path_factory.mktemp("served") / "workspace.duckdb"
    with served(db) as url:
        yield url, db


@pytest.fixture(scope="session")
def profile(browser):
    """Shared, so that its cache keeps Streamlit's scripts. Each new page is still a new session."""
    with contextlib.closing(browser.new_context()) as context:
        yield context


@pytest.fixture
def app(browser, profile, server, example_file):
    """A local editor, on a fresh copy of the shipped data. ``app.db`` is the workspace file."""
    url, db = server
    os.replace(shutil.copy(example_file, db.with_suffix(".fresh")), db)
    visitor = App(browser, url, context=profile)
    visitor.db = db
    yield visitor
    visitor.page.close()
