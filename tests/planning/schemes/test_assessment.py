"""Schemes. Levels are worked by hand: 10,000 vehicles, 20 % heavy, at 100 km/h give 74.635 dB at 13.5 m,
so 77.135 dB at a facade there before the surface is counted.
"""

from dataclasses import replace

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pavenoise.acoustics.ageing.forecast import fit_forecast
from pavenoise.acoustics.corrections.methods import CorrectionEvidence
from pavenoise.core.errors import InputError, ReadOnlyError
from pavenoise.planning.schemes.assessment import (
    assess,
    by_life,
    by_method,
    conclusion,
    magnitude,
)
from pavenoise.planning.schemes.file import build_scheme, parse_scheme, scheme_document, scheme_text
from pavenoise.planning.schemes.levels import SchemeModel
from pavenoise.planning.schemes.tables import TABLES
from pavenoise.services.corrections.queensland import published_by_year
from pavenoise.services.schemes import schemes
from pavenoise.validation.ageing import published_lines, published_surveys

EVIDENCE = CorrectionEvidence(published_lines(), fit_forecast(published_surveys()), published_by_year())
LINK = {"link": "A", "flow_18h": 10_000, "heavy_pct": 20, "speed_kmh": 100}
OLD = {"link": "A", "surface": "HRA", "laid": 2020}
NEW = {"link": "A", "scenario": "do-something", "surface": "generic", "laid": 2030}
VIEW = {"receiver": "R", "link": "A", "distance_m": 10}
BASE = {
    "name": "Test",
    "opening": 2030,
    "links": [LINK],
    "surfaces": [OLD, NEW],
    "receivers": [{"receiver": "R", "dwellings": 7, "height_m": 0.5}],
    "views": [VIEW],
}
LEVELS = ["do_minimum_opening_db", "do_something_opening_db", "do_something_year15_db"]


def model(**changes):
    return SchemeModel(build_scheme(BASE | changes), EVIDENCE)


def receiver(method=None, **changes):
    return assess(model(**changes), method).receivers.iloc[0]


@pytest.mark.parametrize(
    ("method", "levels", "short", "long"),
    [
        ("ppr485", [78.1, 71.6, 73.9], (-6.5, "major decrease"), (-4.2, "minor decrease")),
        ("ha213", [77.1, 73.6, 73.6], (-3.5, "moderate decrease"), (-3.5, "minor decrease")),
        ("la111", [76.6, 73.6, 73.6], (-3.0, "moderate decrease"), (-3.0, "minor decrease")),
    ],
)
def test_levels_changes_and_bands(method, levels, short, long):
    row = receiver(method)
    assert row[LEVELS].tolist() == levels
    assert tuple(row[["short_term_db", "short_term_band", "long_term_db", "long_term_band"]]) == (
        *short,
        *long,
    )


def test_band_edges():
    changes = [0.9, 1.0, 2.9, 3.0, 5.0, -0.9, -1.0, -5.0, float("nan")]
    assert magnitude(changes, (1, 3, 5)).tolist() == [
        *("negligible", "minor increase", "minor increase", "moderate increase", "major increase"),
        *("negligible", "minor decrease", "major decrease", "not assessed"),
    ]


def test_views_add_by_energy_and_the_terms_add_up_to_the_level():
    result = assess(model(views=[VIEW | {"angle_deg": 90}] * 2))
    assert result.receivers.iloc[0][LEVELS].tolist() == [78.1, 71.6, 73.9]
    last = result.terms.query("scenario == 'do-something' and year == 2045")
    assert last["la10_db"].tolist() == pytest.approx([77.135 - 3.25 - 3.010] * 2, abs=0.002)
    assert result.bands.set_index("band")["short_term_dwellings"].loc[lambda n: n > 0].to_dict() == {
        "major decrease": 7
    }


def test_traffic_grows_and_a_link_that_slows_takes_the_low_speed_correction():
    assert receiver(links=[LINK | {"year15_flow_18h": 20_000}])[LEVELS].tolist() == [78.1, 71.6, 76.9]
    rows = assess(model(links=[LINK | {"year15_speed_kmh": 70}])).corrections.query(
        "scenario == 'do-something'"
    )
    # The speed is 76 km/h in 2042 and 74 in 2043.
    assert rows["correction_db"].tail(4).tolist() == pytest.approx([-4.6, -1, -1, -1])


def test_a_surface_lies_until_its_listed_successor_and_only_the_last_is_renewed():
    history = [OLD | {"surface": "14mm"}, OLD | {"surface": "10mm", "laid": 2033, "life_years": 8}]
    result = assess(model(surfaces=history))
    ages = result.corrections.query("scenario == 'do-minimum'")["age_years"].tolist()
    assert ages == [10, 11, 12, *range(8), *range(5)]
    assert "beyond the evidence in 2031 to 2032" in result.notes[0]
    assert "renewed in 2031" in assess(model(surfaces=[OLD | {"surface": "14mm", "laid": 2012}])).notes[1]


