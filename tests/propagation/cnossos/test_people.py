"""Expected values are worked by hand from section 2.8 of Annex II, and from Annex III."""

import numpy as np
import pytest
import shapely

from pavenoise.propagation.cnossos.exposure import band_of, effects, heart_risk
from pavenoise.propagation.cnossos.facades import facade_points, loudest, resident_shares


def test_walls_are_cut_into_equal_parts_and_party_walls_have_no_receivers():
    found = facade_points(np.array([shapely.box(0, 0, 12, 4), shapely.box(12, 0, 17, 4, ccw=False)]))
    points = [sorted(map(tuple, found.xy[found.building == n].round(2).tolist())) for n in (0, 1)]
    assert points[0] == [(-0.1, 2), (2, -0.1), (2, 4.1), (6, -0.1), (6, 4.1), (10, -0.1), (10, 4.1)]
    assert points[1] == [(14.5, -0.1), (14.5, 4.1), (17.1, 2)]


def test_short_walls_count_as_one_wherever_the_ring_starts():
    ring = [(0, 0), (10, 0), (10, 2), (10, 4), (10, 6), (0, 6)]
    sets = [
        sorted(facade_points(np.array([shapely.Polygon(ring[n:] + ring[:n])])).xy.round(6).tolist())
        for n in range(len(ring))
    ]
    assert all(each == sets[0] for each in sets)
    assert [xy for xy in sets[0] if xy[0] > 10] == [[10.1, 1.5], [10.1, 4.5]]
    assert len(facade_points(np.array([shapely.Point(0, 0).buffer(5)])).xy) == 7
    assert len(facade_points(np.array([shapely.box(0, 0, 1, 1)])).xy) == 0


def test_a_courtyard_has_receivers():
    block = shapely.box(0, 0, 30, 30).difference(shapely.box(10, 10, 20, 20))
    assert len(facade_points(np.array([block])).xy) == 24 + 8


def test_flats_share_the_louder_half_and_a_house_takes_its_loudest():
    building, level_db = np.array([0] * 5 + [1] * 3 + [3]), np.array([50, 70, 60, np.nan, 55, 40, 42, 41, 30])
    shares = resident_shares(building, level_db, np.array([False, True, False, False]))
    assert shares.tolist() == [0, 0.5, 0.5, 0, 0, 0, 1, 0, 1]
    assert loudest(building, level_db, 4).tolist() == [1, 6, -1, 8]


def test_bands_and_harm():
    assert band_of(np.array([np.nan, 54.99, 55, 59.99, 88]), 55, 75).tolist() == [0, 0, 55, 55, 75]
    lden_db, people = np.array([55.0, 65, 75, np.nan]), np.full(4, 100.0)
    assert heart_risk(lden_db[:3]) == pytest.approx([1.0155, 1.0968, 1.1845], abs=1e-4)
    excess = (0.0155 + 0.0968 + 0.1845) / 4
    expected = (10.99 + 20.87 + 37.59, 4.25 + 8.78 + 15.82, excess / (1 + excess))
    assert effects(lden_db, people, lden_db - 5, people) == pytest.approx(expected, rel=1e-3)
