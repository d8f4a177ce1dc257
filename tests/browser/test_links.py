"""On every tab, a link gives back its view, and a mangled one gives a note and the default."""

import re
import shutil
from urllib.parse import urlencode

import pytest

from tests.browser.driver import served
from tests.browser.tabs import LINKS, findings, screen_at
from tests.browser.wire import Wire

WIDGETS = ("number_input", "slider", "selectbox", "multiselect", "checkbox", "button_group")
# These have no widget of their own.
OTHER_NAMES = ("site", "section", "length", "treatment", "money", "budget-in", "force", "exclude")


@pytest.fixture(scope="module")
def url(tmp_path_factory, example_file):
    with served(shutil.copy(example_file, tmp_path_factory.mktemp("links")), "--hosted") as address:
        yield address


def names_on(screen):
    ids = (widget.id for kind in WIDGETS for widget in screen.elements(kind))
    return [found[1] for id in ids if (found := re.search(r"-link-(.+)", id))]


@pytest.mark.parametrize("link", LINKS)
def test_a_mangled_link_gives_a_note_and_the_usual_view(url, link):
    usual = screen_at(url, link)
    names = names_on(usual)
    mangled = screen_at(url, f"{link}&{urlencode(dict.fromkeys([*names, *OTHER_NAMES], 'gone%'))}")
    assert usual.errors == mangled.errors == []
    assert findings(mangled) == findings(usual)
    notes = " ".join(alert.body for alert in mangled.elements("alert")).replace("\\", "")
    assert [name for name in names if f"The link's {name} “gone%”" not in notes] == []


@pytest.mark.parametrize(
    ("link", "label", "value"),
    [
        ("network", "As of", 2005),
        ("conformity", "Allowed over the label (dB)", 0.0),
        ("what-if", "Opening year", 2041),
        ("priorities?view=programme", "Years", 2),
    ],
)
def test_a_link_gives_another_visitor_the_same_view(url, link, label, value):
    with Wire(url) as wire:
        usual = wire.open(link)
        changed = wire.set(usual.widget("number_input", label), double_value=value)
    assert findings(changed) != findings(usual)
    assert findings(screen_at(url, f"{wire.page}?{wire.query}")) == findings(changed)
