"""Each property writes a known value as people do, and reads it back."""

import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pavenoise.core.dates import whole_months
from pavenoise.core.errors import InputError
from pavenoise.ingest.parsing.dates import parse_date
from pavenoise.ingest.parsing.numbers import NumberReader
from pavenoise.ingest.parsing.units import SAME
from pavenoise.network.coordinates import parse_angle, parse_position
from pavenoise.network.names import direction_name, road_name
from pavenoise.network.posts import format_marker_post, looks_like_date, parse_marker_post
from pavenoise.surfaces.names import surface_name

days = st.dates(datetime.date(1975, 1, 1), datetime.date(2026, 12, 31))
DAY_FORMS = [
    "%Y-%m-%d",
    "%d/%m/%Y",
    "%d.%m.%Y",
    "%d/%m/%y",
    "%d %B %Y",
    "%d-%b-%y",
    "%b %d, %Y",
    "%Y/%m/%d",
    "%Y-%m-%d 09:30:00",
]


def number(text, mark=None, unit="m"):
    return NumberReader(unit, -1e9, 1e9, SAME, mark, False)(text)


@given(days, st.sampled_from(DAY_FORMS))
def test_days(day, form):
    assert parse_date(day.strftime(form), day_first=True) == day.isoformat()


@given(days)
def test_month_first_days_and_spreadsheet_serials(day):
    assert parse_date(day.strftime("%m/%d/%Y"), day_first=False) == day.isoformat()
    assert parse_date(str((day - datetime.date(1899, 12, 30)).days), day_first=True) == day.isoformat()


@given(days, st.sampled_from(["%Y-%m", "%b-%y", "%B %Y", "%m/%Y"]))
def test_a_month_stays_a_month(day, form):
    assert parse_date(day.strftime(form), day_first=True) == day.isoformat()[:7]


@pytest.mark.parametrize("text", ["31/02/2021", "2021-13", "soon", "12", "1/2/3/4"])
def test_what_is_no_date_is_refused(text):
    with pytest.raises(InputError):
        parse_date(text, day_first=True)


def test_age_is_in_whole_months():
    starts, ends = (
        ["2020-06", "2020-06-20", "2020-06-20", "2020-06-20"],
        ["2021-06", "2021-06-19", "2021-06-20", "2020-06"],
    )
    assert whole_months(starts, ends).tolist() == [12, 11, 12, 0]


@given(st.integers(-(10**8), 10**8), st.sampled_from([".", ","]), st.sampled_from(["", " ", "other"]))
def test_numbers_with_any_marks(hundredths, mark, separator):
    separator = {".": ",", ",": "."}[mark] if separator == "other" else separator
    text = f"{hundredths / 100:_.2f}".replace(".", mark).replace("_", separator)
    assert number(text, mark) == pytest.approx(hundredths / 100)


def test_units_in_a_cell_convert():
    assert number("1.2 km") == 1200
    assert number("50 mph", unit="km/h") == pytest.approx(80.4672)
    assert number("−3.5 dB", unit="dB") == -3.5


@pytest.mark.parametrize("text", ["1,234", "inf", "1_000", "12 apples", "1.2.3"])
def test_an_unclear_number_is_refused(text):
    with pytest.raises(InputError):
        number(text)


@given(st.integers(0, 89), st.integers(0, 59), st.integers(0, 599), st.sampled_from("NS"))
def test_angles(degrees, minutes, tenths, side):
    expected = (degrees + minutes / 60 + tenths / 36000) * (1 if side == "N" else -1)
    forms = [
        f"{degrees}°{minutes}'{tenths / 10}\"{side}",
        f"{side} {degrees}° {minutes + tenths / 600:.6f}′",
        f"{abs(expected):.8f} {side}",
        f"{expected:.8f}",
    ]
    assert [parse_angle(text, "lat") for text in forms] == pytest.approx([expected] * 4, abs=1e-7)


@pytest.mark.parametrize("text", ["52° 61′ N", "1.5 E", "-52 N"])
def test_an_impossible_latitude_is_refused(text):
    with pytest.raises(InputError):
        parse_angle(text, "lat")


def test_positions():
    assert parse_position("N 52° 26.000′ W 01° 14.201′") == pytest.approx((52 + 26 / 60, -1 - 14.201 / 60))
    # Ordnance Survey's worked example, Caister water tower, in ETRS89. Our transformation is good to 5 m.
    assert parse_position("TG 51409 13177") == pytest.approx((52.658008, 1.716074), abs=8e-5)


@pytest.mark.parametrize(
    ("text", "chainage_m", "letter"),
    [
        ("56/8", 56800, ""),
        ("56/98", 56980, ""),
        ("54/290", 54290, ""),
        ("4/9 +60m", 4960, ""),
        ("MP 93/0", 93000, ""),
        ("MP 40.8 + 47", 40847, ""),
        ("P47/9B", 47900, "B"),
    ],
)
def test_marker_posts_as_printed(text, chainage_m, letter):
    assert parse_marker_post(text) == (chainage_m, letter)


@given(st.integers(0, 999_999))
def test_a_marker_post_reads_back(chainage_m):
    text = format_marker_post(chainage_m)
    assert parse_marker_post(text).chainage_m == chainage_m
    assert not looks_like_date(text)


@given(st.text("0123456789/.,-+: eENSW°'mkPJan²٣", max_size=14) | st.text(max_size=10))
def test_any_text_gives_a_value_or_a_message(text):
    parsers = [
        lambda t: parse_date(t, day_first=True),
        number,
        lambda t: parse_angle(t, "lon"),
        parse_position,
        parse_marker_post,
    ]
    for parse in parsers:
        try:
            outcome = parse(text)
        except InputError as error:
            outcome = str(error)
        assert outcome not in (None, "")


def test_names():
    assert [road_name(text) for text in ("a 14", "A1M", "a1(m)")] == ["A14", "A1(M)", "A1(M)"]
    assert [direction_name(text) for text in ("Eastbound", "e/b", "anti-clockwise", "ND")] == [
        "EB",
        "EB",
        "AC",
        "",
    ]
    assert [surface_name(text) for text in ("10 mm TSCS", "hot rolled asphalt", "SMA 10")] == [
        "10mm",
        "HRA",
        "SMA 10",
    ]
