"""Specimens against measurements: mean absorption, and the noise where cores were cut."""

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import linregress, t

from pavenoise.ingest.readers.reading import Upload
from pavenoise.services.mixes.agreement import read_absorbers
from pavenoise.services.mixes.porous import measured_mean
from tests.samples import cpx, load

# Park and Iwai's equations 10 and 17 by hand, for 100, 95, 15 and 3 % passing 19, 13.2, 5 and 0.075 mm.
PDI, ESTIMATE = 0.9734, 0.4054
CORE = "height_mm,pulse_time_us,density_kg_m3"


@pytest.fixture
def lab(cli, write):
    return lambda command, text, *flags: cli("lab", command, write(text), *flags, "--format", "json")


@pytest.mark.parametrize(
    "text",
    [
        "sample,mean_alpha,19,13.2,5,0.075\nA,0.35,100,95,15,3\nB,0.475,100,95,15,3\n",
        "Specimen;Mean absorption (%);19 mm;13,2 mm;5 mm;75 µm\nA;35;100;95;15;3\nB;47,5;100;95;15;3\n",
        "mean_alpha,passing_19_mm,passing_13_2_mm,passing_5_mm,passing_0_075_mm\n.35,100,95,15,3\n.475,100,95,15,3\n",
        f"sample,pdi,mean_alpha\nA,{PDI},0.35\nA,{PDI},0.475\n",
        "sample,sieve_mm,passing_pct,mean_alpha\n"
        + "".join(
            f"{s},19,100,{a}\n{s},13.2,95,\n{s},5,15,\n{s},0.075,3,\n" for s, a in (("A", 0.35), ("B", 0.475))
        ),
    ],
)
def test_the_band_is_15_percent_of_the_measurement_in_any_layout(lab, text):
    # Taken of the estimate instead, the band would hold the first and not the second.
    rows = lab("agreement", text).rows
    assert [row["error_pct"] for row in rows] == pytest.approx([15.83, -14.65], abs=0.02)
    assert [row["within_15_pct"] for row in rows] == [False, True]


def test_a_dense_specimen_has_no_estimate_and_a_faulty_one_is_named(lab):
    outcome = lab("agreement", f"sample,pdi,mean_alpha\nopen,{PDI},0.4\ndense,3,0.1\n")
    assert outcome.rows[1]["within_15_pct"] is None
    assert "1 of 1 specimen," in outcome.err
    head = "sample,mean_alpha,19,13.2,5,0.075\nA,0.4,100,95,15,3\n"
    for row, words in {
        "B,0.4,100,15,95,3": "row 3, column sample: B: 95 % passes",
        "B,,100,95,15,3": "Give it one mean_alpha",
        "B,40,100,95,15,3": "row 3, column mean_alpha",
        "B,0.4,,,,": "it has no grading",
    }.items():
        outcome = lab("agreement", f"{head}{row}\n")
        assert (outcome.code, outcome.err.count(words)) == (1, 1), outcome.err


@given(
    st.permutations([("19", 100), ("13.2", 95), ("5", 15), ("0.075", 3)]),
    st.sampled_from(["", "P", "% passing "]),
)
def test_sieves_may_stand_in_any_order(sieves, prefix):
    text = f"mean_alpha,{','.join(f'{prefix}{size} mm' for size, _ in sieves)}\n"
    text += f"0.4,{','.join(str(passing) for _, passing in sieves)}\n"
    (specimen,) = read_absorbers(Upload("a.csv", text.encode()))
    assert specimen.estimate.mean_alpha == pytest.approx(ESTIMATE, abs=1e-4)


def test_a_spectrums_mean_is_its_area_over_the_range_measured():
    # A straight line's mean is its value in the middle, at 1,050 Hz, however the readings are spaced.
    frequencies = pd.Series([250, 400, 630, 800, 1600])
    mean = measured_mean(pd.DataFrame({"frequency_hz": frequencies, "alpha": frequencies / 2000}))
    assert mean == pytest.approx({"mean_alpha": 0.525, "from_hz": 500, "to_hz": 1600})


def test_each_method_and_speed_has_its_own_line_through_the_places(lab):
    # 100 mm in 40 µs is 2,500 m/s, so EFR is 2.45 times the density in kg/m³.
    densities, cpx_db, obsi_db = [1900, 2050, 2200, 2400], [95.2, 96.9, 97.1, 99.6], [99, 101.5, 101.9, 103]
    rows = [
        f"S{density},100,40,{density + offset},{by_cpx},{by_obsi},80\n"
        for density, by_cpx, by_obsi in zip(densities, cpx_db, obsi_db, strict=True)
        for offset in (-20, 0, 20)
    ]
    text = (
        f"site,{CORE},cpx_db,obsi_db,speed_kmh\n{''.join(rows)}town,100,40,2000,89,,50\nlost,100,40,2000,,,\n"
    )
    outcome = lab("noise", text)
    fits = {row["measure"]: row for row in outcome.rows}
    assert fits["CPX at 50 km/h"]["r"] is None
    assert "Left out, with no level: row 15." in outcome.err
    for measure, levels in (("CPX at 80 km/h", cpx_db), ("OBSI at 80 km/h", obsi_db)):
        line, got = linregress([2.45 * density / 1000 for density in densities], levels), fits[measure]
        assert [
            got[name] for name in ("places", "cores", "db_per_1000_rayls", "slope_high", "r")
        ] == pytest.approx([4, 12, line.slope, line.slope + t.ppf(0.975, 2) * line.stderr, line.rvalue])


def test_a_core_takes_the_cpx_of_its_own_lane_and_surface(empty, lab):
    offside = cpx([93] * 10).replace("road,", "lane,road,").replace("A99", "2,A99")
    load(empty, "cpx", cpx([96] * 5 + [99] * 5), cpx([101] * 10, date="2023-06-14"), offside)
    load(empty, "surfaces", "road,direction,start_m,end_m,surface,laid\nA99,EB,1160,1200,10mm,2021-08\n")
    cut = {
        "a": "1050,,2021-09-01",
        "b": "1130,1,2021-09-01",
        "c": "1050,2,2021-09-01",
        "d": "1050,,2023-03-01",
    }
    cut |= {"resurfaced": "1180,,2021-09-01", "late": "1050,,2022-06-01"}
    text = f"sample,site,{CORE},road,direction,chainage_m,lane,date\n"
    text += "".join(f"{name},{name},100,40,2200,A99,EB,{where}\n" for name, where in cut.items())
    outcome = lab("noise", text, "--places")
    assert {row["place"]: row["level_db"] for row in outcome.rows} == {"a": 96, "b": 99, "c": 93, "d": 101}
    assert "no level: resurfaced, late." in outcome.err
    assert lab("noise", text.replace("A99", "B1")).rows == []
