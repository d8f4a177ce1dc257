import pandas as pd
import pytest

from pavenoise.core.resources import published_table
from pavenoise.services.conformity.verdicts import verdicts
from pavenoise.services.example import trials
from pavenoise.services.measurement.surveys import sites, surveys
from pavenoise.services.network import overview


def test_the_published_surveys_give_their_printed_rsi(example):
    found = surveys(example)
    assert (len(sites(example)), len(found), set(found["provenance"])) == (28, 94, {"published"})
    assert (found["rsi_db"] - found["reported_rsi_db"]).abs().max() < 0.1


def test_the_profiles_pass_through_the_sixteen_printed_levels(example):
    spots = published_table("cpx-at-sites").merge(
        sites(example)[["site_id", "road", "direction", "chainage_m"]]
    )
    pairs = spots.merge(
        example.read("cpx"), on=["road", "direction", "date", "ref_speed_kmh"], suffixes=("_printed", "")
    )
    pairs = pairs[pairs["chainage_m"].between(pairs["start_m"], pairs["end_m"], inclusive="left")]
    assert len(pairs) == 16
    assert pairs["cpx_db"].tolist() == pairs["cpx_db_printed"].tolist()


def test_no_real_road_appears_to_fail(example):
    rows = verdicts(example)
    assert set(rows["provenance"]) == {"simulated"}
    assert set(rows.loc[rows["road"] == "A14", "verdict"]) == {"pass", "not assessed"}
    assert {"fail", "incomplete"} < set(rows.loc[rows["road"] == trials.FICTIONAL_ROAD, "verdict"])
    assert len(example.read("surfaces", road="A14", label_speed_kmh=80)) == 9


def test_the_generator_is_seeded():
    pd.testing.assert_frame_equal(trials.tables()["cpx"], trials.tables()["cpx"])


@pytest.mark.parametrize(
    ("text", "site_ids"),
    [
        ("bangor", ["bangor-1", "bangor-2"]),
        ("m 5", ["taunton-1", "taunton-2"]),
        ("A14 56/8", ["thrapston-2", "thrapston-3"]),
        ("a14 wb MP 4/5", ["stanford-1"]),
        ("A14 17/20", ["creeting-1"]),
        ("(*", []),
    ],
)
def test_search(example, text, site_ids):
    assert overview.search(example, text).site_ids == site_ids
