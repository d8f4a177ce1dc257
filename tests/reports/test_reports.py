"""What reports say. Expected verdicts are worked by hand from the levels that each test imports."""

import html
import io
import os
import re

import openpyxl
import pandas as pd
import pytest

import pavenoise
from pavenoise.figures import layers
from pavenoise.reports.document import Map, Report, Table
from pavenoise.reports.paper import map as paper_map
from pavenoise.reports.paper import workbook
from pavenoise.reports.paper.cells import cell_text
from pavenoise.reports.paper.printing import html_bytes
from tests.samples import NETWORK, SITES, SPB, SURFACES, cpx, load


def sheets(file):
    """Each table's rows, by its sheet's name without the number, and the first sheet's words."""
    front, *rest = openpyxl.load_workbook(file).worksheets
    tables = {}
    for sheet in rest:
        head, *rows = sheet.values
        tables[sheet.title.split(" ", 1)[1]] = pd.DataFrame(rows, columns=head)
    return tables, "\n".join(row[0] for row in front.values)


def words(page):
    page = page.decode() if isinstance(page, bytes) else page.read_text(encoding="utf-8")
    return html.unescape(re.sub(r"<[^>]*>", "", page[page.index("<main>") : page.index("</main>")]))


@pytest.fixture
def written(cli, tmp_path):
    def write(suffix, *flags):
        outcome = cli("report", tmp_path / f"report.{suffix}", *flags)
        assert (outcome.code, outcome.out) == (0, ""), outcome.err
        return tmp_path / f"report.{suffix}"

    return write


@pytest.fixture
def contract(empty):
    """The 10mm has the label 98.6 and sections from 1,060 m; the 14mm has 99.9, and sections from 1,560 m."""
    levels_db = [99.0] * 3 + [100.1] * 5 + [100.4] * 5 + [100.9] * 5 + [99.0] * 22
    lines = cpx(levels_db).splitlines(keepends=True)
    load(empty, "surfaces", SURFACES)
    load(empty, "cpx", "".join(line for line in lines if ",1600," not in line))
    return empty


def test_a_conformity_report_has_the_promise_each_verdict_and_what_to_put_right(contract, written):
    tables, front = sheets(written("xlsx", "--road", "a 99"))
    promised = tables["Labels and limits"]
    assert promised[["Label (dB)", "Limit (dB)"]].to_numpy().tolist() == [[98.6, 100.1], [99.9, 101.4]]
    judged = tables["Verdicts"].query("Verdict != 'not assessed'")
    # 1,360 to 1,460 and 1,660 to 1,760 would reach into the end zones.
    verdicts = {1060: "pass", 1160: "fail", 1260: "fail", 1560: "incomplete"}
    assert dict(zip(judged["From (m)"], judged["Verdict"], strict=True)) == verdicts
    failing = tables["Failing stretches"][["From", "To", "Length (m)", "Highest index (dB)", "Over by (dB)"]]
    assert failing.to_numpy().tolist() == [["1/160", "1/360", 200, 100.9, 0.8]]
    assert tables["Not judged"]["Why"].tolist() == ["1 segment of 5 not surveyed"]
    assert len(tables["20 m segments"]) == 39
    for text in (front, words(written("html", "--road", "A99"))):
        assert "2 of the 3 sections judged fail; the worst, from 1/260, is 0.8 dB over its limit" in text
        assert "That is the 1.5 dB of TRL report PPR485" in text
        assert "There is no map" in text
        assert "simulated" not in text.lower()


def test_another_tolerance_is_not_passed_off_as_the_published_one(contract, written):
    load(contract, "network", NETWORK)
    page = written("html", "--road", "A99", "--tolerance", 2.3)
    assert "all 3 sections judged pass" in words(page)
    assert "tolerance of 2.3 dB. That was chosen for this report" in words(page)
    assert "There is no map" not in words(page)


def test_failures_that_do_not_touch_or_have_other_limits_are_not_joined(empty, written):
    load(empty, "surfaces", SURFACES)
    load(empty, "cpx", cpx([103.0] * 10 + [99.0] * 5 + [103.0] * 25))
    failing = sheets(written("xlsx", "--road", "A99", "--end-zone", 0))[0]["Failing stretches"]
    expected = [["1/0", "1/2", 100.1], ["1/3", "1/5", 100.1], ["1/5", "1/8", 101.4]]
    assert failing[["From", "To", "Limit (dB)"]].to_numpy().tolist() == expected


def test_what_was_never_surveyed_is_one_length_and_each_lane_keeps_its_own_verdicts(empty, written):
    load(empty, "surfaces", SURFACES)
    for lane, level_db in (("1", 99.0), ("2", 101.0)):
        load(empty, "cpx", cpx([level_db] * 5, start_m=1060), choices={"values": {"lane": lane}})
    tables, _ = sheets(written("xlsx", "--road", "A99"))
    assert tables["Results"][["Test", "Pass", "Fail", "Incomplete"]].to_numpy().tolist() == [
        ["80 km/h, lane 1", 1, 0, 2],
        ["80 km/h, lane 2", 0, 1, 2],
    ]
    assert (
        tables["Not judged"][["From", "To", "Why"]].to_numpy().tolist()
        == [["1/160", "1/360", "not surveyed"]] * 2
    )
    assert tables["Failing stretches"]["Test"].tolist() == ["80 km/h, lane 2"]


