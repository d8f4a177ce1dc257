"""Guards on the web server itself. Streamlit serves files and takes uploads without asking any page."""

import re
import time
from dataclasses import dataclass
from urllib.parse import quote, unquote, urlsplit

import streamlit as st
from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from hosting import session
from hosting.streamlit_internals import signed_claims
from parts.pages import PAGES
from pavenoise.core.errors import PavenoiseError
from pavenoise.services.data.opening import workspace_path
from pavenoise.services.hosting.access import Rights
from pavenoise.services.hosting.sign_outs import record_sign_out

MB = 1024 * 1024
# The largest file that a viewer's page asks for is 5 MB.
VIEWER_FILE_BYTES = 6 * MB
VIEWER_SESSION_BYTES = 25 * MB
ALL_VIEWERS_BYTES = 250 * MB
# A session that has dropped its connection keeps its files for a while, in case it returns.
UPLOAD_COUNTED_S = 600
RETURN_COOKIE = "pavenoise_return"
MAX_RETURN_LENGTH = 3500

_PAGE = "|".join(PAGES)
# All that the sign-in page needs. Any other route, in this Streamlit or a later one, is shut.
_OPEN = re.compile(
    rf"(/[^/]*)?/?|/static/.+|/auth/log(in|out)|(/({_PAGE}))?/_stcore/(health|host-config|stream)"
)
_UPLOAD = re.compile(r"/_stcore/upload_file/([^/]+)/[^/]+")


def _route(scope: Scope) -> str:
    path: str = scope.get("path", "")
    return path.removeprefix(session.base_path())


@dataclass(frozen=True)
class _Upload:
    session_id: str
    size_bytes: int
    time_s: float


class Gate:
    """Keeps a private server's files from strangers, and viewers' uploads small."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app
        self._uploads: dict[str, _Upload] = {}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        route = _route(scope)
        if scope["type"] == "lifespan":
            return await self._app(scope, receive, send)
        request = HTTPConnection(scope)
        if route == "/auth/logout":
            record_sign_out(workspace_path(), signed_claims(request))
        if _OPEN.fullmatch(route):
            return await self._app(scope, receive, send)
        try:
            rights = session.rights_for(signed_claims(request), request.headers)
        except PavenoiseError:
            rights = Rights(may_view=False)
        if not rights.may_view:
            return await _refuse(403, f"Sign in first, at {session.base_path()}/", scope, receive, send)
        upload = None if rights.may_edit else _UPLOAD.fullmatch(route)
        method = scope.get("method")
        if upload and method == "PUT" and not self._admit(route, upload[1], request):
            return await _refuse(413, "A viewer can upload only a few small files.", scope, receive, send)

        async def answer(message: Message) -> None:
            if message["type"] == "http.response.start":
                if route.startswith("/media/"):
                    # Caches on the way keep anything named .csv, and would hand it to the next asker.
                    MutableHeaders(scope=message)["Cache-Control"] = "private, no-store"
                if upload and (method, message["status"] < 300) in (("DELETE", True), ("PUT", False)):
                    self._uploads.pop(route, None)
            await send(message)

        return await self._app(scope, receive, answer)

    def _admit(self, route: str, session_id: str, request: HTTPConnection) -> bool:
        stated = request.headers.get("content-length", "")
        if not stated.isdecimal() or "transfer-encoding" in request.headers or route in self._uploads:
            return False
        now, is_open = time.monotonic(), st.runtime.get_instance().is_active_session
        self._uploads = {
            name: held
            for name, held in self._uploads.items()
            if now - held.time_s < UPLOAD_COUNTED_S or is_open(held.session_id)
        }
        # An empty file still takes room.
        new = _Upload(session_id, max(int(stated), MB // 16), now)
        held = [*self._uploads.values(), new]
        fits = (
            new.size_bytes <= VIEWER_FILE_BYTES
            and sum(each.size_bytes for each in held if each.session_id == session_id) <= VIEWER_SESSION_BYTES
            and sum(each.size_bytes for each in held) <= ALL_VIEWERS_BYTES
        )
        if fits:
            self._uploads[route] = new
        return fits


async def _refuse(status: int, reason: str, scope: Scope, receive: Receive, send: Send) -> None:
    if scope["type"] == "websocket":
        await send({"type": "websocket.close", "code": 1008})
    else:
        await PlainTextResponse(reason, status)(scope, receive, send)


class ReturnAfterSignIn:
    """Streamlit ends a sign-in on the first page. This goes on to the link that the visitor had opened."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        route = _route(scope)
        if scope["type"] != "http" or route not in ("/auth/login", "/oauth2callback"):
            return await self._app(scope, receive, send)
        request = HTTPConnection(scope)

        async def answer(message: Message) -> None:
            if message["type"] == "http.response.start" and message["status"] == 302:
                headers, kept = MutableHeaders(scope=message), ""
                if route == "/auth/login":
                    kept = quote(_our_page(request.headers.get("referer", "")), safe="/?=&")
                elif page := _our_page(unquote(request.cookies.get(RETURN_COOKIE, ""))):
                    headers["Location"] = page
                life_s = 900 if 0 < len(kept) <= MAX_RETURN_LENGTH else 0
                headers.append(
                    "Set-Cookie",
                    f"{RETURN_COOKIE}={kept if life_s else ''}; Max-Age={life_s}; "
                    f"Path={session.base_path()}/; HttpOnly; SameSite=Lax",
                )
            await send(message)

        return await self._app(scope, receive, answer)


def _our_page(url: str) -> str:
    """The path and query of one of our pages, and never another site."""
    try:
        parts = urlsplit(url)
    except ValueError:
        return ""
    page = f"{parts.path}?{parts.query}".removesuffix("?")
    return page if re.fullmatch(rf"{re.escape(session.base_path())}/({_PAGE})?(\?[!-~]*)?", page) else ""
