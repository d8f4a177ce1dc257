"""On a large workspace, viewers keep the last version whose heavy results are ready until the next is.

A change replaces the file, so a second name for the old one holds that version at no cost.
"""

import logging
import os
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections import deque
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from pavenoise.core.errors import PavenoiseError
from pavenoise.core.resources import cache_folder
from pavenoise.store.workspace import Workspace

# A smaller one is worked out again sooner than anyone would notice.
LARGE_BYTES = 30_000_000
PREPARE_LIMIT_S = 600
# A page or a download may still be reading one that has been replaced.
_OUTLIVES_S = 300
_ABANDONED_S = 86_400
_lock = threading.Lock()
_shown: dict[Path, "_Snapshots"] = {}


class _Snapshots:
    def __init__(self, live: Workspace, root: Path) -> None:
        for left in root.iterdir():
            # By a server that was killed.
            with suppress(OSError):
                if time.time() - left.stat().st_mtime > _ABANDONED_S:
                    shutil.rmtree(left)
        self._live, self._folder = live, tempfile.TemporaryDirectory(dir=root, ignore_cleanup_errors=True)
        self._retired: deque[tuple[float, Path]] = deque()
        self._preparing = False
        self.current = self._take()

    def _take(self) -> Workspace:
        path = Path(self._folder.name, f"{time.time_ns()}.duckdb")
        try:
            os.link(self._live.path, path)
        except OSError:
            shutil.copyfile(self._live.path, path)
        return replace(self._live, snapshot=path)

    def follow(self, *, at_once: bool) -> None:
        os.utime(self._folder.name)
        while self._retired and time.monotonic() - self._retired[0][0] > _OUTLIVES_S:
            self._retired.popleft()[1].unlink(missing_ok=True)
        if self.current.version() == self._live.version():
            return
        if at_once:
            self._show(self._take())
        elif not self._preparing:
            self._preparing = True
            threading.Thread(target=self._move_on, daemon=True).start()

    def _show(self, version: Workspace) -> None:
        self._retired.append((time.monotonic(), self.current.file))
        self.current = version

    def _move_on(self) -> None:
        try:
            before, coming = self.current, self._take()
            command = [
                sys.executable,
                "-P",
                "-m",
                "pavenoise.figures.prepare",
                str(coming.path),
                str(coming.file),
            ]
            try:
                subprocess.run(command, check=True, timeout=PREPARE_LIMIT_S, capture_output=True)
            except subprocess.SubprocessError as error:
                logging.getLogger("pavenoise").warning(
                    "New data could not be prepared, so pages will do it. %s", error
                )
            with _lock:
                if self.current is before:
                    self._show(coming)
                else:
                    coming.file.unlink()
        except OSError as error:
            logging.getLogger("pavenoise").warning("New data could not be held for viewers. %s", error)
        finally:
            self._preparing = False


def for_viewers(live: Workspace) -> Path | None:
    """The file that a viewer should read, or None for the workspace itself.

    A small one is followed too, since the import that makes it large is when viewers most need it.
    """
    with _lock:
        try:
            if live.path not in _shown:
                if not (root := cache_folder("snapshots")):
                    return None
                _shown[live.path] = _Snapshots(live, root)
            snapshots, is_small = _shown[live.path], live.path.stat().st_size < LARGE_BYTES
            snapshots.follow(at_once=is_small)
            return None if is_small else snapshots.current.file
        except (OSError, PavenoiseError):
            _shown.pop(live.path, None)
            return None
