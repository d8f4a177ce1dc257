"""A workspace stored by a release opens, whole, in every later one.

format-1.gz is a file as commit d5d5c5f wrote it, from tests/samples.py. Never write it again. The expected
values are what that commit read from it.
"""

import gzip
import os
import signal
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import duckdb
import pytest

from pavenoise import WorkspaceError, open_workspace, surveys
from pavenoise.services.importing import layouts
from pavenoise.services.programme.files import load_programme
from pavenoise.services.schemes.schemes import load_scheme
from pavenoise.store import files, migrations
from pavenoise.store.history import history, undo
from pavenoise.store.migrations.changes import add_column, add_table
from pavenoise.store.workspace import Workspace
from tests.samples import SITES

FORMAT_1 = gzip.decompress(Path(__file__).with_name("format-1.gz").read_bytes())


@pytest.fixture
def old(write):
    return write(FORMAT_1, "old.duckdb")


@pytest.fixture
def next_format(monkeypatch):
    """One more step than the release has."""

    def upgrade(connection):
        add_table(connection, "bridges", "name VARCHAR")
        add_column(connection, "surfaces", "colour VARCHAR", "'black'")

    version = migrations.FORMAT_VERSION + 1
    monkeypatch.setitem(sys.modules, "next_step", SimpleNamespace(upgrade=upgrade))
    monkeypatch.setattr(migrations, "STEPS", migrations.STEPS | {version: "next_step"})
    monkeypatch.setattr(migrations, "FORMAT_VERSION", version)
    return version


def columns(ws):
    return ws.query(
        "SELECT table_name, column_name, data_type FROM duckdb_columns() "
        "WHERE database_name = 'workspace' ORDER BY ALL"
    ).values.tolist()


def assert_whole(ws, write):
    with duckdb.connect(write(FORMAT_1, "as-released.duckdb"), read_only=True) as released:
        for (table,) in released.execute("SHOW TABLES").fetchall():
            if table not in ("pavenoise", "versions"):
                was = released.execute(f"FROM {table} ORDER BY ALL")
                names = ", ".join(f'"{column[0]}"' for column in was.description)
                with ws.connection() as now:
                    assert (
                        now.execute(f"SELECT {names} FROM {table} ORDER BY ALL").fetchall() == was.fetchall()
                    )
    assert surveys(ws)["rsi_db"].round(3).tolist() == [-6.034, -4.683, -5.042, -4.688]
    assert load_programme(ws, "both ways").works["cost"].tolist() == [420_000, 480_000]
    assert load_scheme(ws, "Example bypass (fictional)").receivers["dwellings"].sum() > 0
    sheet = layouts.preview(write(SITES))[0]
    assert layouts.remembered_choices(ws, "sites", sheet).values == {"direction": "EB"}
    assert ws.read("surfaces", start_m=1000)["label_cpx_db"].tolist() == [97.1]
    undo(ws)
    assert ws.read("surfaces", start_m=1000)["label_cpx_db"].tolist() == [98.6]
    while (~history(ws)["undone"] & ~history(ws)["action"].isin(["create", "undo"])).any():
        undo(ws)
    assert ws.counts().empty


def test_format_1_opens_whole_with_todays_tables(old, empty, write):
    ws = open_workspace(old)
    assert columns(ws) == columns(empty)
    assert_whole(ws, write)


def test_steps_leave_no_gap():
    assert sorted([1, *migrations.STEPS]) == list(range(1, migrations.FORMAT_VERSION + 1))


def test_an_upgrade_keeps_the_old_file_and_runs_once(old, next_format, write, cli):
    assert "old.duckdb.format-1-1" in cli("upgrade", "--db", old).err
    assert files.beside(old, "format-1-1").read_bytes() == FORMAT_1
    assert files.format_of(old) == next_format
    assert "already" in cli("upgrade", "--db", old).err
    ws = open_workspace(old)
    assert ws.query("SELECT DISTINCT colour FROM removed_surfaces")["colour"].tolist() == ["black"]
    assert_whole(ws, write)


def test_an_old_backup_is_restored_and_left_as_it_is(empty, old, next_format, cli, write):
    assert cli("restore", old).code == 0
    assert old.read_bytes() == FORMAT_1
    assert files.format_of(empty.path) == next_format
    assert_whole(Workspace(empty.path), write)


def test_a_process_that_cannot_write_says_what_to_run(old, next_format, cli, tmp_path):
    files.beside(old, "lock").mkdir()
    with pytest.raises(WorkspaceError, match=f"has format 1.* run: pavenoise upgrade --db {old}"):
        open_workspace(old)
    assert cli("backup", tmp_path / "copy", "--db", old).code == 0
    assert old.read_bytes() == (tmp_path / "copy").read_bytes() == FORMAT_1


KILLED = """
import os, signal, sys, types
from pathlib import Path
from pavenoise.store import migrations, upgrade
moments = iter(range(int(sys.argv[2]), -1, -1))
def moment(*_):
    if not next(moments):
        os.kill(os.getpid(), signal.SIGKILL)
replace = os.replace
os.replace = lambda *paths: (moment(), replace(*paths), moment())
sys.modules["next_step"] = types.SimpleNamespace(upgrade=moment)
migrations.FORMAT_VERSION += 1
migrations.STEPS[migrations.FORMAT_VERSION] = "next_step"
upgrade.upgrade(Path(sys.argv[1]))
"""


@pytest.mark.skipif(os.name == "nt", reason="needs SIGKILL")
@pytest.mark.parametrize("moment", range(5))
def test_a_kill_around_each_rename_or_within_a_step_leaves_a_workspace(old, next_format, moment):
    assert subprocess.run([sys.executable, "-c", KILLED, old, str(moment)]).returncode == -signal.SIGKILL
    assert len(surveys(open_workspace(old))) == 4
    assert {path.read_bytes() for path in old.parent.glob("*.format-1-*")} == {FORMAT_1}
