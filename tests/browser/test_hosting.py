"""Who edits, what a viewer can do, and open pages that follow the workspace."""

import shutil
import sys
import time
from urllib.parse import urlsplit

import httpx
import pytest
from playwright.sync_api import expect

from pavenoise.store.history import history
from pavenoise.store.workspace import Workspace
from tests.browser import hosts
from tests.browser.driver import App, free_port, running
from tests.browser.tabs import screen_at
from tests.browser.wire import Wire
from tests.samples import SITES, load

MB = 1024 * 1024


def may_import(url, **options):
    screen = screen_at(url, "data?tab=import", **options)
    assert screen.errors == []
    assert b"The workspace holds" in screen.raw
    return bool(screen.elements("file_uploader"))


def test_plain_serve_lets_only_its_local_user_edit(server):
    url, _ = server
    port = urlsplit(url).port
    assert may_import(url)
    assert may_import(url, host=f"localhost:{port}")
    assert not may_import(url, host=f"roads.localhost:{port}")
    assert not may_import(url, headers={"X-Forwarded-For": "127.0.0.1"})


def test_a_browser_behind_a_proxy_that_adds_no_header_is_a_viewer(browser, server, tmp_path):
    port = free_port()
    site = f"""server {{ listen 127.0.0.1:{port}; location / {{ proxy_pass {server[0]};
        proxy_http_version 1.1; proxy_set_header Upgrade $http_upgrade;
        proxy_set_header Connection upgrade; }} }}"""
    with hosts.nginx(tmp_path, port, site):
        visitor = App(browser, f"http://127.0.0.1:{port}")
        expect(visitor.open("data?tab=import").get_by_text("You are a viewer here")).to_be_visible()
        visitor.context.close()


def test_an_open_page_follows_an_import_and_a_restore_but_waits_for_typing(app, cli, tmp_path):
    page = app.open("network")
    expect(app.headline).to_contain_text("of 28 sites")
    assert cli("backup", tmp_path / "before.duckdb", "--db", app.db).code == 0
    find = page.get_by_label("Find", exact=True)
    find.press_sequentially("half a na")
    assert cli("remove", "published", "--db", app.db).code == 0
    offer = page.get_by_role("button", name="Show the latest")
    expect(offer).to_be_visible()
    page.wait_for_timeout(3000)
    expect(find).to_have_value("half a na")
    expect(app.headline).to_contain_text("of 28 sites")

    find.clear()
    find.press("Enter")
    expect(page.get_by_text("of 28 sites")).to_have_count(0)
    assert cli("restore", tmp_path / "before.duckdb", "--db", app.db).code == 0
    expect(app.headline).to_contain_text("of 28 sites")


def test_a_change_does_not_disturb_someone_about_to_import(app):
    page = app.open("data")
    page.locator("input[type=file]").set_input_files(
        {"name": "sites.csv", "mimeType": "text/csv", "buffer": SITES.encode()}
    )
    button = page.get_by_role("button", name="Import", exact=True)
    expect(button).to_be_enabled()
    load(Workspace(app.db), "sites", "site_id,road,surface,laid,lat,lon\nother,A1,10mm,2020-06,52.4,-0.3\n")
    expect(page.get_by_role("button", name="Show the latest")).to_be_visible()
    expect(app.headline).to_contain_text("holds 0 imported")
    button.click()
    expect(app.headline).to_contain_text("holds 3 imported")


@pytest.fixture(scope="module")
def public(tmp_path_factory, example_file):
    """A dashboard that anyone may view: its address, its workspace and its secrets file."""
    folder, port = tmp_path_factory.mktemp("public"), free_port()
    db, url = shutil.copy(example_file, folder / "workspace.duckdb"), f"http://127.0.0.1:{port}"
    with hosts.provider() as discovery:
        secrets = hosts.write_secrets(folder / "secrets.toml", url, discovery, editors=["ann@example.org"])
        with hosts.dashboard(db, port, "--secrets", secrets):
            yield url, db, secrets


def test_only_an_editor_is_offered_the_forms(public, app):
    offers = {
        "network?site=sudbury-1": "Correct the site",
        "data?tab=records&kind=spb": "Add a pass-by survey",
        "priorities?years=2": "Commit a scheme",
    }
    for link, label in offers.items():
        screens = (screen_at(url, link) for url in (app.url, public[0]))
        assert [label in (each.label for each in screen.elements("button")) for screen in screens] == [
            True,
            False,
        ]


