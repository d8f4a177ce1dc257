import pytest

from pavenoise.core.errors import InputError, ReadOnlyError
from pavenoise.ingest.readers.reading import Upload
from pavenoise.ingest.table import BadRowsError
from pavenoise.services.data.editing import exclude_survey, remove_shipped
from pavenoise.services.importing.batch import ConflictError
from pavenoise.services.importing.layouts import likeliest_kind, preview
from pavenoise.services.measurement.surveys import sites, surveys
from pavenoise.store.history import history, undo
from pavenoise.store.workspace import Workspace
from tests.samples import EVERY_KIND, SITES, SPB, SURFACES, cpx, load


@pytest.fixture
def sited(empty):
    load(empty, "sites", SITES)
    return empty


def test_a_conflict_is_shown_and_replaced_only_on_request_and_undo_reverses_it(sited):
    load(sited, "spb", SPB)
    exclude_survey(sited, "007", "2021-06-14", "wet road")
    changed = SPB.replace("78.5", "79.5") + "n-2,2022-05-20,80.2,83.4,86.3,12,15,false\n"
    with pytest.raises(ConflictError, match=r"row 2, column light_db.*stored 78.5, new 79.5"):
        load(sited, "spb", changed)
    assert len(surveys(sited)) == 3
    result = load(sited, "spb", changed, replace=True)
    assert (result.added, result.replaced, result.unchanged) == (1, 1, 2)
    assert surveys(sited).loc[0, ["light_db", "excluded_reason"]].tolist() == [79.5, "wet road"]
    undo(sited)
    assert surveys(sited)["light_db"].tolist() == [78.5, 79.6, 80.2]
    assert history(sited)["undone"].tolist() == [False, False, False, False, True, False]


def test_bad_rows_stop_everything_unless_skipped(sited):
    faulty = SPB + "nobody,2021-06,80,83,86,,,\n007,2019-06,80,83,86,,,\nn-2,2022-06,8,83,86,,,\n"
    before = sited.path.read_bytes()
    with pytest.raises(BadRowsError, match=r"(?s)row 5.*no site.*row 6.*before its surface.*row 7"):
        load(sited, "spb", faulty)
    assert load(sited, "spb", faulty, skip_bad=True, dry_run=True).added == 3
    assert sited.path.read_bytes() == before
    assert load(sited, "spb", faulty, skip_bad=True).rejected["rejected_row"].tolist() == [5, 6, 7]
    assert len(surveys(sited)) == 3


def test_a_bad_second_file_stores_nothing_of_the_first(empty):
    with pytest.raises(BadRowsError, match="file1"):
        load(empty, "cpx", cpx([98] * 5), cpx([9.8] * 5, road="A98"))
    assert not empty.holds("cpx")


@pytest.mark.parametrize(
    ("kind", "texts", "told"),
    [
        ("cpx", [cpx([98, 98]) + "A99,EB,2021-06-14,1020,97,80\n"], "Row 4 has the same"),
        ("cpx", [cpx([98] * 5) + "A99,EB,2021-06-14,1030,97,80\n"], "overlaps another"),
        ("cpx", [cpx([98] * 5), cpx([98] * 5, start_m=1010)], "overlaps a stored"),
        ("cpx", [cpx([98] * 5), cpx([97] * 5)], "earlier sheet or file"),
        ("cpx", [cpx([98] * 3).replace(",10", ",1.0")], "kilometres"),
        (
            "surfaces",
            [SURFACES.replace("1500,1800,14mm,2020-06-20", "1400,1800,14mm,2020-06")],
            "overlaps another",
        ),
    ],
)
def test_rows_that_contradict_each_other_are_refused(empty, kind, texts, told):
    with pytest.raises(InputError, match=told):
        load(empty, kind, *texts)


def test_an_exact_repeat_counts_once(empty):
    result = load(empty, "cpx", cpx([98, 98]) + "A99,EB,2021-06-14,1020,98,80\n")
    assert (result.added, result.unchanged, len(empty.read("cpx"))) == (2, 1, 2)


def test_a_shifted_survey_replaces_the_stored_one_on_request(empty):
    load(empty, "cpx", cpx([98] * 5))
    load(empty, "cpx", cpx([97] * 5, start_m=1010), replace=True)
    assert empty.read("cpx")["start_m"].tolist() == [1010, 1030, 1050, 1070, 1090]


def test_a_spreadsheets_first_of_the_month_and_other_capitals_change_nothing(sited):
    assert (
        load(sited, "sites", SITES.replace("2020-06", "01/06/2020").replace("Quietex", "QUIETEX")).unchanged
        == 2
    )


def test_a_survey_follows_resurfacing(sited):
    load(sited, "spb", SPB)
    load(sited, "surfaces", "road,direction,start_m,end_m,surface,laid\nA99,EB,1000,1500,6mm,2022-07\n")
    own = surveys(sited).query("site_id == '007'")
    assert own[["surface", "age_years"]].values.tolist() == [["10mm", 1.0], ["6mm", 1.0]]
    assert [sites(sited, year).loc[0, "status"] for year in (2019, 2021, 2022, 2023, 2040)] == [
        "not yet laid",
        "surveyed",
        "not surveyed",
        "surveyed",
        "probably resurfaced",
    ]


def test_a_site_cannot_be_relaid_after_its_surveys(sited):
    load(sited, "spb", SPB)
    with pytest.raises(BadRowsError, match="resurfaced"):
        load(sited, "sites", SITES.replace("2020-06", "2022-06"), replace=True)


def test_a_cpx_survey_before_its_surface_is_pointed_out(empty):
    load(empty, "surfaces", SURFACES)
    assert "dated before" in " ".join(load(empty, "cpx", cpx([98] * 5, date="2019-06-14")).notes)


def test_a_viewer_can_change_nothing(example):
    viewer = Workspace(example.path, may_edit=False)
    attempts = [
        lambda: load(viewer, "sites", SITES),
        lambda: exclude_survey(viewer, "leyland-1", "2009-09", "no"),
        lambda: remove_shipped(viewer, "simulated"),
        lambda: undo(viewer),
    ]
    for attempt in attempts:
        with pytest.raises(ReadOnlyError):
            attempt()


def test_removing_the_shipped_data_keeps_the_users_own(example):
    load(example, "spb", "site_id,date,rsi\nleyland-1,2010-06,-1.0\n")
    remove_shipped(example, "simulated")
    remove_shipped(example, "published")
    assert example.counts().values.tolist() == [["sites", "published", 1], ["spb", "imported", 1]]


def test_the_real_agency_files_import_with_no_flags(empty, outside, cli):
    files = {
        "traffic": "dft-aadf-cambridgeshire.csv",
        "posts": "hampshire-marker-posts.json",
        "network": "hapms.zip",
    }
    added = [
        cli("import", kind, outside / name, "--format", "json").rows[0]["added"]
        for kind, name in files.items()
    ]
    assert added == [4764, 5057, 21491]


@pytest.mark.parametrize("kind", EVERY_KIND)
def test_a_files_kind_is_recognised(empty, kind):
    assert likeliest_kind(empty, preview(Upload("file", EVERY_KIND[kind].encode()))) == kind
