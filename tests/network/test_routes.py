"""Expected values are the construction's own geometry; 2 cm allows for the datum round trip."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from pavenoise.network import lookup
from pavenoise.network.routes import build_routes
from tests.network.roads import NO_POSTS, degrees, dual, network, posts, section


def near(expected):
    return pytest.approx(expected, abs=0.02, nan_ok=True)


def chainage(routes, x, y=10, **wishes):
    return routes.locate(*degrees(x, y), **wishes)["chainage_m"].to_numpy()


def starts(routes, direction="EB"):
    own = routes.sections[routes.sections["direction"] == direction]
    return dict(zip(own["section_id"], own["start_m"].round(1), strict=True))


@given(st.permutations(range(8)), st.lists(st.booleans(), min_size=8, max_size=8))
def test_order_and_drawing_direction_of_sections_do_not_matter(order, backwards):
    sections = dual()
    for entry, turned in zip(sections, backwards, strict=True):
        entry["geometry"] = entry["geometry"].reverse() if turned else entry["geometry"]
    routes = build_routes(network(sections[n] for n in order), NO_POSTS)
    assert starts(routes) == {"E0": 0, "E1": 1000, "E2": 2000, "E3": 3000}
    assert starts(routes, "WB") == {"W3": 0, "W2": 1000, "W1": 2000, "W0": 3000}
    assert routes.breaks.empty
    assert not routes.table["calibrated"].any()


def test_a_missing_section_is_a_break_that_keeps_its_length():
    routes = build_routes(network(s for s in dual() if s["section_id"] != "E1"), NO_POSTS)
    assert routes.breaks[["start_m", "end_m", "gap_m"]].to_numpy().tolist() == [near([1000, 2000, 1000])]
    assert np.isnan(routes.position("A1", "EB", "", [500, 1500, 4100, -5, np.nan])[0]).tolist() == [
        0,
        1,
        1,
        1,
        1,
    ]
    whole, across, within = routes.lines("A1", "EB", "", [100, 900, 1200], [300, 2200, 1300])
    assert gpd.GeoSeries([whole, across], crs=4326).to_crs(27700).length.tolist() == near([200, 300])
    assert across.geom_type == "MultiLineString"
    assert within is None


def test_slip_roads_are_on_no_route_but_have_a_chainage_of_their_own():
    slip = section("S1", [(1000, 10), (1000, 310)], function="slip road")
    routes = build_routes(network([*dual(), slip]), NO_POSTS)
    assert "S1" not in set(routes.sections["section_id"])
    assert not routes.locate(*degrees(1000, 200))["located"][0]
    assert np.ravel(routes.position("A1", "EB", "S1", 100)) == pytest.approx(
        np.ravel(degrees(1000, 110)), abs=1e-6
    )


def test_a_second_bore_shares_the_chainage_and_a_spur_has_its_own():
    bore = section("B", [(1000, 60), (1500, 60)])
    spur = section("S", [(2500, 200), (2600, 700)])
    routes = build_routes(network([*dual(), bore, spur]), NO_POSTS)
    assert chainage(routes, 1200, 60) == near([1200])
    assert routes.table.set_index(["direction", "link"])["end_m"].round().to_dict() == {
        ("EB", ""): 4000,
        ("EB", "spur S"): 510,
        ("WB", ""): 4000,
    }


def test_a_ring_road_runs_the_way_it_is_named():
    angles = np.linspace(0, 2 * np.pi, 9)
    corners = np.column_stack([np.cos(angles), np.sin(angles)]) * 2000
    drawn_anticlockwise = [section(f"R{n}", corners[n : n + 2], "CW") for n in range(8)]
    routes = build_routes(network(drawn_anticlockwise), NO_POSTS)
    order = [int(name[1]) for name in routes.sections["section_id"]]
    assert set(np.diff(order) % 8) == {7}


def test_stated_chainage_is_kept_whichever_way_it_runs():
    sections = [
        section("W1", [(2000, 0), (1000, 0)], "WB", start_m=52_000, end_m=51_000),
        section("W0", [(1000, 0), (0, 0)], "WB", start_m=51_000),
    ]
    routes = build_routes(network(sections), NO_POSTS)
    assert chainage(routes, [250, 1750], 0, heading_deg=270) == near([50_250, 51_750])
    assert routes.table["basis"].tolist() == ["network"]


def test_sections_without_a_stated_chainage_continue_from_those_with_one():
    sections = dual()[:4]
    sections[1] |= {"start_m": 8000, "end_m": 9000}
    assert chainage(build_routes(network(sections), NO_POSTS), [500, 3500]) == near([7500, 10_500])


def test_posts_calibrate_both_carriageways_by_interpolation():
    routes = build_routes(network(dual()), posts([500, 1520, 2500], [20_000, 21_000, 22_000]))
    assert chainage(routes, [1010, 100, 3000]) == near([20_500, 19_600, 22_500])
    assert chainage(routes, 1010, -10) == near([20_500])
    assert (routes.sections["start_m"] < routes.sections["end_m"]).all()


@given(st.integers(0, 38), st.sampled_from([-900, -250, -60, 60, 250, 900]))
def test_one_stray_post_is_flagged_and_bends_nothing(stray, shift_m):
    x = np.arange(39) * 100.0 + 1100
    moved = x + shift_m * (np.arange(39) == stray)
    routes = build_routes(network(dual(6)), posts(moved, x + 7000))
    at_an_end = stray in (0, 38) and abs(shift_m) < 100
    # A small step at the very end may be real: no post beyond it can say otherwise.
    if not at_an_end:
        assert np.flatnonzero(routes.posts["misplaced"]).tolist() == [stray]
        assert chainage(routes, x) == near(x + 7000)
    assert chainage(routes, x[2:-2]) == near(x[2:-2] + 7000)


def test_a_post_in_a_field_is_flagged_with_or_without_a_network():
    x = np.arange(10) * 100.0
    given_posts = posts(x, x, y=np.where(x == 500, 600, 15))
    for sections in (network(dual()), gpd.GeoDataFrame()):
        assert build_routes(sections, given_posts).posts["misplaced"].tolist() == (x == 500).tolist()


def test_two_posts_that_contradict_each_other_calibrate_nothing():
    routes = build_routes(network(dual()), posts([500, 1500], [20_000, 60_000]))
    assert not routes.table["calibrated"].any()
    assert routes.posts["misplaced"].all()


def test_numbers_that_restart_become_another_link():
    x = np.arange(40) * 100.0 + 50
    routes = build_routes(network(dual()), posts(x, np.where(x < 2500, x - 50, x - 2550)))
    found = routes.locate(*degrees([1050, 3550], 10))
    assert found["chainage_m"].tolist() == near([1000, 1000])
    assert found["link"].tolist() == ["", "part 2"]
    assert not routes.posts["misplaced"].any()


def test_a_jump_in_the_numbers_is_a_break_and_is_not_spread_along_the_road():
    x = np.arange(40) * 100.0 + 50
    routes = build_routes(network(dual()[:4]), posts(x, np.where(x < 2500, x, x + 5000)))
    assert chainage(routes, [2480, 2520]) == near([2480, 7520])
    assert routes.breaks[["start_m", "end_m", "gap_m"]].to_numpy().tolist() == [near([2500, 7500, 0])]


def test_heading_chooses_the_carriageway_even_when_the_other_is_nearer():
    routes = build_routes(network(dual()), NO_POSTS)
    found = routes.locate(*degrees([500] * 4, 6), heading_deg=[90, 270, np.nan, 0])
    assert found["direction"].tolist() == ["EB", "WB", "EB", "EB"]
    assert found["offset_m"].tolist() == near([4, 16, 4, 4])
    assert found["located"].tolist() == [True, True, True, False]
    assert found["wrong_way"].tolist() == [False, False, False, True]


def test_a_road_without_a_direction_takes_traffic_both_ways():
    routes = build_routes(network([section("T", [(0, 0), (1000, 0)], "")]), NO_POSTS)
    assert chainage(routes, [200, 200], 0, heading_deg=[90, 270], direction=["EB", "WB"]) == near([200, 200])


def test_far_points_are_reported_against_their_own_road_and_never_forced():
    other = section("X", [(0, 745), (1000, 745)], road="M2")
    routes = build_routes(network([*dual(), other]), NO_POSTS)
    found = routes.locate(*degrees([500] * 3, 750), road=["A1", "", "B9"])
    assert found["offset_m"].tolist() == near([740, 5, np.nan])
    assert found["located"].tolist() == [False, True, False]
    assert found["chainage_m"].isna().tolist() == [True, False, True]


@pytest.mark.parametrize("count", [3, 4000])
def test_nearest_agrees_with_shapely_at_every_distance(count):
    random = np.random.default_rng(count)
    walks = [random.uniform(0, 1500, 2) + random.normal(0, 80, (12, 2)).cumsum(axis=0) for _ in range(12)]
    sections = network(section(f"S{n}", walk, road=f"A{n}") for n, walk in enumerate(walks))
    lat, lon = degrees(*random.uniform(-500, 2000, (2, count)))
    points = gpd.GeoSeries.from_xy(lon, lat, crs=4326).to_crs(27700).to_numpy()
    distances = shapely.distance(points[:, None], sections.to_crs(27700).geometry.to_numpy())
    found = build_routes(sections, NO_POSTS).locate(lat, lon)
    assert found["offset_m"].to_numpy() == pytest.approx(distances.min(axis=1), abs=1e-6)
    assert found["section_id"].tolist() == [f"S{n}" for n in distances.argmin(axis=1)]


@given(st.floats(19_500, 23_490), st.sampled_from(["EB", "WB"]))
def test_position_and_locate_undo_each_other(chainage_m, direction):
    routes = build_routes(network(dual()), posts([500, 1520, 2500], [20_000, 21_000, 22_000]))
    found = routes.locate(*routes.position("A1", direction, "", chainage_m)).iloc[0]
    assert (found["direction"], found["chainage_m"]) == (direction, near(chainage_m))


def test_outside_britain_lengths_are_still_metres():
    line = shapely.LineString([(153.0, -27.5), (153.0, -27.49)])
    sections = network([section("Q", [(0, 0), (1, 1)], "NB") | {"geometry": line}])
    # A hundredth of a degree of meridian at 27.5° is 1108.1 m, and UTM's central scale is 0.9996.
    assert build_routes(sections, NO_POSTS).table["end_m"][0] == pytest.approx(1108.1 * 0.9996, abs=0.2)


def test_nothing_at_all_gives_empty_tables_and_locates_nothing():
    routes = build_routes(gpd.GeoDataFrame(), pd.DataFrame())
    assert [len(t) for t in (routes.table, routes.sections, routes.breaks, routes.posts)] == [0, 0, 0, 0]
    assert routes.locate([52.0], [-1.0])["located"].tolist() == [False]
    assert routes.lines("A1", "EB", "", [0], [10]).tolist() == [None]


def test_a_post_letter_names_the_carriageway():
    routes = build_routes(network(dual()), posts([500, 1500], [20_000, 21_000]))
    sides = {letter: lookup.places_of_post(routes, "A1", 20_500, letter) for letter in ("A", "B", "")}
    assert [side["direction"].tolist() for side in sides.values()] == [["EB"], ["WB"], ["EB", "WB"]]


def test_no_marker_post_is_named_far_past_the_posts():
    routes = build_routes(network(dual()), posts([500, 1500], [20_000, 21_000]))
    named = lookup.with_marker_posts(routes, routes.locate(*degrees([790, 3900], 10)))
    assert named["marker_post"].tolist() == ["20/290", ""]
    assert named["basis"].tolist() == ["posts", "beyond the posts"]


def test_posts_alone_give_a_position_between_them():
    routes = build_routes(gpd.GeoDataFrame(), posts([0, 100], [4900, 5000]))
    place = lookup.places_of_post(routes, "A1", 4960).iloc[0]
    assert [place["lat"], place["lon"]] == pytest.approx(np.ravel(degrees(60, 15)), abs=1e-6)
    assert lookup.places_of_post(routes, "A1", 5100).empty


def test_published_sites_lie_where_an_independent_survey_of_the_files_put_them(outside):
    from benchmarks.place_data import england
    from pavenoise.core.resources import published_table

    sites = published_table("sites").set_index("site_id").loc[["burnley-2", "huntingdon-1", "burnley-1"]]
    sections = england()
    routes = build_routes(sections[sections["road"].isin(["M65", "A14"])], NO_POSTS)
    found = routes.locate(sites["lat"].astype(float), sites["lon"].astype(float), road=sites["road"])
    assert found["offset_m"][:2].tolist() == pytest.approx([740, 2000], rel=0.02)
    assert found["located"].tolist() == [False, False, True]
