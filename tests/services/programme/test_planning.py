"""Programmes on a road of old HRA, which an empty workspace holds at +2 dB, and a steady -5 dB treatment."""

import io
from dataclasses import replace

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest

from pavenoise.core.errors import InputError, ReadOnlyError
from pavenoise.planning.priorities.options import Plan, Treatment, Valuation
from pavenoise.services.programme import files
from pavenoise.services.programme.planning import budget_curve, plan_programme
from tests.services.planning_cases import STEADY, add, at, count, network, surface

ANNUITY = (1 - 1.035**-10) / (1 - 1 / 1.035)
SECTION_COST = 100_000.0
BY_DWELLINGS = replace(STEADY, measure="dwelling-db")


@pytest.fixture
def road(empty):
    """One carriageway. The dwellings are far enough apart that each hears three sections at most."""
    homes = [
        at(500, 30, dwellings=10.0, important_area="yes"),
        at(2500, 30, dwellings=30.0, important_area=""),
    ]
    laid = [surface(0, 4000, "HRA", "2010-06"), surface(4000, 5000, "10mm", "2020-06")]
    return add(empty, network=network(6, ["EB"]), surfaces=laid, traffic=[count()], receptors=homes)


def plan(*sections, **options):
    return Plan(2021, tuple(SECTION_COST * each for each in sections), **options)


def years_of(programme):
    return dict(zip(programme.works["section_id"], programme.works["year"], strict=True))


def test_benefit_is_the_discounted_fall_over_the_whole_life(road):
    programme = plan_programme(road, plan(0, 4), replace(STEADY, measure="km-db"))
    assert programme.works["benefit"].tolist() == pytest.approx([7 * ANNUITY / 1.035] * 4)
    assert programme.works["cost"].tolist() == [SECTION_COST] * 4
    assert programme.schemes[["year", "start_m", "end_m", "sections"]].to_numpy().tolist() == [
        [2022, 0, 4000, 4]
    ]


def test_works_together_give_every_dwelling_the_whole_fall(road):
    summary = plan_programme(road, plan(4), BY_DWELLINGS).summary
    assert summary["joint_benefit"] == pytest.approx(40 * 7 * ANNUITY, rel=1e-4)
    assert 0.85 * summary["joint_benefit"] < summary["benefit"] < summary["joint_benefit"]


def test_pounds_come_from_the_users_table(road):
    valuation = replace(STEADY, measure="money", money=((0.0, 100.0),), discount_pct=0)
    # Lden falls by 0.92 dB for each dB of LA10,18h.
    joint = plan_programme(road, plan(4), valuation).summary["joint_benefit"]
    assert joint == pytest.approx(40 * 7 * 0.92 * 100 * 10, rel=1e-4)


def test_the_money_goes_to_the_people_first_and_weights_move_it(road):
    programme = plan_programme(road, plan(1, 1), STEADY)
    assert years_of(programme) == {"E2": 2021, "E0": 2022}
    assert programme.summary["bound"] == pytest.approx(programme.summary["benefit"])
    assert programme.summary["worst_first_benefit"] < 0.4 * programme.summary["benefit"]
    assert years_of(plan_programme(road, plan(1, 1), replace(STEADY, area_weight=4))) == {
        "E0": 2021,
        "E2": 2022,
    }
    final = programme.outlook.query("year == 2022").set_index("strategy")["highly_annoyed"]
    assert final["do nothing"] > final["worst first"] > final["optimum"]


def test_sections_are_forced_in_and_kept_out(road):
    programme = plan_programme(
        road, plan(1, 1, 1, forced=(("E5", 2021), ("E4", None)), excluded=("E2",)), STEADY
    )
    assert years_of(programme) == {"E5": 2021, "E0": 2022, "E4": 2023}
    assert programme.works.set_index("section_id").loc["E5", "benefit"] == 0
    assert "benefit is unknown" in programme.notes[-1]


def test_a_least_age_spares_young_surfaces(road):
    by_length = replace(STEADY, measure="km-db")
    assert "E4" in years_of(plan_programme(road, plan(9, 9), by_length))
    assert "E4" not in years_of(plan_programme(road, plan(9, 9, min_age_years=3), by_length))


def test_worn_out_sections_are_flagged_whether_treated_or_left(road):
    programme = plan_programme(road, Plan(2031, (SECTION_COST,)), STEADY)
    assert programme.works["past_life"].tolist() == [True]
    assert programme.summary["left_past_life"] == 4


def test_no_budget_gives_an_empty_programme_that_still_saves_and_exports(road, write):
    programme = plan_programme(road, plan(0), STEADY)
    assert programme.headline.startswith("Nothing is resurfaced in 2021")
    files.save_programme(road, "none", programme)
    assert files.load_programme(road, "none").schemes.empty
    assert gpd.read_file(write(files.programme_gpkg(road, programme), "none.gpkg"), layer="schemes").empty


