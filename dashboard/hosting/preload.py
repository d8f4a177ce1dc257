"""Loads what the first page needs while the visitor's browser is still fetching Streamlit."""

import gc
import threading
from importlib import import_module

# Not streamlit_folium, whose component is registered only if a page imports it.
_MODULES = (
    "folium.plugins",
    "pavenoise.figures.maps",
    "pavenoise.reports.network",
    "pavenoise.services.data.editing",
    "pyarrow.pandas_compat",
)


def _load() -> None:
    for name in _MODULES:
        import_module(name)
    gc.freeze()


_loading = threading.Thread(target=_load, daemon=True)


def begin() -> None:
    # At the usual 700, reading a large result back spends most of its time in collections.
    gc.set_threshold(50_000)
    _loading.start()


def wait() -> None:
    """Two threads that import the same packages may each see them half loaded."""
    if _loading.is_alive():
        _loading.join()
