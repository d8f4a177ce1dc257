"""The manual says what the product does."""

import re
from pathlib import Path

import pytest

import pavenoise

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_every_check_holds_and_the_validation_page_is_current(cli, tmp_path):
    rows = cli("validate", "--format", "json", "--markdown", tmp_path / "page.md").rows
    assert [row["check"] for row in rows if not row["ok"]] == []
    # A last digit may differ between machines, so only the checks and their targets are compared.
    fresh, kept = (
        [line.split(" | ")[:2] for line in path.read_text(encoding="utf-8").splitlines()]
        for path in (tmp_path / "page.md", ROOT / "docs" / "validation.md")
    )
    assert kept == fresh


def test_the_library_page_runs_and_names_all_that_is_public(example):
    text = (ROOT / "docs" / "library.md").read_text(encoding="utf-8")
    names = {}
    exec(re.search(r"```python\n(.*?)```", text, re.DOTALL)[1], names)
    assert names["programme"].works["cost"].sum() <= 4e6
    assert all(f"`{name}" in text and getattr(pavenoise, name) for name in pavenoise.__all__)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