def test_a_rise_that_happens_without_the_scheme_is_not_put_down_to_it():
    result = assess(model(**widened(flow=LINK["flow_18h"])))
    (row,) = result.receivers.itertuples()
    assert (row.rises_enough, row.insulation) == (True, "rises without the scheme too")
    assert row.highest_db == row.do_minimum_highest_db
    assert result.summary["insulation_dwellings"] == 0
    assert "happens without the scheme too" in conclusion(result)


def widened(flow=14_000, altered=True, distance_m=10, **changes):
    """A new surface either way, and more traffic with the scheme."""
    links = [
        LINK | {"scenario": "do-minimum"},
        LINK | {"scenario": "do-something", "flow_18h": flow, "altered": altered},
    ]
    surfaces = [NEW | {"scenario": "both"}]
    return {"links": links, "surfaces": surfaces, "views": [VIEW | {"distance_m": distance_m}]} | changes


def test_insulation_is_judged_in_the_loudest_year():
    # At 100 m the level is 77.135 − 8.846 + 1.461 before the surface: −1.45 in 2039, but −3.25 in 2045.
    row = receiver(**widened(distance_m=100))
    assert row[["do_something_year15_db", "highest_db", "highest_year", "insulation"]].tolist() == [
        66.5,
        68.3,
        2039,
        "meets criteria",
    ]
    assert receiver("ha213", **widened(distance_m=100))[["highest_db", "insulation"]].tolist() == [66.3, "no"]


@pytest.mark.parametrize(
    ("changes", "failed"),
    [
        (widened(), []),
        (widened(flow=12_000), ["rises_enough"]),
        (widened(altered=False), ["due_to_scheme", "near_enough"]),
        (widened(flow=200_000, distance_m=301), ["near_enough"]),
        (widened(distance_m=74.5), []),  # 67.48 dB is shown as 67.5, which counts as 68.
        (widened(distance_m=76), ["loud_enough"]),
    ],
)
def test_each_insulation_criterion(changes, failed):
    row = receiver("la111", **changes)
    assert [
        name for name in ("loud_enough", "rises_enough", "due_to_scheme", "near_enough") if not row[name]
    ] == failed
    assert (row["insulation"] == "meets criteria") == (not failed)


@pytest.mark.parametrize(("flow", "due"), [(4000, True), (3000, False)])
def test_a_new_link_must_itself_add_a_decibel(flow, due):
    # Beside 14,000 vehicles on the old road, 4,000 add 1.09 dB and 3,000 add 0.84.
    scheme = widened(altered=False, distance_m=40)
    scheme["links"].append(LINK | {"link": "B", "scenario": "do-something", "flow_18h": flow})
    scheme["surfaces"].append(NEW | {"link": "B"})
    scheme["views"].append(VIEW | {"link": "B", "distance_m": 40})
    assert receiver("la111", **scheme)[["near_enough", "due_to_scheme"]].tolist() == [True, due]


def test_life_and_settings_move_the_conclusion():
    lives = by_life(model(), "ppr485", [10, 15, 16])
    assert lives["long_term_mean_db"].tolist() == pytest.approx([-4.2, -6.5, 0.3])
    assert lives["beyond_evidence"].tolist() == [False, True, True]
    assert receiver(settings={"short_major_db": 7, "facade_db": 3})[
        ["short_term_band", LEVELS[0]]
    ].tolist() == ["moderate decrease", 78.6]


def test_a_method_without_a_correction_gives_no_count_rather_than_zero():
    concrete = model(surfaces=[OLD | {"surface": "EAC"}, NEW])
    result = assess(concrete)
    assert result.receivers.iloc[0][["short_term_band", "insulation"]].tolist() == ["not assessed"] * 2
    assert "no correction for EAC in 2030" in result.notes[0]
    assert "not all of the 7 dwellings" in conclusion(result)
    assert by_method(concrete).dropna()["method"].tolist() == ["la111", "fitted", "forecast"]


def test_doubtful_input_is_flagged_at_its_receiver():
    result = assess(model(views=[VIEW | {"distance_m": 450}]))
    assert result.receivers["flags"].tolist() == ["A: distance is beyond CRTN's 300 m"]
    assert result.notes == ["A, from R: distance is beyond CRTN's 300 m."]


