"""Keeps visitors out of each other's way."""

import functools
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import streamlit as st

from pavenoise.errors import PavenoiseError

# On these, a link or a widget can ask for many seconds of work on a large network.
HEAVY_PAGES = ("priorities", "what-if")
HEAVY_AT_ONCE = 3
MAX_WAIT_S = 60
DOWNLOAD_KEPT_S = 15
DOWNLOADS_AT_ONCE = 2
_BUSY = "The server is busy with other visitors' calculations. Try again in a minute."
_turns = threading.BoundedSemaphore(HEAVY_AT_ONCE)
_download_turns = threading.BoundedSemaphore(DOWNLOADS_AT_ONCE)


@contextmanager
def turn(page: str) -> Iterator[None]:
    """Wait until few others are running a heavy page, which bounds the memory and the cores they take."""
    if page not in HEAVY_PAGES:
        yield
        return
    notice, started = st.empty(), time.monotonic()
    while not _turns.acquire(timeout=1):
        if time.monotonic() - started > MAX_WAIT_S:
            notice.empty()
            raise PavenoiseError(_BUSY)
        # Drawing is also what lets Streamlit stop this run, if the visitor has gone elsewhere.
        notice.info("Waiting for other visitors' calculations to finish…")
    try:
        notice.empty()
        yield
    finally:
        _turns.release()


def _in_turn(prepare: Callable[[str], str], file_id: str) -> str:
    """A download is made outside any page's run, so each click on a large one would start another."""
    if not _download_turns.acquire(timeout=MAX_WAIT_S):
        raise PavenoiseError(_BUSY)
    try:
        return prepare(file_id)
    finally:
        _download_turns.release()


@functools.cache
def keep_downloads() -> None:
    """Make few downloads at once, and give a browser time to fetch the one that it asked for.

    Streamlit deletes a prepared file at the second sweep, and sweeps after every run by anyone: with a few
    visitors, that is sooner than the request arrives.
    """
    files = st.runtime.get_instance().media_file_mgr
    sweep, swept_at = files.remove_orphaned_files, 0.0

    def sweep_if_due() -> None:
        nonlocal swept_at
        if time.monotonic() - swept_at > DOWNLOAD_KEPT_S:
            swept_at = time.monotonic()
            sweep()

    files.remove_orphaned_files = sweep_if_due  # type: ignore[method-assign]
    files.execute_deferred = functools.partial(_in_turn, files.execute_deferred)  # type: ignore[method-assign]
