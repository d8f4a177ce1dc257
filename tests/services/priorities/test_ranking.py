"""The ranking. An empty workspace has no surveys, so its lines are the stated starting values:

-5.5 + 0.45 a year for thin surfacings (PPR485 equation 6.1), and 0 + 0.2 a year for HRA.
"""

import numpy as np
import pandas as pd
import pytest

from pavenoise.core.errors import InputError
from pavenoise.planning.priorities.options import Treatment, Valuation
from pavenoise.propagation.crtn.levels import Roadside, crtn_levels
from pavenoise.services.ageing.forecast import sites_in_year
from pavenoise.services.priorities.ranking import rank_sections
from tests.services.planning_cases import STEADY, add, at, count, cpx, network, surface


def rows(ws, valuation=STEADY, **options):
    return rank_sections(ws, valuation, **options).table.set_index("section_id")


def test_the_published_sites_alone_rank_as_of_their_last_survey(example):
    ranking = rank_sections(example, simulated=False)
    table = ranking.table.set_index("section_id")
    assert (ranking.year, ranking.order, len(table)) == (2009, "worst", 28)
    # PPR485 Table C2: the hot rolled asphalt at Sudbury was the loudest in 2009.
    assert table.index[0] == "sudbury-1"
    assert set(table["evidence"]) == {"pass-by"}
    forecast = sites_in_year(example, 2009).set_index("site_id")["rsi_db"]
    assert table["correction_db"].to_dict() == pytest.approx(forecast.to_dict())
    assert "no receptors" in ranking.notes[0]
    assert "no traffic" in ranking.notes[1]


def test_a_surface_long_past_its_life_gets_no_level(example):
    table = rows(example, simulated=False, year=2026)
    assert table["rank"].dropna().index.tolist() == ["foston-1"]
    assert table["correction_db"].count() == 1
    assert "probably been resurfaced" in table.loc["taunton-1", "why"]


def test_a_section_takes_the_energy_mean_of_the_surfaces_lying_on_it(empty):
    laid = [
        surface(0, 3000, "HRA", "2015-06"),
        surface(750, 2000, "10mm", "2018-06"),
        surface(1000, 2000, "6mm", "2019-06", lane="2"),
        surface(0, 400, "10mm", "2018-06", "WB"),
        surface(1000, 2000, "Quietex", "2018-06", "WB"),
    ]
    add(empty, network=network(), surfaces=laid)
    table = rows(empty, year=2020)
    mixed_db = 10 * np.log10(0.75 * 10**0.1 + 0.25 * 10**-0.46)
    assert table["correction_db"].dropna().to_dict() == pytest.approx({"E2": 1.0, "E0": mixed_db, "E1": -4.6})
    assert table["rank"].dropna().index.tolist() == ["E2", "E0", "E1"]
    assert table.loc["E1", "future_db"] == pytest.approx(-5.5 + 0.45 * 7)
    assert table.loc[["W0", "W1", "W2"], "evidence"].tolist() == ["unknown"] * 3
    assert "no usable survey, and its family is not known" in table.loc["W1", "why"]
    assert rows(empty, year=2017).loc["E1", "surface"] == "HRA"


def test_ageing_stops_where_the_evidence_does(empty):
    add(empty, network=network(1), surfaces=[surface(0, 1000, "10mm", "2008-06")])
    row = rows(empty, year=2020).loc["E0"]
    assert (row["correction_db"], row["future_db"]) == pytest.approx((-1.0, -1.0))
    assert row["past_life"]
    assert row["beyond_evidence"]


def test_pass_by_and_cpx_are_weighed_and_a_paired_site_sets_the_relation(example):
    site = at(500, 12, site_id="own", road="A1", direction="EB", surface="10mm", laid="2016-06")
    add(
        example,
        network=network(4),
        surfaces=[surface(0, 4000, "10mm", "2016-06"), surface(3000, 4000, "10mm", "2020-08")],
        sites=[site | {"chainage_m": 500.0}],
        spb=[{"site_id": "own", "date": "2020-06", "reported_rsi_db": -1.0, "speed_class": "high"}],
        cpx=pd.concat([cpx(0, 1000, 101.0, "2020-06"), cpx(1000, 2400, 103.0, "2020-06")]),
    )
    table = rows(example)
    # E2 is under half surveyed, but its job is. E3 was resurfaced since.
    evidence = ["pass-by and CPX", "CPX", "CPX", "surface and age"]
    assert table.loc[["E0", "E1", "E2", "E3"], "evidence"].tolist() == evidence
    assert "sudbury-1" not in table.index
    # One pair moves the constant alone: −1.0 + 0.85 (103 − 101). One survey leans a little on its job.
    assert table.loc["E1", "correction_db"] == pytest.approx(0.7, abs=0.2)
    assert table.loc["E0", "margin_db"] < table.loc["E1", "margin_db"]


