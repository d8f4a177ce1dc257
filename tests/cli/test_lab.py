"""``pavenoise lab``, for mixes."""

import pytest

from pavenoise.services.mixes.porous import simulated_tube_spectrum
from pavenoise.validation import mixes as lab

LAYER = "absorption --porosity 0.169 --thickness-mm 50"
DENSE = {19: 100, 4.75: 58, 2.36: 43, 1.18: 31, 0.6: 22, 0.3: 14, 0.15: 8, 0.075: 5}
MIX = "mix --bulk-gravity 2.302 --maximum-gravity 2.475" + "".join(
    f" --sieve {mm}={pct}" for mm, pct in DENSE.items()
)


@pytest.fixture
def run(cli):
    return lambda words, *files: cli("lab", *words.split(), *files, "--format", "json")


def test_every_published_check_holds():
    checks = lab.checks()
    assert len(checks) == 38
    assert [check for check in checks if not check.ok] == []


def test_the_spectrum_is_in_third_octaves_unless_asked(run):
    rows = run(LAYER).rows
    assert (len(rows), rows[0]["frequency_hz"], rows[-1]["frequency_hz"]) == (18, 100, 5000)
    # Park and Iwai's equations 1 to 7, computed separately.
    assert run(f"{LAYER} --frequency 800").rows == [
        {"frequency_hz": 800, "alpha": pytest.approx(0.6396, abs=5e-5)}
    ]


def test_tuning_inverts_the_peak(run):
    (row,) = run("absorption --porosity 0.169 --thickness-mm 30 --tune-to-hz 847").rows
    assert row["thickness_mm"] == pytest.approx(50, abs=0.05)


def test_the_means_span_holds_what_the_paper_measured_and_closes_when_all_is_measured(run):
    # Table 1's second specimen, which is the one furthest from the estimates in this band.
    (estimated,) = run(f"{LAYER} --summary").rows
    (measured,) = run(f"{LAYER} --summary --resistance 8050 --shape-factor 5.97").rows
    assert measured["mean_alpha_min"] == measured["mean_alpha"] == measured["mean_alpha_max"]
    assert estimated["mean_alpha_min"] == pytest.approx(measured["mean_alpha"])
    assert estimated["mean_alpha_min"] < estimated["mean_alpha"] < estimated["mean_alpha_max"]


def test_the_map_and_clean_clogging_agree_with_the_summary(run):
    layer = "absorption --porosity 0.2 --thickness-mm 40"
    mean = run(f"{layer} --summary").rows[0]["mean_alpha"]
    cells = {(row["porosity"], row["thickness_mm"]): row["mean_alpha"] for row in run("map").rows}
    assert cells[0.2, 40] == pytest.approx(mean, abs=1e-4)
    assert run(f"{layer} --clogging").rows[0]["mean_alpha"] == mean


def test_thermal_losses_with_the_papers_shape_factor_are_flagged(run):
    assert "shape_factor_not_thermal" in run(f"{LAYER} --thermal").err
    assert run(f"{LAYER} --thermal --shape-factor 3.5").err == ""


def test_a_tube_file_gives_back_the_values_behind_it(run, write):
    path = write(simulated_tube_spectrum().to_csv(index=False))
    (row,) = run("tube --porosity 0.2 --thickness-mm 50", path).rows
    assert row["resistance_low_ns_m4"] < 12_000 < row["resistance_high_ns_m4"]
    assert row["flags"] == ""


def test_pooled_tube_readings_are_flagged(run, write):
    path = write(simulated_tube_spectrum().iloc[[*range(141)] * 2].to_csv(index=False))
    assert run("tube --porosity 0.2 --thickness-mm 50", path).rows[0]["flags"] == "repeated_frequencies"


