"""Slow results kept on disk, so that they outlast a restart and serve every process of one account.

Whatever is missing, stale, corrupt or unwritable is simply worked out again.
"""

import hashlib
import io
import os
import pickle
import sys
import tempfile
import time
import zlib
from collections.abc import Hashable, Mapping
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from itertools import count
from pathlib import Path
from typing import Any

from pavenoise.core.resources import cache_folder, dashboard_script, data_path

Tokens = Mapping[str, Hashable]
MAX_BYTES = 4_000_000_000
# Viewers may be a version or two behind the editors.
_VERSIONS_KEPT = 3
_MOST_RESULTS, _LARGE_BYTES, _SAVES_BETWEEN_SWEEPS = 10_000, 1_000_000, 100
_saves = count(1)
_LIBRARIES = ("duckdb", "geopandas", "numpy", "pandas", "pyproj", "scipy", "shapely")


@cache
def _code_version() -> bytes:
    sources = [*Path(__file__).parents[1].rglob("*.py"), *dashboard_script().parent.rglob("*.py")]
    digest = hashlib.sha256(repr([sys.version, *map(version, _LIBRARIES)]).encode())
    for path in sorted({*sources, *data_path("").rglob("*.csv")}):
        digest.update(path.read_bytes())
    return digest.digest()


def _place(key: Hashable) -> Path | None:
    if (folder := cache_folder("results")) is None:
        return None
    pickler = pickle.Pickler(text := io.BytesIO())
    pickler.fast = True  # Equal keys then give equal bytes.
    pickler.dump(key)
    # A few results count from today, such as the years left of a warranty.
    month = time.strftime("%Y-%m").encode()
    return folder / hashlib.sha256(_code_version() + month + text.getvalue()).hexdigest()[:32]


def load(key: Hashable, now: Tokens) -> tuple[Tokens, Any] | None:
    """The tokens that a result was made from, and the result, if they still stand."""
    # A damaged pickle can raise anything.
    with suppress(Exception):
        place = _place(key)
        for path in place.glob("*.result") if place else ():
            with suppress(Exception), path.open("rb") as file:
                checksum, header = file.read(4), file.readline()
                used = dict(pair.split("=") for pair in header.decode().split())
                if used.items() <= now.items():
                    body = file.read()
                    if zlib.crc32(body, zlib.crc32(header)).to_bytes(4) == checksum:
                        os.utime(path)
                        return used, pickle.loads(body)
    return None


def save(key: Hashable, used: Tokens, value: Any) -> None:
    # So can a value that cannot be pickled.
    with suppress(Exception):
        if (place := _place(key)) is None:
            return
        header = " ".join(f"{name}={token}" for name, token in sorted(used.items())).encode() + b"\n"
        body = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
        place.mkdir(exist_ok=True)
        handle, draft = tempfile.mkstemp(".part", dir=place)
        try:
            with os.fdopen(handle, "wb") as file:
                file.writelines([zlib.crc32(body, zlib.crc32(header)).to_bytes(4), header, body])
            os.replace(draft, place / f"{hashlib.sha256(header).hexdigest()[:16]}.result")
        finally:
            Path(draft).unlink(missing_ok=True)
        _make_room(place, len(body))


def _make_room(place: Path, added_bytes: int) -> None:
    """Drop this result's oldest versions, and then whatever was used longest ago."""
    for path in sorted(place.glob("*.result"), key=os.path.getmtime)[:-_VERSIONS_KEPT]:
        path.unlink()
    # Looking through every result is slow, so most small ones skip it.
    if added_bytes < _LARGE_BYTES and next(_saves) % _SAVES_BETWEEN_SWEEPS:
        return
    total_bytes = 0
    for path in sorted(place.parent.glob("*/*"), key=os.path.getmtime, reverse=True):
        total_bytes += max(path.stat().st_size, MAX_BYTES // _MOST_RESULTS)
        if total_bytes > MAX_BYTES:
            path.unlink()
            with suppress(OSError):
                path.parent.rmdir()
