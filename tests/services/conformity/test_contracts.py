"""An invented agency, from its files to the letter to its contractor. Values are worked by hand."""

import numpy as np
import pytest

from pavenoise.acoustics.conformity.sections import ConformitySettings
from pavenoise.services.conformity.jobs import jobs, standing
from pavenoise.services.conformity.labels import find_labels
from pavenoise.services.conformity.verdicts import verdicts
from pavenoise.services.data.settings import change_settings
from tests.reports.test_reports import sheets
from tests.samples import NETWORK, SURFACES, cpx, load

PRODUCTS = "product,family,aliases,label_cpx_db,label_speed_kmh\nStilpave,quiet thin,SP-A,95,80\n"
REGISTER = "road,direction,start_m,end_m,surface,product,laid\n" + "".join(
    f"A99,EB,{start},{start + 200},deklaag,{('Stilpave', 'SP-A')[start % 400 > 0]},{laid}\n"
    for laid, starts in (("2022-05", range(0, 800, 200)), ("2023-05", range(800, 1400, 200)))
    for start in starts
)


@pytest.fixture
def agency(empty):
    for kind, text in (("network", NETWORK), ("products", PRODUCTS), ("surfaces", REGISTER)):
        load(empty, kind, text)
    levels_db = [96.0] * 13 + [98.0] * 10 + [96.0] * 47
    nights = cpx(levels_db[:20], 0, "2025-05-30"), cpx(levels_db[20:], 400, "2025-06-02")
    load(empty, "cpx", *nights, choices={"values": {"lane": "1", "tyre": "P1"}})
    return empty


def test_contracts_attach_to_products_and_jobs(agency, cli):
    def limits(*flags):
        rows = cli("cop", "--jobs", *flags, "--format", "json").rows
        assert [row["verdict"] for row in rows if row["lane"] == "2"] == ["not surveyed"] * 2
        return [(row["limit_db"], row["verdict"]) for row in rows if row["lane"] == "1"]

    assert limits() == [(96.5, "fail"), (96.5, "pass")]
    assert limits("--ageing-allowance", 0.5) == [(98, "pass"), (97.5, "pass")]
    assert limits("--contract", "Flanders-SMA-D") == [(96, "fail"), (96, "pass")]
    for command in (
        "save Frame --db-per-year 0.4 --tolerance 1 --warranty 7",
        "save Lot-2 --like frame --limit 80=94",
        "attach frame --product stilpave",
        "attach lot-2 --road A99 --job 1/0",
    ):
        assert cli("contracts", *command.split()).code == 0
    assert limits() == [(97.2, "fail"), (95.8, "fail")]
    assert "Detach it first" in cli("contracts", "remove", "Lot-2").err
    assert cli("contracts", "detach", "--road", "A99", "--job", "900").code == 0
    assert limits() == [(97.2, "fail"), (96.8, "pass")]
    for refused in ("attach frame --product other", "attach none --product stilpave", "save eu-core"):
        assert cli("contracts", *refused.split()).code == 1
    assert "eu-core" in cli("cop", "--contract", "none").err


def test_the_report_of_a_job(agency, cli, tmp_path):
    cli("contracts", "save", "Frame", "--db-per-year", "0.4", "--tolerance", "1", "--source", "Clause 9.")
    outcome = cli("report", tmp_path / "job.xlsx", "--road", "A99", "--job", "0/3", "--contract", "Frame")
    assert outcome.code == 0, outcome.err
    tables, front = sheets(tmp_path / "job.xlsx")
    assert tables["Jobs"][["Lane", "Verdict"]].values.tolist() == [["1", "fail"], ["2", "not surveyed"]]
    failing = tables["Failing stretches"][["From", "To", "Limit (dB)", "Over by (dB)"]]
    assert failing.values.tolist() == [["0/260", "0/460", 97.2, 0.8]]
    assert tables["Failing stretches"]["Note"].fillna("").tolist() == [""]
    assert "30 May 2025 and 2 June 2025" in set(tables["Conditions"]["Recorded"])
    assert tables["Verdicts"]["To (m)"].max() == 800
    for said in ("200 lane-metres", "It rises by 0.4 dB a year", "Clause 9.", "has not been surveyed"):
        assert said in front


def raw(second_db=99.0, speed=80, air=20, hardness=66, tyre="P1"):
    rows = (
        f"A99,EB,2021-06-14,{tyre},{run},{start},{level},80,{speed},{air},{hardness},true\n"
        for run, level in ((1, 99.0), (2, second_db))
        for start in range(1000, 1500, 20)
    )
    head = "road,direction,date,tyre,run,start_m,cpx_db,ref_speed_kmh,speed_kmh,air_c,hardness,corrected\n"
    return head + "".join(rows)