def test_raw_runs_give_the_survey_conditions_and_no_surface_gives_no_verdict(empty, written):
    rows = (
        f"A99,EB,2021-06-14,{run},{start},99,80,{speed},{air}\n"
        for run, speed, air in (("a", 78, 12), ("b", 82, 16))
        for start in range(0, 200, 20)
    )
    load(
        empty, "cpx", "road,direction,date,run,start_m,cpx_db,ref_speed_kmh,speed_kmh,air_c\n" + "".join(rows)
    )
    tables, front = sheets(written("xlsx", "--road", "A99"))
    recorded = tables["Conditions"].set_index("Condition")["Recorded"]
    assert recorded[["Raw runs", "Speed", "Air", "Tyre hardness"]].tolist() == [
        "2 runs, in 20 rows",
        "78.0 to 82.0 km/h, mean 80.0",
        "12.0 to 16.0 °C, mean 14.0",
        "not recorded",
    ]
    assert "No section could be judged." in front
    assert tables["Not judged"][["Length (m)", "Verdict"]].to_numpy().tolist() == [[200, "no label"]]


def test_a_real_survey_is_never_sent_out_beside_a_simulated_one(example, written):
    load(example, "cpx", cpx([99.0] * 10, road="A14"))
    tables, front = sheets(written("xlsx", "--road", "A14"))
    assert set(tables["Verdicts"]["Provenance"]) == {"imported"}
    assert "uses simulated data" not in front


def test_reports_give_the_figures_of_the_commands(example, cli, written):
    tables, _ = sheets(written("xlsx", "--road", "example road"))
    printed = pd.DataFrame(cli("cop", "--road", "example road", "--format", "json").rows)
    assert sorted(tables["Verdicts (simulated)"]["Margin (dB)"].dropna()) == sorted(
        printed["margin_db"].dropna()
    )

    tables, front = sheets(written("xlsx"))
    assert "12 of 28 sites are louder" in front
    slopes = [row["slope_db_per_year"] for row in cli("trend", "--format", "json").rows]
    assert tables["Fitted lines"]["dB a year"].tolist() == pytest.approx(slopes)
    totals = tables["Carriageways (simulated)"][["Failing", "Sections judged"]].sum()
    assert "CPX sections failing (simulated): {} of {}".format(*totals) in front

    tables, _ = sheets(written("xlsx", "--site", "havant-1", "--year", 2012))
    (row,) = cli("forecast", "--site", "havant-1", "--year", 2012, "--format", "json").rows
    assert tables["Forecast for 2012"]["RSI (dB)"].tolist() == pytest.approx([row["rsi_db"]])

    flags = ("--method", "fitted", "--life", 12)
    tables, _ = sheets(written("xlsx", "--scheme", "example", *flags))
    changes = [row["long_term_db"] for row in cli("scheme", "example", *flags, "--format", "json").rows]
    assert tables["LA10,18h at the facade"]["Long term (dB)"].tolist() == changes

    flags = ("--budget", 3e5, "--years", 2, "--start", 2011, "--real", "--exclude", "sudbury-1")
    works = [row["section_id"] for row in cli("plan", *flags, "--save", "B", "--format", "json").rows]
    for asked in (flags, ("--programme", "B")):
        tables, front = sheets(written("xlsx", *asked))
        assert tables["Sections"]["Section"].tolist() == works
        assert "costs are placeholders" in front
        assert "uses simulated data" not in front


@pytest.mark.parametrize("flags", [("--road", "EXAMPLE ROAD"), ("--budget", 1e6, "--years", 2)])
def test_every_chart_map_and_table_of_simulated_results_is_marked(example, written, flags):
    page = written("html", *flags).read_text(encoding="utf-8")
    results = re.split("<h2>(?:Method|Treatments)</h2>", page)[0]
    parts = re.findall(r"<figure>.*?</figure>|<thead>.*?</thead>", results, re.DOTALL)
    assert len(parts) > 4
    assert all('class="stamp"' in part or "SIMULATED, NOT MEASURED" in part for part in parts)
    assert 'class="stamp"' not in written("html", "--site", "havant-1").read_text(encoding="utf-8")


def test_little_or_no_data_still_gives_a_report(empty, written):
    assert "The map has no road network yet" in words(written("html"))
    load(empty, "sites", SITES)
    assert "In 2020: not surveyed" in words(written("html", "--site", "007"))
    load(empty, "spb", SPB)
    assert "No ageing rate can be fitted" in words(written("html", "--site", "n-2"))
    assert "=1+1" in sheets(written("xlsx"))[0]["Sites, loudest first"]["Name"].tolist()


