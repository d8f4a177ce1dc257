"""Other spellings, units, languages and countries. Each expected value is a unit's definition, or by hand."""

import io

import numpy as np
import pytest
import xlsxwriter
import xlwt
from hypothesis import given
from hypothesis import strategies as st

from pavenoise.conventions.countries import PRESETS, following
from pavenoise.core.errors import InputError
from pavenoise.ingest.checking import Choices, check_file
from pavenoise.ingest.readers.reading import Upload
from pavenoise.ingest.table import refuse_bad_rows
from pavenoise.kinds.registry import KINDS
from pavenoise.network.posts import format_marker_post, parse_marker_post
from tests.ingest.test_files import ods, workbook

approx = pytest.approx
SET = {"road": "A9", "direction": "NB", "date": "2024-06-18", "ref_speed_kmh": "80"}
MILE_M, FOOT_M = 1609.344, 0.3048


def checked(kind, content, country="Great Britain", **choices):
    with following(PRESETS[country]):
        upload = Upload("file", content if isinstance(content, bytes) else content.encode())
        tables = check_file(KINDS[kind], upload, Choices(**choices))
    refuse_bad_rows(tables)
    return tables[0]


def survey(content, country="Great Britain", leave="", **choices):
    return checked("cpx", content, country, values={k: v for k, v in SET.items() if k != leave}, **choices)


@pytest.mark.parametrize(
    ("field", "header", "cell", "expected"),
    [
        *(
            ("start_m", header, "1.5", 1500)
            for header in ("BEGINKM", "km_from", "Von [km]", "Dist. in km from J4", "PK")
        ),
        *(
            ("start_m", header, "2", 2 * MILE_M)
            for header in ("BMP", "Start (mi)", "FromMile", "Milepoint", "MILES_START")
        ),
        ("start_m", "Station (ft) begin", "100", 100 * FOOT_M),
        ("start_m", "Start (yards)", "100", 300 * FOOT_M),
        ("start_m", "hm van", "123", 12300),
        ("start_m", "hm van", "12.3", 12300),
        ("start_m", "Start MP", "56.8", 56800),
        ("start_m", "Chainage (GPS)", "40", 40),
        *(
            ("speed_kmh", header, "50", 80.4672)
            for header in ("MPH_avg", "speedmph", "V (miles per hour)", "v [mi/h] GPS")
        ),
        *(("speed_kmh", header, "20", 72) for header in ("v (m/s) mean", "Speed m/s")),
        *(("speed_kmh", header, "80", 80) for header in ("Snelheid (km/u)", "Speed km/h measured")),
        *(
            ("air_c", header, "68", 20)
            for header in ("Air (°F) mean", "TempF", "T_air_degF", "Air temp deg F")
        ),
        ("air_c", "T (K)", "293.15", 20),
    ],
)
def test_a_unit_is_found_wherever_it_stands(field, header, cell, expected):
    place = "" if field == "start_m" else "start_m,"
    table = survey(f'{place}"{header}",cpx_db\n{"0," * bool(place)}{cell},98\n', columns={field: header})
    assert table.frame[field][0] == approx(expected)


@pytest.mark.parametrize("header", ["Chainage (furlongs)", "Chainage [mph]", "Chainage (100 m)"])
def test_an_unknown_unit_is_refused_until_the_user_names_it(header):
    text, columns = f"{header},cpx_db\n2,98\n", {"start_m": header}
    with pytest.raises(InputError, match="not a known unit of start_m"):
        survey(text, columns=columns)
    assert survey(text, columns=columns, units={"start_m": "hm"}).frame["start_m"][0] == 200


def test_a_networks_chainage_in_an_unnamed_unit_is_refused():
    text = 'road,start_m,end_m,geometry\nA9,12,12.5,"LINESTRING (-0.5 52.3, -0.5 52.3045)"\n'
    with pytest.raises(InputError, match="some other unit"):
        checked("network", text)
    assert checked("network", text, units={"start_m": "km", "end_m": "km"}).frame["end_m"][0] == 12500


@pytest.mark.parametrize(
    ("cell", "ends"),
    [
        ("1200 – 1220", [1200, 1220]),
        ("1,2 tot 1,22 km", [1200, 1220]),
        ("1/2 - 1/3", [1200, 1300]),
        ("1+200 bis 1+220", [1200, 1220]),
        ("1220..1200", [1200, 1220]),
        ("-20-0", [-20, 0]),
    ],
)
def test_ranges(cell, ends):
    table = checked("surfaces", f"road;direction;surface;laid;chainage\nA9;NB;HRA;2020-06;{cell}\n")
    assert table.frame.loc[0, ["start_m", "end_m"]].tolist() == ends