@pytest.mark.parametrize(
    ("conditions", "verdict", "said"),
    [
        ({"second_db": 99.5, "speed": 84, "air": 5, "hardness": 73}, "pass", ""),
        ({"second_db": 99.6, "air": 4, "hardness": 74, "speed": 75}, "pass", "runs 0.6 dB apart"),
        ({"second_db": 100.1}, "invalid", "runs 1.1 dB apart"),
        ({"air": 32}, "invalid", "in air of 5 to 30 °C"),
        ({"hardness": 60}, "invalid", "hardness 60.0"),
        ({"speed": 72}, "invalid", "speed 10.0 % off"),
        ({"speed": 60}, "invalid", "speed over 15 % off"),
    ],
)
def test_where_a_note_ends_and_invalid_begins(empty, conditions, verdict, said):
    load(empty, "surfaces", SURFACES)
    load(empty, "cpx", raw(**conditions))
    rows = verdicts(empty).query("verdict != 'not assessed'")
    assert rows["verdict"].tolist() == [verdict] * 3
    assert all(said in note and bool(note) == bool(said) for note in rows["note"])


def test_the_line_is_a_setting_and_no_label_comes_from_invalid_runs(empty):
    load(empty, "surfaces", SURFACES)
    load(empty, "cpx", raw(100.5))
    assert not find_labels(empty, "A99")["qualifies"].any()
    change_settings(empty, {"run_slack_db": "1"})
    assert jobs(empty)["verdict"].tolist() == ["pass", "not surveyed"]
    assert find_labels(empty, "A99")["label_db"].tolist() == [99.75]


def test_an_empty_workspace_and_one_with_no_survey(empty):
    assert jobs(empty).empty
    load(empty, "surfaces", SURFACES)
    assert jobs(empty)["verdict"].tolist() == ["not surveyed"] * 2


def test_a_failure_stands_until_a_later_survey_gives_a_verdict(empty):
    load(empty, "surfaces", SURFACES)
    load(empty, "cpx", cpx([101.0] * 25), cpx([99.0] * 10, date="2022-06-14"))
    assert standing(jobs(empty))["verdict"].tolist() == ["fail", "not surveyed"]
    load(empty, "cpx", cpx([99.0] * 25, date="2023-06-14"))
    assert standing(jobs(empty))["verdict"].tolist() == ["not surveyed", "pass"]


def test_which_jobs_will_fail_before_their_warranty_ends(empty, cli):
    """From 96 dB in June 2020, one job gains 0.8 dB a year, to 99.5 late in 2024; the other gains 0.2."""
    head = "road,direction,start_m,end_m,surface,product,laid,label_cpx_db,label_speed_kmh\n"
    load(
        empty, "surfaces", head + "A99,EB,0,1000,Fast,,2020-06,98,80\nA99,EB,1000,2000,Slow,,2020-06,98,80\n"
    )
    random = np.random.default_rng(1)
    for age in range(1, 4):
        levels_db = 96 + age * np.repeat([0.8, 0.2], 50) + random.normal(0, 0.1, 100)
        load(empty, "cpx", cpx(levels_db.round(1), 0, f"{2020 + age}-06-14"))

    def outlook(years):
        cli("contracts", "save", "c", "--warranty", years)
        return cli("warranties", "--contract", "c", "--year", 2024, "--format", "json").rows

    fast, slow = outlook(7)
    assert (fast["surface"], fast["outlook"], fast["warranty_ends"]) == (
        "Fast",
        "will probably fail",
        "2027-06",
    )
    assert "2024-07" <= fast["fails_from"] <= "2025-12"
    assert (slow["limit_db"], slow["outlook"]) == (99.5, "should hold")
    assert "will probably fail" not in [row["outlook"] for row in outlook(3.75)]
    assert outlook(3) == []


def test_means_of_100_m_keep_their_conditions_and_pass_no_limit_on_20_m(empty):
    load(empty, "surfaces", SURFACES)
    head = "road,direction,date,tyre,ref_speed_kmh,start_m,end_m,cpx_db,air_c,corrected\n"
    means = (
        f"A99,EB,2021-06-14,P1,80,{at},{at + 100},95,{-3 if at == 1200 else 15},true\n"
        for at in range(1000, 1500, 100)
    )
    load(empty, "cpx", head + "".join(means))
    for contract, sound in ((None, "pass"), ("flanders-sma-d", "incomplete")):
        rows = verdicts(empty, settings=ConformitySettings(contract=contract)).query(
            "verdict != 'not assessed'"
        )
        assert rows[["start_m", "verdict"]].values.tolist() == [
            [1100, sound],
            [1200, "invalid"],
            [1300, sound],
        ]
