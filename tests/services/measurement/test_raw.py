"""Raw measurements. Expected values are closed forms of the formulas in docs/methods/surveys.md."""

from math import log10

import numpy as np
import pytest

from pavenoise.core.errors import InputError
from pavenoise.services.data.exporting import export_bytes
from pavenoise.services.importing.batch import ConflictError
from pavenoise.services.measurement.passby import passby_results
from pavenoise.services.measurement.runs import raw_rows, reprocess
from pavenoise.services.measurement.surveys import surveys
from pavenoise.store.history import undo
from tests.samples import NETWORK, SITES, SURFACES, cpx, load, passby

RUN = {"values": {"road": "A99", "direction": "EB", "date": "2021-06-14", "ref_speed_kmh": "80"}}
BY_GPS = {"values": {"date": "2021-06-14", "ref_speed_kmh": "80"}}
TWO_RUNS = """run,start_m,mic1_db,mic2_db,speed_kmh,air_c,hardness
1,1000,98,100,84,12,68
2,1000,99,99,80,20,66
1,1020,98,98,80,20,66
2,1020,90,90,60,20,66
1,1040,98,98,95,20,66
"""


def energy_mean(*levels_db):
    return 10 * log10(sum(10 ** (level / 10) for level in levels_db) / len(levels_db))


def test_a_log_becomes_a_survey(empty):
    load(empty, "sites", SITES)
    load(empty, "passby", passby())
    [survey] = surveys(empty).itertuples()
    assert (survey.light_db, survey.heavy2_db, survey.heavy3_db) == pytest.approx((80, 84, 86), abs=1e-5)
    assert survey.rsi_db == pytest.approx(10 * log10(7.8e8 + 0.578 * 10**8.4 + 10**8.6) - 95.9, abs=1e-5)
    [result] = passby_results(empty).itertuples()
    medium = (80 + 30 * log10(80 / 110), 84 + 25 * log10(70 / 90), 86 + 28 * log10(70 / 90))
    assert result.rsi_medium_db == pytest.approx(
        10 * log10(np.dot([11.8, 0.629, 0.157], 10 ** (np.array(medium) / 10))) - 92.3, abs=1e-4
    )
    # At 85 km/h the heavies are 83.38 and 85.30 dB, which round to 83.4 and 85.3.
    assert result.spbi_db == pytest.approx(
        10 * log10(0.7e8 + 110 / 85 * (0.075 * 10**8.34 + 0.225 * 10**8.53))
    )
    lg_speed = np.log10(np.repeat(np.linspace(96, 120, 50), 2))
    leverage = 1 / 100 + (log10(110) - lg_speed.mean()) ** 2 / (100 * lg_speed.var())
    # Student's t at 98 degrees of freedom is 1.9845, and every residual is 1 dB.
    assert result.light_high95_db - 80 == pytest.approx(1.9845 * (100 / 98 * leverage) ** 0.5, abs=1e-4)
    assert result.valid


def test_a_thin_log_is_flagged_and_another_log_conflicts(empty):
    load(empty, "sites", SITES)
    load(empty, "passby", passby((60, 30, 30)))
    assert (
        passby_results(empty)["flags"][0]
        == "60 light vehicles, fewer than 100; 60 heavy vehicles in all, fewer than 80"
    )
    with pytest.raises(ConflictError):
        load(empty, "passby", passby())
    load(empty, "passby", passby(), replace=True)
    assert (len(empty.read("passby")), len(empty.read("spb"))) == (180, 1)


def test_corrections_are_kept_apart_then_microphones_and_runs_averaged(empty):
    load(empty, "cpx", TWO_RUNS, choices=RUN)
    terms = [-30 * log10(84 / 80), -(-0.14 + 0.0006 * 84) * (12 - 20), -0.12 * 2]
    first = raw_rows(empty).iloc[0]
    assert first[
        ["speed_correction_db", "temperature_correction_db", "hardness_correction_db"]
    ].tolist() == pytest.approx(terms)
    segments = empty.read("cpx")
    assert segments["cpx_db"][:2].tolist() == pytest.approx(
        [(energy_mean(98, 100) + sum(terms) + 99) / 2, 98]
    )
    assert segments["valid"].tolist() == [True, True, False]
    assert "runs differ" in segments["flag"][0]


def test_reprocessing_and_its_undo(empty):
    load(empty, "cpx", TWO_RUNS, choices=RUN)
    before = empty.read("cpx").set_index("start_m")["cpx_db"]
    reprocess(empty, "a99", device_db=0.5)
    reprocess(empty, speed_tolerance_pct=20)
    after = empty.read("cpx").set_index("start_m")
    assert (after["cpx_db"] - before).tolist() == pytest.approx([0.5] * 3)
    assert after["valid"].all()
    assert load(empty, "cpx", TWO_RUNS, choices=RUN).unchanged == 5
    assert load(empty, "cpx", export_bytes(empty, "cpx-runs", "csv")).unchanged == 5
    assert load(empty, "cpx", export_bytes(empty, "cpx", "csv")).unchanged == 3
    undo(empty)
    undo(empty)
    assert empty.read("cpx").set_index("start_m")["cpx_db"].to_dict() == before.to_dict()


def test_a_porous_surface_imported_later_changes_the_coefficients(empty):
    load(empty, "cpx", TWO_RUNS, choices=RUN)
    load(empty, "surfaces", SURFACES.replace("10mm", "Porous asphalt"))
    assert raw_rows(empty)["speed_correction_db"][0] == pytest.approx(-25 * log10(84 / 80))


def test_runs_do_not_silently_replace_finished_segments(empty):
    load(empty, "cpx", cpx([97, 97, 97]))
    with pytest.raises(InputError, match="replace=True"):
        load(empty, "cpx", TWO_RUNS, choices=RUN)
    load(empty, "cpx", TWO_RUNS, choices=RUN, replace=True)
    assert empty.read("cpx")["from_runs"].tolist() == [True] * 3


def gps_run(chainages_m, lat):
    rows = (
        f"{lat},{-0.44 + 0.0440488 * at / 3000:.9f},{(96, 100)[step % 2]}\n"
        for step, at in enumerate(chainages_m)
    )
    return "lat,lon,cpx_db\n" + "".join(rows)


def test_a_gps_run_lands_by_its_heading_and_is_resampled_by_energy(empty):
    load(empty, "network", NETWORK)
    # Travelling west, though nearer the eastbound line.
    result = load(empty, "cpx", gps_run(range(1200, 1000, -5), 52.36307) + "52.38,-0.42,99\n", choices=BY_GPS)
    segments = empty.read("cpx")
    assert segments[["road", "direction"]].drop_duplicates().values.tolist() == [["A99", "WB"]]
    assert segments["start_m"].tolist() == list(range(1000, 1200, 20))
    assert segments["cpx_db"].tolist() == pytest.approx([energy_mean(96, 100)] * 10, abs=0.03)
    assert "Row 42: more than 50 m" in " ".join(result.notes)


def test_a_gps_run_needs_a_network(empty):
    with pytest.raises(InputError, match="Import the network first"):
        load(empty, "cpx", gps_run(range(1000, 1200, 5), 52.3631), choices=BY_GPS)