@pytest.mark.parametrize(
    ("header", "corrected"),
    [
        *(
            (name, True)
            for name in (
                "Lcpx korr.",
                "Niveau corrigé",
                "CPX normalised",
                "LCPX at 20 °C",
                "CPX_ref",
                "CPXCorr",
            )
        ),
        *(
            (name, False)
            for name in (
                "CPX uncorrected",
                "Ongecorrigeerd",
                "non corrigé",
                "Pegel unkorrigiert",
                "Raw level",
            )
        ),
    ],
)
def test_headers_that_say_whether_a_level_is_corrected(header, corrected):
    table = survey(f"start_m,{header},speed_kmh\n0,96,88\n", columns={"cpx_db": header})
    assert bool(np.all(table.frame.get("corrected", False))) == corrected


@pytest.mark.parametrize(
    ("cells", "stored"),
    [
        ("Li Re", "Li Re"),
        ("links rechts", "Li Re"),
        ("G D", "Li Re"),
        ("I D", "INC DEC"),
        ("+ -", "INC DEC"),
        ("Noord Zuid", "NB SB"),
    ],
)
def test_directions(cells, stored):
    text = "direction,start_m,cpx_db\n" + "".join(f"{cell},0,98\n" for cell in cells.split())
    assert list(survey(text, leave="direction").frame["direction"]) == stored.split()


@pytest.mark.parametrize(
    "foot",
    [
        "Mittelwert;;98,5",
        "Total;60;295,5",
        "\nGemeten door Wegmeting BV",
        "Opmerking: droog wegdek;;",
        ";Max;99\n;Min;98",
        "* wet at the end",
    ],
)
def test_summaries_and_remarks_are_passed_over(foot):
    table = survey(f"lane;start_m;cpx_db\n1;0;98\n1;20;99\n1;40;98,5\n{foot}\n")
    assert list(table.frame["cpx_db"]) == [98, 99, 98.5]
    assert "passed over" in " ".join(table.notes)


def test_a_last_row_that_is_cut_short_is_no_remark():
    with pytest.raises(InputError, match="row 4"):
        checked(
            "cpx",
            "road,direction,date,ref_speed_kmh,start_m,cpx_db\nA9,NB,2024-06,80,0,98\nA9,NB,2024-06,80,20,98\nA9,NB\n",
        )


def test_a_site_called_total_is_kept():
    sites = "site_id,road,surface,laid,lat,lon\n" + "".join(
        f"{name},A9,HRA,2020-06,52,-1\n" for name in ("s1", "s2", "Total")
    )
    assert len(checked("sites", sites).frame) == 3


def old_workbook_with_an_error():
    book = xlwt.Workbook()
    sheet = book.add_sheet("S")
    for column, (header, value) in enumerate([("start_m", 0), ("cpx_db", 98), ("air_c", None)]):
        sheet.write(0, column, header)
        sheet.row(1).set_cell_error(column, "#DIV/0!") if value is None else sheet.write(1, column, value)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def workbook_saved_with_noughts():
    with xlsxwriter.Workbook(buffer := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["start_m", "cpx_db", "air_c"])
        sheet.write_row(1, 0, [0, 98, "=6*2"])
    return buffer.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        *(
            workbook(S=[["start_m", "cpx_db", "air_c"], [0, 98, cell]])
            for cell in ("#N/A", "#VALUE!", "#NAME?", "=A2")
        ),
        *(f"start_m,cpx_db,lane\n0,98,{cell}\n" for cell in ("#REF!", "#WERT!", "#N/B", "#¡DIV/0!")),
        ods([["start_m", "cpx_db", "air_c"], [0, 98, "Err:502"]]),
        old_workbook_with_an_error(),
        workbook_saved_with_noughts(),
    ],
    ids=range(11),
)
def test_no_error_of_a_spreadsheets_is_a_blank(content):
    with pytest.raises(InputError, match=r"row 2, column \w+: .*(error|never calculated)"):
        survey(content)


def test_an_error_in_an_unused_column_does_no_harm():
    assert len(survey(workbook(S=[["start_m", "cpx_db", "check"], [0, 98, "#REF!"]])).frame) == 1


@pytest.mark.parametrize(
    ("country", "text", "chainage_m", "letter"),
    [
        ("Netherlands", "12,3 Li", 12300, "LI"),
        ("Netherlands", "123", 12300, ""),
        ("Netherlands", "12,3 b", 12300, "b"),
        ("Germany", "km 12,345", 12345, ""),
        ("Germany", "12+345", 12345, ""),
        ("United States", "MP 12.5", 12.5 * MILE_M, ""),
        ("United States", "12+50", 1250 * FOOT_M, ""),
        ("Great Britain", "milepost 2", 2 * MILE_M, ""),
    ],
)
def test_posts_by_country(country, text, chainage_m, letter):
    with following(PRESETS[country]):
        assert parse_marker_post(text) == (approx(chainage_m), letter)


