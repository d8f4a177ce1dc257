"""Invented files in the layouts that agencies, contractors and GIS programs write.

Each expected value follows from the file by hand. Grid positions are those of the EPSG transformations.
"""

import json
from pathlib import Path

import pytest
import shapely

from pavenoise.core.errors import InputError
from pavenoise.figures.importing import places_scene, profile_figure
from pavenoise.ingest.checking import Choices
from pavenoise.ingest.readers.reading import Upload
from pavenoise.services.data.exporting import records
from pavenoise.services.data.settings import change_settings
from pavenoise.services.importing.files import import_files
from pavenoise.services.network.place import route_table, sections

approx = pytest.approx
FILES = Path(__file__).parents[2] / "cases" / "files"
PLAIN = "network-plain-dual-carriageway.csv"
ON_THE_GRID, IN_DEGREES = (-0.534321, 52.319004), (-0.5, 52.3)


@pytest.fixture
def take(empty):
    """Import a file as the kind that its name starts with, and give the notes."""

    def take(name, **columns):
        kind = name.replace(".", "-").split("-")[0]
        return " ".join(import_files(empty, kind, FILES / name, Choices(columns)).notes)

    return take


def rows(ws, kind, columns):
    return records(ws, kind)[columns.split()].values.tolist()


def flows(cli):
    return {row["section_id"]: row["aadt"] for row in cli("priorities", "--format", "json").rows}


def levels_by_direction(ws):
    return ws.read("cpx").groupby("direction")["cpx_db"].mean().round(6).to_dict()


@pytest.mark.parametrize("columns", [{}, {"section_id": "identifier", "function": "formOfWay"}])
def test_os_open_roads(empty, take, columns):
    take("network-open-roads.geojson", **columns)
    [route] = route_table(empty).itertuples()
    assert (route.road, route.sections, route.length_m) == ("A99", 3, approx(1500, abs=0.1))
    assert rows(empty, "network", "section_id function")[3] == ["L4", "slip road"]


def test_openstreetmaps_carriageways_stay_apart(empty, take, cli):
    take("network-osm-dual-carriageway.geojson", road="ref")
    take("cpx-gps-both-carriageways.csv")
    take("traffic-two-way.csv")
    assert rows(empty, "network", "direction function speed_kmh") == [
        *[["NB", "main carriageway", approx(112.65408)]] * 2,
        *[["SB", "main carriageway", approx(112.65408)]] * 2,
        ["", "slip road", approx(64.37376)],
    ]
    assert list(route_table(empty)["length_m"]) == approx([1001, 1001], abs=1)
    assert levels_by_direction(empty) == {"NB": 95.0, "SB": 101.0}
    assert flows(cli) == {**{f"way/{number}": 20000 for number in (1, 2, 3, 4)}, "way/5": None}


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("traffic-by-direction.csv", {"N1": 21000, "N2": 21000, "S1": 19000, "S2": 19000}),
        ("traffic-by-direction-equal.csv", dict.fromkeys(["N1", "N2", "S1", "S2"], 20000)),
        ("traffic-on-lines.geojson", {"N1": 20000, "S2": 20000, "N2": 15000, "S1": 15000}),
    ],
)
def test_counts(take, cli, name, expected):
    take(PLAIN)
    take(name)
    assert flows(cli) == expected


def test_chainage_in_kilometres_and_miles(empty, take):
    assert "from km to m" in take("network-chainage-km.csv", start_m="BeginKm", end_m="FinishKm")
    assert rows(empty, "network", "start_m end_m") == [[12000, 12500], [12500, 13000]]
    import_files(empty, "network", FILES / "network-chainage-miles.csv", replace=True)
    assert list(empty.read("network")["start_m"]) == approx([16093.44, 16593.946])


def test_a_unit_inside_a_header(empty, take):
    take("cpx-unit-inside-header.csv", speed_kmh="Speed (mph) measured")
    assert rows(empty, "cpx-runs", "speed_kmh") == [[approx(70.811136)]] * 3
    assert rows(empty, "cpx", "cpx_db valid") == [[approx(97.59, abs=0.01), True]] * 3


def test_areas_make_up_no_dwellings(empty, take):
    take("receptors-important-area-polygons.geojson")
    assert not empty.holds("receptors")
    assert rows(empty, "areas", "important_area") == [["90001"], ["90002"]]