def test_a_grading_from_a_file_or_typed(run, write):
    typed = run("gradation --sieve 19=100 --sieve 13.2=95 --sieve 5=15 --sieve 0.075=3").rows
    assert run("gradation", write("sieve_mm,passing_pct\n19,100\n13.2,95\n5,15\n0.075,3")).rows == typed
    # Equations 10 and 11, computed separately.
    assert (typed[0]["porosity"], typed[0]["flags"]) == (pytest.approx(0.1871, abs=5e-5), "")


def test_a_475_mm_sieve_gets_both_readings(run):
    outcome = run("gradation --sieve 19=100 --sieve 13.2=95 --sieve 4.75=15 --sieve 0.075=3")
    assert outcome.rows[0]["flags"] == "five_mm_interpolated"
    assert "instead gives 18.7 % porosity" in outcome.err


def test_a_core(run):
    (row,) = run("ultrasonic --height-mm 150 --pulse-time-us 50 --density-kg-m3 2000").rows
    assert (row["velocity_m_s"], row["efr_cgs_rayls"]) == pytest.approx((3000, 0.98 * 2 * 3000))


def test_absorbed_binder_follows_the_handbook_formula_and_is_flagged_when_high(run):
    (usual,), (rich,) = (run(f"{MIX} --binder-pct {pct}").rows for pct in (5.4, 9))
    effective_gravity = 94.6 / (100 / 2.475 - 5.4 / 1.03)
    pba = 100 * 1.03 * (effective_gravity - 2.65) / (effective_gravity * 2.65)
    assert usual["absorbed_binder_pct"] == pytest.approx(pba)
    assert (usual["flags"], rich["flags"]) == ("", "high_binder_absorption")


def test_the_components_times_add_up_to_the_velocity(run):
    recipe = f"{MIX} --binder-pct 5.4 --rubber-pct 10"
    total_us = sum(row["time_us_per_m"] for row in run(f"{recipe} --components").rows)
    assert run(recipe).rows[0]["transit_velocity_m_s"] == pytest.approx(1e6 / total_us)
    assert len({row["varied"] for row in run(f"{recipe} --sensitivity").rows}) == 3


def test_your_specimens_stand_beside_the_published_and_change_none(run, write):
    header = "height_mm,pulse_time_us,density_kg_m3,air_voids_pct,binder_pct\n"
    own, *published = run("specimens", write(header + "100,90,2000,20,5")).rows
    assert (own["provenance"], own["note"]) == ("imported", "velocity_outside_specimens")
    assert published == run("specimens").rows
    assert len(published) == 55


def test_the_calibrated_predictor_beats_the_papers_error(run):
    errors = {row["predictor"]: row["time_error_pct"] for row in run("specimens --accuracy").rows}
    assert errors["calibrated"] < 10.1


@pytest.mark.parametrize(
    ("words", "code", "message"),
    [
        ("absorption --porosity 20 --thickness-mm 40", 1, "20 % is 0.2"),
        ("absorption --porosity 0.35 --thickness-mm 40", 1, "give a measured airflow resistance"),
        ("absorption --porosity nan --thickness-mm 40", 1, "Porosity"),
        ("absorption --porosity 20 --thickness-mm 0 --tune-to-hz 900", 1, "Porosity"),
        (f"{LAYER} --summary --from-hz 3000", 1, "runs backwards"),
        (f"{LAYER} --porosity 0.2", 2, "as many times"),
        (f"{LAYER} --summary --clogging", 2, "Choose one"),
        ("gradation", 2, "either a file"),
        ("gradation --sieve 19:100", 1, "13.2=95"),
        ("gradation absent.csv", 1, "cannot be read"),
        (f"{MIX} --binder-pct 5.4 --bulk-gravity 2.6", 1, "above the maximum"),
        (f"{MIX} --binder-pct 5.4 --area-factors 1,2", 1, "Give 8"),
        ("ultrasonic --height-mm 150", 2, "either a file"),
    ],
)
def test_refusals(run, words, code, message):
    outcome = run(words)
    assert (outcome.code, outcome.out) == (code, "")
    assert message in outcome.err
