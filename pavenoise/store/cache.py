"""Results kept for as long as the tables behind them stay the same. All viewers share them."""

import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterable
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

import pandas as pd

from pavenoise.store import disk_cache
from pavenoise.store.disk_cache import Tokens

T = TypeVar("T")
MAX_ENTRIES = 512
MAX_BYTES = 1_000_000_000
# Even the smallest query costs this much, to attach the file.
SLOW_S = 0.01


@dataclass(frozen=True)
class _Result:
    used: Tokens
    value: Any
    size_bytes: int


@dataclass
class _Entry:
    lock: threading.RLock = field(default_factory=threading.RLock)
    results: tuple[_Result, ...] = ()

    def standing(self, now: Tokens) -> _Result | None:
        return next((result for result in self.results if result.used.items() <= now.items()), None)


_entries: OrderedDict[Hashable, _Entry] = OrderedDict()
_entries_lock = threading.Lock()
_drawn_on: ContextVar[set[str] | None] = ContextVar("drawn on", default=None)
_on_disk = False


def keep_on_disk() -> None:
    """For a server: slow results go to disk too, and the version before the latest is kept for viewers."""
    global _on_disk
    _on_disk = True


def remembered(
    key: Hashable,
    tokens: Callable[[], Tokens],
    names: Iterable[str],
    compute: Callable[[], T],
    *,
    lasting: bool = False,
) -> T:
    """``compute()``, run once however many threads ask, and kept while the tokens with these names stand.

    It is also dropped with any remembered result that it drew on. Only a ``lasting`` one may go to disk.
    """
    with _entries_lock:
        entry = _entries.setdefault(key, _Entry())
        _entries.move_to_end(key)
    # Asked before the lock, so that someone working out a newer version holds nobody up.
    if (result := entry.standing(tokens())) is None:
        with entry.lock:
            # Looping also catches a write that lands between two of compute's reads.
            while (result := entry.standing(now := tokens())) is None:
                used, value = _made(key if lasting and _on_disk else None, tokens, now, names, compute)
                if used.items() <= tokens().items():
                    entry.results = (
                        _Result(used, value, _size_bytes(value)),
                        *entry.results[: int(_on_disk)],
                    )
                    _make_room()
    if (outer := _drawn_on.get()) is not None:
        outer.update(result.used)
    value = result.value
    return cast(T, value.copy(deep=False) if isinstance(value, pd.DataFrame) else value)


def _made(
    disk_key: Hashable,
    tokens: Callable[[], Tokens],
    now: Tokens,
    names: Iterable[str],
    compute: Callable[[], Any],
) -> tuple[Tokens, Any]:
    if disk_key and (kept := disk_cache.load(disk_key, now)):
        return kept
    drawn_on, started = set(names), time.perf_counter()
    outer = _drawn_on.set(drawn_on)
    try:
        value = compute()
    finally:
        _drawn_on.reset(outer)
    used = {name: token for name, token in now.items() if name in drawn_on}
    if disk_key and time.perf_counter() - started > SLOW_S and used.items() <= tokens().items():
        disk_cache.save(disk_key, used, value)
    return used, value


def _size_bytes(value: Any, depth: int = 2) -> int:
    if isinstance(value, pd.DataFrame):
        return int(value.memory_usage().sum())
    if hasattr(value, "nbytes") or depth == 0:
        return int(getattr(value, "nbytes", 0))
    parts = value if isinstance(value, tuple) else getattr(value, "__dict__", {}).values()
    return sum(_size_bytes(part, depth - 1) for part in parts)


def _make_room() -> None:
    with _entries_lock:
        while len(_entries) > MAX_ENTRIES or (
            len(_entries) > 1
            and sum(result.size_bytes for entry in _entries.values() for result in entry.results) > MAX_BYTES
        ):
            _entries.popitem(last=False)
