"""This visitor: what they may do, and the workspace as they may use it."""

import functools
import logging
import sys
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import streamlit as st
from streamlit.errors import StreamlitSecretNotFoundError

from hosting import snapshots
from pavenoise.conventions.countries import Conventions
from pavenoise.core.errors import InputError, WorkspaceError
from pavenoise.services.data.opening import open_workspace, workspace_path
from pavenoise.services.hosting.access import Policy, Rights, has_expired, is_local, policy_from, rights_of
from pavenoise.services.hosting.sign_outs import has_signed_out, record_sign_out
from pavenoise.store.cache import keep_on_disk
from pavenoise.store.workspace import Workspace

STARTED_LOCALLY = "--local" in sys.argv
behind_gate = False
_was_private = False


def base_path() -> str:
    """Such as "/noise", or "" at the root."""
    return f"/{st.get_option('server.baseUrlPath').strip('/')}".rstrip("/")


def policy() -> Policy:
    """The settings as they stand now. Raises InputError, which callers must treat as a locked door."""
    global _was_private
    try:
        secrets = st.secrets.to_dict()
    except StreamlitSecretNotFoundError as error:
        if getattr(error, "error_id", None) != "no-secrets-found":
            raise InputError(str(error)) from error
        secrets = {}
    except (OSError, UnicodeError) as error:
        raise InputError(f"The secrets file cannot be read: {error}") from error
    settings = policy_from(secrets, base_path())
    if settings.private and not behind_gate:
        raise InputError(
            "Streamlit alone gives downloads to anyone, so private = true needs `pavenoise serve` or "
            "`streamlit run dashboard/server.py`."
        )
    # A secrets file that is deleted or half written must not throw the doors open.
    if _was_private and not settings.private:
        raise InputError("This server started private. Put private = true back, or restart it to open it.")
    _was_private = settings.private
    return settings


def rights_for(claims: Mapping[str, Any], headers: Mapping[str, str]) -> Rights:
    """The rights at this moment. Streamlit reads the claims once, when a page connects."""
    settings = policy()
    if has_expired(settings, claims, time.time()) or has_signed_out(workspace_path(), claims):
        claims = {}
    address, port = st.get_option("server.address"), st.get_option("server.port")
    return rights_of(settings, claims, local=STARTED_LOCALLY and is_local(address, port, headers))


def rights() -> Rights:
    return rights_for(st.user.to_dict(), st.context.headers.to_dict())


def sign_out() -> None:
    record_sign_out(workspace_path(), st.user.to_dict())
    st.logout()


@functools.cache
def _opened(path: Path) -> Workspace:
    # Once only: a file that goes missing later is a fault to report, not one to fill with example data.
    keep_on_disk()
    return open_workspace(path)


def conventions() -> Conventions:
    """The workspace's. If it cannot be read, the page says so when it asks for its data."""
    try:
        return _opened(workspace_path()).conventions
    except WorkspaceError:
        return Conventions()


def workspace() -> Workspace:
    """Every page gets its data through this, so the store itself refuses a viewer's writes."""
    allowed = rights()
    if not allowed.may_view:
        raise WorkspaceError("This workspace is private. Sign in to see it.")
    try:
        owner = _opened(workspace_path())
        owner.version()
    except WorkspaceError as error:
        if allowed.may_edit:
            raise
        logging.getLogger("pavenoise").error("%s", error)
        raise WorkspaceError("The workspace cannot be read just now. The server's log says why.") from error
    user = (allowed.name or owner.user) if allowed.may_edit else "viewer"
    snapshot = None if allowed.may_edit else snapshots.for_viewers(owner)
    claims, headers = st.user.to_dict(), st.context.headers.to_dict()
    return Workspace(
        owner.path, user, allowed.may_edit, lambda: rights_for(claims, headers).may_edit, snapshot
    )