@pytest.mark.parametrize("areas_first", [True, False])
def test_areas_mark_the_dwellings_inside_them(empty, areas_first):
    homes = Upload("homes.csv", b"x,y,dwellings\n500030,270200,2\n500030,270500,3\n499960,270700,1\n")
    files = [homes, FILES / "receptors-important-area-polygons.geojson"]
    for file in files[:: -1 if areas_first else 1]:
        import_files(empty, "receptors", file)
    assert sorted(rows(empty, "receptors", "dwellings important_area")) == [
        [1, "90002"],
        [2, "90001"],
        [3, ""],
    ]
    assert [import_files(empty, "receptors", file).unchanged for file in files] == [3, 2]


def test_one_dwelling_a_row_is_said(empty, take):
    name = "receptors-no-dwellings-column.csv"
    assert "each row was counted as one dwelling" in take(name)
    import_files(
        empty, "receptors", FILES / name, Choices({"dwellings": "Residential addresses"}), replace=True
    )
    assert rows(empty, "receptors", "dwellings") == [[24], [31]]


@pytest.mark.parametrize(
    ("name", "expected_m"),
    [
        ("posts-hectometres.csv", [12300, 12400, 12500, 12600]),
        ("posts-mileposts.csv", [19312.128, 20921.472, 22530.816, 24140.16]),
    ],
)
def test_posts(empty, take, name, expected_m):
    take(name)
    assert list(empty.read("posts")["chainage_m"]) == approx(expected_m)


def test_a_corrected_level_is_not_corrected_again(empty, take):
    take("cpx-already-corrected.csv", cpx_db="LCPX_corr")
    assert rows(empty, "cpx", "cpx_db") == [[96.0]] * 3


def test_a_header_names_its_grid(empty, take):
    take("receptors-dutch-grid.csv")
    assert rows(empty, "receptors", "lat lon")[0] == approx([53.1550, 6.6579], abs=1e-4)


@pytest.mark.parametrize(("preset", "place"), [("gb", [55.0437, -4.5057]), ("nl", [53.1550, 6.6579])])
def test_unlabelled_numbers_are_in_the_workspaces_grid(empty, take, preset, place):
    change_settings(empty, {"preset": preset})
    assert "names no coordinate system" in take("receptors-dutch-grid-unlabelled.csv")
    assert rows(empty, "receptors", "lat lon")[0] == approx(place, abs=1e-4)


@pytest.mark.parametrize(
    ("preset", "line"), [("gb", "6.65 53.15, 6.66 53.16"), ("nl", "-4.5 55.04, -4.5 55.05")]
)
def test_unless_the_network_is_in_another_country(empty, cli, preset, line):
    change_settings(empty, {"preset": preset})
    import_files(empty, "network", Upload("n.csv", f'road,geometry\nA7,"LINESTRING ({line})"\n'.encode()))
    refusal = cli("import", "receptors", FILES / "receptors-dutch-grid-unlabelled.csv")
    assert (refusal.code, "--crs" in refusal.err, empty.holds("receptors")) == (1, True, False)


@pytest.mark.parametrize(
    ("name", "told"),
    [("cpx-error-cell.xlsx", "#REF!"), ("cpx-formula-never-calculated.xlsx", "never calculated")],
)
def test_a_spreadsheets_faults_are_no_blanks(take, name, told):
    with pytest.raises(InputError, match=f"row 3, column air_c: .*{told}"):
        take(name)


@pytest.mark.parametrize("format", ["csv", "json"])
def test_a_vast_cell_is_refused_without_being_quoted(empty, format):
    site = {"site_id": "a", "road": "A9", "surface": "HRA", "laid": "2020-06", "lat": "52", "lon": "0"}
    site["note"] = "x" * 50_000_000
    text = json.dumps([site]) if format == "json" else f"{','.join(site)}\n{','.join(site.values())}\n"
    with pytest.raises(InputError, match="limit is 100,000 characters") as refusal:
        import_files(empty, "sites", Upload("sites", text.encode()))
    assert len(str(refusal.value)) < 300