@given(st.sampled_from(list(PRESETS)), st.integers(0, 999_999))
def test_a_post_reads_back_in_every_scheme(country, chainage_m):
    with following(PRESETS[country]):
        assert parse_marker_post(format_marker_post(chainage_m)).chainage_m == approx(chainage_m, abs=0.81)


@pytest.mark.parametrize(("step_deg", "unit"), [(0.0009, "hectometres"), (0.0145, "miles")])
def test_the_ground_shows_when_posts_are_not_kilometres(step_deg, unit):
    text = "road,post,lat,lon\n" + "".join(f"A9,{12 + n},{52 + n * step_deg},-1\n" for n in range(4))
    with pytest.raises(InputError, match=f"count {unit}"):
        checked("posts", text)


def test_an_unclear_date_follows_the_workspace():
    text = "date,start_m,cpx_db\n03/04/2021,0,98\n"
    dates = [survey(text, country, leave="date").frame["date"][0] for country in ("Ireland", "United States")]
    assert dates == ["2021-04-03", "2021-03-04"]


@pytest.mark.parametrize(
    ("text", "choices", "place"),
    [
        # The published origins of the Swiss and Dutch grids. The Swiss write y for the easting.
        ("x,y\n200000,600000", {"crs": "21781"}, (46.95108, 7.43864)),
        ("E_LV95,N_LV95\n2600000,1200000", {}, (46.95108, 7.43864)),
        ("X (RD),Y (RD)\n155000,463000", {}, (52.15517, 5.38721)),
        # Long Island's grid has its origin at 40°10′ N, 74° W, with a false easting of 984,250 feet.
        ("X (ft),Y (ft)\n984250,0", {"crs": "2263"}, (40 + 1 / 6, -74)),
    ],
)
def test_other_grids(text, choices, place):
    assert tuple(checked("receptors", text, **choices).frame.loc[0, ["lat", "lon"]]) == approx(
        place, abs=3e-5
    )


@pytest.mark.parametrize(
    ("text", "country", "choices"),
    [
        ("x,y\n500000,270000", "United States", {}),
        ("x,y\n2600000,1200000", "Great Britain", {}),
        ("Rechtswert,Hochwert\n400000,300000", "Great Britain", {}),
        ("x,y\n-0.5,52.3", "Great Britain", {"crs": "27700"}),
        ("x,y\n500000,270000", "Great Britain", {"crs": "4326"}),
        ("x,y\n500000,270000", "Great Britain", {"crs": "5701"}),
        ("lat,lon\n5.4,52.1", "Netherlands", {}),
    ],
)
def test_positions_that_do_not_fit_are_refused(text, country, choices):
    with pytest.raises(InputError, match=r"system|swapped"):
        checked("receptors", text, country, **choices)


@pytest.mark.parametrize("units", ["km,km,dB(A)", "[km],[km],[-]", "-,-,-"])
def test_a_row_of_units_may_repeat_the_header(units):
    table = survey(f"Van (km),Tot (km),cpx_db\n{units}\n1.0,1.1,98\n")
    assert table.frame.loc[0, ["start_m", "end_m"]].tolist() == [1000, 1100]


@pytest.mark.parametrize("header", ["Speed-corrected CPX", "Final CPX"])
def test_a_level_that_may_be_corrected_in_part_is_asked_about(header):
    with pytest.raises(InputError, match="Set corrected"):
        survey(f"start_m,{header},speed_kmh,air_c\n0,96,88,12\n", columns={"cpx_db": header})


@pytest.mark.parametrize(
    "headers", ["Left wheel track,Right wheel track", "NS (dB),OS (dB)", "LCPX_L,LCPX_R"]
)
def test_wheel_tracks_and_rows_of_100_m_without_ends(headers):
    table = survey(f"chainage,{headers}\n0,97,98\n100,98,99\n200,98,99\n")
    assert table.frame.loc[0, ["start_m", "end_m", "cpx_db"]].tolist() == [0, 100, 97.5]


@pytest.mark.parametrize(
    ("cell", "date"), [("mei 2020", "2020-05"), ("3. März 2021", "2021-03-03"), ("14 okt 2021", "2021-10-14")]
)
def test_months_in_other_languages(cell, date):
    assert survey(f"date,start_m,cpx_db\n{cell},0,98\n", leave="date").frame["date"][0] == date
