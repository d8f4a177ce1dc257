import pandas as pd
import pytest

from pavenoise.cli.data import KIND_NAMES
from pavenoise.kinds.registry import KINDS
from tests.samples import SITES, SPB, SURFACES, cpx


def test_help_names_every_kind():
    assert tuple(KINDS) == KIND_NAMES


def test_from_files_to_verdicts(cli, write):
    assert cli("init", "--empty").code == 0
    assert cli("import", "surfaces", write(SURFACES)).code == 0
    odd = write(
        cpx([100.2] * 25).replace("cpx_db", "Result").replace(",80\n", "\n").replace(",ref_speed_kmh", "")
    )
    assert cli("import", "cpx", odd, "--map", "cpx_db=Result", "--set", "ref_speed_kmh=80").out == ""
    failed = [row for row in cli("cop", "--road", "a99", "--format", "json").rows if row["verdict"] == "fail"]
    keys = ("road", "direction", "lane", "date", "start_m", "end_m", "cpx_db", "limit_db")
    assert [failed[0][key] for key in keys] == ["A99", "EB", "", "2021-06-14", 1060, 1160, 100.2, 100.1]
    assert "3 pass" in cli("cop", "--tolerance", "1.6").err
    assert (
        cli("label", "--road", "A99", "--from", "1/1", "--to", "1400", "--format", "json").rows[0]["label_db"]
        == 100.2
    )
    assert cli("undo").code == 0
    assert cli("cop", "--format", "json").rows == []
    assert [row["action"] for row in cli("history", "--format", "json").rows] == [
        "create",
        "import",
        "import",
        "undo",
    ]


def test_first_use_creates_the_workspace_and_init_never_overwrites_it(cli):
    rows = cli("export", "spb", "--format", "json").rows
    assert len(rows) == 94
    assert {"site_id", "date", "age_years", "rsi_db", "provenance"} < set(rows[0])
    assert (cli("init").code, cli("init", "--empty").code) == (0, 1)
    assert len(cli("export", "sites", "--format", "json").rows) == 28


def test_skipped_rows_come_back_as_a_file_that_imports_once_mended(empty, cli, write):
    cli("import", "sites", write(SITES))
    file = write(SPB.replace("79.6", "796"), "spb.csv")
    refusal = cli("import", "spb", file)
    assert (refusal.code, "spb.csv, row 3, column light_db" in refusal.err) == (1, True)
    assert cli("import", "spb", file, "--skip-bad").code == 0
    rejected = file.with_name("spb.rejected.csv")
    assert pd.read_csv(rejected)["rejected_row"].tolist() == [3]
    assert (
        cli("import", "spb", write(rejected.read_bytes().replace(b"796", b"79.6")), "--format", "json").rows[
            0
        ]["added"]
        == 1
    )


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        (("import", "potholes", "x.csv"), 2),
        (("import", "cpx", "x.csv", "--map", "cpx_db"), 2),
        (("import", "cpx", "missing.csv"), 1),
        (("export", "sites", "sites.doc"), 1),
        (("cop", "--tolerance", "nan"), 1),
        (("cop", "--road", "M1"), 1),
        (("exclude", "leyland-1", "1999-01", "--reason", "x"), 1),
        (("reprocess",), 1),
        (("passby",), 1),
    ],
)
def test_refused_input_exits_1_and_wrong_usage_2(example, cli, arguments, code):
    outcome = cli(*arguments)
    assert (outcome.code, outcome.out, bool(outcome.err)) == (code, "", True)
