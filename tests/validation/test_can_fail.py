"""``validate`` must fail when a constant is a tenth out, or a sign is reversed."""

import subprocess
import sys

import pytest

from pavenoise.validation import TOPICS
from tests.validation import perturb


@pytest.mark.parametrize("topic", perturb.COVERED)
def test_every_spoilt_number_fails_a_check(topic):
    assert topic in TOPICS
    run = subprocess.run([sys.executable, perturb.__file__, topic], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    outcomes = run.stdout.splitlines()
    assert outcomes
    assert [line for line in outcomes if not line.startswith("noticed")] == []
