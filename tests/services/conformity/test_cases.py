"""Invented records that once gave a wrong verdict, from files to the command line. All are worked by hand."""

from pathlib import Path

import pytest

from pavenoise.services.importing.files import import_files
from pavenoise.services.measurement.surveys import surveys
from tests.samples import SURFACES, load

CASES = Path(__file__).with_name("cases")


@pytest.fixture
def case(empty, cli):
    def imported(name):
        for kind in ("network", "sites", "surfaces", "spb", "passby", "cpx"):
            if (file := CASES / name / f"{kind}.csv").exists():
                import_files(empty, kind, [file])
        return lambda *command: cli(*command, "--format", "json").rows

    return imported


def judged(rows):
    return [row for row in rows if row["verdict"] != "not assessed"]


def some(rows, *keys):
    return [tuple(row[key] for key in keys) for row in rows]


def test_abutting_rows_are_one_job(case):
    run = case("job-in-two-rows")
    rows = judged(run("cop"))
    assert [row["start_m"] for row in rows] == list(range(60, 860, 100))
    failing = [row for row in rows if row["verdict"] != "pass"]
    assert some(failing, "start_m", "verdict", "index_db", "limit_db") == [(460, "fail", 102, 98.5)]
    assert some(run("cop", "--jobs"), "start_m", "end_m", "surveyed_pct", "failed_m", "verdict") == [
        (0, 1000, 100, 100, "fail")
    ]


def test_a_survey_without_a_lane_is_taken_as_lane_one(case):
    run = case("survey-without-a-lane")
    rows = judged(run("cop"))
    assert some(rows, "verdict", "index_db", "limit_db") == [("fail", 100, 98.5)] * 2
    assert all("lane 1 is taken" in row["note"] for row in rows + run("cop", "--jobs"))


def test_falling_chainage_is_stored_where_it_was_driven(case):
    rows = judged(case("falling-chainage")("cop"))
    assert some(rows, "start_m", "verdict") == [(60, "pass"), (160, "fail")]
    assert rows[1]["index_db"] == 99


def test_a_file_of_100_m_means_is_judged(empty, cli):
    load(empty, "surfaces", SURFACES)
    means = (
        f"A99,EB,2021-06-14,80,{at},{at + 100},{101 if at == 1200 else 99}\n" for at in range(1000, 1500, 100)
    )
    load(empty, "cpx", "road,direction,date,ref_speed_kmh,start_m,end_m,cpx_db\n" + "".join(means))
    rows = judged(cli("cop", "--format", "json").rows)
    assert some(rows, "start_m", "verdict") == [(1100, "pass"), (1200, "fail"), (1300, "pass")]


def test_two_nights_are_one_survey_and_the_other_lane_is_listed(case):
    run = case("two-nights")
    for flags in ((), ("--date", "2024-09-13")):
        assert some(judged(run("cop", *flags)), "verdict", "date") == [("pass", "2024-09-12")] * 5
        assert some(run("cop", "--jobs", *flags), "lane", "verdict", "surveyed_pct") == [
            ("1", "pass", 100),
            ("2", "not surveyed", 0),
        ]


def test_invalid_runs_give_their_reasons_until_an_editor_accepts_them(case, cli):
    run = case("invalid-runs")
    [row] = judged(run("cop"))
    assert (row["verdict"], row["margin_db"]) == ("invalid", None)
    for reason in ("runs 6.0 dB apart", "air temperature −3.0 °C", "hardness 85.0 Shore A", "measure again"):
        assert reason in row["note"]
    assert some(run("cop", "--jobs"), "verdict") == [("invalid",)]
    survey = ("accept", "--road", "A99", "--date", "2024-12")
    assert cli(*survey, "--reason", " ").code == 1
    assert cli(*survey, "--reason", "Agreed on site").code == 0
    for row in judged(run("cop")) + run("cop", "--jobs"):
        assert row["verdict"] == "pass"
        assert "runs 6.0 dB apart" in row["note"]
        assert "Agreed on site" in row["note"]
    assert cli(*survey, "--withdraw").code == 0
    assert some(run("cop", "--jobs"), "verdict") == [("invalid",)]


def test_an_acceptance_does_not_cover_measurements_that_replace_the_accepted_ones(case, cli, tmp_path):
    run = case("invalid-runs")
    cli("accept", "--road", "A99", "--date", "2024-12", "--reason", "Agreed on site")
    file = CASES / "invalid-runs" / "cpx.csv"
    assert cli("import", "cpx", str(file), "--replace").code == 0
    assert some(run("cop", "--jobs"), "verdict") == [("pass",)]
    (tmp_path / "cpx.csv").write_text(file.read_text().replace(",85", ",86"))
    assert cli("import", "cpx", str(tmp_path / "cpx.csv"), "--replace").code == 0
    assert some(run("cop", "--jobs"), "verdict") == [("invalid",)]


def test_a_pass_by_needs_the_labels_speed_and_a_whole_sample(case, cli):
    run = case("passby-at-another-speed")
    verdicts = set(some(run("cop", "--passby"), "site_id", "verdict"))
    assert verdicts == {("few", "invalid"), ("medium", "no label")}
    reasons = dict(some(run("export", "spb"), "site_id", "excluded_reason"))
    assert "fewer than 100" in reasons["few"]
    assert not reasons["medium"]
    # Taking it back into the fits does not make it evidence.
    assert cli("exclude", "few", "2024-09-12", "--reason", "").code == 0
    assert set(some(run("cop", "--passby"), "site_id", "verdict")) == verdicts
    assert cli("accept", "--site", "few", "--date", "2024", "--reason", "Agreed").code == 0
    assert ("few", "pass") in some(run("cop", "--passby"), "site_id", "verdict")


def test_cars_at_96_are_medium_speed(case):
    assert some(case("cars-at-96")("export", "spb"), "speed_class") == [("medium",)]


def test_a_site_takes_its_chainage_from_the_network(case, empty):
    rows = case("resurfaced-site")("export", "spb")
    assert surveys(empty)["surface"].tolist() == ["14mm", "10mm"]
    assert [row["age_years"] for row in rows] == pytest.approx([97 / 12, 13 / 12], abs=0.005)
