"""Tables for people. Each expected text is worked by hand from the rules in docs/commands.md."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len

from pavenoise.cli.cells import cells
from pavenoise.cli.notes import gathered
from pavenoise.cli.table import MAX_ROWS, fitted, in_full


@pytest.mark.parametrize(
    ("name", "values", "shown"),
    [
        ("rsi_db", [-4.68343, 100.15, -0.04, np.nan], ["-4.7", "100.2", "0.0", ""]),
        ("slope_db_per_year", [0.4549, 1.0], ["0.45", "1.00"]),
        ("rmse_db", [0.874, 0.911], ["0.87", "0.91"]),
        ("lat", [53.20565618], ["53.205656"]),
        ("lon", [-0.00408033], ["-0.004080"]),
        ("start_m", [54290.0, 100.4], ["54290", "100"]),
        ("due_year", [2022.0, np.nan], ["2022", ""]),
        ("cost", [1234567.8, 0.0, 0.2, -0.2], ["1,234,568", "0", "<1", ">-1"]),
        ("alpha", [0.954, 0.003, 0.0], ["0.95", "<0.01", "0.00"]),
        ("deflection_m", [0.012345, 0.00002], ["1.23e-2", "2e-5"]),
        ("surveyed_pct", [99.97, 100.0, 0.02], [">99.9", "100.0", "<0.1"]),
        ("value", [2.5e9, 0.0045, 0.05, 1.23456], ["2500000000", "4.5e-3", "0.05", "1.23"]),
        ("ok", [True, False], ["yes", "no"]),
        ("road", ["A1\x1b[2J\nx [red]"], ["A1\ufffd[2J x [red]"]),
    ],
)
def test_a_value_is_rounded_without_misleading(name, values, shown):
    assert cells(name, pd.Series(values)) == shown


_ROWS = st.lists(
    st.fixed_dictionaries(
        {
            "road": st.text("AB 1道é\n", max_size=45),
            "cost": st.floats(-1e9, 1e9),
            "a_very_long_name_for_a_level_db": st.floats(-120, 120),
            "why": st.text("word ", max_size=150),
            "note": st.text("note; ", max_size=60),
            "verdict": st.sampled_from(["PASS", "FAIL"]),
        }
    ),
    min_size=1,
    max_size=15,
)


@given(_ROWS, st.integers(20, 200))
def test_any_table_fits_with_its_answer_and_its_figures_whole(rows, width):
    frame = pd.DataFrame(rows)
    lines = fitted(frame, width, "road cost why verdict").lines
    for printed in (lines, in_full(frame, width)):
        assert max(map(cell_len, printed)) <= width
        assert re.findall("PASS|FAIL", "\n".join(printed)) == list(frame["verdict"])
        assert set(cells("cost", frame["cost"])) <= {word.rstrip(";.") for word in " ".join(printed).split()}


def test_caveats_become_footnotes_and_what_is_alike_is_said_once():
    frame = pd.DataFrame(
        {
            "road": "RING ROAD NORTH",
            "start_m": [0.0, 100.0],
            "cpx_db": [96.04, 99.96],
            "low_db": [95.0, 97.0],
            "high_db": [97.0, 103.0],
            "beyond_evidence": [False, True],
            "provenance": ["simulated", "imported"],
        }
    )
    got = fitted(frame, 37, "road start_m cpx_db", "low_db+high_db")
    assert got.lines == [
        "start_m  cpx_db  low_db  high_db  see",
        "───────  ──────  ──────  ───────  ───",
        "      0    96.0    95.0     97.0  a",
        "    100   100.0    97.0    103.0  b",
        "In every row: road RING ROAD NORTH.",
        "a: simulated, not measured",
        "b: beyond the evidence: extrapolated",
    ]
    # Half an interval is not shown.
    narrow = fitted(frame, 36, "road start_m cpx_db", "low_db+high_db")
    assert (narrow.lines[0].split(), narrow.columns_left_out) == (["start_m", "cpx_db", "see"], 2)


def test_with_little_room_a_road_heads_its_rows():
    frame = pd.DataFrame(
        {"road": ["NORTHERN RING ROAD"] * 3 + ["A1"] * 3, "start_m": [0, 100, 200] * 2, "verdict": "pass"}
    ).assign(margin_db=[0.5, 0.6, 0.7] * 2)
    rows = ["      0  pass           0.5", "    100  pass           0.6", "    200  pass           0.7"]
    lines = fitted(frame, 30, "road start_m verdict", "margin_db").lines
    assert lines[2:] == ["road NORTHERN RING ROAD:", *rows, "", "road A1:", *rows]


def test_a_failure_past_the_last_row_shown_still_shows():
    frame = pd.DataFrame({"start_m": range(2000), "verdict": ["pass"] * 1999 + ["fail"]})
    got = fitted(frame, 80)
    assert (got.lines[-1].split(), got.rows_left_out) == (["1999", "fail"], 2000 - MAX_ROWS)


def test_surveys_that_differ_only_in_speed_are_told_apart():
    frame = pd.DataFrame({"road": "A1", "ref_speed_kmh": [50.0, 80.0], "verdict": ["pass", "fail"]})
    assert fitted(frame, 80, "road verdict", "").lines[-1].split() == ["A1", "80", "fail"]


def test_a_note_that_is_not_known_to_be_on_method_is_given_whole():
    notes = ["Sections without a count are silent: 3.", "The land is assumed to be flat, since none."]
    assert gathered(notes) == ([notes[0], "Bear in mind: the land is taken as flat."], True)
    assert gathered(notes[:1]) == (notes[:1], False)


ANSWERS = {
    "cop --road A14": "verdict",
    "cop --jobs --road A14": "verdict",
    "warranties": "outlook",
    "forecast": "rsi_db",
    "watch": "reason",
    "priorities --top 20": "FBP/NB/03",
    "scheme example": "insulation",
    "whatif --opening 2030 --surface 10mm --laid 2030": "advised",
    "contracts list": "eu-core",
    "settings": "value",
    "export network": "section_id",
}


def test_commands_fit_the_terminal_and_keep_their_answer(example, cli, monkeypatch):
    for command, answer in ANSWERS.items():
        for width in (60, 100):
            monkeypatch.setenv("COLUMNS", str(width))
            outcome = cli(*command.split())
            assert max(map(cell_len, (outcome.out + outcome.err).splitlines())) <= width, command
            assert answer in outcome.out, command
            assert not re.search(r"\d\.\d{3}", outcome.out), command


def test_notes_are_gathered_but_those_that_change_the_meaning_stay(example, cli, monkeypatch):
    monkeypatch.delenv("COLUMNS", raising=False)
    plan = ["plan", "--budget", "1e6", "--years", "2", "--basis", "whole-life", "--road", "FICTIONAL BYPASS"]
    brief, full, exact = cli(*plan), cli(*plan, "--format", "full"), cli(*plan, "--format", "json")
    assert len(brief.err.strip().splitlines()) <= 6 < 12 < len(exact.err.splitlines())
    for word in ("simulated", "placeholder", "extrapolated", "unverified", "--format full"):
        assert word in brief.err
    assert "simulated" in brief.out
    assert full.err.split() == exact.err.split()
    assert all(key in full.out for key, value in exact.rows[0].items() if value not in (None, ""))
