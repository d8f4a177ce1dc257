"""Priorities, programmes and schemes by CNOSSOS-EU. The map, which other tests prove, is the reference."""

import numpy as np
import pandas as pd
import pytest
import shapely

from pavenoise.core.errors import InputError
from pavenoise.planning.priorities.options import Plan, Treatment, Valuation
from pavenoise.planning.schemes.file import build_scheme, parse_scheme, scheme_text
from pavenoise.propagation.engine import CNOSSOS, CRTN
from pavenoise.services.noisemap import works
from pavenoise.services.noisemap.hearing import advised_engine
from pavenoise.services.noisemap.maps import noise_map
from pavenoise.services.priorities.ranking import rank_sections
from pavenoise.services.programme.files import save_programme
from pavenoise.services.programme.planning import plan_programme
from pavenoise.services.schemes.schemes import assess_scheme, save_scheme
from tests.samples import load
from tests.services.noisemap.test_maps import points
from tests.services.noisemap.town import add

HALVES = [shapely.LineString([(-700, 0), (0, 0)]), shapely.LineString([(0, 0), (700, 0)])]
POROUS = Treatment("Drain", "porous", 90_000, 10, rsi_db=-7, ageing_db_per_year=0.3)


def street(ws, speed_kmh, homes, **columns):
    ends = {"start_m": [0, 700], "end_m": [700, 1400]}
    add(ws, "network", HALVES, section_id=["west", "east"], road="15", speed_kmh=speed_kmh, **ends)
    load(ws, "traffic", "road,year,section_id,aadt,heavy_pct\n15,2024,west,20000,8\n15,2024,east,20000,8")
    load(ws, "surfaces", "road,direction,start_m,end_m,surface,laid\n15,none,0,1400,HRA,2015-05")
    add(ws, "buildings", homes, **columns)
    return ws


@pytest.fixture
def town(empty):
    """The same ten homes by each half, but a warehouse hides those in the east."""
    homes = [shapely.box(x, 40, x + 10, 48) for side in (-450, 250) for x in range(side, side + 200, 20)]
    return street(empty, 50, [*homes, shapely.box(150, 12, 550, 30)], people=[3] * 20 + [0], height_m=9)


def line(*xy):
    return shapely.LineString(points(*xy)[["lon", "lat"]].to_numpy()).wkt


def test_a_ranking_counts_the_maps_people_and_sees_the_screen(town, cli):
    assert advised_engine(town, False).engine == CRTN
    rows = pd.DataFrame(cli("priorities", "--engine", "cnossos", "--year", 2026, "--format", "json").rows)
    assert (rows["section_id"].tolist(), set(rows["engine"])) == (["west", "east"], {"cnossos"})
    effects = noise_map(town).levels(2026).effects
    assert rows[["highly_annoyed", "sleep_disturbed"]].sum().tolist() == pytest.approx(effects[:2], rel=1e-4)
    # CRTN gives every such surface −1 dB at this speed, and so no benefit.
    assert rows["benefit"][0] > 2 * rows["benefit"][1] > 0
    assert set(rank_sections(town).table["engine"]) == {"crtn"}
    assert advised_engine(town, False).engine == CNOSSOS
    load(town, "receptors", points((-690, -200)).to_csv(index=False))
    assert advised_engine(town, False)[:2] == (CRTN, "the noise map does not cover all of the 15")


@pytest.mark.parametrize("basis", ["quiet", "whole-life"])
def test_a_programmes_outlook_is_what_the_map_shows_of_it(town, basis):
    plan = Plan(2027, (1e6,) * 3, forced=(("west", 2027),))
    programme = plan_programme(town, plan, Valuation((POROUS,), basis=basis, engine="cnossos"))
    noise, outlook = noise_map(town), programme.outlook.query("year == 2029")["highly_annoyed"].to_numpy()
    before = noise.levels(2029).effects.highly_annoyed
    after = noise.levels_from(works.under_programme(noise, programme, 2029), 2029).effects.highly_annoyed
    assert programme.summary["engine"] == "cnossos"
    assert outlook[0] == pytest.approx(before, rel=1e-3)
    assert outlook[0] - outlook[-1] == pytest.approx(before - after, rel=0.05)


