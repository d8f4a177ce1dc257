"""Where the shipped data and the dashboard lie, in a checkout or an installed wheel."""

from __future__ import annotations

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from platformdirs import user_cache_path

if TYPE_CHECKING:
    import pandas as pd

_PACKAGE = Path(__file__).resolve().parents[1]
_ROOT = _PACKAGE / "_app" if (_PACKAGE / "_app").is_dir() else _PACKAGE.parent


def data_path(name: str) -> Path:
    """A shipped file, such as ``published/sites.csv``."""
    return _ROOT / "data" / name


def dashboard_script() -> Path:
    return _ROOT / "dashboard" / "app.py"


def published_table(name: str) -> pd.DataFrame:
    """One of the papers' tables, by its file name without ``.csv``."""
    import pandas as pd

    return pd.read_csv(data_path(f"published/{name}.csv"))


def cache_folder(topic: str) -> Path | None:
    """None unless it is this account's own: a pickle that anyone else could write would run their code."""
    folder = Path(os.environ.get("PAVENOISE_CACHE") or user_cache_path("pavenoise", appauthor=False)) / topic
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = folder.stat()
    except OSError:
        return None
    is_own = sys.platform == "win32" or (status.st_uid == os.getuid() and not status.st_mode & 0o022)
    return folder if is_own and os.access(folder, os.W_OK) else None
