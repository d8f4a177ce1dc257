import numpy as np
import pandas as pd
import pytest
import shapely

from pavenoise.ingest.land import land
from pavenoise.services.example.simulate import simulate
from pavenoise.services.network import place
from pavenoise.services.priorities.ranking import rank_sections
from tests.network import roads
from tests.services.planning_cases import add, network, surface

FILLED = ("surfaces", "cpx", "traffic", "receptors")


@pytest.fixture
def real(empty):
    slip = roads.section("S1", [(0, 20), (300, 20)], function="slip road", lanes=1)
    sections = [*network(), slip | {"geometry": slip["geometry"].wkb}]
    return add(empty, network=sections, surfaces=[surface(0, 1000, "HRA", "2015-06")])


def test_every_lane_of_every_section_is_surveyed_and_marked(real, cli):
    added = {row["kind"]: row["records"] for row in cli("simulate", "--surveys", 3, "--format", "json").rows}
    # 12 lane-km and a slip road of 300 m, at 20 m a segment; the slip road's last may be a sliver.
    assert added["cpx"] in (3 * 615, 3 * 616)
    assert {table: len(real.read(table, provenance="simulated")) for table in FILLED} == added
    assert len(real.read("surfaces", provenance="imported")) == 1
    assert not real.read("cpx").duplicated(["direction", "link", "lane", "date", "start_m"]).any()
    ranking = rank_sections(real, simulated=True)
    assert (ranking.measure, ranking.table["rank"].count()) == ("annoyed", 7)


def test_a_seed_gives_the_same_data_and_a_new_run_replaces_the_old(real):
    def run(seed):
        simulate(real, 2, seed)
        return real.read("cpx")["cpx_db"].to_numpy()

    first, other, again = run(1), run(2), run(1)
    assert np.array_equal(first, again)
    assert len(other) == len(first)
    assert not np.array_equal(first, other)


def test_it_needs_a_network_and_a_sensible_number_of_surveys(empty, cli):
    assert "no network to fill" in cli("simulate").err
    assert cli("simulate", "--surveys", 1000).code == 1


def test_without_a_real_network_it_refills_the_fictional_roads_alone(example):
    trials = example.read("cpx", road="A14")
    simulate(example, 1, 9)
    pd.testing.assert_frame_equal(example.read("cpx", road="A14"), trials)
    assert example.read("cpx", road="FICTIONAL MOTORWAY")["lane"].nunique() == 3


def test_the_fictional_network_is_unbroken_on_land_and_far_from_the_published_sites(example):
    sections = place.sections(example, simulated=True)
    sections = sections[sections["road"].str.startswith("FICTIONAL")]
    assert len(sections) > 300
    assert shapely.within(sections.geometry.to_numpy(), land()).all()
    sites = example.read("sites")
    assert sections.union_all().distance(shapely.multipoints(sites[["lon", "lat"]].to_numpy())) > 0.3
    assert not place.routes(example, simulated=True).breaks["road"].isin(sections["road"]).any()
