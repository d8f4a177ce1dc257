"""Where the shipped data and the dashboard lie, in a checkout or an installed wheel."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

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
