"""An agency's roadside hours against CRTN, and its SPBI in any mix of traffic."""

from math import hypot, log10

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pavenoise import InputError, condition, roadside_surveys, spbi_corrections
from pavenoise.acoustics.corrections.queensland import parse_mix
from pavenoise.core.resources import published_table
from pavenoise.services.corrections.roadside import roadside_summary
from pavenoise.services.data.editing import remove_shipped
from tests.samples import SITES, SPB, SURFACES, cpx, load, passby

HOURS = "site_id,date,la10_db,flow_1h,heavy_pct,speed_kmh,distance_m\n"
# CRTN by hand: 2,000 vehicles, 10 % heavy, at 100 km/h, 10 m from the edge and 1.2 m high.
BARE_DB = (
    42.2 + 10 * log10(2000) + 33 * log10(145) + 10 * log10(1.5) - 68.8 - 10 * log10(hypot(13.5, 0.7) / 13.5)
)


def hours(*rows):
    return HOURS + "".join(f"{site},{date},{level},2000,10,100,10\n" for site, date, level in rows)


def test_table_4_5_imported_as_an_agencys_own_gives_the_reports_predictions(example, cli):
    table = published_table("traffic-noise").merge(
        example.read("spb").assign(year=lambda rows: rows["date"].str[:4].astype(int))[
            ["site_id", "year", "date"]
        ]
    )
    load(example, "roadside", table.assign(distance_m=5.675).drop(columns="year").to_csv(index=False))
    got = pd.DataFrame(cli("roadside", "--format", "json").rows).merge(table, on=["site_id", "date"])
    assert len(got) == 8
    assert got["crtn_la10_db"].tolist() == pytest.approx(got["reported_crtn_la10_db"].tolist(), abs=0.1)
    whole = cli("roadside", "--summary", "--format", "json").rows[0]
    # The table's measured less predicted levels add up to 10.6 dB.
    assert whole["difference_db"] == pytest.approx(10.6 / 8, abs=0.1)
    assert (whole["sites"], whole["within_3_db"]) == (4, 8)
    remove_shipped(example, "published")
    assert len(roadside_surveys(example)) == 8


def test_the_rsi_is_of_the_surface_and_age_on_the_day(empty):
    load(empty, "sites", SITES)
    load(empty, "spb", "site_id,date,rsi\n007,2020-09,-7\n007,2022-09,-6\n007,2024-09,-5\n")
    load(empty, "surfaces", "road,direction,start_m,end_m,surface,laid\nA99,EB,1000,1500,HRA,2024-11\n")
    days = ("2020-12-01", "2023-09-15", "2024-12-01")
    load(empty, "roadside", hours(*(("007", day, 75) for day in days), ("n-2", "2022-01-10", 76)))
    measured, between, resurfaced, unknown = roadside_surveys(empty).itertuples()
    assert (measured.rsi_basis, measured.crtn_la10_db) == ("pass-by survey", pytest.approx(BARE_DB - 7))
    assert measured.implied_rsi_db == pytest.approx(75 - BARE_DB)
    assert (between.rsi_basis, between.rsi_db) == ("site's forecast", pytest.approx(-5.5, abs=0.2))
    # The survey three months before was of the surface that has gone. New HRA is RSI's zero, near enough.
    assert (resurfaced.surface, resurfaced.rsi_db) == ("HRA", pytest.approx(0, abs=1.5))
    assert unknown.rsi_basis == "unknown"
    assert pd.isna(unknown.crtn_la10_db)


def test_an_agency_with_cpx_alone_gets_that_places_rsi(empty):
    load(empty, "sites", SITES)
    load(empty, "surfaces", SURFACES)
    load(empty, "cpx", cpx([97] * 10 + [100] * 5 + [97] * 10))
    load(empty, "roadside", hours(("007", "2021-07-01", 75)))
    row = roadside_surveys(empty).iloc[0]
    assert row["rsi_basis"] == "CPX at the site"
    assert row["rsi_db"] == condition(empty, 2021).set_index("start_m").loc[1200, "rsi_db"]


