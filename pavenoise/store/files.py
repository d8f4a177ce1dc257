"""Opening and replacing the workspace file.

Any open connection blocks a writer in another process, so nobody writes in place: a writer takes a lock,
changes a copy and renames it over the original. Readers attach the file briefly and read-only.
"""

import functools
import os
import shlex
import shutil
import tempfile
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import duckdb

from pavenoise.core.errors import WorkspaceError
from pavenoise.core.remedies import Choice
from pavenoise.store import migrations
from pavenoise.store.schema import creation_statements

Connection = duckdb.DuckDBPyConnection
LOCK_WAIT_S = 900
REPLACE_WAIT_S = 30
_FILE_FAULTS = (
    duckdb.IOException,
    duckdb.SerializationException,
    duckdb.InternalException,
    duckdb.FatalException,
    duckdb.TransactionException,
)


@functools.cache
def _spill_folder() -> tempfile.TemporaryDirectory[str]:
    """Readable by this account alone."""
    return tempfile.TemporaryDirectory(prefix="pavenoise-spill-", ignore_cleanup_errors=True)


def _shortage(error: BaseException) -> WorkspaceError | None:
    """A want of room or of memory, which is no fault of the workspace."""
    text, sound = str(error), "The workspace is sound, and nothing was changed."
    if "max_temp_directory_size" in text or "pavenoise-spill-" in text:
        return WorkspaceError(
            f"The temporary folder, {tempfile.gettempdir()}, is full or cannot be written. {sound} "
            "Free some room there, or name another folder with TMPDIR."
        )
    if isinstance(error, duckdb.OutOfMemoryException | MemoryError):
        return WorkspaceError(
            f"There is not enough memory for this. {sound} Close other programs, or take one road at a time."
        )
    return None


def attach(path: Path, *, read_only: bool) -> Connection:
    # connect(path) would go on serving a file that has since been replaced.
    connection = duckdb.connect(
        ":memory:", config={"autoinstall_known_extensions": False, "autoload_known_extensions": False}
    )
    try:
        connection.execute("SET enable_progress_bar = false")
        # Otherwise it spills into the current folder. It makes this one only if it must, and removes it.
        connection.execute("SET temp_directory = ?", [os.path.join(_spill_folder().name, uuid.uuid4().hex)])
        quoted = str(path).replace("'", "''")
        connection.execute(f"ATTACH '{quoted}' AS workspace (TYPE duckdb{', READ_ONLY' * read_only})")
        connection.execute("USE workspace")
    except BaseException:
        connection.close()
        raise
    return connection


def _unusable(path: Path, reason: str) -> WorkspaceError:
    return WorkspaceError(f"{path} {reason}. It has been left untouched. Restore a backup.", Choice.WORKSPACE)


def _first_line(error: Exception) -> str:
    return str(error).partition("\n")[0]


@contextmanager
def reading(path: Path) -> Iterator[Connection]:
    try:
        with attach(path, read_only=True) as connection:
            yield connection
    except (duckdb.Error, MemoryError) as error:
        if shortage := _shortage(error):
            raise shortage from error
        if isinstance(error, _FILE_FAULTS) or "corrupt" in str(error).lower():
            raise _unusable(path, f"is damaged or cannot be read ({_first_line(error)})") from error
        raise


def format_of(path: Path) -> int:
    """Refuses a file that is not a workspace, or is from a newer release."""
    try:
        with path.open("rb") as file:
            magic = file.read(12)[8:]
    except OSError as error:
        raise _unusable(path, f"cannot be read ({error.strerror})") from error
    if magic != b"DUCK":
        raise _unusable(path, "is not a pavenoise workspace, or is damaged")
    with reading(path) as connection:
        try:
            [(version,)] = connection.execute(
                "SELECT format_version FROM workspace.main.pavenoise"
            ).fetchall()
        except (duckdb.CatalogException, duckdb.BinderException, ValueError) as error:
            raise _unusable(path, "is a database, but not a pavenoise workspace") from error
    if version > migrations.FORMAT_VERSION:
        raise WorkspaceError(
            f"{path} has format {version}, from a newer pavenoise; this one reads format "
            f"{migrations.FORMAT_VERSION}. It has been left untouched. Upgrade pavenoise to open it."
        )
    return int(version)


def needs_upgrade(path: Path, version: int, obstacle: str = "") -> WorkspaceError:
    return WorkspaceError(
        f"{path} has format {version}, and must be upgraded to format {migrations.FORMAT_VERSION}.{obstacle}",
        Choice.UPGRADE,
        path=shlex.quote(str(path)),
    )


def check_format(path: Path) -> None:
    if (version := format_of(path)) < migrations.FORMAT_VERSION:
        raise needs_upgrade(path, version)


def beside(path: Path, suffix: str) -> Path:
    return path.with_name(f"{path.name}.{suffix}")


@contextmanager
def write_lock(path: Path) -> Iterator[None]:
    """Wait for other writers. A fault of the disk inside becomes a WorkspaceError."""
    from filelock import FileLock, Timeout  # Slow to load, and viewers never need it.

    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(beside(path, "lock"), timeout=LOCK_WAIT_S):
            yield
    except Timeout as error:
        raise WorkspaceError(f"Another change to {path} is still running. Try again when it ends.") from error
    except (OSError, MemoryError, duckdb.OutOfMemoryException, *_FILE_FAULTS) as error:
        raise _shortage(error) or WorkspaceError(
            f"{path} could not be written, and nothing was changed ({_first_line(error)}). "
            "Check that the disk has room for a second copy of it, and that you may write there."
        ) from error


@contextmanager
def draft_of(path: Path) -> Iterator[Path]:
    """A place for the next version of the file. The caller holds the write lock."""
    draft = beside(path, "draft")

    def clear() -> None:
        draft.unlink(missing_ok=True)
        beside(draft, "wal").unlink(missing_ok=True)

    clear()  # A writer that was killed leaves these behind.
    try:
        yield draft
    finally:
        clear()


def keep_copy(path: Path, draft: Path, label: str) -> Path:
    """Copy the file to an unused name beside it, whole or not at all."""
    names = (beside(path, f"{label}-{number}") for number in range(1, 10_000))
    kept = next(name for name in names if not name.exists())
    shutil.copy(path, draft)
    put_in_place(draft, kept)
    return kept


def open_draft(path: Path, draft: Path, *, fresh: bool) -> Connection:
    """A writable copy of the workspace or, if ``fresh``, an empty one."""
    if not fresh:
        check_format(path)
        shutil.copy(path, draft)
    connection = attach(draft, read_only=False)
    if fresh:
        connection.execute(";".join(["BEGIN", *creation_statements(), "COMMIT"]))
    return connection


def put_in_place(draft: Path, path: Path) -> None:
    with draft.open("r+b") as file:
        os.fsync(file.fileno())
    deadline = time.monotonic() + REPLACE_WAIT_S
    while True:
        try:
            os.replace(draft, path)
            break
        except PermissionError:
            # Windows will not replace a file while a reader has it open.
            if time.monotonic() > deadline:
                raise
            time.sleep(0.05)
    with suppress(OSError):  # Windows cannot open a folder.
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
