"""One record at a time. Expected values are what was typed, converted by hand: a mile is 1,609.344 m."""

import shutil
import subprocess
import sys
from dataclasses import asdict, replace

import pytest
from hypothesis import given
from hypothesis import strategies as some

from pavenoise import InputError, surveys, watch_list
from pavenoise.acoustics.ageing.cpx_simulation import CpxWorld, simulated_network
from pavenoise.acoustics.conformity.contracts import Contract
from pavenoise.conventions.countries import PRESETS, following
from pavenoise.core.errors import ReadOnlyError
from pavenoise.kinds.common import START
from pavenoise.services.conformity import contracts
from pavenoise.services.conformity.acceptance import accept, accepted_surveys
from pavenoise.services.data.clashes import ChangedMeanwhileError, merged, plain_rows
from pavenoise.services.data.recording import NOUNS, add_record, correct_record, remove_record
from pavenoise.services.data.settings import edit_settings, settings_named
from pavenoise.store.history import history, undo
from pavenoise.store.workspace import Workspace
from pavenoise.wording import forms
from tests.samples import EVERY_KIND, NETWORK, SITES, SPB, SURFACES, load, passby
from tests.services.planning_cases import add

LENGTH = {"road": "A99", "direction": "EB", "start_m": 1000.0, "end_m": 1500.0, "surface": "SMA 8"}


@pytest.fixture(scope="module")
def filled_file(tmp_path_factory, empty_file):
    ws = Workspace(shutil.copy(empty_file, tmp_path_factory.mktemp("filled") / "filled.duckdb"))
    for kind in NOUNS:
        load(ws, kind, EVERY_KIND[kind])
    return ws.path


@pytest.fixture
def ws(filled_file, tmp_path):
    return Workspace(shutil.copy(filled_file, tmp_path / "edited.duckdb"), "ann")


def first(ws, kind, **equals):
    return plain_rows(kind, ws.read(kind, **equals))[0]


def everything(ws):
    return {kind: sorted(map(repr, plain_rows(kind, ws.read(kind)))) for kind in (*NOUNS, "passby")}


@pytest.mark.parametrize("kind", NOUNS)
def test_a_record_typed_as_the_form_shows_it_is_the_one_that_a_file_gives(ws, kind):
    record, before = plain_rows(kind, ws.read(kind))[0], everything(ws)
    if kind == "sites":
        record = first(ws, kind, site_id="n-2")
        remove_record(ws, "spb", first(ws, "spb", site_id="n-2"))
    remove_record(ws, kind, record)
    add_record(ws, kind, forms.as_stored(kind, forms.as_typed(kind, record)))
    assert everything(ws)[kind] == before[kind]
    assert history(ws).iloc[-1][["who", "added", "removed"]].tolist() == ["ann", 1, 0]


def test_a_correction_of_the_key_is_one_change_that_undo_reverses(ws):
    before = everything(ws)
    saved = correct_record(ws, "spb", first(ws, "spb"), {"date": "2021-07-14", "light_db": 79.0})
    assert saved.summary == "Corrected the pass-by survey 007, 14 June 2021 (date, light_db)"
    assert sorted(ws.read("spb", site_id="007")["date"]) == ["2021-07-14", "2023-07"]
    assert first(ws, "spb", date="2021-07-14")["heavy2_db"] == 82.5
    undo(ws)
    assert everything(ws) == before


@pytest.mark.parametrize(
    ("kind", "typed", "said"),
    [
        ("spb", {"light_db": "785", "date": "2021"}, "(?s)Date: .*year alone.*Light .dB.: .*outside"),
        ("spb", {"date": "2019-01"}, "Date: .*before its surface was laid"),
        ("spb", {"site_id": "08"}, "no site “08”. Add the site first"),
        ("spb", {"date": "2023-07"}, "such a pass-by survey already"),
        ("sites", {"laid": "2022-01", "marker_post": "2/5"}, "surveyed in 2021-06-14"),
        ("sites", {"lat": "-0.4227", "lon": "52.3631"}, "look swapped"),
        ("sites", {"road": ""}, "Road: It is missing"),
        ("sites", {"site_id": "7"}, "has 2 surveys"),
        ("surfaces", {"end_m": "1/7", "laid": "2020-06-20"}, "overlaps another laid on the same date\\."),
        ("surfaces", {"label_speed_kmh": ""}, "Add “Label speed .km/h.”\\."),
        ("surfaces", {"end_m": "1.6"}, "could be metres or a post"),
        ("products", {"aliases": "PA 16"}, "PA 16's too"),
    ],
)
def test_an_imports_checks_refuse_it_in_the_forms_words(ws, kind, typed, said):
    before, seen = ws.version(), first(ws, kind)
    with pytest.raises(InputError, match=said), forms.faults_worded(kind):
        correct_record(ws, kind, seen, forms.as_stored(kind, typed, seen))
    assert ws.version() == before


