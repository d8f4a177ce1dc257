"""Fixtures that all tests share."""

import json
import os
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# Tests run side by side, and spare threads of linear algebra would only spin against each other.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=60,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _away_from_the_users_cache(tmp_path_factory):
    # Or notes would be wrapped to the width of whatever runs the tests.
    os.environ.pop("COLUMNS", None)
    os.environ["PAVENOISE_CACHE"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(autouse=True)
def _away_from_the_users_workspace(tmp_path, monkeypatch):
    monkeypatch.setattr("pavenoise.store.cache._on_disk", False)
    monkeypatch.setenv("PAVENOISE_DB", str(tmp_path / "workspace.duckdb"))


@pytest.fixture(scope="session")
def example_file(tmp_path_factory):
    """A workspace with the shipped data. Copy it before changing it."""
    from pavenoise.services.data.opening import open_workspace

    return open_workspace(tmp_path_factory.mktemp("example") / "example.duckdb").path


@pytest.fixture
def example(example_file):
    """This test's own workspace, with the shipped data. The ``cli`` fixture uses it too."""
    from pavenoise.services.data.opening import open_workspace

    return open_workspace(shutil.copy(example_file, os.environ["PAVENOISE_DB"]))


@pytest.fixture(scope="session")
def empty_file(tmp_path_factory):
    from pavenoise.services.data.opening import create_workspace

    return create_workspace(tmp_path_factory.mktemp("empty") / "empty.duckdb", empty=True).path


@pytest.fixture
def empty(empty_file):
    """This test's own workspace, with nothing in it. The ``cli`` fixture uses it too."""
    from pavenoise.services.data.opening import open_workspace

    return open_workspace(shutil.copy(empty_file, os.environ["PAVENOISE_DB"]))


@pytest.fixture
def write(tmp_path):
    """Write text or bytes to a file, and return its path."""

    def write(content, name="upload.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def outside():
    """The folder of real agency files, which cannot be shipped."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "outside"
    if not folder.is_dir():
        pytest.skip("the real agency files are not beside this checkout")
    return folder


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def rows(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(monkeypatch, capsys):
    """Run the command line in this process: ``cli("trend", "--format", "json").rows``."""
    from pavenoise.cli.main import run

    def invoke(*arguments):
        monkeypatch.setattr(sys, "argv", ["pavenoise", *map(str, arguments)])
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            run()
        return Outcome(stop.value.code or 0, *capsys.readouterr())

    return invoke
