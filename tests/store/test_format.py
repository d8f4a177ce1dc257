"""A workspace stored by a release opens, whole, in every later one."""

from pathlib import Path

import duckdb

from pavenoise.services.data.opening import open_workspace
from pavenoise.services.measurement.surveys import surveys
from pavenoise.store.history import undo


def columns(ws):
    return ws.query(
        "SELECT table_name, column_name, data_type FROM duckdb_columns() "
        "WHERE database_name = 'workspace' ORDER BY table_name, column_index"
    ).values.tolist()


def test_format_1_opens_with_todays_tables(empty, tmp_path):
    with duckdb.connect(tmp_path / "old.duckdb") as connection:
        connection.execute(Path(__file__).with_name("format-1.sql").read_text())
    ws = open_workspace(tmp_path / "old.duckdb")
    assert columns(ws) == columns(empty)
    assert surveys(ws)[["site_id", "age_years", "rsi_db"]].values.tolist() == [["s1", 1.0, -5.5]]
    undo(ws)
    assert not ws.holds("sites")
