"""Sign-ins that have been ended, kept where every server process sees them.

A sign-in is a signed cookie, which a server cannot take back, and an open page keeps the identity that it
connected with. So each sign-out leaves an empty file, named by a hash, until that sign-in would have expired.
"""

import hashlib
import logging
import os
import tempfile
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from pavenoise.services.hosting.access import LONGEST_SIGN_IN_HOURS
from pavenoise.store.files import beside

# Twice the longest sign-in, to allow for a provider whose clock is wrong.
_KEPT_S = 2 * LONGEST_SIGN_IN_HOURS * 3600
_ended_here: set[str] = set()


def _hashed(value: object) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()


def _name(claims: Mapping[str, Any]) -> str:
    # The nonce is new at each sign-in, so the same person's other browsers stay signed in.
    return _hashed([claims.get(name) for name in ("iss", "sub", "iat", "nonce")])


def _folders(workspace: Path) -> tuple[Path, Path]:
    """The second is for a process that may only read the workspace's folder."""
    spare = Path(tempfile.gettempdir()) / f"pavenoise-sign-outs-{_hashed(str(workspace))[:16]}"
    return beside(workspace, "sign-outs"), spare


def record_sign_out(workspace: Path, claims: Mapping[str, Any]) -> None:
    if claims.get("is_logged_in") is not True:
        return
    _ended_here.add(_name(claims))
    for folder in _folders(workspace):
        try:
            folder.mkdir(exist_ok=True)
            (folder / _name(claims)).touch()
        except OSError as error:
            logging.getLogger("pavenoise").warning(
                "A sign-out could not be recorded in %s (%s). Let every server process write there.",
                folder,
                error.strerror,
            )
            continue
        for mark in folder.iterdir():
            with suppress(OSError):
                if time.time() - mark.stat().st_mtime > _KEPT_S:
                    mark.unlink()
        return


def has_signed_out(workspace: Path, claims: Mapping[str, Any]) -> bool:
    name = _name(claims)
    return name in _ended_here or any(os.path.exists(folder / name) for folder in _folders(workspace))
