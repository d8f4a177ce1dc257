"""What noise maps have computed, in a folder beside the workspace. It can be deleted at any time.

A file's name says what is in it, so it is never changed: only written whole, read or removed.
"""

import contextlib
import gzip
import os
import shutil
import uuid
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from pavenoise.core.errors import WorkspaceError
from pavenoise.core.resources import data_path
from pavenoise.store.files import beside
from pavenoise.store.workspace import Workspace

# The example's village, so that a new workspace has a map at once.
SHIPPED = data_path("cnossos/village")


class MapFolder:
    """One part of the folder, such as the tiles for one set of settings."""

    def __init__(self, ws: Workspace, part: str) -> None:
        self.path, self._shipped = beside(ws.path, "maps") / part, SHIPPED / part

    def names(self) -> set[str]:
        found = set()
        for folder in (self.path, self._shipped):
            with contextlib.suppress(OSError):
                found |= {name.removesuffix(".gz") for name in os.listdir(folder) if name[0] != "."}
        return found

    def read(self, name: str, first: int | None = None) -> list[Any] | None:
        """A file's arrays, or only the `first` few. None if it is not there; a damaged one is removed."""
        path = self.path / name
        try:
            with path.open("rb") if path.exists() else gzip.open(self._shipped / f"{name}.gz") as file:
                count = int(np.load(file))
                return [np.load(file) for _ in range(first or count)]
        except (ValueError, EOFError):
            with contextlib.suppress(OSError):
                path.unlink()
        except OSError:
            pass
        return None

    def write(self, name: str, arrays: Sequence[Any], keep: int) -> None:
        """Of the files whose names differ only after the last dot, the latest `keep` stay."""
        draft = self.path / f".{uuid.uuid4().hex}"
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            with draft.open("wb") as file:
                for array in (len(arrays), *arrays):
                    np.save(file, array, allow_pickle=False)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(self.path / name)
        except OSError as error:
            raise WorkspaceError(
                f"The noise map cannot be kept in {self.path.parent}: {error.strerror}. "
                "What was finished is kept, and it goes on from there."
            ) from None
        finally:
            with contextlib.suppress(OSError):
                draft.unlink()
        # Another process may be tidying too.
        with contextlib.suppress(OSError):
            others = [path for path in self.path.glob(f"{name.rpartition('.')[0]}.*") if path.name != name]
            for old in sorted(others, key=os.path.getmtime, reverse=True)[keep - 1 :]:
                old.unlink()


def forget_maps(ws: Workspace) -> int:
    """Remove all that was computed, and give its size in bytes."""
    folder: Path = beside(ws.path, "maps")
    size = sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())
    shutil.rmtree(folder, ignore_errors=True)
    return size