def test_an_editor_signs_in_and_loses_the_right_when_struck_off(browser, public):
    url, db, secrets = public
    assert not may_import(url)
    visitor = App(browser, url)
    page = visitor.open("data?tab=history")
    visitor.press("Viewing only")
    hosts.sign_in(visitor, "editor")
    visitor.press("Remove the published surveys")
    assert history(Workspace(db))["who"].iloc[-1] == "ann@example.org"
    visitor.press("Undo")

    secrets.write_text(secrets.read_text().replace("ann@", "someone.else@"))
    expect(page.get_by_role("button", name="Viewing only")).to_be_visible()
    expect(page.get_by_role("button", name="Remove the published surveys")).to_have_count(0)
    visitor.context.close()


def test_a_sign_in_that_expires_ends_editing_on_an_open_page(browser, public):
    url, _, secrets = public
    settings = secrets.read_text().replace("someone.else@", "ann@")
    secrets.write_text(settings)
    visitor = App(browser, url)
    page = visitor.open("data?tab=history")
    visitor.press("Viewing only")
    hosts.sign_in(visitor, "editor")
    expect(page.get_by_role("button", name="Remove the published surveys")).to_be_visible()
    secrets.write_text(settings.replace("[pavenoise]", "[pavenoise]\nsign_in_hours = 0.001"))
    expect(page.get_by_role("button", name="Viewing only")).to_be_visible()
    expect(page.get_by_role("button", name="Remove the published surveys")).to_have_count(0)
    secrets.write_text(settings)
    visitor.context.close()


def test_a_viewer_may_upload_only_a_little(public):
    url = public[0]
    with Wire(url) as wire, httpx.Client(base_url=url, trust_env=False, timeout=60) as client:
        wire.open("data")
        client.get("/_stcore/health")
        client.headers["X-Xsrftoken"] = client.cookies["_streamlit_xsrf"]
        folder = f"/_stcore/upload_file/{wire.session_id}"

        def put(name, size_bytes):
            return client.put(f"{folder}/{name}", files={"file": ("a.csv", bytes(size_bytes))}).status_code

        assert put("large", 7 * MB) == 413
        assert client.put(f"{folder}/unsized", content=iter([b"a"])).status_code == 413
        assert [put(number, 5 * MB) for number in range(5)] == [204] * 4 + [413]
        assert client.delete(f"{folder}/0").status_code == 204
        assert put("another", 5 * MB) == 204


def test_viewers_keep_their_own_choices_and_their_downloads(public):
    url, db, _ = public
    before = db.read_bytes()
    with Wire(url) as one, Wire(url) as other:
        screen = one.open("what-if?opening=2041")
        assert screen.widget("number_input", "Opening year").value == 2041
        path = one.download_path(screen.widget("download_button", "Download CSV"))
        for _ in range(3):
            assert other.open("what-if").widget("number_input", "Opening year").value != 2041
        assert httpx.get(url + path, trust_env=False).status_code == 200
        programme = one.open("priorities?view=programme&years=2")
        assert programme.errors == []
        assert b"Benefit at other budgets" not in programme.raw
        asked = one.set(programme.widget("checkbox", "Plan six other budgets"), bool_value=True)
        assert b"Benefit at other budgets" in asked.raw
        assert one.open("what-if").widget("number_input", "Opening year").value == 2041
    assert db.read_bytes() == before


def test_a_missing_workspace_is_reported_without_its_path_and_not_made_anew(public):
    url, db, _ = public
    with Wire(url) as wire:
        assert wire.open("data").errors == []
        away = db.rename(db.with_suffix(".away"))
        try:
            [error] = wire.poll().errors
            assert "cannot be read" in error
            assert db.stem not in error.replace("The workspace", "")
            assert not db.exists()
        finally:
            away.replace(db)
        assert b"The workspace holds" in wire.poll().raw


def test_streamlit_run_is_for_viewers_and_will_not_pretend_to_be_private(example, tmp_path):
    port, secrets = free_port(), tmp_path / "secrets.toml"
    url = f"http://127.0.0.1:{port}"
    secrets.write_text("")
    command = [sys.executable, "-m", "streamlit", "run", "dashboard/app.py", f"--server.port={port}"]
    command += ["--server.address=127.0.0.1", "--server.headless=true", f"--secrets.files={secrets}"]
    with running(command, f"{url}/_stcore/health", cwd=hosts.ROOT), Wire(url) as wire:
        assert not may_import(url)
        hosts.write_secrets(secrets, url, url, private=True, viewers=["*"])
        deadline = time.monotonic() + 60
        while not wire.open("data").errors:
            assert time.monotonic() < deadline, "the new settings were never noticed"
        # That run may have begun under the old settings.
        shut = screen_at(url, "data")
        assert "settings are faulty" in shut.errors[0]
        assert b"The workspace holds" not in shut.raw
