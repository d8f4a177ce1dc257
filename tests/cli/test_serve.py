"""``serve`` refuses before it starts, and the dashboard's own guards hold without a server."""

import socket
import subprocess
import sys
import time
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import pytest
import streamlit as st
from streamlit.runtime.media_file_manager import MediaFileManager
from streamlit.runtime.media_file_storage import MediaFileStorageError
from streamlit.runtime.memory_media_file_storage import MemoryMediaFileStorage
from streamlit.testing.v1 import AppTest

from pavenoise.core.errors import InputError, PavenoiseError, ReadOnlyError
from pavenoise.services.data.editing import remove_shipped
from tests.browser.driver import free_port
from tests.services.hosting.test_access import AUTH

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture
def serve(cli, monkeypatch):
    """Run ``serve`` up to the point where Streamlit would take over, and print that command."""
    monkeypatch.setattr("pavenoise.cli.serve._run_streamlit", lambda arguments: print(*arguments))
    return lambda *flags: cli("serve", "--port", free_port(), *flags)


def test_only_plain_serve_has_a_local_editor(serve, empty, write, monkeypatch):
    assert "--server.address=127.0.0.1" in serve().out
    assert "--local" in serve().out
    monkeypatch.setattr("pavenoise.cli.serve._require_free", lambda host, port: None)
    for flags in (
        ["--hosted"],
        ["--host", "0.0.0.0"],
        ["--base-path", "a"],
        ["--secrets", write("", "s.toml")],
    ):
        started = serve(*flags).out
        assert "server.py" in started
        assert "--local" not in started


def test_a_busy_port_is_refused(serve):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        outcome = serve("--port", busy.getsockname()[1])
    assert (outcome.code, outcome.out) == (1, "")
    assert "is in use" in outcome.err


def test_a_damaged_workspace_is_refused_and_left_alone(serve, write):
    db = write("not a database", "damaged.duckdb")
    outcome = serve("--db", db)
    assert (outcome.code, outcome.out) == (1, "")
    assert "Restore a backup" in outcome.err
    assert db.read_text() == "not a database"


@pytest.mark.parametrize("flags", [("--secrets", "missing.toml"), ("--base-path", "https://example.org/a")])
def test_a_mistaken_option_is_refused(serve, flags):
    outcome = serve(*flags)
    assert (outcome.code, outcome.out) == (1, "")
    assert flags[0] in outcome.err


def test_secrets_that_do_not_parse_stop_the_server(empty, write):
    command = [sys.executable, "-m", "pavenoise", "serve", "--port", str(free_port())]
    command += ["--secrets", write("[pavenoise\nprivate = true", "secrets.toml")]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert ended.returncode == 1
    assert "The sign-in settings cannot be used" in ended.stderr
    assert "Traceback" not in ended.stderr


def test_community_cloud_gets_the_same_settings():
    root, beside = ((folder / ".streamlit" / "config.toml") for folder in (ROOT, ROOT / "dashboard"))
    assert tomllib.loads(root.read_text()) == tomllib.loads(beside.read_text())


@pytest.fixture
def secrets(monkeypatch):
    """What the dashboard reads as its secrets file."""
    monkeypatch.syspath_prepend(ROOT / "dashboard")
    held = {}
    monkeypatch.setattr(type(st.secrets), "to_dict", lambda _: held)
    monkeypatch.setattr("hosting.session._was_private", False)
    monkeypatch.setattr("hosting.session.behind_gate", True)
    return held


def test_the_store_refuses_what_a_viewers_page_attempts(secrets, example):
    from hosting.session import workspace

    with pytest.raises(ReadOnlyError):
        remove_shipped(workspace(), "published")
    assert example.holds("sites", provenance="published")


def test_a_private_server_stays_shut_if_its_settings_vanish(secrets, example):
    from hosting.session import workspace

    secrets.update(auth=AUTH, pavenoise={"private": True, "viewers": ["*"]})
    with pytest.raises(PavenoiseError, match="Sign in"):
        workspace()
    secrets.clear()
    with pytest.raises(InputError, match="started private"):
        workspace()


@pytest.mark.parametrize("breaks", [False, True])
def test_a_page_that_a_change_overtakes_starts_again(secrets, example, monkeypatch, caplog, breaks):
    def page():
        before = example.holds("sites", provenance="published")
        if before:
            remove_shipped(example, "published")
            assert not breaks
        st.text(f"{before} then {example.holds('sites', provenance='published')}")

    monkeypatch.setattr("hosting.sharing.keep_downloads", lambda: None)
    monkeypatch.setattr("parts.pages._view", lambda _: page)
    shown = AppTest.from_file(ROOT / "dashboard" / "app.py", default_timeout=60).run()
    assert [text.value for text in shown.text] == ["False then False"]
    assert not shown.error
    assert "A page failed" not in caplog.text


def test_a_page_finishes_although_changes_keep_coming(secrets, example, monkeypatch):
    runs = []
    monkeypatch.setattr("hosting.sharing.keep_downloads", lambda: None)
    monkeypatch.setattr("parts.pages._view", lambda _: lambda: runs.append(None))
    monkeypatch.setattr("parts.updates._state", lambda: (False, str(min(len(runs), 9))))
    AppTest.from_file(ROOT / "dashboard" / "app.py", default_timeout=60).run()
    assert len(runs) == 2


def test_heavy_pages_take_turns(secrets, monkeypatch):
    from hosting import sharing

    monkeypatch.setattr(sharing, "MAX_WAIT_S", 0)
    with sharing.turn("programme"):
        with sharing.turn("programme"), sharing.turn("what-if"), sharing.turn("network"):
            refused = pytest.raises(PavenoiseError, match="busy")
            with refused, sharing.turn("programme"):
                pass
        with sharing.turn("programme"):
            pass


def test_turns_come_in_order_of_arrival(secrets):
    from hosting import sharing

    served, queue = [], sharing._queues["programme"]

    def visit(number):
        with sharing.turn("programme"):
            served.append(number)

    with sharing.turn("programme"), ThreadPoolExecutor(6) as pool, sharing.turn("programme"):
        for number in range(6):
            pool.submit(visit, number)
            while len(queue) + len(served) < 3 + number:
                time.sleep(0.01)
        assert served == []
    assert served == list(range(6))


def test_downloads_take_turns_and_a_failed_one_gives_its_turn_back(secrets, monkeypatch):
    from hosting import sharing

    files = MediaFileManager(MemoryMediaFileStorage("/media"))
    monkeypatch.setattr(st.runtime, "get_instance", lambda: SimpleNamespace(media_file_mgr=files))
    monkeypatch.setattr(sharing, "MAX_WAIT_S", 0)
    sharing.keep_downloads.__wrapped__()

    def download(at_once):
        file_id = files.add_deferred(
            lambda: download(at_once - 1) if at_once > 1 else "a", None, f"{at_once}"
        )
        return files.execute_deferred(file_id)

    with pytest.raises(MediaFileStorageError, match="busy"):
        download(3)
    assert download(2).startswith("/media/")


@pytest.mark.parametrize(
    ("url", "page"),
    [
        ("https://roads.example.org/lab?tab=tyre&a=%20", "/lab?tab=tyre&a=%20"),
        ("https://roads.example.org//elsewhere.example/lab", ""),
        ("/\\elsewhere.example", ""),
        ("/auth/logout", ""),
        ("http://[", ""),
    ],
)
def test_signing_in_returns_only_to_our_own_pages(secrets, url, page):
    from hosting.gate import _our_page

    assert _our_page(url) == page
