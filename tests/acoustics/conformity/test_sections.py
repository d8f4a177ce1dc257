"""Expected values are worked by hand from the rule of PPR485 section 5.4.2, or by the plain loop below."""

from decimal import ROUND_HALF_UP, Decimal
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pavenoise.acoustics.conformity.label import best_window
from pavenoise.acoustics.conformity.sections import ConformitySettings, CpxSegments, assess
from pavenoise.core.errors import InputError

ROUTE = {"road": "A1", "direction": "NB", "link": "", "lane": "", "provenance": "imported"}


def surface(start_m=0, end_m=500, **others):
    label = {"label_cpx_db": 98.6, "label_speed_kmh": 80.0, "label_tyre": "", "product": ""}
    return (
        ROUTE
        | label
        | {"start_m": float(start_m), "end_m": float(end_m), "surface": "10mm", "laid": "2020-06"}
        | others
    )


def survey(starts_m=range(0, 500, 20), level_db=99.0, **others):
    start_m = np.array(starts_m, dtype=float)
    key = {"date": "2021-06", "tyre": "", "ref_speed_kmh": 80.0, "valid": True}
    return pd.DataFrame(
        ROUTE | key | {"start_m": start_m, "end_m": start_m + 20, "cpx_db": level_db} | others
    )


def judged(cpx, *surfaces, **settings):
    table = pd.DataFrame(surfaces) if surfaces else pd.DataFrame([surface()]).iloc[:0]
    return assess(CpxSegments.from_table(cpx), table, ConformitySettings(**settings))


def sections(rows):
    rows = rows[rows["verdict"] != "not assessed"]
    return list(zip(rows["start_m"], rows["verdict"], strict=True))


def test_end_zones_and_the_remainder_are_not_assessed():
    rows = judged(survey(range(0, 300, 20)), surface(end_m=300))
    assert rows[["start_m", "end_m", "verdict"]].values.tolist() == [
        [0, 60, "not assessed"],
        [60, 160, "pass"],
        [160, 300, "not assessed"],
    ]


@pytest.mark.parametrize(
    ("level_db", "verdict"), [(100.1, "pass"), (100.14, "pass"), (100.15, "fail"), (100.16, "fail")]
)
def test_the_verdict_agrees_with_the_rounded_figures(level_db, verdict):
    assert {each for _, each in sections(judged(survey(level_db=level_db), surface()))} == {verdict}


@pytest.mark.parametrize("fault", ["missing", "invalid", "short"])
@pytest.mark.parametrize("at_m", [60, 100, 140])
def test_a_faulty_segment_spoils_its_own_section_and_shifts_no_other(fault, at_m):
    cpx = survey()
    there = cpx["start_m"] == at_m
    cpx = {
        "missing": cpx[~there],
        "invalid": cpx.assign(valid=~there),
        "short": cpx.assign(end_m=cpx["end_m"] - 8 * there),
    }[fault]
    rows = judged(cpx, surface())
    assert sections(rows) == [(60, "incomplete"), (160, "pass"), (260, "pass")]
    assert rows.loc[rows["verdict"] == "incomplete", "cpx_db"].isna().all()


@pytest.mark.parametrize(
    ("laid", "surveyed", "verdict"),
    [
        ({"label_speed_kmh": 50.0}, {}, "no label"),
        ({"label_cpx_db": np.nan}, {}, "no label"),
        ({"label_tyre": "H1"}, {"tyre": "P1"}, "no label"),
        ({"label_tyre": "P1"}, {}, "no label"),
        ({}, {"tyre": "H1"}, "no label"),
        ({}, {"tyre": "OBSI"}, "no label"),
        ({"label_tyre": "H1"}, {"tyre": "H1"}, "pass"),
        ({"lane": "2"}, {"lane": "1"}, "no label"),
        ({"direction": "SB"}, {}, "no label"),
        ({"link": "17"}, {}, "no label"),
        ({"laid": "2021-07"}, {}, "no label"),
        ({"provenance": "simulated"}, {}, "no label"),
        ({}, {"provenance": "simulated"}, "no label"),
        ({}, {"tyre": "P1", "lane": "2"}, "pass"),
        ({"direction": ""}, {}, "pass"),
        ({}, {"ref_speed_kmh": 80.4672}, "pass"),
    ],
)
def test_which_label_applies(laid, surveyed, verdict):
    assert {each for _, each in sections(judged(survey(**surveyed), surface(**laid)))} == {verdict}


def test_a_tyres_own_label_beats_the_one_for_any_tyre():
    rows = judged(
        survey(tyre="H1"),
        surface(label_tyre="H1", label_cpx_db=97.0),
        surface(),
        surface(label_speed_kmh=50.0),
    )
    assert set(rows["limit_db"].dropna()) == {98.5}


