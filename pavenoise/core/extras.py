"""The optional packages that noise maps need."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec

from pavenoise.core.errors import PavenoiseError

INSTALL_MAPS = 'Install the extra pavenoise[maps]: in the project\'s folder, run pip install ".[maps]".'


class MissingExtraError(PavenoiseError):
    def __init__(self, what: str) -> None:
        super().__init__(f"{what} needs packages that are not installed. {INSTALL_MAPS}")


def has_maps() -> bool:
    """Without importing numba, which is slow, and which a map that is computed already does not use."""
    try:
        return find_spec("numba") is not None
    except ImportError:
        return False


def require_maps() -> None:
    if not has_maps():
        raise MissingExtraError("A CNOSSOS-EU noise map")


@contextmanager
def from_maps_extra(what: str = "A CNOSSOS-EU noise map") -> Iterator[None]:
    """Around the import of one of its packages."""
    try:
        yield
    except ImportError as error:
        raise MissingExtraError(what) from error