def test_a_viewer_can_change_nothing(ws):
    viewer, seen = replace(ws, may_edit=False), first(ws, "surfaces")
    for attempt in (
        lambda: add_record(viewer, "surfaces", LENGTH | {"laid": "2024-05"}),
        lambda: correct_record(viewer, "surfaces", seen, {"laid": "2020-05"}),
        lambda: remove_record(viewer, "surfaces", seen),
    ):
        with pytest.raises(ReadOnlyError):
            attempt()


def test_an_american_types_mileposts_mph_and_dollars_a_lane_mile(ws):
    with following(PRESETS["United States"]):
        typed = {"start_m": "12.5", "end_m": "MP 14", "laid": "03/04/2024", "label_speed_kmh": "60"}
        assert forms.as_stored("surfaces", typed) == pytest.approx(
            {"start_m": 20_116.8, "end_m": 22_530.816, "laid": "2024-03-04", "label_speed_kmh": 96.56064}
        )
        assert forms.field_title("cost_per_lane_km") == "Cost per lane-mile ($)"
        assert forms.as_stored("products", {"cost_per_lane_km": "160934.4"}) == {"cost_per_lane_km": 100_000}
        # 1,000 m and 80 km/h are shown rounded, and must not move when something else is corrected.
        seen = first(ws, "surfaces")
        shown = forms.as_typed("surfaces", seen)
        assert (shown["start_m"], shown["label_speed_kmh"]) == ("MP 0.621", "49.71")
        assert forms.as_stored("surfaces", {**shown, "product": "Hush"}, seen) == {"product": "Hush"}
        for unclear in ("12", "1200"):
            with pytest.raises(InputError, match="metres or a post"):
                forms.read_field(START, unclear)


@given(some.sampled_from(list(PRESETS)), some.integers(-900, 900_000), some.sampled_from(["", "L1"]))
def test_a_chainage_reads_back_as_it_is_shown_in_every_country(country, metres, link):
    with following(PRESETS[country]):
        shown = forms.as_typed("surfaces", {"start_m": float(metres), "link": link})["start_m"]
        assert forms.read_field(START, shown) == pytest.approx(metres, abs=0.81)


def test_what_was_worked_out_follows_what_it_came_from(ws):
    correct_record(ws, "sites", first(ws, "sites"), {"marker_post": "3/4", "position": "52.5, -0.5"})
    site = first(ws, "sites", site_id="007")
    assert (site["chainage_m"], site["lat"], site["lon"]) == (3400, 52.5, -0.5)
    correct_record(ws, "spb", first(ws, "spb", site_id="n-2"), {"spbi_db": 84.0})
    accept(ws, ws.read("spb", site_id="n-2"), "agreed")
    correct_record(ws, "spb", first(ws, "spb", site_id="n-2"), {"light_db": 81.0})
    assert first(ws, "spb", site_id="n-2")["spbi_db"] is None
    assert accepted_surveys(ws, ws.read("spb")) == {}


def test_a_logged_survey_keeps_its_log_and_its_figures(empty):
    load(empty, "sites", SITES), load(empty, "passby", passby())
    with pytest.raises(InputError, match="from its log"):
        correct_record(empty, "spb", first(empty, "spb"), {"light_db": 70.0})
    correct_record(empty, "spb", first(empty, "spb"), {"date": "2022-06-15"})
    assert empty.read("passby")["date"].tolist() == ["2022-06-15"] * 180
    remove_record(empty, "spb", first(empty, "spb"))
    assert not empty.holds("passby")


def test_a_surfaces_other_label_and_its_contract_follow_its_date(empty):
    load(empty, "surfaces", SURFACES + "A99,EB,1000,1500,10mm,2020-06,91.0,50\n")
    contracts.save_contract(empty, Contract("Lot 2"))
    contracts.attach(empty, contracts.uses_of(empty.read("surfaces")[:1]), "Lot 2")
    correct_record(empty, "surfaces", first(empty, "surfaces"), {"laid": "2020-08", "label_cpx_db": 98.0})
    rows = contracts.contracted_surfaces(empty, None)[0][["laid", "label_cpx_db", "contract"]]
    assert sorted(rows.values.tolist()) == [["2020-06-20", 99.9, 0], ["2020-08", 91, 1], ["2020-08", 98, 1]]
    assert len(contracts.uses(empty)) == 1


def test_no_survey_is_left_without_a_surface(empty):
    load(empty, "sites", SITES.replace("2020-06", "2022-06")), load(empty, "surfaces", SURFACES)
    load(empty, "spb", SPB)
    with pytest.raises(InputError, match="leave 1 pass-by survey older"):
        remove_record(empty, "surfaces", first(empty, "surfaces"))
    assert len(surveys(empty)) == 3


def test_provenance_stays_true(example):
    published = first(example, "spb", provenance="published")
    key = {name: published[name] for name in ("site_id", "date")}
    correct_record(example, "spb", published, {"excluded_reason": "wet"})
    assert first(example, "spb", **key)["provenance"] == "published"
    correct_record(example, "spb", first(example, "spb", **key), {"light_db": 80.0})
    assert first(example, "spb", **key)["provenance"] == "imported"
    correct_record(example, "surfaces", first(example, "surfaces", provenance="simulated"), {"product": "X"})
    assert first(example, "surfaces", product="X")["provenance"] == "simulated"


