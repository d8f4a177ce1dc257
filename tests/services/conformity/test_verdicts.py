"""Expected values are worked by hand from the levels given."""

import numpy as np
import pytest

from pavenoise.core.errors import InputError
from pavenoise.services.conformity import verdicts as conformity
from pavenoise.services.conformity.change import change_between
from pavenoise.services.conformity.labels import find_labels
from pavenoise.services.conformity.passby import passby_checks
from pavenoise.services.conformity.verdicts import Route, Setup
from pavenoise.services.network import lengths, overview
from tests.samples import NETWORK, POSTS, SITES, SPB, SURFACES, cpx, load

ROUTE, SETUP = Route("A99", "EB"), Setup("", "", 80.0)


@pytest.fixture
def surveyed(empty):
    load(empty, "surfaces", SURFACES)
    load(empty, "cpx", cpx([99.0] * 25), cpx([99.5] * 8 + [100.4] * 5 + [99.5] * 12, date="2022-06-14"))
    return empty


def test_the_finding_and_the_change(surveyed):
    sections = conformity.route_verdicts(surveyed, ROUTE, SETUP)
    assert conformity.finding(ROUTE, SETUP, sections[sections["date"] == "2022-06-14"]) == (
        "A99 EB, 14 June 2022, at 80 km/h: 1 of the 3 sections judged fails; the worst, from 1/160, "
        "is 0.3 dB over its limit."
    )
    assert change_between(sections, "2021-06-14", "2022-06-14")["change_db"].tolist() == pytest.approx(
        [0.5, 1.4, 0.5]
    )
    assert [overview.conformity_totals(surveyed, year) for year in (2021, 2022)] == [
        (0, 3, False),
        (1, 3, False),
    ]


def test_a_survey_stored_in_pieces_is_judged_whole(empty):
    load(empty, "surfaces", SURFACES)
    for text in (cpx([99.0] * 15, 1200), cpx([99.0] * 5, road="A1"), cpx([99.0] * 10)):
        load(empty, "cpx", text)
    assert conformity.verdicts(empty).query("road == 'A99'")["verdict"].tolist() == [
        "not assessed",
        *["pass"] * 3,
        "not assessed",
    ]


def test_a_road_never_surveyed_is_an_error_and_not_a_clean_sheet(surveyed):
    with pytest.raises(InputError, match=r"no CPX survey of A9\. .*A99"):
        conformity.verdicts(surveyed, "A9")


@pytest.mark.parametrize(("kind", "text"), [("network", NETWORK), ("posts", POSTS)])
def test_lengths_are_drawn_by_their_latest_verdict(surveyed, kind, text):
    assert lengths.latest_verdicts(surveyed, 2022)["geometry"].isna().all()
    load(surveyed, kind, text.replace("A99,P2/0A", "A99,1/2,52.36315,-0.42238\nA99,P2/0A"))
    assert "fail" not in set(lengths.latest_verdicts(surveyed, 2021)["verdict"])
    worst = lengths.latest_verdicts(surveyed, 2022).iloc[-1]
    assert (worst["verdict"], worst["start_m"], worst["end_m"]) == ("fail", 1160, 1260)
    assert worst["geometry"].centroid.x == pytest.approx(-0.44 + 0.0440488 * 1210 / 3000, abs=2e-5)


def test_a_crowded_map_gives_the_share_failing(surveyed, monkeypatch):
    monkeypatch.setattr(lengths, "MAX_LENGTHS", 2)
    [length] = lengths.latest_verdicts(surveyed, 2022).itertuples()
    assert (length.start_m, length.end_m, length.failing, length.judged) == (1000, 1500, 1, 3)


def test_a_label_keeps_out_of_the_end_zones_and_takes_its_pass_by_levels(empty):
    levels_db = np.tile([98.2, 99.0], 13)[:25]
    levels_db[:3], levels_db[8:13] = 98.6, [98.5, 98.6, 98.7, 98.6, 98.4]
    for kind, text in (("surfaces", SURFACES), ("cpx", cpx(levels_db)), ("sites", SITES), ("spb", SPB)):
        load(empty, kind, text)
    [label] = find_labels(empty, "A99").itertuples()
    assert (label.start_m, label.label_db, label.qualifies, label.spb_site_id) == (1160, 98.56, True, "007")
    assert label.label_light_db == pytest.approx(78.5 + 0.03 * ((0.7 * 24 + 18.5) / 2 - 20))
    [uneven] = find_labels(empty, "A99", start_m=1260, end_m=1500).itertuples()
    assert (uneven.qualifies, uneven.note) == (False, "needs a tolerance of 0.8 dB")
    with pytest.raises(InputError, match="100 to 1,000 m"):
        find_labels(empty, "A99", start_m=1000, end_m=1080)


def test_the_pass_by_check(empty):
    labelled = (
        "road,direction,start_m,end_m,surface,laid,label_light_db\nA99,EB,1000,1500,10mm,2020-06,78.0\n"
    )
    for kind, text in (("surfaces", labelled), ("sites", SITES), ("spb", SPB)):
        load(empty, kind, text)
    assert passby_checks(empty)[["margin_db", "verdict"]].values.tolist() == [[1.1, "pass"], [-0.1, "fail"]]
