import pytest

from pavenoise.lab.tyre.case import Resolution, tyre_case
from pavenoise.lab.tyre.solve import solve
from pavenoise.lab.tyre.structure import Structure

COARSE = Resolution(panel_mm=120, shell_mm=25, step_hz=5, top_hz=250)


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("PAVENOISE_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache" / "tyre"


@pytest.fixture(scope="session")
def dual_case():
    return tyre_case("275/80R22.5", dual=True, resolution=COARSE)


@pytest.fixture(scope="session")
def wide_case():
    return tyre_case("445/50R22.5", resolution=COARSE)


@pytest.fixture(scope="session")
def structure(dual_case):
    return Structure(dual_case)


@pytest.fixture(scope="session")
def dual(dual_case):
    return solve(dual_case)


@pytest.fixture(scope="session")
def wide(wide_case):
    return solve(wide_case)