def test_an_old_pass_by_survey_does_not_override_newer_cpx(empty):
    site = at(500, 12, site_id="own", road="A1", direction="EB", surface="10mm", laid="2012-06")
    survey = {"site_id": "own", "date": "2013-06", "reported_rsi_db": -6.0, "speed_class": "high"}
    add(empty, network=network(1), surfaces=[surface(0, 1000, "10mm", "2012-06")], sites=[site], spb=[survey])
    alone_db = rows(empty, year=2020).loc["E0", "correction_db"]
    add(empty, cpx=pd.concat([cpx(0, 1000, 103.0 + step, f"{2018 + step}-06") for step in range(3)]))
    # The default relation gives −3.0 + 0.85 (105 − 100) = +1.25 from CPX alone.
    assert alone_db + 2 < rows(empty, year=2020).loc["E0", "correction_db"] < 1.25


def test_the_default_relation_serves_the_standard_tyre_alone(example):
    laid = [surface(0, 1000, "10mm", "2016-06"), surface(1000, 2000, "Quietex", "2016-06")]
    driven = pd.concat(
        [cpx(0, 1000, 101.0, "2020-06", tyre="H1"), cpx(1000, 3000, 103.0, "2020-06", tyre="P1")]
    )
    ranking = rank_sections(add(example, network=network(3, ["EB"]), surfaces=laid, cpx=driven))
    table = ranking.table.set_index("section_id").sort_index()
    assert table["evidence"].tolist() == ["surface and age", "CPX", "CPX"]
    assert table["correction_db"][1:].tolist() == pytest.approx([-0.45, -0.45], abs=0.05)
    assert table["margin_db"][1:].min() > 1.96 * 2
    assert any("tyre H1 gives no RSI" in note for note in ranking.notes)


def test_a_site_does_not_speak_for_the_surface_that_replaced_it(empty):
    site = at(500, 12, site_id="old", road="A1", direction="EB", surface="HRA", laid="2005-06")
    survey = {"site_id": "old", "date": "2015-06", "reported_rsi_db": 3.0, "speed_class": "high"}
    add(empty, network=network(1), sites=[site], spb=[survey], surfaces=[surface(0, 1000, "10mm", "2018-06")])
    assert rows(empty, year=2016).loc["E0", ["surface", "evidence"]].tolist() == ["HRA", "pass-by"]
    assert rows(empty).loc["E0", ["surface", "evidence"]].tolist() == ["10mm", "surface and age"]


def test_surfaces_without_a_network_are_ranked_by_their_own_lengths(empty):
    add(empty, surfaces=[surface(0, 1500, "HRA", "2015-06"), surface(1000, 1500, "10mm", "2018-06")])
    assert rows(empty)["length_m"].to_dict() == {"A1 EB 0-1000": 1000, "A1 EB 1000-1500": 500}


def test_exposure_agrees_with_the_roadside_calculator_and_the_who_curves(empty):
    laid = [surface(0, 3000, "HRA", "2015-06", direction="")]
    add(empty, network=network(), surfaces=laid, traffic=[count()], receptors=[at(1500, 60, dwellings=10.0)])
    table = rows(empty, year=2020)
    across_m = np.array([50.0, 70.0])
    angle_deg = 2 * np.degrees(np.arccos(across_m / 1000))
    roadside = Roadside(19_000, 15, 97, across_m - 3.5, 4, 1.0, soft_ground_share=0.5, angle_deg=angle_deg)
    la10_db = 10 * np.log10((10 ** (crtn_levels(roadside)["la10_db"] / 10)).sum())
    lden_db, lnight_db = 0.92 * la10_db + 4.2, 0.9 * la10_db - 3.77
    assert table.loc["E1", ["lden_db", "lnight_db"]].tolist() == pytest.approx([lden_db, lnight_db], abs=0.01)
    annoyed = 0.23 * (78.927 - 3.1162 * lden_db + 0.0342 * lden_db**2)
    woken = 0.23 * (19.4312 - 0.9336 * lnight_db + 0.0126 * lnight_db**2)
    totals = table[["dwellings", "highly_annoyed", "sleep_disturbed"]].sum().tolist()
    assert totals == pytest.approx([10, annoyed, woken], rel=1e-3)
    assert table.index[:2].tolist() == ["E1", "W1"]


