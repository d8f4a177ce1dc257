"""Solved tyres, kept on disk for the page and the command alike. They are no part of a workspace."""

import contextlib
import hashlib
import json
import os
import tempfile
import zipfile
from dataclasses import asdict, fields
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from pavenoise.core.resources import cache_folder
from pavenoise.lab import tyre
from pavenoise.lab.mixes import absorption
from pavenoise.lab.tyre.case import Case, PorousRoad, Resolution
from pavenoise.lab.tyre.materials import Materials
from pavenoise.lab.tyre.result import Footprint, Modes, Result, SoundField, Spectra
from pavenoise.lab.tyre.size import Size

MAX_RESULTS = 100
_PARTS = {"footprint": Footprint, "modes": Modes, "spectra": Spectra, "field": SoundField}


def case_text(case: Case) -> str:
    return json.dumps(asdict(case))


def case_from_text(text: str) -> Case:
    given = json.loads(text)
    parts: dict[str, type] = {
        "size": Size,
        "road": PorousRoad,
        "materials": Materials,
        "resolution": Resolution,
    }
    return Case(**given | {name: kind(**given[name]) for name, kind in parts.items() if given[name]})


@cache
def _solver_fingerprint() -> bytes:
    """Any change to the solver's source retires the results of the old one."""
    sources = [*sorted(Path(tyre.__file__).parent.glob("*.py")), Path(absorption.__file__)]
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).digest()


@cache
def _spare_folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="pavenoise-")


def _folder() -> Path:
    return cache_folder("tyre") or Path(_spare_folder().name)


def result_path(case: Case) -> Path:
    # 724 and 724.0 are the same case.
    text = json.dumps(json.loads(case_text(case), parse_int=float))
    return _folder() / f"{hashlib.sha256(_solver_fingerprint() + text.encode()).hexdigest()[:32]}.npz"


def load(case: Case) -> Result | None:
    """The kept result, or None if there is none or its file is damaged."""
    path = result_path(case)
    try:
        with path.open("rb") as file, np.load(file) as arrays:
            parts = {
                name: kind(**{item.name: _plain(arrays[f"{name}.{item.name}"]) for item in fields(kind)})
                for name, kind in _PARTS.items()
            }
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
        return None
    with contextlib.suppress(OSError):
        os.utime(path)
    return Result(case, **parts)


def _plain(array: Any) -> Any:
    return array if array.ndim else array.item()


def save(result: Result, path: Path) -> None:
    """Write it whole or not at all, and drop the results least lately used."""
    arrays = {
        f"{part}.{name}": value for part in _PARTS for name, value in vars(getattr(result, part)).items()
    }
    handle, draft = tempfile.mkstemp(".part", dir=path.parent)
    try:
        with os.fdopen(handle, "wb") as file:
            np.savez(file, **arrays)
        os.replace(draft, path)
    finally:
        Path(draft).unlink(missing_ok=True)
    # Another process may be tidying too.
    with contextlib.suppress(OSError):
        for old in sorted(path.parent.glob("*.npz"), key=os.path.getmtime)[:-MAX_RESULTS]:
            old.unlink()
