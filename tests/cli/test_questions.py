"""The pages' other tables as commands, on an invented agency. Expected values are worked by hand."""

import re
import subprocess
import sys

import pytest
from typer.main import get_command

import pavenoise
from pavenoise.cli.main import app
from pavenoise.core.resources import data_path
from tests.samples import cpx, load

COMMANDS = ("certification", "outliers", "next-surveys", "relations", "change")
# Each site's RSI at 12 months, rising by 0.3 dB a year, and its texture depth.
SITES = {"zuid": (-5.0, 1.0), "oost": (-4.0, 1.5), "west": (-3.0, 2.0), "noord": (-2.0, 2.5)}


@pytest.fixture
def province(empty):
    sites = ["site_id,road,direction,surface,laid,lat,lon,chainage_m"]
    surveys, texture = ["site_id,date,reported_rsi_db"], ["road,direction,date,start_m,end_m,mtd_mm"]
    for number, (site, (rsi_db, mtd_mm)) in enumerate(SITES.items(), start=1):
        sites.append(f"{site},N348,NB,ZOAB,2019-06,52.{number},6.2,{number}000")
        surveys += [f"{site},{2020 + year}-06,{rsi_db + 0.3 * year:.1f}" for year in range(5)]
        texture.append(f"N348,NB,2020-06,{number}000,{number}010,{mtd_mm}")
    surveys[3] = "zuid,2022-06,1.0"
    for kind, lines in {"sites": sites, "spb": surveys, "texture": texture}.items():
        load(empty, kind, "\n".join(lines))
    return empty


def test_an_agencys_pass_by_surveys_answer_each_question(province, cli):
    def rows(*words):
        return cli(*words, "--format", "json").rows

    met = {
        row["site_id"]: [
            row["rsi_12_months_db"],
            row["meets_hapas"],
            row["meets_recommended"],
            row["meets_whole_life"],
        ]
        for row in rows("certification")
    }
    assert met == {
        "zuid": [-5.0, True, True, True],
        "oost": [-4.0, True, True, False],
        "west": [-3.0, True, False, False],
        "noord": [-2.0, False, False, False],
    }
    assert [row["site_id"] for row in rows("certification", "--site", "west")] == ["west"]
    assert [(row["site_id"], row["date"]) for row in rows("outliers")] == [("zuid", "2022-06")]
    assert len(rows("outliers", "--all")) == 20
    # In 2025 oost's line is at −4.0 + 5 × 0.3 = −2.5 dB, the level itself, and noord's is at −0.5.
    assert [rows("next-surveys")[0][key] for key in ("site_id", "year")] == ["oost", 2025]
    assert rows("next-surveys", "--level", "-0.5")[0]["site_id"] == "noord"
    (relation,) = rows("relations")
    assert [relation[key] for key in ("sites", "r", "slope")] == pytest.approx([4, 1, 2])
    assert sorted(row["value"] for row in rows("relations", "--pairs")) == [1, 1.5, 2, 2.5]


def test_an_empty_workspace_is_told_what_to_bring(empty, cli):
    for command in COMMANDS:
        assert cli(command, "--format", "json").rows == []
        outcome = cli(command)
        assert (outcome.code, outcome.out) == (0, "")
        assert "Import" in outcome.err


def test_change_pairs_each_length_with_its_own_last_survey(empty, cli):
    """With no surface records. The middle survey covers only the first half."""
    surveys = {"2021-06-14": [96.0] * 20, "2022-06-14": [96.5] * 10, "2023-06-14": [98.0] * 20}
    load(empty, "cpx", *(cpx(levels, date=date) for date, levels in surveys.items()))

    def found(*flags):
        rows = cli("change", *flags, "--format", "json").rows
        return [
            (row["start_m"], row["earlier"][:4], row["later"][:4], round(row["change_db"], 6)) for row in rows
        ]

    assert found() == [
        *((start_m, "2021", "2022", 0.5) for start_m in (1000, 1100)),
        *((start_m, "2022", "2023", 1.5) for start_m in (1000, 1100)),
        *((start_m, "2021", "2023", 2.0) for start_m in (1200, 1300)),
    ]
    assert found("--from", "2021", "--to", "2023") == [
        (m, "2021", "2023", 2.0) for m in range(1000, 1400, 100)
    ]
    assert "no CPX survey" in cli("change", "--from", "2019").err
    for command in COMMANDS[:-1]:
        assert "From CPX surveys" in cli(command).err


def test_change_never_pairs_two_surfaces_or_two_speeds(empty, cli):
    load(
        empty,
        "surfaces",
        "road,direction,start_m,end_m,surface,laid\nA99,EB,0,5000,SMA,2015-05\nA99,EB,0,5000,ZOAB,2022-01",
    )
    slower = cpx([90.0] * 20, date="2023-06-14").replace(",80\n", ",50\n")
    load(empty, "cpx", cpx([99.0] * 20), cpx([94.0] * 20, date="2022-06-14"), slower)
    assert cli("change", "--format", "json").rows == []


def test_a_file_is_compared_with_a_saved_scheme(empty, cli, write):
    cli("scheme", "example", "--save")
    text = data_path("example-scheme.toml").read_text()
    louder = write(text.replace('surface = "10mm"', 'surface = "HRA"'), "hra.toml")
    outcome = cli("schemes", "Example bypass (fictional)", louder, "--format", "json")
    assert [row["scheme"] for row in outcome.rows] == ["Example bypass (fictional)", str(louder)]
    assert outcome.err.startswith("Example bypass (fictional) does best")
    for row, name in zip(outcome.rows, ("example", louder), strict=True):
        homes = cli("scheme", name, "--format", "json").rows
        assert row["long_term_mean_db"] == pytest.approx(
            sum(h["dwellings"] * h["long_term_db"] for h in homes) / 214
        )
    later = write(text.replace("opening = 2030", "opening = 2031"), "later.toml")
    assert "different opening years" in cli("schemes", louder, later).err
    assert len(cli("schemes", "--format", "json").rows) == 1
    assert cli("schemes", "example", "missing.toml").code == 1
    summary, _ = pavenoise.compare_schemes(empty, {"hra": pavenoise.read_scheme(str(louder))})
    assert summary["long_term_mean_db"][0] == outcome.rows[1]["long_term_mean_db"]


def test_help_lists_every_command_once_under_a_question(cli):
    text = cli("--help").out
    listed = re.findall(r"^  ([a-z-]+)  ", text[text.index("Start here") :], re.MULTILINE)
    assert (listed[0], sorted(listed)) == ("serve", sorted(get_command(app).commands))


def test_importing_the_library_loads_nothing_heavy():
    code = "import sys, pavenoise; print('emission' in dir(pavenoise), 'numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["True", "False"]
