"""Keeps visitors out of each other's way."""

import functools
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import streamlit as st

from hosting.streamlit_internals import require_names
from parts import links
from pavenoise.core.errors import PavenoiseError

# In these, a link or a widget can ask for many seconds of work on a large network. Each has a queue of its
# own, so that a quick what-if never waits behind programmes.
AT_ONCE = {"programme": 2, "priorities": 3, "what-if": 3, "noise-map": 3}
MAX_WAIT_S = 60
DOWNLOAD_KEPT_S = 15
DOWNLOADS_AT_ONCE = 2
_BUSY = "The server is busy with other visitors' calculations. Try again in a minute."
_queues: dict[str, list[object]] = {work: [] for work in AT_ONCE}
_moved = threading.Condition()
_download_turns = threading.BoundedSemaphore(DOWNLOADS_AT_ONCE)


def work_on(page: str) -> str:
    return "programme" if page == "priorities" and links.get("view")[:1] in ([], ["programme"]) else page


@contextmanager
def turn(work: str) -> Iterator[None]:
    """Wait, in order of arrival, until few others are doing this heavy work. That bounds memory and cores."""
    if work not in AT_ONCE:
        yield
        return
    queue, ticket, notice, started = _queues[work], object(), st.empty(), time.monotonic()

    def reached() -> bool:
        with _moved:
            return _moved.wait_for(lambda: ticket in queue[: AT_ONCE[work]], timeout=1)

    queue.append(ticket)
    try:
        while not reached():
            if time.monotonic() - started > MAX_WAIT_S:
                notice.empty()
                raise PavenoiseError(_BUSY)
            # Drawing is also what lets Streamlit stop this run, if the visitor has gone elsewhere.
            notice.info("Waiting for other visitors' calculations to finish…")
        notice.empty()
        yield
    finally:
        with _moved:
            queue.remove(ticket)
            _moved.notify_all()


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
    require_names()
    files = st.runtime.get_instance().media_file_mgr
    sweep, swept_at = files.remove_orphaned_files, 0.0

    def sweep_if_due() -> None:
        nonlocal swept_at
        if time.monotonic() - swept_at > DOWNLOAD_KEPT_S:
            swept_at = time.monotonic()
            sweep()

    files.remove_orphaned_files = sweep_if_due  # type: ignore[method-assign]
    files.execute_deferred = functools.partial(_in_turn, files.execute_deferred)  # type: ignore[method-assign]
