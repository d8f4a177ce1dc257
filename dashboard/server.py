"""The dashboard behind its gate. ``pavenoise serve`` runs this, and so can ``streamlit run``."""

import os
import sys
import threading
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

import streamlit as st
import typer
from starlette.middleware import Middleware

from hosting import preload, session
from hosting.gate import Gate, ReturnAfterSignIn
from hosting.streamlit_internals import require_names
from pavenoise.core.errors import PavenoiseError
from pavenoise.services.data.opening import workspace_path
from pavenoise.services.hosting.access import ANYONE, Policy


def _who_may(policy: Policy) -> str:
    if policy.private:
        viewers = "anyone" if ANYONE in policy.viewers else "only those listed"
        viewing = f"Private: {viewers} may view, after signing in."
    elif session.STARTED_LOCALLY:
        return "Only this machine can reach it, and you can edit."
    else:
        viewing = "Anyone who can reach it may view."
    return f"{viewing} Editors who may sign in: {len(policy.editors) + len(policy.editor_claims) or 'none'}."


@asynccontextmanager
async def _announce(_app: st.App) -> AsyncIterator[None]:
    host = st.get_option("server.address") or "localhost"
    url = (
        f"http://{f'[{host}]' if ':' in host else host}:{st.get_option('server.port')}{session.base_path()}/"
    )
    lines = [f"pavenoise is at {url}", f"Workspace: {workspace_path()}", _who_may(session.policy())]
    print(*lines, "Ctrl+C stops it.", sep="\n", file=sys.stderr)
    if "--browser" in sys.argv and (
        sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY"} & {*os.environ}
    ):
        threading.Thread(target=typer.launch, args=[url], daemon=True).start()
    preload.begin()
    yield


session.behind_gate = True
try:
    require_names()
except PavenoiseError as error:
    sys.exit(str(error))
try:
    session.policy()
except PavenoiseError as error:
    sys.exit(f"The sign-in settings cannot be used. {error}")

app = st.App(
    Path(__file__).with_name("app.py"),
    middleware=[Middleware(Gate), Middleware(ReturnAfterSignIn)],
    lifespan=_announce,
)
