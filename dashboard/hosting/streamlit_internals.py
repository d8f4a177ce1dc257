"""All that the dashboard takes from Streamlit without a public interface. pyproject.toml caps its version."""

import json
import pkgutil
from typing import Any

import streamlit as st
from starlette.requests import HTTPConnection

from pavenoise.core.errors import PavenoiseError

_READ_COOKIE = "streamlit.web.server.starlette.starlette_auth_routes:_get_cookie_value_from_request"
NAMES = (
    _READ_COOKIE,
    "streamlit.runtime:Runtime.is_active_session",
    "streamlit.runtime:Runtime.media_file_mgr",
    "streamlit.runtime.media_file_manager:MediaFileManager.remove_orphaned_files",
    "streamlit.runtime.media_file_manager:MediaFileManager.execute_deferred",
)


def require_names() -> None:
    for name in NAMES:
        try:
            pkgutil.resolve_name(name)
        except (ImportError, AttributeError) as error:
            raise PavenoiseError(
                f"Streamlit {st.__version__} has no {name}, which the dashboard needs. "
                "Install the tested version: pip install -c constraints.txt ."
            ) from error


def signed_claims(request: HTTPConnection) -> dict[str, Any]:
    """The claims in a request's sign-in cookie, if its signature holds. ``st.user`` serves pages alone."""
    cookie = pkgutil.resolve_name(_READ_COOKIE)(request, "_streamlit_user")
    return dict(json.loads(cookie)) if cookie else {}
