"""What the pages tell the gate about each browser.

Only a page can ask Streamlit who has signed in. So it notes the answer against the browser's sign-in
cookies, and the gate looks that up for a download or an upload.
"""

import hashlib
import threading
import time
from collections.abc import Mapping
from typing import Any

SIGN_IN_COOKIES = "_streamlit_user"
# An open page renews its pass every few seconds, so this need only outlast a long import.
LIFE_S = 3600


class Passes:
    def __init__(self) -> None:
        self.are_checked = False
        self._held: dict[bytes, tuple[float, Mapping[str, Any]]] = {}
        self._lock = threading.Lock()

    def issue(self, cookies: Mapping[str, str], claims: Mapping[str, Any]) -> None:
        now = time.monotonic()
        if key := _key(cookies):
            with self._lock:
                self._held = {key: held for key, held in self._held.items() if held[0] > now}
                self._held[key] = now + LIFE_S, claims

    def withdraw(self, cookies: Mapping[str, str]) -> None:
        with self._lock:
            self._held.pop(_key(cookies), None)

    def claims(self, cookies: Mapping[str, str]) -> Mapping[str, Any]:
        expiry, claims = self._held.get(_key(cookies), (0.0, {}))
        return claims if expiry > time.monotonic() else {}


def _key(cookies: Mapping[str, str]) -> bytes:
    # A long sign-in is split over several cookies, and the first alone does not tell people apart.
    ours = sorted((name, value) for name, value in cookies.items() if name.startswith(SIGN_IN_COOKIES))
    return hashlib.sha256(ascii(ours).encode()).digest() if ours else b""
