"""The dashboard says so at once if Streamlit no longer has what it relies on."""

import pytest
from streamlit.runtime.media_file_manager import MediaFileManager

from dashboard.hosting.streamlit_internals import require_names
from pavenoise.core.errors import PavenoiseError


def test_a_missing_name_is_reported_with_the_remedy(monkeypatch):
    require_names()
    monkeypatch.delattr(MediaFileManager, "execute_deferred")
    with pytest.raises(PavenoiseError, match=r"has no .*execute_deferred.* Install the tested version"):
        require_names()
