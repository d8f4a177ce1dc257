"""Kept results are never stale, and a cache on disk that goes wrong costs only time."""

import time
from collections import OrderedDict
from dataclasses import replace

import pytest

from dashboard.hosting import snapshots
from pavenoise.store import cache, disk_cache
from tests.samples import PRODUCTS, SITES, load


@pytest.fixture
def served(empty, tmp_path, monkeypatch):
    """``served()`` counts the sites in a new process, and says whether it had to work that out."""
    monkeypatch.setenv("PAVENOISE_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(cache, "SLOW_S", -1)
    cache.keep_on_disk()

    def count():
        monkeypatch.setattr(cache, "_entries", OrderedDict())
        worked = []
        # It fails to name the table that it reads.
        sites = empty.cached("count", ["spb"], lambda: worked.append(1) or len(empty.read("sites")))
        return sites, bool(worked)

    return count


def test_a_result_outlasts_a_restart_but_no_change_to_what_it_read_or_to_the_code(empty, served, monkeypatch):
    assert [served(), served()] == [(0, True), (0, False)]
    load(empty, "products", PRODUCTS)
    assert served() == (0, False)
    load(empty, "sites", SITES)
    assert [served(), served()] == [(2, True), (2, False)]
    monkeypatch.setattr(disk_cache, "_code_version", lambda: b"a later release")
    assert served() == (2, True)


@pytest.mark.parametrize(
    "spoil",
    [lambda data: data[:-3], lambda data: b"", lambda data: data[:-2] + b"\x07."],
    ids=["cut", "empty", "altered"],
)
def test_a_corrupt_result_is_worked_out_again(served, tmp_path, spoil):
    served()
    for path in (tmp_path / "cache").rglob("*.result"):
        path.write_bytes(spoil(path.read_bytes()))
    assert [served(), served()] == [(0, True), (0, False)]


def test_a_folder_that_cannot_be_written_or_trusted_is_not_used(served, tmp_path, monkeypatch, write):
    served()
    (tmp_path / "cache" / "results").chmod(0o777)
    assert served() == (0, True)
    monkeypatch.setenv("PAVENOISE_CACHE", str(write("a file in its way")))
    assert [served(), served()] == [(0, True)] * 2


def test_viewers_keep_one_whole_version_until_the_next_is_ready(empty, served, monkeypatch):
    monkeypatch.setattr(snapshots, "LARGE_BYTES", 0)

    def seen():
        return len(replace(empty, snapshot=snapshots.for_viewers(empty)).read("sites"))

    assert seen() == 0
    load(empty, "sites", SITES)
    assert (seen(), len(empty.read("sites"))) == (0, 2)
    deadline = time.monotonic() + 120
    while seen() == 0:
        assert time.monotonic() < deadline, "the new version never reached viewers"
        time.sleep(0.2)
    assert seen() == 2


def test_viewers_keep_their_version_as_a_workspace_grows_large_and_shrinks(empty, served, monkeypatch):
    monkeypatch.setattr(snapshots._Snapshots, "_move_on", lambda _: None)
    assert snapshots.for_viewers(empty) is None
    load(empty, "sites", SITES)
    monkeypatch.setattr(snapshots, "LARGE_BYTES", 0)
    held = replace(empty, snapshot=snapshots.for_viewers(empty))
    assert held.read("sites").empty
    monkeypatch.setattr(snapshots, "LARGE_BYTES", 10**9)
    assert snapshots.for_viewers(empty) is None
    assert held.read("spb").empty, "a page that is still being drawn can go on reading"