def test_the_budget_curve_leaves_out_budgets_too_small_for_the_forced(road):
    programme = plan_programme(road, plan(2, forced=(("E3", 2021),)), replace(STEADY, measure="km-db"))
    curve = budget_curve(road, programme).set_index("budget_share")["benefit"]
    expected = {0.5: 1, 0.75: 1, 1.0: 2, 1.5: 3, 2.0: 4}
    assert curve[:2.0].to_dict() == pytest.approx({share: n * 7 * ANNUITY for share, n in expected.items()})


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Plan(2021, (float("nan"),)), "budget for 2021"),
        (lambda: Plan(2021, (1.0,) * 31), "number of years"),
        (lambda: plan(1, forced=(("E0", 2040),)), "outside the programme"),
        (lambda: plan(1, forced=(("E0", None),), excluded=("E0",)), "both forced in and kept out"),
        (lambda: plan(1, 1, forced=(("E0", 2021), ("E0", 2022))), "at most once"),
        (lambda: Valuation(measure="money"), "your own table"),
        (lambda: Valuation(STEADY.treatments * 2), "Two treatments"),
        (lambda: Treatment("Free", "10mm", 0, 10), "cost per lane-km of Free"),
        (lambda: Treatment("Half", "10mm", 1, 7.5), "whole years"),
    ],
)
def test_impossible_choices_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_a_saved_programme_reads_the_same_after_the_data_change(road):
    programme = plan_programme(road, plan(1, 1, forced=(("E5", None),)), STEADY)
    files.save_programme(road, "=first", programme)
    add(road, surfaces=[surface(2000, 3000, "6mm", "2020-06")])
    saved = files.load_programme(road, "=first")
    assert (saved.plan, saved.valuation, saved.summary) == (programme.plan, STEADY, programme.summary)
    for table in ("works", "by_year", "outlook"):
        pd.testing.assert_frame_equal(getattr(saved, table), getattr(programme, table))
    again = plan_programme(road, saved.plan, saved.valuation)
    assert files.differences(saved, again)["section_id"].tolist() == ["E0", "E2"]
    assert not files.incomparable([saved, again])
    assert "measure" in files.incomparable([saved, plan_programme(road, saved.plan, BY_DWELLINGS)])
    book = openpyxl.load_workbook(io.BytesIO(files.programme_xlsx(saved)))
    assert (book["Summary"]["A2"].value, book["Summary"]["A2"].data_type) == ("=first", "s")
    assert [row[0] for row in book["Sections"].values] == ["section_id", "E2", "E5"]
    with pytest.raises(ReadOnlyError):
        files.save_programme(replace(road, may_edit=False), "second", programme)


def test_plan_command_with_the_users_tables(road, cli, write, tmp_path):
    treatments = write(
        "Treatment,Surface,Cost,Life,RSI,Ageing\nSteady,10 mm,50000,10,-5,0\n", "treatments.csv"
    )
    money = write("from_lden_db,pounds_per_db\n0,100\n", "money.csv")
    asked = [
        "plan",
        "--budget",
        4e5,
        "--budget",
        0,
        "--treatments",
        treatments,
        "--money",
        money,
        "--format",
        "json",
    ]
    works = cli(*asked, "--save", "mine", "--output", tmp_path / "out.gpkg").rows
    assert [(row["year"], row["treatment"], row["cost"]) for row in works] == [(2021, "Steady", 1e5)] * 4
    [summary] = cli(*asked, "--summary").rows
    assert summary["benefit"] == pytest.approx(sum(row["benefit"] for row in works))
    assert summary["joint_benefit"] == pytest.approx(40 * 7 * 92 * ANNUITY, rel=1e-4)
    assert cli("programmes", "mine", "--format", "json").rows == works
    schemes = gpd.read_file(tmp_path / "out.gpkg", layer="schemes").to_crs(27700)
    assert schemes.length.tolist() == pytest.approx([4000], abs=0.1)
    assert cli("programmes", "mine", "--delete").code == 0
    assert cli("programmes", "--format", "json").rows == []


def test_plan_command_names_the_year_that_is_overspent(road, cli):
    outcome = cli("plan", "--budget", 150_000, "--years", 3, "--force", "E0=2022", "--force", "E1=2022")
    assert (outcome.code, outcome.out) == (1, "")
    assert "forced into 2022 cost at least £240,000" in outcome.err
    assert "no section X9" in cli("plan", "--budget", 1, "--exclude", "X9").err
    assert cli("plan", "--budget", 1, "--budget", 2, "--years", 3).code == 2


def test_the_example_gives_a_sound_marked_programme(example):
    programme = plan_programme(example, Plan(pd.Timestamp.now().year, (3e6,) * 3))
    works, summary = programme.works, programme.summary
    assert works["section_id"].is_unique
    assert (works.groupby("year")["cost"].sum() <= 3e6).all()
    assert summary["worst_first_benefit"] < summary["benefit"] <= summary["bound"] < 1.01 * summary["benefit"]
    tables = files.programme_tables(programme)
    for title in ("Summary", "By year", "Schemes", "Sections", "Outlook"):
        assert np.unique(tables[title]["provenance"]).tolist() == ["simulated"]
