"""The compiled kernel, against the published cases, a separate numpy version and closed forms."""

import numpy as np
import pytest
import shapely

from benchmarks import noisemap_numpy
from pavenoise.propagation.cnossos.bands import air_db_per_km, level_db
from pavenoise.propagation.cnossos.paths import PathSettings
from pavenoise.propagation.cnossos.polygons import valid, without_overlaps
from pavenoise.propagation.cnossos.scene import NO_SHAPES, Lines, Scene, around
from pavenoise.propagation.cnossos.terrain import Terrain, key_points
from pavenoise.propagation.cnossos.tracing import transfer
from pavenoise.validation.cnossos import checks

ROAD = np.array([shapely.LineString([(-300, 0), (300, 0)])])
FLAT = np.empty((0, 3, 3))


def scene(buildings=NO_SHAPES, roofs=(), zones=NO_SHAPES, g=(), triangles=FLAT):
    absorption = np.full((len(buildings), 8), 0.1)
    shapes, roofs, g = np.array(buildings, dtype=object), np.array(roofs, float), np.array(g, float)
    return Scene(shapes, roofs, NO_SHAPES, absorption, zones, g, 0.0, triangles)


def heard(town, xy, lines=ROAD, **settings):
    xy = np.array([xy], dtype=float)
    window = town.window(around(xy, 800))
    return transfer(window, Lines.of(lines), xy, town.ground_factor(xy), PathSettings(**settings))[0][0]


def test_every_published_case_holds():
    found = list(checks())
    kinds = ("Emission case", ", direct", ", reflection")
    assert [sum(kind in check.check for check in found) for kind in kinds] == [60, 28, 7]
    assert [check for check in found if not check.ok] == []


def test_a_line_over_hard_ground_has_its_closed_form():
    # ∫ dx / (10^1.1 · d²) with the ground's 3 dB. The air takes under 0.01 dB at 63 Hz.
    slant = np.hypot(20, 3.95)
    expected = 10 * np.log10(2 * np.arctan(300 / slant) / slant) - 11 + 3
    assert level_db(heard(scene(), (0, 20))[0, 0, 0]) == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize("seed", range(4))
def test_the_kernel_agrees_with_plain_numpy_in_a_random_town(seed):
    random = np.random.default_rng(seed)
    middles = shapely.points(random.uniform(-150, 150, (60, 2)))
    heights = random.uniform(2, 14, 60)
    houses = shapely.buffer(middles, 9, quad_segs=1)
    houses = without_overlaps(houses, heights)[0]
    zones = shapely.buffer(shapely.points(random.uniform(-150, 150, (6, 2))), 60, quad_segs=2)
    zones, g = without_overlaps(zones, np.arange(6.0))[0], random.uniform(0.2, 1, 6)
    lines = shapely.linestrings(random.uniform(-250, 250, (3, 3, 2)))
    points = random.uniform(-100, 100, (9, 2))
    for xy in points[~shapely.intersects_xy(shapely.union_all(houses), *points.T)][:2]:
        town = noisemap_numpy.Town(houses, heights, zones, g)
        expected, paths = noisemap_numpy.transfer(town, lines, xy, 200, air_db_per_km(15, 70))
        got = heard(scene(houses, heights, zones, g), xy, lines, radius_m=200)
        assert paths > 10
        np.testing.assert_allclose(level_db(got), level_db(expected), atol=1e-3)


@pytest.mark.parametrize("reflections", [0, 1])
def test_a_terrace_screens_as_one_block_even_on_the_index_lines(reflections):
    block = heard(scene([shapely.box(-50, 25, 50, 50)], [8]), (0, 75), reflections=reflections)
    houses = [shapely.box(x, y, x + 25, y + 12.5) for x in range(-50, 50, 25) for y in (25, 37.5)]
    overlapping = [shapely.box(-50, 25, 10, 50), shapely.box(-10, 25, 50, 50)]
    for parts in (houses, overlapping):
        got = heard(scene(parts, [8] * len(parts)), (0, 75), reflections=reflections)
        np.testing.assert_allclose(level_db(got), level_db(block), atol=1e-3)
    assert (level_db(block) < level_db(heard(scene(), (0, 75))) - 1).all()


def test_a_wall_across_the_road_adds_its_image_but_the_receivers_own_does_not():
    own, opposite = shapely.box(-400, 10.1, 400, 20), shapely.box(-400, -20, 400, -10)
    alone = heard(scene(), (0, 10))
    np.testing.assert_allclose(heard(scene([own], [30]), (0, 10), reflections=1), alone)
    added = heard(scene([opposite], [60]), (0, 10), reflections=1) - alone
    assert level_db(added[0, 0, 4]) == pytest.approx(
        level_db(0.9 * heard(scene(), (0, 30))[0, 0, 4]), abs=0.05
    )


def test_a_road_inside_a_building_is_silent():
    assert not heard(scene([shapely.box(-400, -5, 400, 5)], [6]), (0, 30)).any()


def test_level_land_at_any_height_is_flat_ground_and_a_bank_screens():
    x, y = (each.ravel() for each in np.meshgrid(np.arange(-400, 401, 8.0), np.arange(-80, 121, 4.0)))
    level = Terrain(key_points(np.column_stack([x, y, np.full(len(x), 250.0)]), 0.2))
    flat = level_db(heard(scene(), (0, 80)))
    np.testing.assert_allclose(level_db(heard(scene(triangles=level.triangles), (0, 80))), flat, atol=1e-3)
    points = np.column_stack([x, y, 250 + np.maximum(5 - np.abs(y - 20) / 2, 0)])
    bank = Terrain(key_points(points, 0.2))
    assert np.abs(bank.z(points[:, :2]) - points[:, 2]).max() <= 0.21
    assert len(bank.points) < len(points) / 3
    assert level_db(heard(scene(triangles=bank.triangles), (0, 80)))[0, 0, 4] < flat[0, 0, 4] - 10


def test_a_bow_tie_keeps_both_its_halves():
    assert shapely.area(valid(np.array([shapely.Polygon([(0, 0), (10, 10), (10, 0), (0, 10)])]))) == [50]
