"""What is refused before any work is done."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pavenoise.core.errors import InputError
from pavenoise.lab.tyre.case import PorousRoad, Resolution, tyre_case
from pavenoise.lab.tyre.cost import panel_estimate, require_affordable
from pavenoise.lab.tyre.materials import materials_from
from pavenoise.lab.tyre.size import Size, parse_size
from pavenoise.lab.tyre.solve import solve


@pytest.mark.parametrize("text", ["445/50R22.5", " 445 / 50 r 22,5 ", "445/50 R22.5 161L"])
def test_a_size_as_the_paper_explains_it(text):
    size = parse_size(text)
    assert (size.width_m, size.height_m, size.radius_m) == pytest.approx((0.445, 0.2225, 0.5715 / 2 + 0.2225))


@given(st.integers(135, 400), st.integers(30, 80), st.sampled_from([14, 17.5, 22.5]))
def test_a_size_reads_back(width, aspect, rim):
    size = Size(width, aspect, rim)
    assert parse_size(str(size)) == size


@given(st.text() | st.from_regex(r"\d{3}/\d{2,3}R\d\d(\.\d)?", fullmatch=True))
def test_any_text_is_a_size_in_range_or_a_clear_refusal(text):
    try:
        size = parse_size(text)
    except InputError:
        return
    assert 0.2 <= size.radius_m <= 0.65


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: parse_size("11R22.5"), "metric equivalent"),
        (lambda: parse_size("275/80"), "as in 275/80R22.5"),
        (lambda: parse_size("525/95R25"), "no room for the microphones"),
        (lambda: Resolution(panel_mm=80), "too coarse for sound at 800 Hz. Use 70 mm"),
        (lambda: tyre_case("275/80R22.5", resolution=Resolution(shell_mm=20)), "too coarse for waves"),
        (lambda: Resolution(step_hz=float("nan")), "frequency step"),
        (lambda: tyre_case("275/80R22.5", pressure_kpa=7.2), "1 bar is 100 kPa"),
        (lambda: tyre_case("275/80R22.5", spacing_mm=310), "is for a dual"),
        (lambda: tyre_case("275/80R22.5", dual=True, spacing_mm=270), "spacing"),
        (lambda: PorousRoad(porosity=25), "25 % is 0.25"),
        (lambda: PorousRoad(porosity=0.1), "Take a denser road as rigid"),
        (lambda: materials_from({"steel": 1}), "no material setting “steel”"),
        (lambda: materials_from({"loss_factor": 0}), "Loss factor must be from"),
        (lambda: solve(tyre_case("275/80R22.5", resolution=Resolution(panel_mm=5))), "GB of memory"),
        (lambda: solve(tyre_case("275/80R22.5", resolution=Resolution(shell_mm=1))), "GB of memory"),
    ],
)
def test_refusals(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_the_defaults_are_the_papers():
    dual, wide = tyre_case("275/80R22.5", dual=True, road=PorousRoad()), tyre_case("445/50R22.5")
    assert (dual.load_kn, dual.spacing_mm, wide.load_kn, wide.pressure_kpa) == (17.8, 310, 35.6, 724)
    # Its Table 1 puts the side microphones 337 and 422 mm from the tyre's centre.
    assert dual.microphones_m[0, 1] - dual.centre_plane_m == pytest.approx(0.3375)
    assert wide.microphones_m[0, 1] == pytest.approx(0.4225)
    assert not dual.flags
    require_affordable(dual)


def test_a_car_tyre_is_flagged():
    assert [flag.name for flag in tyre_case("205/55R16", False, 4, 230).flags] == ["light_tyre"]


def test_the_estimate_of_panels_is_a_little_high(dual, wide):
    for result in (dual, wide):
        assert 1 <= panel_estimate(result.case) / result.spectra.panels < 1.4
    assert panel_estimate(replace(dual.case, spacing_mm=None)) == panel_estimate(dual.case) / 2