def test_a_days_hours_all_count_and_a_site_counts_once(empty):
    load(empty, "sites", SITES.replace("Quietex", "10mm"))
    load(empty, "spb", "site_id,date,rsi\n007,2021-06,-5\nn-2,2021-06,-5\n")
    timed = HOURS.replace("\n", ",time,facade\n") + "".join(
        f"007,2021-06-14,{BARE_DB - 5 + 2.5 + 1},2000,10,100,10,{hour}:00,yes\n" for hour in (10, 11, 12)
    )
    load(empty, "roadside", timed, hours(("n-2", "2021-06-15", BARE_DB - 5 + 4)))
    whole = roadside_summary(roadside_surveys(empty)).iloc[0]
    # Sites 1 and 4 dB above: Student's t is 12.706, and the standard error 1.5.
    expected = [4, 2.5, 2.5 + 12.706 * 1.5, 8.5**0.5, 8.5**0.5, 3]
    names = ["surveys", "difference_db", "high_db", "rms_db", "rms_without_rsi_db", "within_3_db"]
    assert whole[names].tolist() == pytest.approx(expected, abs=0.001)
    untimed = ["n-2,2021-06-16,75,2000,10,100,10\n", "n-2,2021-06-16,76,2400,10,100,10\n"]
    assert load(empty, "roadside", HOURS + "".join(untimed)).added == 2
    assert load(empty, "roadside", HOURS + "".join(untimed[::-1])).unchanged == 2


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("nowhere,2021-06-14,75,2000,10,100,10", "row 2, column site_id: There is no site"),
        ("007,2019-06-14,75,2000,10,100,10", "before its surface was laid"),
        ("007,2021-06-14,75,2000,10,100,2", "row 2, column distance_m"),
        ("007,2021-06-14,75,45000,10,100,10", "row 2, column flow_1h"),
        ("007,2021-06-14,75,2000,10,100,10\n007,2021-06-14,77,2000,10,100,10", "with other values"),
    ],
)
def test_an_impossible_hour_is_refused(empty, row, words):
    load(empty, "sites", SITES)
    with pytest.raises(InputError, match=words):
        load(empty, "roadside", f"{HOURS}{row}\n")
    assert roadside_surveys(empty).empty


def by_hand(levels_db, mix):
    """The Queensland paper's equation 1, at 110 and 85 km/h."""
    terms = zip(map(float, mix.split("/")), (1, 110 / 85, 110 / 85), levels_db, strict=True)
    return 10 * log10(sum(pct / 100 * ratio * 10 ** (level / 10) for pct, ratio, level in terms))


def test_corrections_follow_from_class_levels_in_any_mix(empty, cli):
    assert (
        cli("spbi", "--format", "json").rows
        == cli("spbi", "--show", "factors", "--format", "json").rows
        == []
    )
    load(empty, "sites", SITES.replace("10mm", "AC 11 surf"))
    quiet, dense = (76, 84, 88), (81, 85, 88.5)
    levels = "site_id,date,light_db,heavy2_db,heavy3_db,rsi\nn-2,2021-05,76,84,88,\n007,2021-06,81,85,88.5,\n"
    load(empty, "spb", levels + "n-2,2022-05,77,,,-4\n")

    def quietex(*flags):
        return [row for row in cli("spbi", *flags, "--format", "json").rows if row["surface"] == "Quietex"]

    rows = {(row["year"], row["mix"]): row for row in quietex()}
    mixes = ("100/0/0", "90/5/5", "70/10/20", "50/10/40")
    differences = pd.Series({mix: by_hand(quiet, mix) - by_hand(dense, mix) for mix in mixes})
    assert {mix: rows[2021, mix]["correction_db"] for mix in mixes} == pytest.approx(differences.to_dict())
    assert rows[2021, "standard"]["spbi_db"] == pytest.approx(by_hand(quiet, "70/7.5/22.5"))
    # Cars alone need no lorries' levels, and the reference was not surveyed in that year.
    assert [
        (mix, row["spbi_db"], row["correction_db"]) for (year, mix), row in rows.items() if year == 2022
    ] == [("100/0/0", pytest.approx(77), None)]
    (own,) = quietex("--mix", "82-3-15", "--reference", "quietex")
    assert (own["spbi_db"], own["correction_db"]) == (pytest.approx(by_hand(quiet, "82/3/15")), 0)
    (factor,) = quietex("--show", "factors")
    assert factor["high95_db"] == pytest.approx(differences.mean() + 2 * differences.std())
    assert "adds up to 110" in cli("spbi", "--mix", "80/10/20").err


def test_the_reference_is_one_of_the_agencys_own_beside_the_published_surveys(example):
    assert set(spbi_corrections(example)["reference"]) == {"HRA"}
    load(example, "sites", SITES)
    load(example, "spb", SPB)
    rows = spbi_corrections(example, ["100/0/0"]).set_index(["surface", "year"])
    assert rows.loc[("Quietex", 2021), "correction_db"] == pytest.approx(80.2 - 78.5)


def test_a_log_is_read_at_the_spbis_own_speeds(empty):
    load(empty, "sites", SITES)
    load(empty, "passby", passby())
    at_85 = (80, round(84 + 25 * log10(85 / 90), 1), round(86 + 28 * log10(85 / 90), 1))
    assert spbi_corrections(empty, ["50/10/40"])["spbi_db"].item() == pytest.approx(
        by_hand(at_85, "50/10/40")
    )


@given(st.integers(0, 500), st.integers(0, 500), st.sampled_from(["/", "-", ", ", " % / "]))
def test_a_mix_reads_back_as_written(medium, heavy, joint):
    shares = ((1000 - medium - heavy) / 10, medium / 10, heavy / 10)
    assert parse_mix(joint.join(map(str, shares))) == shares