@pytest.mark.parametrize(
    ("name", "first_m", "length_m", "levels_db", "told"),
    [
        ("cpx-chainage-ranges.csv", 0, 20, [98.4, 99.1, 100.2], ""),
        ("cpx-chainage-ranges-hyphen.csv", 1200, 20, [98.4, 99.1, 100.2], ""),
        ("cpx-units-row.csv", 0, 20, [98.4, 99.1, 100.2], "from km"),
        ("cpx-average-and-notes-at-foot.csv", 0, 20, [98.4, 99.1, 100.2], "Rows 5, 7: passed over"),
        ("cpx-wheel-tracks-as-columns.csv", 0, 20, [97.5, 98.5, 99.5], "mean"),
        ("cpx-wheel-tracks-as-rows.csv", 0, 20, [97.5, 98.5, 99.5], "averaged"),
        ("cpx-per-100-m.csv", 0, 100, [98.4, 99.1, 100.2], ""),
    ],
)
def test_surveys_however_laid_out(empty, take, name, first_m, length_m, levels_db, told):
    assert told in take(name)
    assert rows(empty, "cpx", "start_m end_m cpx_db valid") == [
        [first_m + step * length_m, first_m + (step + 1) * length_m, level_db, True]
        for step, level_db in enumerate(levels_db)
    ]


@pytest.mark.parametrize(("header", "covered"), [("chainage", [380, 400]), ("start_m", [400, 420])])
def test_a_falling_chainage_is_the_end_first_driven(empty, header, covered):
    text = (FILES / "cpx-falling-chainage.csv").read_text().replace("chainage", header)
    notes = import_files(empty, "cpx", Upload("cpx.csv", text.encode())).notes
    assert rows(empty, "cpx", "start_m end_m")[0] == covered
    assert ("name the column start_m" in " ".join(notes)) == (header == "chainage")


@pytest.mark.parametrize("network_first", [True, False])
def test_increasing_and_decreasing_take_the_networks_names(empty, take, network_first):
    for name in [PLAIN, "cpx-directions-increasing-decreasing.csv"][:: 1 if network_first else -1]:
        take(name)
    assert levels_by_direction(empty) == {"NB": 95.0, "SB": 101.0}


def test_left_and_right_are_never_merged(empty, take):
    take("cpx-directions-left-right.csv")
    assert levels_by_direction(empty) == {"L": 95.0, "R": 101.0}


def test_sections_without_identifiers_get_lasting_ones(empty, take):
    assert "identifier" in take("network-no-ids.geojson")
    assert empty.read("network")["section_id"].nunique() == 2
    assert import_files(empty, "network", FILES / "network-no-ids.geojson").unchanged == 2


@pytest.mark.parametrize(
    ("name", "names", "start", "told"),
    [
        ("network-unnamed-datum.zip", "S1,S2", ON_THE_GRID, "datum"),
        ("network-feature-ids-only.geojson", "S1,S2", IN_DEGREES, ""),
        ("network.kml", "S1,S2", IN_DEGREES, ""),
        ("network.gml", "S1,S2", ON_THE_GRID, ""),
        ("network-topology.json", "S1,S2", IN_DEGREES, ""),
        ("network-feature-service.json", "S1,S2", ON_THE_GRID, ""),
        ("network-osm-query-result.json", "1,2", IN_DEGREES, ""),
        ("network-multicurve.gpkg", "S1,S2", ON_THE_GRID, ""),
        ("network-cp1252-no-cpg.zip", "Pont-y-Môr 1,Pont-y-Môr 2", ON_THE_GRID, "cp1252"),
        ("network-xyzm.geojson", "S1,S2", ON_THE_GRID, ""),
        ("network-crs-as-url.geojson", "S1,S2", ON_THE_GRID, ""),
        ("network-crs-as-versioned-urn.geojson", "S1,S2", ON_THE_GRID, ""),
        ("network-local-cs.zip", "S1,S2", ON_THE_GRID, "British National Grid"),
    ],
)
def test_networks_in_any_format(empty, take, name, names, start, told):
    assert told in take(name)
    network = sections(empty)
    assert network[["section_id", "road", "direction"]].values.tolist() == [
        [n, "A99", "NB"] for n in names.split(",")
    ]
    assert tuple(shapely.get_coordinates(network.geometry[0])[0]) == approx(start, abs=2e-6)


