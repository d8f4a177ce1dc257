"""A carriageway keeps one name along its whole length, and its twin has the other."""

import numpy as np
import pytest
import shapely
import shapely.ops
from hypothesis import given
from hypothesis import strategies as st

from pavenoise.network.names import OPPOSITE
from pavenoise.network.one_way import directions_of_travel


def named(middle, gap_m=0.0):
    """The names given to the sections of a dual carriageway: those with its line, and those against it."""
    left = np.gradient(middle, axis=0)[:, ::-1] * (-1, 1)
    sides = [middle + aside * left / np.hypot(*left.T)[:, None] for aside in (10, -10)]
    pieces = [
        [shapely.LineString(xy[at : at + 4]) for at in range(0, len(xy) - 3, 3)]
        for xy in (sides[0], sides[1][::-1])
    ]
    lines = np.array([shapely.ops.substring(line, gap_m, line.length) for side in pieces for line in side])
    names = directions_of_travel(lines, np.ones(len(lines), bool))
    return set(names[: len(pieces[0])]), set(names[len(pieces[0]) :])


@given(st.floats(0, 2 * np.pi), st.floats(0, 1.9), st.sampled_from([0.0, 40.0]))
def test_round_every_bend(bearing, swing, gap_m):
    """At the greatest swing, parts of the road run backwards."""
    headings = bearing + swing * np.sin(np.linspace(0, 4 * np.pi, 120))
    [one], [other] = named(
        np.cumsum(100 * np.column_stack([np.sin(headings), np.cos(headings)]), axis=0), gap_m
    )
    assert other == OPPOSITE[one]


@pytest.mark.parametrize(
    ("step", "name"), [((0, 1), "NB"), ((0.3, -1), "SB"), ((1, 0.4), "EB"), ((-1, 0), "WB")]
)
def test_by_the_compass(step, name):
    headings = np.arctan2(*step) + 0.1 * np.sin(np.arange(30))
    assert named(np.cumsum(100 * np.column_stack([np.sin(headings), np.cos(headings)]), axis=0))[0] == {name}


def test_a_ring_road():
    angles = np.linspace(0, 1.99 * np.pi, 100)
    assert named(2000 * np.column_stack([np.sin(angles), np.cos(angles)])) == ({"CW"}, {"AC"})


def test_a_gyratory_does_not_carry_one_name_down_both_sides():
    turn = [(30 * np.cos(angle), 1000 + 30 * np.sin(angle)) for angle in np.linspace(np.pi, 0, 9)]
    xy = [(-30, 0), *turn, (30, 0)]
    lines = np.array([shapely.LineString(xy[at : at + 2]) for at in range(len(xy) - 1)])
    names = directions_of_travel(lines, np.ones(len(lines), bool))
    assert (names[0], names[-1]) == ("NB", "SB")
