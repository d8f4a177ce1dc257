"""Results kept for as long as the tables behind them stay the same. All viewers share them."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

import pandas as pd

T = TypeVar("T")
MAX_ENTRIES = 256
MAX_BYTES = 1_000_000_000


@dataclass
class _Entry:
    lock: threading.RLock = field(default_factory=threading.RLock)
    version: Hashable = None
    value: Any = None
    size_bytes: int = 0


_entries: OrderedDict[Hashable, _Entry] = OrderedDict()
_entries_lock = threading.Lock()


def remembered(key: Hashable, version: Callable[[], Hashable], compute: Callable[[], T]) -> T:
    """``compute()``, run once for each version however many threads ask."""
    with _entries_lock:
        entry = _entries.setdefault(key, _Entry())
        _entries.move_to_end(key)
    with entry.lock:
        # Looping also catches a write that lands between two of compute's reads.
        while (current := version()) != entry.version:
            entry.value = compute()
            entry.version = current
            entry.size_bytes = _size_bytes(entry.value)
            _make_room()
        value = entry.value
    return cast(T, value.copy(deep=False) if isinstance(value, pd.DataFrame) else value)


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
            len(_entries) > 1 and sum(entry.size_bytes for entry in _entries.values()) > MAX_BYTES
        ):
            _entries.popitem(last=False)