def test_a_scheme_from_the_workspace_matches_one_typed_by_hand(empty):
    """A house 33.5 m from the line is 30 m from CRTN's edge, and hears 2·acos(33.5/600) of the road."""
    ws = street(empty, 90, [shapely.box(-2, 33.6, 2, 40)], people=[2.3])
    head = {"name": "Wall", "opening": 2030}
    wall = {"height_m": 3, "line": line((-690, 8.5), (690, 8.5))}
    placed = build_scheme(head | {"from_workspace": True, "barriers": [wall]})
    view = {"receiver": "House", "link": "A", "distance_m": 30, "angle_deg": 173.6, "soft_ground_share": 0.5}
    typed = head | {
        "links": [{"link": "A", "flow_18h": 19_000, "heavy_pct": 8, "speed_kmh": 90}],
        "surfaces": [{"link": "A", "surface": "HRA", "laid": 2015}],
        "receivers": [{"receiver": "House"}],
        "views": [
            view | {"scenario": "do-minimum"},
            view | {"scenario": "do-something", "barrier_height_m": 3, "barrier_distance_m": 5},
        ],
    }
    ours, theirs = (
        assess_scheme(ws, each, engine="cnossos").receivers.iloc[0]
        for each in (parse_scheme(scheme_text(placed)), build_scheme(typed))
    )
    for column in ("do_minimum_opening_db", "do_something_opening_db"):
        assert ours[column] == pytest.approx(theirs[column], abs=0.11)
        assert ours[f"lden_{column}"] == pytest.approx(theirs[f"lden_{column}"], abs=0.2)
    assert ours["lden_short_term_db"] < -5


def test_the_engine_adds_lden_and_leaves_la10_alone(example, cli):
    plain, both = (
        pd.DataFrame(cli("scheme", "example", *flags, "--format", "json").rows)
        for flags in ([], ["--engine", "cnossos"])
    )
    pd.testing.assert_frame_equal(both[plain.columns], plain)
    assert (np.sign(both["lden_short_term_db"]) == np.sign(both["short_term_db"]))[
        both["short_term_db"].abs() > 2
    ].all()


def test_a_new_road_shows_on_the_map_as_the_scheme_has_it(town):
    road = {"link": "Relief", "scenario": "do-something"}
    traffic = {"flow_18h": 15_000, "heavy_pct": 10, "speed_kmh": 80, "line": line((100, 80), (600, 80))}
    document = {"name": "Relief", "opening": 2030, "from_workspace": True, "links": [road | traffic]}
    scheme = build_scheme(document | {"surfaces": [road | {"surface": "10mm", "laid": 2030}]})
    save_scheme(town, scheme)
    found = assess_scheme(town, scheme, engine="cnossos").receivers
    assert (len(found), set(found["short_term_band"])) == (10, {"major increase"})
    (before, after), _, year = works.compared(noise_map(town), "scheme:Relief")
    before.noise.compute()
    after.noise.compute()
    east = after.levels(year).buildings["lden_db"][10:20].to_numpy()
    assert found["lden_do_something_opening_db"].to_numpy() == pytest.approx(east, abs=0.3)
    assert (east > before.levels(year).buildings["lden_db"][10:20] + 5).all()


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ({}, "changes nothing"),
        ({"barriers": [{"height_m": 3, "line": "LINESTRING (560000 6220000, 560100 6220000)"}]}, "longitude"),
        ({"surfaces": [{"link": "wset", "surface": "10mm", "laid": 2030}]}, "wset is no section"),
        ({"barriers": [{"height_m": 3, "line": "LINESTRING (9 56, 9.001 56)"}]}, "No home lies within 300 m"),
    ],
)
def test_a_scheme_that_cannot_be_placed_says_why(town, rows, said):
    with pytest.raises(InputError, match=said):
        assess_scheme(town, build_scheme({"name": "S", "opening": 2030, "from_workspace": True} | rows))


def test_the_map_sets_a_whole_life_programme_against_renewal_like_for_like(town):
    # HRA of 2015 has a life of 20 years. The west takes 10-year porous asphalt in 2027, and again when due.
    plain = Treatment("Plain", "HRA", 60_000, 20, rsi_db=-1, ageing_db_per_year=0.1)
    plan = Plan(2027, (1e6,) * 9, forced=(("west", 2027),), excluded=("east",))
    programme = plan_programme(town, plan, Valuation((POROUS, plain), basis="whole-life", price=1e5))
    save_programme(town, "Nine years", programme)
    (least, planned), _, _ = works.compared(noise_map(town), "programme:Nine years")

    def rsi_db(case, year):
        return case.sources_in(year).sections.set_index("section_id").loc[["west", "east"], "rsi_db"].tolist()

    assert rsi_db(least, 2034) == noise_map(town).sources(2034).sections["rsi_db"].tolist()
    assert rsi_db(least, 2035) == pytest.approx([-1, -1])
    assert rsi_db(least, 2045) == pytest.approx([0, 0])
    last = programme.works["year"].max()
    assert set(programme.works["treatment"]) == {"Drain"}
    # What was kept out is renewed in the year after the programme, 2036.
    assert rsi_db(planned, 2045) == pytest.approx([-7 + 0.3 * ((2045 - last) % 10), -0.1])
