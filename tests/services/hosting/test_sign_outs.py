"""A sign-out reaches other processes, and a write that it overtakes."""

import os
import subprocess
import sys
from dataclasses import replace

import pytest

from pavenoise.core.errors import ReadOnlyError
from pavenoise.services.hosting.sign_outs import has_signed_out, record_sign_out
from pavenoise.store.change import changing
from pavenoise.store.files import beside


@pytest.fixture
def claims(tmp_path):
    return {"is_logged_in": True, "iss": "provider", "sub": "ann", "iat": 1000, "nonce": tmp_path.name}


@pytest.mark.parametrize("folder_is_blocked", [False, True])
def test_another_process_sees_that_sign_out_alone(tmp_path, claims, folder_is_blocked):
    path = tmp_path / "workspace.duckdb"
    if folder_is_blocked:
        beside(path, "sign-outs").write_text("a file in its way")
    assert not has_signed_out(path, claims)
    program = "from pathlib import Path; from pavenoise.services.hosting.sign_outs import record_sign_out; "
    program += f"record_sign_out(Path({str(path)!r}), {claims!r})"
    subprocess.run([sys.executable, "-c", program], check=True)
    assert has_signed_out(path, claims)
    assert not has_signed_out(path, claims | {"nonce": "another browser"})


def test_only_a_real_sign_in_leaves_a_mark_and_old_marks_go(tmp_path, claims):
    path = tmp_path / "workspace.duckdb"
    folder = beside(path, "sign-outs")
    record_sign_out(path, {})
    assert not folder.exists()
    record_sign_out(path, claims)
    [old] = folder.iterdir()
    os.utime(old, (0, 0))
    record_sign_out(path, claims | {"iat": 2000})
    assert len(list(folder.iterdir())) == 1
    assert not old.exists()


def test_a_change_that_a_sign_out_overtakes_stores_nothing(example, claims):
    editor = replace(example, still_may_edit=lambda: not has_signed_out(example.path, claims))
    before = example.path.read_bytes()

    def remove_while_signing_out():
        with changing(editor, "remove", "Removed the surveys") as change:
            assert change.remove("spb")
            record_sign_out(example.path, claims)

    with pytest.raises(ReadOnlyError, match="no longer signed in"):
        remove_while_signing_out()
    assert example.path.read_bytes() == before
