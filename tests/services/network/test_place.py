"""Expected values are known by construction: the road runs due east, and its posts are 20 km + x."""

import numpy as np
import pandas as pd
import pytest

from pavenoise.core.errors import InputError
from pavenoise.services.network import place
from pavenoise.store.change import changing
from tests.network import roads


def store(ws, sections, posts=None, provenance="imported"):
    records = pd.DataFrame(sections)
    with changing(ws, "import", "A road") as change:
        change.add("network", records.assign(geometry=[g.wkb for g in records["geometry"]]), provenance)
        if posts is not None:
            change.add("posts", posts, provenance)
    return ws


@pytest.fixture
def posted(empty):
    x = np.arange(100, 4000, 100.0)
    numbers_m = 20_000 + x
    x[20] += 350
    return store(empty, roads.dual(), roads.posts(x, numbers_m))


def test_a_point_gets_its_carriageway_and_post_and_the_post_leads_back(posted):
    lat, lon = roads.degrees(1530, -12)
    [found] = place.locate_points(posted, lat, lon).itertuples()
    assert (found.road, found.direction, found.marker_post, found.section_id) == ("A1", "WB", "21/530", "W1")
    [back] = place.locate_post(posted, "a 1", found.marker_post, "westbound").itertuples()
    assert (back.lat, back.lon) == pytest.approx(np.concatenate(roads.degrees(1530, -10)), abs=2e-6)


def test_a_heading_picks_the_further_carriageway(posted):
    found = place.locate_points(posted, *roads.degrees(1530, -5), heading_deg=90)
    assert found["direction"].tolist() == ["EB"]


def test_points_that_do_not_fit_are_reported_not_forced(posted):
    lat, lon = roads.degrees([500, 500, 500], [750, 10, 10])
    found = place.locate_points(
        posted, [*lat, np.nan], [*lon, np.nan], road=["", "M9", "", ""], heading_deg=[np.nan, np.nan, 0, 0]
    )
    assert found["chainage_m"].isna().all()
    assert found["offset_m"][0] == pytest.approx(740, abs=0.1)
    assert [note.split()[:2] for note in found["note"]] == [
        ["more", "than"],
        ["no", "such"],
        ["travelling", "across"],
        ["no", "position"],
    ]


@pytest.mark.parametrize(
    ("road", "post", "why"),
    [
        ("A1", "90/0", "posts run from 20/1 to 23/9"),
        ("M9", "1/0", "not in the network"),
        ("A1", "x", "not a"),
    ],
)
def test_an_unknown_post_says_why(posted, road, post, why):
    with pytest.raises(InputError, match=why):
        place.locate_post(posted, road, post)


def test_a_length_along_an_unposted_road_never_poses_as_a_post(empty):
    ws = store(empty, roads.dual())
    with pytest.raises(InputError, match="no marker posts"):
        place.locate_post(ws, "A1", "1/5")
    [found] = place.locate_chainage(ws, "A1", 1500, "EB").itertuples()
    assert (found.marker_post, found.basis) == ("", "length")


def test_fictional_roads_take_no_real_points(empty):
    ws = store(empty, roads.dual(), provenance="simulated")
    with pytest.raises(InputError, match="no network"):
        place.locate_points(ws, *roads.degrees(500, 10))
    assert place.locate_points(ws, *roads.degrees(500, 10), simulated=True)["located"].all()


def test_routes_follow_a_change_to_the_network(posted):
    assert place.route_table(posted)["breaks"].tolist() == [0, 0]
    store(posted, [roads.section("E9", [(6000, 10), (7000, 10)])])
    assert place.route_table(posted)[["sections", "breaks"]].to_numpy().tolist() == [[5, 1], [4, 0]]


def test_locate_command_converts_both_ways(posted, cli):
    [there] = cli("locate", "--road", "A1", "--post", "P22/5A", "--format", "json").rows
    [back] = cli("locate", "--lat", there["lat"], "--lon", there["lon"], "--format", "json").rows
    assert (back["direction"], back["marker_post"]) == ("EB", "22/5")


def test_locate_command_reads_a_file(posted, cli, write):
    file = write("Ref,Easting,Northing,Road\n007,450500,250012,a1\n008,450500,251000,\n")
    outcome = cli("locate", file, "--format", "json")
    assert [(row["id"], row["marker_post"]) for row in outcome.rows] == [("007", "20/5"), ("008", "")]
    assert "1 of 2" in outcome.err


@pytest.mark.parametrize(
    "flags", [[], ["--lat", "52"], ["--post", "1/2"], ["--post", "1/2", "--chainage", "5"]]
)
def test_locate_command_wants_one_place(cli, flags):
    assert cli("locate", *flags).code == 2


def test_routes_command_lists_the_misplaced_post(posted, cli):
    assert [row["marker_post"] for row in cli("routes", "--misplaced", "--format", "json").rows] == ["22/1A"]
    assert len(cli("routes", "--sections", "--road", "a1", "--format", "json").rows) == 8
    assert cli("routes", "--road", "M9").code == 1