def test_a_length_off_the_network_is_noted(empty):
    load(empty, "network", NETWORK)
    said = [
        " ".join(add_record(empty, "surfaces", LENGTH | {"laid": "2024-05"} | more).notes)
        for more in ({}, {"start_m": 10_000.0, "end_m": 15_000.0})
    ]
    assert ["on no section" in each for each in said] == [False, True]


def test_a_resurfacing_answers_the_watch_list(empty):
    network = simulated_network(3, CpxWorld(km=12, faults_of_each=1))
    add(empty, surfaces=network.surfaces, cpx=network.cpx)
    runs = watch_list(empty).set_index("reason")[["road", "direction", "start_m", "end_m"]]
    dates = {"sudden rise": "2026-03", "ageing fast": "2099-06", "unrecorded resurfacing": "2024-05"}
    for reason, laid in dates.items():
        add_record(empty, "surfaces", {**runs.loc[reason], "surface": "SMA 8", "laid": laid})
    assert watch_list(empty)[["reason", "next_step"]].values.tolist() == [
        [
            "ageing fast",
            "Inspect it for ravelling or clogging, and check its warranty. "
            "Its renewal is committed for June 2099.",
        ],
        ["sudden rise", "It has since been resurfaced, in March 2026. Survey the new surface."],
    ]


_OTHER_EDITOR = """
import sys
from pathlib import Path
from pavenoise.services.data.clashes import ChangedMeanwhileError, plain_rows
from pavenoise.services.data.recording import correct_record
from pavenoise.store.workspace import Workspace
ws = Workspace(Path(sys.argv[1]), sys.argv[2])
seen = plain_rows("surfaces", ws.read("surfaces"))[0]
print("ready", flush=True), input()
try:
    print(correct_record(ws, "surfaces", seen, {"laid": sys.argv[3]}).summary)
except ChangedMeanwhileError as error:
    print(error, error.now["laid"])
"""


def test_of_two_processes_that_save_together_one_is_told(ws):
    dates = {"bob": "2020-04", "cat": "2020-05"}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    editors = {
        who: subprocess.Popen([sys.executable, "-c", _OTHER_EDITOR, ws.path, who, laid], **pipes)
        for who, laid in dates.items()
    }
    assert [each.stdout.readline() for each in editors.values()] == ["ready\n"] * 2
    for each in editors.values():
        print(file=each.stdin, flush=True)
    said = {who: each.communicate()[0].strip() for who, each in editors.items()}
    winner = history(ws)["who"].iloc[-1]
    assert said.pop(winner).startswith("Corrected")
    [told] = said.values()
    assert f"{winner} changed the laid surface" in told
    assert told.endswith(dates[winner])
    assert ws.read("surfaces", start_m=1000)["laid"].tolist() == [dates[winner]]


def test_another_record_is_no_clash_and_a_removal_is(ws):
    one, other = plain_rows("products", ws.read("products"))
    correct_record(ws, "products", one, {"life_years": 10.0})
    remove_record(ws, "products", other)
    with pytest.raises(ChangedMeanwhileError, match="ann removed the product PA 16") as told:
        correct_record(replace(ws, user="bob"), "products", other, {"life_years": 7.0})
    assert told.value.now is None


def test_settings_and_contracts_tell_a_second_editor(ws):
    seen = settings_named(ws, ["currency", "speed_unit"])
    edit_settings(ws, {"currency": "EUR"}, seen)
    with pytest.raises(ChangedMeanwhileError, match="ann changed these settings"):
        edit_settings(ws, {"currency": "CHF"}, seen)
    assert ws.conventions.currency == "EUR"

    contracts.edit_contract(ws, lot := Contract("Lot 2"), None)
    with pytest.raises(InputError, match="already"):
        contracts.edit_contract(ws, Contract("LOT 2"), None)
    contracts.edit_contract(ws, replace(lot, tolerance_db=1.0), asdict(lot))
    with pytest.raises(ChangedMeanwhileError):
        contracts.edit_contract(ws, replace(lot, db_per_year=0.5), asdict(lot))
    with pytest.raises(ChangedMeanwhileError):
        contracts.delete_contract(ws, "Lot 2", asdict(lot))
    assert contracts.contracts(ws)["Lot 2"] == Contract("Lot 2", tolerance_db=1.0)


_VALUES = some.dictionaries(some.sampled_from("abcd"), some.integers(0, 2))


@given(_VALUES, _VALUES, _VALUES)
def test_a_merge_keeps_the_editors_every_change_and_all_the_others_that_it_can(seen, now, typed):
    both = merged(seen, now, typed)
    for name in "abcd":
        assert both.get(name) == (now if typed.get(name) == seen.get(name) else typed).get(name)
    assert merged({"row": seen}, {"row": now}, {"row": typed}) == {"row": both}
