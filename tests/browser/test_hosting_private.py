"""A private dashboard: two processes on one file, behind the example nginx, under a sub-path."""

import contextlib
import shutil
from dataclasses import dataclass
from pathlib import Path

import httpx
import pytest
from playwright.sync_api import expect

from pavenoise.store.history import history
from pavenoise.store.workspace import Workspace
from tests.browser import hosts
from tests.browser.driver import App, free_port
from tests.browser.reading import download
from tests.browser.tabs import screen_at
from tests.samples import SITES

PAGES = (
    "",
    "network",
    "ageing",
    "conformity",
    "what-if",
    "priorities",
    "noise-map",
    "lab",
    "data?tab=records",
)


@dataclass
class Site:
    url: str
    db: Path
    ports: tuple
    log: Path

    def get(self, url, **options):
        return httpx.get(url, verify=False, trust_env=False, timeout=60, **options)

    def lane_to(self, port):
        """A value of nginx's cookie that leads to this process."""
        for number in range(64):
            lane, path = f"{number:032x}", f"probe-{port}-{number}"
            for _ in range(2):  # nginx logs a request after answering it.
                self.get(f"{self.url}/{path}", cookies={"pavenoise_lane": lane})
            if f"127.0.0.1:{port} /noise/{path}\n" in self.log.read_text():
                return lane
        raise AssertionError(f"nginx never used port {port}")


@pytest.fixture(scope="module")
def site(tmp_path_factory, example_file):
    folder = tmp_path_factory.mktemp("private")
    db = shutil.copy(example_file, folder / "workspace.duckdb")
    port, *ports = free_port(), free_port(), free_port()
    url = f"https://127.0.0.1:{port}/noise"
    with contextlib.ExitStack() as stack:
        log = stack.enter_context(hosts.nginx(folder, port, hosts.example_site(folder, port, ports)))
        settings = {"private": True, "editors": ["ann@example.org"], "viewers": ["@example.org"]}
        settings["editor_claims"] = [{"tid": "ours", "roles": "Editor"}]
        discovery = stack.enter_context(hosts.provider())
        secrets = hosts.write_secrets(folder / "secrets.toml", url, discovery, **settings)
        for each in ports:
            stack.enter_context(hosts.dashboard(db, each, "--secrets", secrets, base_path="/noise"))
        yield Site(url, db, ports, log)


@pytest.fixture
def visit(browser, site):
    with contextlib.ExitStack() as stack:

        def visit(link, user, process=0):
            visitor = App(browser, site.url, ignore_https_errors=True)
            stack.callback(visitor.context.close)
            lane = site.lane_to(site.ports[process])
            visitor.context.add_cookies([{"name": "pavenoise_lane", "value": lane, "url": f"{site.url}/"}])
            visitor.open(link)
            expect(visitor.headline).to_contain_text("is private")
            hosts.sign_in(visitor, user)
            return visitor

        yield visit


def test_no_page_sends_anything_but_the_door(site):
    for link in PAGES:
        screen = screen_at(f"http://127.0.0.1:{site.ports[0]}/noise", link)
        kinds = {message.delta.new_element.WhichOneof("type") for message in screen.messages}
        assert kinds == {None, "heading", "html", "button"}, link
        assert [heading.body for heading in screen.elements("heading")] == ["Road surface noise"]
        assert [button.label for button in screen.elements("button")] == ["Sign in"]


def test_a_link_survives_signing_in_and_its_files_are_for_the_signed_in_alone(site, visit):
    visitor = visit("network?road=A14", "colleague")
    assert visitor.page.url == f"{site.url}/network?road=A14"
    expect(visitor.page.get_by_role("button", name="Viewing only")).to_be_visible()
    assert visitor.point_on_map("site:huntingdon-1")
    leaflet = visitor.map_frame().locator("script[src*=leaflet]").first.evaluate("script => script.src")
    with visitor.page.expect_download() as started:
        visitor.page.get_by_role("button", name="Download CSV").first.click()
    table = started.value
    assert "Huntingdon" in table.path().read_text(encoding="utf-8-sig")

    cookies = {cookie["name"]: cookie["value"] for cookie in visitor.context.cookies()}
    same_process = {"pavenoise_lane": cookies["pavenoise_lane"]}
    altered = cookies | {"_streamlit_user": cookies["_streamlit_user"][:-4]}
    for url in (table.url, leaflet, f"{site.url}/_stcore/metrics"):
        assert url.startswith(site.url)
        assert site.get(url, cookies=same_process).status_code == 403
        assert site.get(url, cookies=altered).status_code == 403
        assert site.get(url, cookies=cookies).status_code == 200
    assert "no-store" in site.get(table.url, cookies=cookies).headers["cache-control"]
    direct = f"http://127.0.0.1:{site.ports[0]}/noise"
    assert site.get(table.url.replace(site.url, direct)).status_code == 403
    assert httpx.put(f"{direct}/_stcore/upload_file/a/b", content=b"a", trust_env=False).status_code == 403

    visitor.press("Viewing only")
    visitor.page.get_by_role("button", name="Sign out").click()
    visitor.page.get_by_role("button", name="End session").click()
    expect(visitor.headline).to_contain_text("is private")
    assert visitor.context.request.get(leaflet).status == 403