def test_queensland_keeps_to_its_own_scale():
    surfaces = [OLD | {"surface": "DGA"}, NEW | {"surface": "OGA", "laid": 2026, "life_years": 11}]
    assert receiver(surfaces=surfaces)[["short_term_db", "long_term_db"]].tolist() == [-2.2, 1.5]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"views": [VIEW | {"distance_m": 2}]},
            "views row 1, distance_m: 2 cannot be used. Give a number from 4",
        ),
        ({"views": [VIEW | {"distnce": 2}]}, "Did you mean distance_m"),
        ({"views": [VIEW | {"link": "B"}]}, "views row 1, link: B is not in links"),
        ({"views": [VIEW, VIEW | {"scenario": "do-something"}]}, "sees 360° of A in do-something"),
        ({"views": [VIEW | {"scenario": "do-something"}]}, "R sees no link in do-minimum"),
        (
            {"views": [VIEW | {"barrier_height_m": 2, "barrier_distance_m": 10}]},
            "views row 1, barrier_distance_m",
        ),
        ({"views": [VIEW] * 10_001}, "10,001 rows"),
        ({"links": [LINK, LINK | {"scenario": "do-something"}]}, "links row 2: A already has traffic"),
        ({"links": [LINK | {"flow_18h": True}]}, "links row 1, flow_18h"),
        ({"surfaces": [NEW]}, "A needs one laid by 2030 in do-minimum"),
        ({"surfaces": [OLD, NEW | {"surface": "1Omm"}]}, "surfaces row 2: “1Omm” is not a known surface"),
        ({"surfaces": [OLD, NEW | {"surface": "OGA"}]}, "cannot hold both"),
        ({"surfaces": [OLD | {"site_id": "havant-1"}]}, "no real surveys of HRA laid in 2020"),
        ({"surfaces": [OLD | {"laid": 2020.5}]}, "whole number"),
        ({"settings": {"short_minor_db": 4}}, "must rise"),
        ({"method": "queensland"}, "does not fit"),
        ({"opening": "soon", "name": " "}, "name: this is needed.\nopening: 'soon'"),
    ],
)
def test_refusals_name_the_row_and_column(changes, message):
    with pytest.raises(InputError, match=message):
        assess(model(**changes))


JUNK = st.recursive(
    st.booleans() | st.integers() | st.floats() | st.text(max_size=5) | st.dates(),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=3), inner, max_size=2),
    max_leaves=3,
)


@given(st.sampled_from([(table, key) for table in TABLES for key in TABLES[table]]), JUNK, st.booleans())
def test_any_value_is_refused_or_survives_the_file(place, value, whole_table):
    table, key = place
    try:
        scheme = build_scheme(
            BASE | {table: value if whole_table else [BASE.get(table, [{}])[0] | {key: value}]}
        )
    except InputError:
        return
    pd.testing.assert_frame_equal(parse_scheme(scheme_text(scheme)).table(table), scheme.table(table))


def test_saving_reopening_and_comparing(example):
    bypass = schemes.example_scheme()
    variant = build_scheme(scheme_document(bypass) | {"name": 'O\'Neil "B" ✓', "settings": {"facade_db": 3}})
    with pytest.raises(ReadOnlyError):
        schemes.save_scheme(replace(example, may_edit=False), variant)
    schemes.save_scheme(example, variant)
    assert scheme_text(schemes.load_scheme(example, variant.name)) == scheme_text(variant)
    summary, bands = schemes.compare_schemes(
        example, {"first": bypass, "second": build_scheme(BASE)}, "la111"
    )
    assert (
        summary["dwellings"].tolist()
        == bands.groupby("scheme")["long_term_dwellings"].sum().tolist()
        == [214, 7]
    )
    schemes.delete_scheme(example, variant.name)
    assert schemes.scheme_names(example) == []


def test_the_command(example, cli, write):
    path = write(b"\xef\xbb\xbf" + scheme_text(build_scheme(BASE)).encode(), "test.toml")
    outcome = cli("scheme", path, "--save", "--format", "json")
    assert [outcome.rows[0][name] for name in LEVELS] == [78.1, 71.6, 73.9]
    assert "7 quieter and 0 louder at opening" in outcome.err
    assert cli("scheme", "Test", "--life", 16, "--format", "json").rows[0]["long_term_db"] == 0.3
    counts = {
        show: len(cli("scheme", "Test", "--show", show, "--format", "json").rows)
        for show in ("bands", "corrections", "terms", "methods", "lives")
    }
    assert counts == {"bands": 8, "corrections": 32, "terms": 4, "methods": 6, "lives": 16}
    assert parse_scheme(cli("scheme", "example", "--toml").out).name == "Example bypass (fictional)"
    for content, message in (
        (b"name = ", "bad.toml is not valid TOML"),
        (b"\xff\xfe", "not UTF-8"),
        (b"#" * 3_000_001, "over 3 MB"),
    ):
        outcome = cli("scheme", write(content, "bad.toml"))
        assert (outcome.code, message in outcome.err) == (1, True)
