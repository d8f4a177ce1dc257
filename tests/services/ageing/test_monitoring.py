"""Ageing by CPX, end to end. Expected values are the truth that the simulated roads were made from."""

import numpy as np
import pandas as pd
import pytest

from pavenoise import (
    InputError,
    Plan,
    Surfacing,
    condition,
    corrections,
    cpx_trend,
    plan_programme,
    rank_sections,
    uniform_lengths,
    watch_list,
)
from pavenoise.acoustics.ageing import cpx_model
from pavenoise.acoustics.ageing.cpx_simulation import FAULTS, TRUE_PRODUCTS, CpxWorld, simulated_network
from pavenoise.planning.priorities.options import Treatment, Valuation
from pavenoise.services.ageing.cpx_trend import cpx_backtest, spectra_by_age
from pavenoise.services.ageing.monitoring import surface_forecast
from pavenoise.services.ageing.quiet import quiet_outlook
from pavenoise.services.priorities.evidence import treatment_curve
from pavenoise.wording.monitoring import quiet_sentence
from tests.services.planning_cases import add, cpx, surface


def agency(ws, seed=1, change=lambda rows: rows, **world):
    network = simulated_network(seed, CpxWorld(**{"km": 20} | world))
    later = network.cpx["date"] >= "2025"
    add(ws, surfaces=network.surfaces, cpx=change(network.cpx[~later]))
    return (
        network.cpx[later]
        .groupby(network.cpx["start_m"] // 100 * 100)
        .agg({"true_db": "mean", "fault": "first"})
    )


def rates(ws):
    return cpx_trend(ws).set_index("group")["slope_db_per_year"].to_dict()


TRUE_RATES = {name: rate for name, (_, rate) in TRUE_PRODUCTS.items()}


@pytest.mark.parametrize("sample_lines", [1500, 60], ids=["all lines", "spreads from a sample"])
def test_rates_and_next_years_levels_are_recovered(empty, monkeypatch, sample_lines):
    monkeypatch.setattr(cpx_model, "_SAMPLE_LINES", sample_lines)
    truth = agency(empty)
    assert rates(empty) == pytest.approx(TRUE_RATES, abs=0.1)
    rows = condition(empty, 2025).set_index("start_m")
    assert np.sqrt(((rows["cpx_db"] - truth["true_db"]) ** 2).mean()) < 0.3
    assert rows["rsi_db"].tolist() == pytest.approx((-3 + 0.85 * (rows["cpx_db"] - 100)).tolist())
    assert set(cpx_trend(empty)["shape"]) == {"line"}
    # Six campaigns of SD 0.2 fix a slope to 0.2 / √17.5 = 0.048, however many segments they have.
    assert cpx_trend(empty)["slope_se"].min() > 0.025


def test_planted_faults_are_listed_and_stay_out_of_their_products(empty, cli):
    truth = agency(empty, faults_of_each=2)
    listed = pd.DataFrame(cli("watch", "--format", "json").rows)
    reasons = {at: run.reason for run in listed.itertuples() for at in np.arange(run.start_m, run.end_m, 100)}
    assert reasons == truth.loc[truth["fault"] != "", "fault"].to_dict()
    assert rates(empty) == pytest.approx(TRUE_RATES, abs=0.1)
    errors = condition(empty, 2025).set_index("start_m")["cpx_db"] - truth["true_db"]
    assert errors[truth["fault"].isin(FAULTS)].abs().max() < 1


@pytest.mark.parametrize("year", ["2022", "2024"])
def test_a_whole_campaign_reading_high_raises_no_alarm(empty, year):
    agency(
        empty, change=lambda rows: rows.assign(cpx_db=rows["cpx_db"] + 2 * rows["date"].str.startswith(year))
    )
    assert watch_list(empty).empty
    assert rates(empty) == pytest.approx(TRUE_RATES, abs=0.15)


def test_one_wet_patch_is_no_step(empty):
    def wet(rows):
        return rows.assign(
            cpx_db=rows["cpx_db"] + 4 * ((rows["date"] == "2021-09") & (rows["start_m"] < 400))
        )

    truth = agency(empty, change=wet)
    assert watch_list(empty).empty
    assert condition(empty, 2025)["cpx_db"][:4].tolist() == pytest.approx(truth["true_db"].iloc[:4], abs=0.5)


def test_ageing_that_flattens_gets_a_curve(empty):
    truth = agency(empty, flattening_years=3)
    assert cpx_trend(empty, ["thinpave10"])["shape"].tolist() == ["curve"]
    assert abs((condition(empty, 2025)["cpx_db"] - truth["true_db"].to_numpy()).mean()) < 0.3


def test_tyres_and_speeds_are_never_pooled(empty, cli):
    def others(rows):
        return pd.concat(
            [
                rows,
                rows.assign(tyre="H1", cpx_db=100.0),
                rows.assign(ref_speed_kmh=50.0, cpx_db=rows["cpx_db"] - 6)[:200],
            ]
        )

    agency(empty, change=others, km=4, surveys=3)
    rows = (
        pd.DataFrame(cli("trend", "--source", "cpx", "--format", "json").rows)
        .set_index(["tyre", "ref_speed_kmh", "group"])
        .sort_index()
    )
    assert rows.loc[("H1", 80), "intercept_db"].tolist() == pytest.approx([100] * 4, abs=1)
    assert rows.loc[("H1", 80), "new_rsi_db"].isna().all()
    assert rows.loc[("P1", 80, "PA 16"), "intercept_db"] - rows.loc[
        ("P1", 50, "PA 16"), "intercept_db"
    ] == pytest.approx(6, abs=0.7)
    assert condition(empty)[["tyre", "ref_speed_kmh"]].drop_duplicates().values.tolist() == [["P1", 80]]


def test_lengths_are_cut_at_joints_and_each_says_what_it_rests_on(empty):
    laid = [
        surface(0, 250, "Quietex", "2018-06"),
        surface(250, 600, "HRA", "2018-06"),
        surface(0, 100, "Quietex", "2024-06"),
    ]
    laid += [surface(800, 900, "ZOAB", "2018-06")]
    add(
        empty,
        surfaces=laid,
        cpx=pd.concat(
            [cpx(0, 260, 96.0, "2020-06"), cpx(260, 400, 102.0, "2020-06"), cpx(600, 700, 99.0, "2020-06")]
        ),
    )
    rows = condition(empty)
    assert rows[["start_m", "end_m"]].values.tolist()[2:4] == [[200, 250], [250, 300]]
    assert rows["cpx_db"][:5].tolist() == pytest.approx([96] * 3 + [102] * 2, abs=0.1)
    assert rows["basis"][5:].tolist() == ["same job", "same job", "own surveys", "assumptions only"]
    assert rows.loc[7, ["surface", "cpx_db"]].tolist() == ["", pytest.approx(99, abs=0.1)]
    assert condition(empty, 2024).loc[0, ["laid", "basis"]].tolist() == ["2024-06", "same product"]
    with pytest.raises(InputError, match="Roads with them: A1"):
        condition(empty, road="A2")


def test_near_its_limit_and_survey_due(empty):
    label = {"label_cpx_db": 97.0, "label_speed_kmh": 80.0}
    laid = [surface(0, 500, "SMA 8", "2018-06", **label), surface(500, 1500, "SMA 8", "2018-06")]
    driven = [cpx(0, 1500 if year < 3 else 1000, 96 + 0.4 * year, f"{2018 + year}-06") for year in range(6)]
    add(empty, surfaces=laid, cpx=pd.concat(driven))
    listed = watch_list(empty)
    # 98.0 in 2023 becomes 98.8 by 2025, against 97.0 + 1.5.
    assert listed[["reason", "start_m", "end_m"]].values.tolist() == [
        ["near its limit", 0, 500],
        ["survey due", 1000, 1500],
    ]


def test_what_looks_resurfaced_is_still_ranked(empty):
    driven = [cpx(0, 4000, 102 + 0.1 * year, f"{2018 + year}-06") for year in range(5)]
    driven[3:] = [
        rows.assign(cpx_db=rows["cpx_db"].where(rows["start_m"] >= 1000, 96.0)) for rows in driven[3:]
    ]
    add(
        empty,
        surfaces=[surface(0, 1000, "10mm", "2003-06"), surface(1000, 4000, "HRA", "2010-06")],
        cpx=pd.concat(driven),
    )
    row = rank_sections(empty).table.iloc[-1]
    assert (row["start_m"], row["evidence"], row["past_life"]) == (0, "CPX", False)
    assert row["correction_db"] == pytest.approx(-3 + 0.85 * (96 - 100), abs=0.3)
    assert "seems to have replaced 10mm by 2021" in row["why"]


def test_a_product_works_in_what_if_and_as_a_treatment(empty, cli):
    agency(empty)
    new_db = -3 + 0.85 * (TRUE_PRODUCTS["PA 16"][0] - 100)
    summary = corrections(empty, {"new": Surfacing("PA 16", 2027)}, 2027)[0].set_index("method")
    assert summary.loc["forecast", "opening_db"] == pytest.approx(new_db, abs=0.5)
    assert summary.loc["forecast", "opening_high_db"] - new_db > 1.96 * 2
    assert "CPX" in summary.loc["forecast", "note"]
    works = plan_programme(
        empty, Plan(2025, (5e5,)), Valuation((Treatment("Porous", "pa16", 8e4, 11),))
    ).works
    assert works["after_db"].tolist() == pytest.approx([new_db] * 3, abs=0.5)
    scores = {
        row["method"]: row
        for row in cli("backtest", "--source", "cpx", "--from", 2024, "--format", "json").rows
    }
    assert scores["site"]["n"] == 200
    assert scores["site"]["rmse_db"] < scores["group_line"]["rmse_db"]


def test_a_patch_is_a_length_of_its_own(empty):
    level_db = 98 + np.random.default_rng(0).normal(0, 0.3, 150) + 2.5 * (np.arange(150) // 25 == 2)
    add(empty, cpx=pd.concat([cpx(0, 3000, level_db, "2021-06"), cpx(0, 3000, 98.0, "2020-06")]))
    assert uniform_lengths(empty, date="2021")["start_m"].tolist() == [0, 1000, 1500]
    assert uniform_lengths(empty, "A1", "2020")[["end_m", "cpx_db"]].values.tolist() == [[3000, 98]]


def test_simulated_surveys_stay_apart_and_show_every_part(example):
    assert set(watch_list(example, road="FICTIONAL PARKWAY")["reason"]) == {*FAULTS, "survey due"}
    assert spectra_by_age(example, True)["surface"].nunique() == 4
    add(example, cpx=cpx(0, 500, 99.0, "2020-06"))
    assert set(condition(example)["road"]) == {"A1"}
    assert set(condition(example, simulated=True)["provenance"]) == {"simulated"}


@pytest.mark.parametrize("command", ["condition", "watch", "lengths", "trend --source cpx"])
def test_an_empty_workspace_gives_no_rows(empty, cli, command):
    assert cli(*command.split(), "--format", "json").rows == []


@pytest.mark.parametrize(
    "driven",
    [
        cpx(0, 20, 99.0, "2020-06"),
        cpx(-200, 200, 99.0, "2020-06", link="slip 1", lane="2"),
        pd.concat(
            [
                cpx(0, 600, 99.0, f"{year}-06")[::5].assign(end_m=lambda r: r["start_m"] + 100)
                for year in (2020, 2021)
            ]
        ),
        pd.concat(
            [cpx(0, 300, 99.0, "2020-06"), cpx(0, 300, 80.0, "2021-06", valid=False).assign(valid=False)]
        ).fillna({"valid": True}),
    ],
    ids=["one segment", "a link from below zero", "100 m means", "an invalid survey"],
)
def test_odd_surveys_with_no_surfaces_give_their_own_level(empty, driven):
    add(empty, cpx=driven)
    assert condition(empty)["cpx_db"].tolist() == pytest.approx([99] * len(condition(empty)), abs=0.4)
    assert (len(condition(empty)) > 0, len(watch_list(empty)), len(cpx_trend(empty))) == (True, 0, 0)
    assert set(uniform_lengths(empty)["cpx_db"]) == {99}


def test_surveys_that_are_all_invalid_give_nothing(empty):
    add(empty, surfaces=[surface(0, 500, "HRA", "2015-06")], cpx=cpx(0, 500, 99.0, "2020-06", valid=False))
    assert (len(condition(empty)), len(watch_list(empty)), len(uniform_lengths(empty))) == (0, 0, 0)
    assert rank_sections(empty).table["evidence"].tolist() == ["surface and age"]


def test_a_product_ages_through_its_life_alike_in_a_programme_and_in_what_if(empty):
    agency(empty)
    add(empty, products=[{"product": "SMA 8", "family": "sma", "life_years": 16}])
    yearly = corrections(empty, {"new": Surfacing("SMA 8", 2027)}, 2027)[1].query("method == 'forecast'")
    planned_db = treatment_curve(surface_forecast(empty), Treatment("SMA", "SMA 8", 8e4, 16))
    assert planned_db == pytest.approx(yearly["correction_db"].to_numpy())
    # The simulation's rate, through the default relation's slope.
    assert planned_db[15] - planned_db[0] == pytest.approx(15 * 0.85 * TRUE_PRODUCTS["SMA 8"][1], abs=1.0)


def test_a_backtest_scores_lengths_that_were_surveyed_before_apart(empty):
    def begun_late(rows):
        late = rows["start_m"] >= 18_000
        return rows[~late | (rows["date"] >= "2024")].assign(cpx_db=rows["cpx_db"] + 5 * late)

    agency(empty, change=begun_late)
    ours = cpx_backtest(empty, 2024).set_index("method").loc["site"]
    assert (ours["n"], ours["resurveyed_n"]) == (200, 180)
    # A tenth of the lengths are 5 dB out.
    assert ours["rmse_db"] == pytest.approx(5 * 0.1**0.5, abs=0.4)
    assert ours["resurveyed_rmse_db"] < 0.5


def test_a_length_stops_being_quiet_when_its_line_passes_the_level(empty):
    # By the default relation RSI −2.5 is 100 + 0.5 / 0.85 dB, which 96 + 0.6 × age reaches at 7.65 years.
    surveys = pd.concat(
        cpx(start_m, start_m + 1000, level_db, f"{year}-06")
        for year in range(2019, 2025)
        for start_m, level_db in ((0, 96 + 0.6 * (year - 2018)), (1000, 103))
    )
    add(
        empty,
        surfaces=[surface(0, 1000, "SMA 8", "2018-06"), surface(1000, 2000, "HRA", "2010-06")],
        cpx=surveys,
    )
    runs = quiet_outlook(empty, -2.5, simulated=False)
    assert runs[["start_m", "end_m"]].to_numpy().tolist() == [[0, 1000], [1000, 2000]]
    assert runs["crossing_year"].tolist() == [2026, 2010]
    assert runs.loc[0, "crossing_earliest"] < 2024 < 2028 < runs.loc[0, "crossing_latest"]
    assert runs["crossing_beyond_evidence"][0]
    assert "1.0 lane-km of 2.0 lane-km is quiet" in quiet_sentence(runs, -2.5)