def test_a_report_is_for_the_signed_in_alone(site, visit, tmp_path):
    visitor, started = visit("network?road=A14", "colleague"), []
    visitor.page.on("download", lambda file: started.append(file.url))
    assert "Huntingdon" in download(visitor, tmp_path).read_text(encoding="utf-8")
    cookies = {cookie["name"]: cookie["value"] for cookie in visitor.context.cookies()}
    assert site.get(started[0], cookies={"pavenoise_lane": cookies["pavenoise_lane"]}).status_code == 403
    assert site.get(started[0], cookies=cookies).status_code == 200


@pytest.mark.parametrize(
    ("user", "reason"),
    [
        ("stranger", "is not on this dashboard's list"),
        ("impostor", "has not verified"),
        ("guest", "log says how"),
    ],
)
def test_signing_in_is_not_enough(site, visit, user, reason):
    visitor = visit("data", user)
    expect(visitor.headline).to_contain_text(reason)
    assert visitor.context.request.get(f"{site.url}/_stcore/metrics").status == 403


def test_an_editors_import_is_credited_and_reaches_a_viewer_on_the_other_process(site, visit):
    viewer = visit("data", "colleague", process=1)
    expect(viewer.headline).to_contain_text("holds 0 imported")
    editor = visit("data", "editor")
    # Blank lines take it past what a viewer may send.
    content = SITES.encode() + (b" " * 999 + b"\n") * 7000
    editor.page.locator("input[type=file]").set_input_files(
        {"name": "sites.csv", "mimeType": "text/csv", "buffer": content}
    )
    editor.page.get_by_role("button", name="Import", exact=True).click()
    expect(editor.page.get_by_text("can undo it")).to_be_visible()
    assert history(Workspace(site.db))["who"].iloc[-1] == "ann@example.org"
    expect(viewer.headline).to_contain_text(f"holds {len(SITES.strip().splitlines()) - 1} imported")
    with viewer.page.expect_download() as started:
        viewer.tab("What has changed?").get_by_role("button", name="Download CSV").click()
    shown = started.value.path().read_text(encoding="utf-8-sig")
    assert "sites.csv" in shown
    assert "ann@" not in shown


def test_an_entra_role_edits_and_a_private_map_asks_nobody_for_tiles(site, visit):
    editor = visit("network", "entra")
    # The mock provider's own page asks for a style sheet.
    editor.refused.clear()
    editor.open("network")
    assert editor.point_on_map("site:huntingdon-1")
    assert editor.refused == []
    editor.open("data?tab=history")
    editor.press("Remove the published surveys")
    assert history(Workspace(site.db))["who"].iloc[-1] == "cy@example.org (1-2)"
    editor.press("Undo")


def tab_on(site, visitor, process, link):
    """Another tab of the same browser. A page stays on the process that it connected to."""
    lane = site.lane_to(site.ports[process])
    visitor.context.add_cookies([{"name": "pavenoise_lane", "value": lane, "url": f"{site.url}/"}])
    tab = App(None, site.url, context=visitor.context)
    tab.open(link)
    return tab


@pytest.mark.parametrize("by_button", [True, False])
def test_signing_out_shuts_every_tab_on_every_process(site, visit, by_button):
    first = visit("data?tab=history", "editor")
    others = [tab_on(site, first, process, "data?tab=history") for process in (0, 1)]
    for tab in others:
        expect(tab.page.get_by_role("button", name="Remove the published surveys")).to_be_enabled()
    copied = {cookie["name"]: cookie["value"] for cookie in first.context.cookies()}
    metrics = [f"http://127.0.0.1:{port}/noise/_stcore/metrics" for port in site.ports]
    assert [site.get(url, cookies=copied).status_code for url in metrics] == [200, 200]
    before = site.db.read_bytes()

    if by_button:
        first.press("Editor")
        first.page.get_by_role("button", name="Sign out").click()
    else:
        first.page.goto(f"{site.url}/auth/logout")
    expect(first.page.get_by_role("button", name="End session")).to_be_visible()
    for tab in others:
        # Pressed at once, if the page has not yet noticed.
        tab.page.get_by_role("button", name="Remove the published surveys").evaluate_all(
            "buttons => buttons.forEach(button => button.click())"
        )
    for tab in others:
        expect(tab.headline).to_contain_text("is private")
    assert site.db.read_bytes() == before
    assert [site.get(url, cookies=copied).status_code for url in metrics] == [403, 403]
    hosts.sign_in(others[1], "editor")
    expect(others[1].page.get_by_role("button", name="Editor")).to_be_visible()
