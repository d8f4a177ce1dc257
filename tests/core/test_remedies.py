"""An error carries its cause and its choice, and each front end words the remedy."""

import re
from pathlib import Path

import pytest

import pavenoise
from dashboard.parts.remedies import CONTROLS
from pavenoise.cli.remedies import FLAGS
from pavenoise.core.remedies import Choice, worded
from tests.samples import load

UNPLACED = "lat,lon,homes,Homes\n52.1,-1.2,3,4\n"


def test_each_front_end_has_its_own_words(empty, write, cli):
    assert "Choose with --map dwellings=COLUMN." in cli("import", "receptors", write(UNPLACED)).err
    with pytest.raises(pavenoise.InputError, match=r"Choices\(columns"):
        load(empty, "receptors", UNPLACED)
    with worded(CONTROLS), pytest.raises(pavenoise.InputError, match="the match above"):
        load(empty, "receptors", UNPLACED)
    with pytest.raises(pavenoise.InputError) as refusal:
        pavenoise.trend(empty, ["--crs"])
    assert (refusal.value.cause, refusal.value.choice) == ("There is no site --crs.", Choice.LIST_RECORDS)


def test_every_choice_is_worded_and_no_flag_is_named_below_the_command_line():
    assert set(FLAGS) == set(CONTROLS) == set(Choice) - {Choice.UPGRADE}
    package = Path(pavenoise.__file__).parent
    exempt = [*(package / "cli").rglob("*.py"), package / "core/remedies.py", package / "validation/page.py"]
    lower = set(package.rglob("*.py")) - set(exempt)
    assert [path.name for path in lower if re.search(r" --[a-z]", path.read_text(encoding="utf-8"))] == []
