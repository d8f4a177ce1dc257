"""The manual says what the product does."""

import inspect
import re
from pathlib import Path

import pytest

import pavenoise
from pavenoise.cli.reference import reference_page

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", ROOT / "data/README.md", *sorted(DOCS.rglob("*.md"))]


def read(page):
    return page.read_text(encoding="utf-8")


LIBRARY = read(DOCS / "library.md")
SIGNATURES = re.findall(r"`(\w+)\(([^`]*)\)`", "".join(re.findall(r"^\|[^|]*", LIBRARY, re.MULTILINE)))


def test_every_check_holds_and_the_validation_page_is_current(cli, tmp_path):
    rows = cli("validate", "--format", "json", "--markdown", tmp_path / "page.md").rows
    assert [row["check"] for row in rows if not row["ok"]] == []
    # A last digit may differ between machines, so only the checks and their expected values are compared.
    fresh, kept = (
        [line.split(" | ")[:2] for line in read(path).splitlines()]
        for path in (tmp_path / "page.md", DOCS / "methods" / "validation.md")
    )
    assert kept == fresh


def test_the_command_reference_is_current():
    assert read(DOCS / "commands.md") == reference_page(), (
        "Run: python -m pavenoise.cli.reference > docs/commands.md"
    )


def test_every_example_on_the_library_page_runs(example, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in re.findall(r"```python\n(.*?)```", LIBRARY, re.DOTALL):
        exec(block, names)
    assert 0 < names["programme"].works["cost"].sum() <= 4e6
    assert set(names["now"]["year"]) == {2027}
    assert {"pass", "fail"} <= set(names["verdicts"]["verdict"])
    assert len(names["at_risk"]) > 0
    assert list(names["octaves"]["frequency_hz"]) == [63, 125, 250, 500, 1000, 2000, 4000, 8000]
    assert names["bands"]["people"].sum() > 0
    assert (names["settings"]["survey_due_months"], names["settings"]["distance_unit"]) == (36, "miles")


def test_the_library_page_names_all_that_is_public():
    assert [name for name in pavenoise.__all__ if not re.search(rf"`{name}[`(]", LIBRARY)] == []
    functions = {name for name in pavenoise.__all__ if inspect.isfunction(getattr(pavenoise, name))}
    assert functions <= set(dict(SIGNATURES))


@pytest.mark.parametrize(("name", "arguments"), SIGNATURES, ids=[name for name, _ in SIGNATURES])
def test_a_call_written_as_the_library_page_shows_binds(name, arguments):
    shown = arguments.split(", ")
    by_position = [argument for argument in shown if not argument.endswith("=")]
    by_keyword = {argument[:-1]: argument[:-1] for argument in shown if argument.endswith("=")}
    bound = inspect.signature(getattr(pavenoise, name)).bind(*by_position, **by_keyword)
    assert list(bound.arguments) == list(bound.arguments.values())


def anchors(page):
    headings = re.findall(r"^#+ (.*)", read(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_and_paths_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", read(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"
    paths = re.findall(r"`((?:pavenoise|dashboard|tests|data|docs)/[\w/.-]*)`", read(page))
    # The contributors' worked example adds "skid".
    assert [path for path in paths if "skid" not in path and not (ROOT / path).exists()] == []