def test_a_survey_belongs_to_the_surface_that_lay_there_on_its_date():
    cpx = pd.concat([survey(range(0, 1000, 20), date=date) for date in ("2023-06", "2021-06")])
    rows = judged(cpx, surface(0, 1000), surface(300, 600, laid="2022-06", label_cpx_db=97.0))
    assert sections(rows[rows["date"] == "2021-06"]) == [(start, "pass") for start in range(60, 800, 100)]
    assert sections(rows[rows["date"] == "2023-06"]) == [
        (60, "pass"),
        (160, "pass"),
        (360, "fail"),
        (660, "pass"),
        (760, "pass"),
    ]


def test_an_early_survey_is_flagged_but_judged():
    notes = {
        date: set(judged(survey(date=date), surface()).query("verdict == 'pass'")["note"])
        for date in ("2020-07", "2020-08")
    }
    assert notes == {"2020-07": {"surveyed under 2 months after laying"}, "2020-08": {""}}


def test_without_surfaces_levels_are_given_but_nothing_passes():
    rows = judged(survey(range(40, 260, 20)))
    assert rows[["start_m", "verdict"]].values.tolist() == [
        [40, "no label"],
        [140, "no label"],
        [240, "not assessed"],
    ]
    assert rows["cpx_db"].tolist()[:2] == [99, 99]


def test_settings_out_of_range_are_refused():
    for settings in ({"tolerance_db": -1}, {"tolerance_db": np.nan}, {"end_zone_m": 5000}):
        with pytest.raises(InputError):
            ConformitySettings(**settings)


def by_plain_loop(levels, start_m, end_m, phase_m, label, end_zone_m):
    def tenth(value):
        return value.quantize(Decimal("0.1"), ROUND_HALF_UP)

    grid = [
        at
        for at in range(phase_m - 20, 3000, 20)
        if at >= start_m + end_zone_m and at + 20 <= end_m - end_zone_m
    ]
    groups = [grid[first : first + 5] for first in range(0, len(grid) - 4, 5)]
    if not any(at in levels for group in groups for at in group):
        return []
    return [
        (group[0], "incomplete")
        if not all(at in levels for at in group)
        else (
            group[0],
            "pass" if tenth(sum(levels[at] for at in group) / 5) <= tenth(label + Decimal("1.5")) else "fail",
        )
        for group in groups
    ]


@given(
    st.integers(0, 2**32),
    st.integers(0, 19),
    st.sampled_from([0, 30, 50]),
    st.lists(st.integers(0, 2000), min_size=2, max_size=5, unique=True),
)
def test_agrees_with_a_plain_loop_in_decimal_arithmetic(seed, phase_m, end_zone_m, joints_m):
    rng = np.random.default_rng(seed)
    levels = {
        at: Decimal(int(rng.integers(10005, 10025))) / 100
        for at in range(phase_m, 2000, 20)
        if rng.random() > 0.03
    }
    lengths = list(zip(sorted(joints_m), sorted(joints_m)[1:], strict=False))
    cpx = survey(list(levels), [float(level) for level in levels.values()]).sample(frac=1, random_state=rng)
    # Each job is a product of its own, held in up to four rows.
    records = [
        surface(*ends, product=str(length))
        for length in lengths
        for ends in pairwise(sorted({*length, *rng.integers(*length, size=3)}))
    ]
    rows = judged(cpx, *records[::-1], end_zone_m=end_zone_m)
    expected = [
        row
        for length in lengths
        for row in by_plain_loop(levels, *length, phase_m, Decimal("98.6"), end_zone_m)
    ]
    assert sections(rows[rows["surface"] != ""]) == expected


def test_the_label_is_the_mean_of_the_most_even_window():
    levels_db = [99.4, 98.0, 98.4, 98.9, 98.6, 98.7, 98.4, 99.3]
    window = best_window(np.arange(8) * 20, levels_db)
    assert (window.start_m, window.end_m, window.label_db, window.range_db) == (40, 140, 98.6, 0.5)
    assert window.qualifies
    assert not best_window(np.arange(8) * 20, levels_db, 0.4).qualifies


def test_an_even_window_far_from_the_trials_mean_does_not_qualify():
    window = best_window(np.arange(10) * 20, [98.0] * 5 + [100.0] * 5)
    assert (window.range_db, window.deviation_db, window.qualifies) == (0, 1, False)


def test_a_window_never_spans_a_gap_or_an_invalid_segment():
    assert best_window([0, 20, 40, 80, 100, 120], [98.0] * 6) is None
    assert best_window(np.arange(8) * 20, [98, 98, 98, 98, np.nan, 98, 98, 98]) is None


def test_many_places_find_the_segments_that_each_would_alone():
    segments = CpxSegments.from_table(survey(range(0, 60_000, 20)))
    places_mm = segments.start_mm[0] + np.sort(np.random.default_rng(0).integers(-1e6, 7e7, 5000))
    assert (segments.first_from(places_mm) == np.searchsorted(segments.start_mm + 10_000, places_mm)).all()
