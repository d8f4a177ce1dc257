"""The workspace file survives whatever happens to a writer."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import duckdb
import pytest

from pavenoise.core.errors import InputError, WorkspaceError
from pavenoise.services.data.opening import create_workspace, open_workspace
from pavenoise.store.backup import backup, restore
from pavenoise.store.history import history, undo
from tests.samples import SITES, cpx, load


def importing(path, before=""):
    code = f"{before}\nfrom pavenoise.cli.main import run; run()"
    return subprocess.Popen(
        [sys.executable, "-c", code, "import", "cpx", path], stderr=subprocess.PIPE, text=True
    )


def test_two_writers_both_succeed_while_a_reader_holds_the_file(empty, write):
    with empty.connection():
        writers = [importing(write(cpx([98] * 5, road=road), f"{road}.csv")) for road in ("A1", "A2")]
        assert [(writer.communicate(), writer.returncode)[1] for writer in writers] == [0, 0]
    assert empty.distinct("cpx", ["road"]).values.tolist() == [["A1", 5], ["A2", 5]]


def test_threads_write_in_turn_and_create_once(tmp_path):
    with ThreadPoolExecutor(3) as pool:
        list(
            pool.map(lambda road: load(open_workspace(), "cpx", cpx([98] * 5, road=road)), ("A1", "A2", "A3"))
        )
    assert history(open_workspace())["action"].tolist() == ["create", "import", "import", "import"]


def test_a_writer_killed_at_the_last_moment_leaves_the_file_as_it_was(empty, write):
    before, file = empty.path.read_bytes(), write(cpx([98] * 5))
    writer = importing(file, "import os; os.fsync = lambda _: os._exit(9)")
    assert (writer.communicate(), writer.returncode)[1] == 9
    assert empty.path.read_bytes() == before
    assert load(empty, "cpx", file.read_text()).added == 5


@pytest.mark.skipif(os.name == "nt", reason="needs a limit on file size")
def test_a_full_disk_gets_a_message_and_changes_nothing(empty, write):
    before = empty.path.read_bytes()
    limit = f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({len(before) + 1000},) * 2)"
    writer = importing(write(cpx([98 + step % 97 / 100 for step in range(100_000)])), limit)
    message = writer.communicate()[1]
    assert (writer.returncode, "nothing was changed" in message, "Traceback" in message) == (1, True, False)
    assert empty.path.read_bytes() == before
    assert not list(empty.path.parent.glob("*.draft*"))


def _newer(path):
    with duckdb.connect(path) as connection:
        connection.execute("UPDATE pavenoise SET format_version = 99")


def _foreign(path):
    with duckdb.connect(path) as connection:
        connection.execute("DROP TABLE pavenoise")


@pytest.mark.parametrize(
    ("spoil", "told"),
    [
        (_newer, "newer pavenoise"),
        (_foreign, "not a pavenoise workspace"),
        (lambda path: path.write_bytes(b""), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:20_000]), "damaged"),
    ],
)
def test_a_newer_or_damaged_file_is_refused_and_left_untouched(empty, spoil, told):
    spoil(empty.path)
    before = empty.path.read_bytes()
    for attempt in (open_workspace, lambda: load(empty, "sites", SITES), create_workspace):
        with pytest.raises(WorkspaceError, match=told):
            attempt()
    assert empty.path.read_bytes() == before


def test_undo_stops_at_creation_and_at_someone_elses_change(empty):
    load(empty, "sites", SITES)
    with pytest.raises(InputError, match="changed since"):
        undo(empty, expected_change_id=1)
    undo(empty)
    with pytest.raises(InputError, match="nothing to undo"):
        undo(empty)


def test_restore_brings_back_a_backup_and_keeps_what_it_replaces(empty, tmp_path, write):
    load(empty, "sites", SITES)
    backup(empty, tmp_path / "copy.duckdb")
    load(empty, "cpx", cpx([98] * 5))
    with pytest.raises(WorkspaceError):
        restore(empty, write("not a workspace"))
    with pytest.raises(InputError, match="exists already"):
        backup(empty, tmp_path / "copy.duckdb")
    kept = restore(empty, tmp_path / "copy.duckdb")
    assert (empty.holds("sites"), empty.holds("cpx"), open_workspace(kept).holds("cpx")) == (
        True,
        False,
        True,
    )


SPILLS = "SELECT count(DISTINCT md5(range::VARCHAR)) FROM range(1500000)"


def run_short_of_memory(ws, sql, *settings):
    with ws.connection() as connection:
        for setting in ("threads = 1", "memory_limit = '48MB'", *settings):
            connection.execute(f"SET {setting}")
        return connection.execute(sql).fetchall()


def test_large_work_spills_elsewhere_than_the_current_folder(empty, tmp_path, monkeypatch):
    (tmp_path / ".tmp").write_text("a file where DuckDB would make its folder")
    monkeypatch.chdir(tmp_path)
    assert run_short_of_memory(empty, SPILLS) == [(1_500_000,)]


def test_a_full_temporary_folder_and_a_lack_of_memory_are_not_called_damage(empty):
    with pytest.raises(WorkspaceError, match=r"temporary folder.* is full.* is sound"):
        run_short_of_memory(empty, SPILLS, "max_temp_directory_size = '1MB'")
    with pytest.raises(WorkspaceError, match=r"not enough memory.* is sound"):
        run_short_of_memory(empty, "SELECT len(list(range)) FROM range(50000000)")
