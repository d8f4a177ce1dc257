"""Programmes and rankings on six roads of one section, and on one road of many. Figures are closed forms."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from pavenoise.core.errors import InputError
from pavenoise.planning.priorities.options import Plan, Treatment, Valuation
from pavenoise.services.priorities.ranking import rank_sections
from pavenoise.services.programme import files
from pavenoise.services.programme.planning import budget_curve, plan_programme
from pavenoise.store import documents
from tests.services.planning_cases import add, at, count, cpx, network, surface

WHOLE_LIFE = Valuation(basis="whole-life")
BASES = pytest.mark.parametrize("valuation", [Valuation(basis="quiet"), WHOLE_LIFE], ids=["quiet", "whole"])
# Neither ages, so that benefit has a closed form.
PLAIN = Treatment("Plain", "14mm", 50_000, 10, -2.0, 0.0)
HUSHED = Treatment("Hushed", "6mm", 60_000, 10, -6.0, 0.0)
BY_LENGTH = Valuation((PLAIN, HUSHED), "km-db", basis="whole-life")
LIKE_FOR_LIKE = replace(BY_LENGTH, treatments=(PLAIN,))
DISCOUNTS = 1.035 ** -np.arange(31.0)
ROADS = {
    "worn": ("14mm", "2008-05", 100),
    "sound": ("14mm", "2022-05", 100),
    "committed": ("14mm", "2015-05", 100),
    "slow": ("HRA", "2012-05", 48),
    "fast": ("HRA", "2012-05", 100),
    "concrete": ("concrete", "2005-05", 100),
}


@pytest.fixture
def six(empty):
    """Sections far enough apart to be roads of their own, with 50 dwellings by each."""
    sections = [
        row | {"section_id": name, "road": f"A9{n}", "speed_kmh": ROADS[name][2]}
        for n, (name, row) in enumerate(zip(ROADS, network(12, ["EB"])[::2], strict=True))
    ]
    laid = [
        surface(row["start_m"], row["end_m"], *ROADS[row["section_id"]][:2], road=row["road"])
        for row in sections
    ]
    laid.append(laid[2] | {"laid": "2028-05"})
    counts = [count(section_id=row["section_id"]) | {"road": row["road"]} for row in sections]
    homes = [at(row["start_m"] + 500, 50, dwellings=50.0) for row in sections]
    return add(empty, network=sections, surfaces=laid, traffic=counts, receptors=homes)


def road(ws, *years_laid, **more):
    """Sections E0, E1, … of 1 km and two lanes, of 14mm with a life of 10."""
    laid = [surface(1000 * n, 1000 * (n + 1), "14mm", f"{y}-06", **more) for n, y in enumerate(years_laid)]
    return add(ws, network=network(len(laid), ["EB"]), surfaces=laid)


def listed(programme, *columns):
    return list(programme.works[["section_id", *columns]].itertuples(index=False, name=None))


@BASES
def test_an_overdue_surface_is_counted_listed_and_renewed(six, valuation):
    programme = plan_programme(six, Plan(2027, (2e6,) * 3), valuation)
    assert ("worn", 2027, "due", True) in listed(programme, "year", "reason", "past_life")
    assert any("need checking" in note and "(worn)" in note for note in programme.notes)
    unfunded = plan_programme(six, Plan(2027, (0.0,) * 3), valuation)
    assert (unfunded.summary["left_past_life"], unfunded.summary["backlog_lane_km"]) == (1, 2)
    ranked = rank_sections(six, valuation, year=2027).table.set_index("section_id")
    assert ranked.loc["worn", ["past_life", "check_record", "due_year"]].tolist() == [True, True, 2018]
    assert ranked.loc["concrete", ["past_life", "due_year"]].tolist() == [False, 2035]
    assert ranked["rank"].notna().all()


@BASES
def test_committed_work_is_shown_and_not_bought(six, valuation):
    programme = plan_programme(six, Plan(2027, (2e6,) * 3), valuation)
    rows = [row[1:] for row in listed(programme, "year", "reason", "cost") if row[0] == "committed"]
    assert rows == [(2028, "committed", 0)]
    assert programme.by_year["backlog_lane_km"].tolist() == [0, 0, 0]
    assert (
        rank_sections(six, valuation, year=2027).table.set_index("section_id").loc["committed", "treatment"]
        == ""
    )
    with pytest.raises(InputError, match="renewal in 2028 is on record"):
        plan_programme(six, Plan(2027, (2e6,), (("committed", 2027),)), valuation)


@BASES
def test_a_slow_road_takes_the_low_speed_correction(six, valuation):
    forced = Plan(2027, (2e6,), (("slow", 2027), ("fast", 2027)))
    works = plan_programme(six, forced, valuation).works.set_index("section_id")
    assert works.loc["slow", ["before_db", "after_db", "benefit"]].tolist() == [-1, -1, 0]
    assert works.loc["fast", "benefit"] > 10
    porous = replace(valuation, treatments=(Treatment("Open", "porous", 50_000, 10),))
    works = plan_programme(six, forced, porous).works.set_index("section_id")
    assert works.loc["slow", "after_db"] == -3.5
    assert 0 < works.loc["slow", "benefit"] < works.loc["fast", "benefit"] / 2


def test_like_for_like_on_time_earns_nothing_and_a_repeat_is_paid_for_twice(empty):
    programme = plan_programme(
        road(empty, 2010, 2019), Plan(2027, (1e6,) * 12), replace(LIKE_FOR_LIKE, price=1)
    )
    assert listed(programme, "year", "cost") == [("E0", 2027, 1e5), ("E1", 2029, 1e5), ("E0", 2037, 1e5)]
    summary = programme.summary
    assert [summary[name] for name in ("sections", "cost", "do_minimum_cost")] == [2, 3e5, 3e5]
    assert [summary[name] for name in ("benefit", "extra_cost", "objective")] == pytest.approx(
        [0] * 3, abs=1e-6
    )
    assert set(programme.schemes["confidence"]) == {"needed"}


def test_a_quieter_surface_is_bought_only_above_its_break_even_price(empty):
    # It falls due in 2032: 4 dB for the 25 years left, and three dearer cycles with half of the last unused.
    benefit = 4 * DISCOUNTS[5:30].sum()
    extra_cost = 20_000 * (DISCOUNTS[[5, 15, 25]].sum() - DISCOUNTS[30] / 2)
    ws, plan = road(empty, 2022), Plan(2027, (1e6,) * 6)
    dear, cheap = (
        plan_programme(ws, plan, replace(BY_LENGTH, price=share * extra_cost / benefit))
        for share in (1.02, 0.98)
    )
    assert listed(cheap, "year", "treatment") == [("E0", 2032, "Plain")]
    assert listed(dear, "year", "treatment") == [("E0", 2032, "Hushed")]
    for figures in (dear.summary, dear.works.iloc[0]):
        assert (figures["benefit"], figures["extra_cost"]) == pytest.approx((benefit, extra_cost), rel=1e-6)


def test_a_young_surface_is_left_alone_unless_forced_or_failed(empty):
    label = {"label_cpx_db": 96.0, "label_speed_kmh": 80.0}
    ws, dear = road(empty, 2025, 2025, 2022, **label), replace(BY_LENGTH, price=1e6)
    plan = Plan(2027, (1e6,))
    assert listed(plan_programme(ws, plan, dear), "reason") == [("E2", "early")]
    assert rank_sections(ws, dear, year=2026).table["reason"].tolist() == ["early", "", ""]
    assert ("E0", "forced") in listed(
        plan_programme(ws, replace(plan, forced=(("E0", None),)), dear), "reason"
    )
    add(ws, cpx=pd.concat([cpx(0, 1000, 96.5, "2025-09-01"), cpx(1000, 2000, 101.0, "2025-09-01")]))
    assert listed(plan_programme(ws, plan, dear), "failed_limit") == [("E1", True), ("E2", False)]


def test_due_work_comes_first_and_a_backlog_is_priced(empty):
    ws, dear = road(empty, 2010, 2011, 2012, 2013, 2021), replace(LIKE_FOR_LIKE, price=1e6)
    programme = plan_programme(ws, Plan(2027, (1e5,) * 2), dear)
    assert programme.works["reason"].tolist() == ["due", "due"]
    assert programme.by_year["backlog_lane_km"].tolist() == [6, 4]
    assert (programme.summary["clearing_budget"], programme.summary["no_backlog_budget"]) == (2e5, 4e5)
    assert len(programme.backlog) == 2
    assert "£200,000 a year would clear it by the end of 2028" in programme.notes[0]
    assert programme.summary["benefit"] == pytest.approx(programme.summary["waiting_benefit"])
    curve = budget_curve(ws, programme).set_index("budget_share")["backlog_lane_km"]
    assert curve[[0.5, 1, 2]].tolist() == [8, 4, 0]


def test_mobilisation_joins_works_into_one_scheme_and_is_shared_out(empty):
    ws, valuation = road(empty, 2015, 2018, 2016), replace(LIKE_FOR_LIKE, price=1)
    assert plan_programme(ws, Plan(2027, (1e6,) * 2), valuation).summary["schemes"] == 3
    joined = plan_programme(ws, Plan(2027, (1e6,) * 2, mobilisation=30_000), valuation)
    assert listed(joined, "reason", "cost") == [
        ("E0", "due", 11e4),
        ("E1", "early", 11e4),
        ("E2", "due", 11e4),
    ]
    assert "1,000 m joins it" in joined.schemes["why"].item()
    with pytest.raises(InputError, match="forced into 2027 cost at least £230,000"):
        plan_programme(ws, Plan(2027, (2e5,), (("E0", 2027), ("E1", 2027)), mobilisation=30_000), valuation)


def test_a_least_length_binds_early_work_and_not_due_work(empty):
    ws, dear = road(empty, 2010, 2026, 2021, 2026, 2021, 2021), replace(BY_LENGTH, price=1e6)
    programme = plan_programme(ws, Plan(2027, (1e6,), least_scheme_m=1500), dear)
    assert programme.works["section_id"].tolist() == ["E0", "E4", "E5"]


def test_products_are_the_treatments_and_like_for_like_is_always_on_offer(six):
    products = [
        {"product": "Stilasfalt", "family": "quiet thin", "life_years": 8.0, "cost_per_lane_km": 9e4},
        {"product": "HRA", "family": "hra", "life_years": 12.0, "cost_per_lane_km": 4e4},
    ]
    add(six, products=products)
    plan = Plan(2027, (2e6,))
    dear = plan_programme(six, plan, replace(WHOLE_LIFE, price=1e6))
    assert {each.name for each in dear.valuation.treatments} == {"Stilasfalt", "HRA"}
    assert {("fast", "Stilasfalt", 18e4), ("slow", "HRA", 8e4)} <= set(listed(dear, "treatment", "cost"))
    for bar in ({"max_speed_kmh": 80}, {"barred_on": "motorways; A roads"}):
        barred = replace(dear.valuation, treatments=(Treatment("Stil", "Stilasfalt", 9e4, 8, **bar),))
        works = dict(listed(plan_programme(six, plan, barred), "treatment"))
        assert (works["worn"], works["fast"]) == ("14mm (placeholder cost)", "HRA")


def test_doubt_marks_a_scheme_near_its_break_even_as_marginal(empty):
    ws, plan = road(empty, 2010), Plan(2027, (1e6,))
    surveyed = replace(BY_LENGTH, treatments=(PLAIN, Treatment("Forecast", "6mm", 60_000, 10)), price=1e5)
    (scheme,) = plan_programme(ws, plan, surveyed).schemes.itertuples()
    assert scheme.benefit_low < scheme.benefit < scheme.benefit_high
    close = replace(surveyed, price=1.01 * scheme.extra_cost / scheme.benefit)
    (marginal,) = plan_programme(ws, plan, close).schemes.itertuples()
    assert (marginal.confidence, marginal.chance_pct) == ("marginal", pytest.approx(50, abs=6))
    (exact,) = plan_programme(ws, plan, replace(BY_LENGTH, price=1e5)).schemes.itertuples()
    assert (exact.confidence, exact.benefit_low) == ("robust", pytest.approx(exact.benefit))


def test_saved_programmes_of_either_basis_and_of_the_first_release_open_and_compare(six):
    plan = Plan(2027, (1.5e5,) * 6)
    whole = plan_programme(six, replace(plan, mobilisation=1e4), WHOLE_LIFE)
    files.save_programme(six, "whole", whole)
    files.save_programme(six, "old", plan_programme(six, plan, Valuation(basis="quiet")))
    body = json.loads(documents.load_document(six, files.KIND, "old"))
    for part, names in (
        ("valuation", ["basis"]),
        ("summary", ["basis", "bought_sections", "backlog_lane_km"]),
    ):
        body[part] = {name: value for name, value in body[part].items() if name not in names}
    documents.save_document(six, files.KIND, "old", json.dumps(body), "imported")
    old, saved = (files.load_programme(six, name) for name in ("old", "whole"))
    pd.testing.assert_frame_equal(saved.schemes, whole.schemes)
    assert (saved.headline, saved.valuation) == (whole.headline, whole.valuation)
    assert old.headline.startswith("Spending")
    assert files.comparison([old, saved])["basis"].tolist() == ["quiet", "whole-life"]
    assert "differ in basis" in files.incomparable([old, saved])
    assert files.differences(saved, saved).empty
    pd.testing.assert_frame_equal(saved.backlog, whole.backlog)


def test_the_commands_keep_the_quiet_basis_and_mention_the_other(six, cli):
    plan = ("plan", "--db", six.path, "--budget", 2e6, "--years", 3, "--start", 2027, "--format", "json")
    usual = cli(*plan, "--summary")
    assert (usual.rows[0]["basis"], "--basis whole-life" in usual.err) == ("quiet", True)
    whole = cli(*plan, "--basis", "whole-life", "--mobilisation", 5000, "--by-year")
    assert [row["backlog_lane_km"] for row in whole.rows] == [0, 0, 0]
    assert whole.err.startswith("Keeping the network sound costs £125,000 from 2027 to 2029")
    refused = cli(*plan, "--mobilisation", 5000)
    assert (refused.code, "need the whole-life basis" in refused.err) == (1, True)
    ranked = cli("priorities", "--db", six.path, "--year", 2027, "--basis", "whole-life", "--format", "json")
    assert (ranked.rows[0]["section_id"], ranked.rows[0]["reason"]) == ("worn", "due")


def test_a_change_of_surface_that_can_wait_is_not_brought_forward(empty):
    # It falls due in 2031. Three years sooner gain some 3 dB a year on 1 km at £1,500, and waste three tenths
    # of £100,000. Over its later cycles the change pays, but it can as well be made on time.
    ws, valuation = road(empty, 2021), replace(BY_LENGTH, price=1500)
    assert listed(plan_programme(ws, Plan(2027, (1e6,) * 2), valuation), "year") == []
    assert listed(plan_programme(ws, Plan(2027, (1e6,) * 5), valuation), "year", "treatment") == [
        ("E0", 2031, "Hushed")
    ]
    forced = plan_programme(ws, Plan(2027, (1e6,) * 2, (("E0", 2028),)), valuation)
    assert forced.summary["objective"] > 0, "so it was the rule that left it out"
    dearly = plan_programme(ws, Plan(2027, (1e6,) * 2), replace(valuation, price=100_000))
    assert listed(dearly, "year", "reason") == [("E0", 2027, "early")]


def test_a_programme_that_gives_up_quiet_says_what_that_saves(empty):
    # In every cycle the loud surface is 2 dB louder on 1 km for 10 years, and £40,000 cheaper.
    loud = Treatment("Loud", "HRA", 30_000, 10, 0.0, 0.0)
    ws, valuation = road(empty, 2017), replace(BY_LENGTH, treatments=(PLAIN, loud), price=10)
    (caution,) = plan_programme(ws, Plan(2027, (1e6,)), valuation).cautions
    assert f"on 2.0 lane-km, which saves £{40_000 / (2 * DISCOUNTS[:10].sum()):,.0f} for each" in caution
    assert "raise the price of quiet" in caution
    assert plan_programme(ws, Plan(2027, (1e6,)), replace(valuation, price=5000)).cautions == []