@pytest.mark.parametrize(
    ("name", "dwellings"),
    [
        ("receptors-no-attributes.geojson", [1, 1, 1]),
        ("receptors.kmz", [1, 2, 3]),
        ("receptors.gpx", [1, 1, 1]),
    ],
)
def test_receptors_in_any_format(empty, take, name, dwellings):
    take(name)
    assert list(empty.read("receptors")["dwellings"]) == dwellings
    assert rows(empty, "receptors", "lat lon")[0] == [52.302, -0.501]


def test_a_towns_extract_gives_a_network_in_one_command(empty, outside):
    import_files(empty, "network", outside.parent / "cnossos" / "newport.osm.pbf")
    lengths_m = route_table(empty).groupby(["road", "direction"])["length_m"].sum()
    for road in ("M4", "A48", "A467", "A4042"):
        one, other = lengths_m[road].drop("", errors="ignore")
        assert one == approx(other, rel=0.1)


def test_a_road_drawn_as_one_line_keeps_the_two_ways_of_a_survey_apart(empty, take):
    import_files(
        empty, "network", Upload("n", b'road,geometry\nA99,"LINESTRING (-0.49985 52.3, -0.49985 52.309)"')
    )
    take("cpx-gps-both-carriageways.csv")
    assert levels_by_direction(empty) == {"NB": 95.0, "SB": 101.0}


@pytest.mark.parametrize(
    ("counts", "expected"),
    [
        # Each carriageway has a counter of its own.
        (
            "N,52.301,,21000\nS,52.308,,19000",
            {"N1": 21000, "N2": 21000, "S1": 19000, "S2": 19000, "U": 40000},
        ),
        ("N,52.301,,21000", {"N1": 21000, "N2": 21000, "S1": 21000, "S2": 21000, "U": 42000}),
        (
            "E,52.301,,21000\nW,52.301,,19000",
            {"N1": 20000, "N2": 20000, "S1": 20000, "S2": 20000, "U": 40000},
        ),
        (
            "Increasing,52.301,,9\nDecreasing,52.301,,7\nboth,52.301,,16",
            {"N1": 9, "N2": 9, "S1": 7, "S2": 7, "U": 16},
        ),
        ("N,,U,5\nS,,U,6\nN,,N1,7", {"N1": 7, "N2": None, "S1": None, "S2": None, "U": 11}),
    ],
)
def test_counts_by_direction_however_they_lie(empty, take, cli, counts, expected):
    take(PLAIN)
    import_files(
        empty, "network", Upload("n", b'id,road,geometry\nU,A99,"LINESTRING (-0.5 52.309, -0.5 52.31)"')
    )
    rows = "".join(f"{row},{'-0.5' * ('52' in row)}\n" for row in counts.split("\n"))
    choices = Choices(values={"road": "A99", "year": "2023", "heavy_pct": "10"})
    import_files(
        empty, "traffic", Upload("t", f"direction,lat,section_id,aadt,lon\n{rows}".encode()), choices
    )
    assert flows(cli) == expected


def test_counts_on_lines_export_and_import_unchanged(empty, take, cli, tmp_path):
    take("traffic-on-lines.geojson")
    take("traffic-by-direction.csv")
    for name in ("counts.gpkg", "counts.csv"):
        assert cli("export", "traffic", tmp_path / name).code == 0
        assert import_files(empty, "traffic", tmp_path / name).unchanged == 4


def test_an_import_says_what_it_unlocks(take, cli):
    assert "Next, import a CPX survey" in cli("import", "network", FILES / PLAIN).err
    assert (
        "how loud each surveyed length is."
        in cli("import", "cpx", FILES / "cpx-per-100-m.csv").err.split("Next")[0]
    )


@pytest.mark.parametrize(
    "name",
    [
        "network-open-roads.geojson",
        "receptors.kmz",
        "receptors-important-area-polygons.geojson",
        "traffic-on-lines.geojson",
        "cpx-per-100-m.csv",
    ],
)
def test_a_dry_run_draws_what_it_understood(empty, name):
    seen = import_files(empty, name.replace(".", "-").split("-")[0], FILES / name, dry_run=True).understood
    if name.startswith("cpx"):
        assert list(profile_figure(seen).data[0].y[::3]) == [98.4, 99.1, 100.2]
    else:
        (south, west), _ = places_scene(seen).view
        assert (south, west, seen.whereabouts[-16:]) == (
            approx(52.31, abs=0.02),
            approx(-0.52, abs=0.03),
            "(United Kingdom)",
        )