def test_each_section_takes_its_own_count_or_the_nearest_of_the_nearest_year(empty):
    counts = [
        count(0, 10_000, 2019, count_point_id="a"),
        count(0, 99_000, 2010, count_point_id="a"),
        count(1500, 77_000, 2005, count_point_id="given up"),
        count(2800, 30_000, 2020, count_point_id="b"),
        count(500, 88_000, count_point_id="c") | {"road": "A2"},
        {"road": "A1", "year": 2018, "aadt": 1234, "heavy_pct": 5.0, "section_id": "W2"},
    ]
    flows = rows(add(empty, network=network(15), traffic=counts), year=2020)["aadt"]
    assert flows[["E0", "E1", "E2", "W2", "E12"]].tolist() == [5000, 15_000, 15_000, 1234, 15_000]
    assert np.isnan(flows["E13"])


@pytest.mark.parametrize(
    ("tables", "measure", "missing"),
    [
        ({}, "km-db", "no receptors"),
        ({"traffic": [count()]}, "km-db", "no receptors"),
        ({"receptors": [at(500, 60)]}, "dwelling-db", "no traffic counts"),
        ({"receptors": [at(500, 900)], "traffic": [count()]}, "km-db", "No receptor lies within"),
    ],
)
def test_it_ranks_on_what_there_is_and_says_what_is_missing(empty, tables, measure, missing):
    add(empty, network=network(), surfaces=[surface(0, 3000, "HRA", "2015-06")], **tables)
    ranking = rank_sections(empty)
    assert (ranking.measure, ranking.table["rank"].count()) == (measure, 3)
    assert missing in " ".join(ranking.notes)
    assert ranking.table[["lden_db", "highly_annoyed"]].isna().all(axis=None)
    with pytest.raises(InputError, match="Import them"):
        rank_sections(empty, Valuation(measure="annoyed"))


def test_simulated_records_never_reach_a_real_ranking(example):
    assert set(rank_sections(example).table["provenance"]) == {"simulated"}
    add(example, network=network(1), surfaces=[surface(0, 1000, "HRA", "2015-06")])
    add(
        example,
        "simulated",
        surfaces=[surface(0, 1000, "6mm", "2016-06")],
        traffic=[count()],
        receptors=[at(5, 60)],
    )
    ranking = rank_sections(example, year=2020)
    assert (ranking.simulated, ranking.measure) == (False, "km-db")
    assert ranking.table.loc[0, "surface"] == "HRA"
    assert ranking.table["aadt"].isna().all()
    assert rows(example, simulated=True, year=2020).loc["E0", "surface"] == "6mm"


def test_a_treatment_of_an_unsurveyed_surface_needs_its_own_levels(example):
    with pytest.raises(InputError, match="its own rsi_db"):
        rank_sections(example, Valuation((Treatment("Own", "Quietex", 9e4, 8),)), simulated=False)


def test_an_empty_workspace_says_what_to_import(empty, cli):
    outcome = cli("priorities", "--format", "json")
    assert outcome.rows == []
    assert "Import survey sites" in outcome.err


def test_the_command_filters_orders_and_explains(example, cli):
    found = cli(
        "priorities", "--real", "--road", "m5", "--order", "value", "--top", "1", "--format", "json"
    ).rows
    assert [(row["rank"], row["road"]) for row in found] == [(1, "M5")]
    assert "pass-by surveys at taunton" in found[0]["why"]
    assert cli("priorities", "--real", "--road", "M99").code == 1
    assert cli("priorities", "--real", "--order", "exposure").code == 1