@pytest.mark.parametrize(
    ("arguments", "code", "told"),
    [
        (["r.pdf"], 1, "End it in .html, .xlsx"),
        (["nowhere/r.html"], 1, "There is no folder nowhere"),
        (["r.html", "--site", "atlantis"], 1, "There is no site atlantis"),
        (["r.html", "--road", "Z9"], 1, "There is no CPX survey of Z9"),
        (["r.html", "--road", "A14", "--date", "1999"], 1, "There are surveys of: 2008-09, 2009-09"),
        (["r.html", "--scheme", "gone.toml"], 1, "neither a file nor a saved scheme"),
        (["r.html", "--programme", "Z"], 1, "There is no programme named Z"),
        (["r.html", "--year", "99999"], 1, "99999"),
        (["r.html", "--site", "havant-1", "--road", "A14"], 2, "--site does not go with --road"),
        (["r.html", "--tolerance", "1.5"], 2, "--tolerance needs --road"),
        (["r.html", "--years", "3"], 2, "--years needs --budget"),
        (["r.html", "--road", "A14", "--road", "A1"], 2, "for one --road"),
    ],
)
def test_a_refusal_says_why_and_leaves_the_old_file(example, cli, write, monkeypatch, arguments, code, told):
    old = write("as it was", "r.html")
    monkeypatch.chdir(old.parent)
    before = set(os.listdir())
    outcome = cli("report", *arguments)
    assert (outcome.code, told in " ".join(outcome.err.split())) == (code, True), outcome.err
    assert (old.read_text(), set(os.listdir())) == ("as it was", before)


def test_the_library_writes_a_report_and_refuses_two_subjects(contract, tmp_path):
    assert "2 of the 3 sections" in pavenoise.report(contract, tmp_path / "r.html", road="A99")[0]
    for choices in ({"road": "A99", "year": 2020}, {"direction": "EB"}):
        with pytest.raises(pavenoise.InputError, match="a road"):
            pavenoise.report(contract, tmp_path / "r.html", **choices)
    (tmp_path / "folder.html").mkdir()
    with pytest.raises(pavenoise.InputError, match="could not be written"):
        pavenoise.report(contract, tmp_path / "folder.html")
    assert not list(tmp_path.glob("*.partial"))


def test_a_long_table_is_cut_in_print_and_whole_in_the_workbook(monkeypatch):
    report = Report("T", [], [Table("Long", pd.DataFrame({"name": [f"row{n}." for n in range(250)]}))])
    printed = words(html_bytes(report))
    assert len(re.findall(r"row\d+\.", printed)) == 100
    assert "the first 100 of 250 rows" in printed
    assert len(sheets(io.BytesIO(workbook.xlsx_bytes(report)))[0]["Long"]) == 250
    assert "only the first 200 of 250 rows" in sheets(io.BytesIO(workbook.xlsx_bytes(report, 200)))[1]
    monkeypatch.setattr(workbook, "MAX_SHEET_ROWS", 150)
    book = openpyxl.load_workbook(io.BytesIO(workbook.xlsx_bytes(report)))
    assert [(sheet.title, sheet.max_row) for sheet in book][1:] == [("1 Long", 151), ("1.2 Long", 101)]


def test_a_workbook_is_formatted_and_its_text_stays_text():
    texts = ["=1+1", "{=1+1}", "@SUM(1)", "007", "http://example.org", "<r><t>a</t></r>", " padded "]
    rows = pd.DataFrame({"name": texts, "rsi_db": -3.25, "cost": 1234567.0})
    table = Table("=A1/[x]", rows, {"name": "=2+2", "rsi_db": "Level", "cost": ("Cost (£)", 0)})
    front, sheet = openpyxl.load_workbook(io.BytesIO(workbook.xlsx_bytes(Report("=3+3", [], [table]))))
    assert [(cell.value, cell.data_type) for cell in (front["A1"], *sheet["A"])] == [
        (text, "s") for text in ("=3+3", "=2+2", *texts)
    ]
    assert (sheet["B1"].value, sheet["B2"].value, sheet.freeze_panes) == ("Level (dB)", -3.25, "A2")
    assert (sheet["B2"].number_format, sheet["C2"].number_format) == ("#,##0.0", "#,##0")


def test_halves_round_away_from_zero_as_a_spreadsheet_shows_them():
    values = (-3.25, 100.05, 0.15, -0.04, 1234.5)
    assert [cell_text(value, 1) for value in values] == ["−3.3", "100.1", "0.2", "0.0", "1,234.5"]


def test_a_map_is_north_up_and_true_to_its_scale_bar():
    # On the WGS84 ellipsoid at 52° N, a degree is 111.27 km of latitude and 68.68 km of longitude.
    marks = layers.points([52, 52.1, 52], [-1, -1, -0.9], colour="#000000")
    paper = paper_map.set_out(Map("", layers.Scene([marks])))
    (x, y), north, east = (drawn.at for drawn in paper["marks"])
    length_px, label = paper["scale_bar"]
    km_per_px = float(label.removesuffix(" km")) / length_px
    assert (y - north[1]) * km_per_px == pytest.approx(11.127, rel=0.01)
    assert (east[0] - x) * km_per_px == pytest.approx(6.868, rel=0.01)
