"""A handle on the workspace file, for reading. Changes go through ``pavenoise.store.change``."""

import getpass
import json
import zlib
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from functools import wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar, cast

import pandas as pd

from pavenoise.conventions.countries import Conventions, following
from pavenoise.core.errors import WorkspaceError
from pavenoise.store import files
from pavenoise.store.cache import remembered
from pavenoise.store.schema import TABLES

T = TypeVar("T")
P = ParamSpec("P")
_WRITTEN_IN = "conventions"


def _local_user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "local user"


def _always() -> bool:
    return True


def quoted(table: str, columns: Sequence[str]) -> list[str]:
    """Column names for SQL. Only the schema's own get through."""
    if unknown := set(columns) - set(TABLES[table].columns):
        raise KeyError(f"{table} has no column {sorted(unknown)}")
    return [f'"{column}"' for column in columns]


def where(table: str, equals: Mapping[str, Any]) -> tuple[str, list[Any]]:
    """A condition and its parameters. A list matches any of its items, and None matches everything."""
    given = {column: value for column, value in equals.items() if value is not None}
    clauses, parameters = ["true"], []
    for column, value in zip(quoted(table, list(given)), given.values(), strict=True):
        values = list(value) if isinstance(value, list | tuple | set) else [value]
        clauses.append(f"{column} IN ({', '.join('?' * len(values))})" if values else "false")
        parameters += values
    return " AND ".join(clauses), parameters


@dataclass(frozen=True)
class Workspace:
    """One workspace file, as one person may use it. It holds nothing open, and always reads the latest."""

    path: Path
    user: str = field(default_factory=_local_user)
    may_edit: bool = True
    # Asked as a change begins and again as it is stored, since a sign-in can end at any moment.
    still_may_edit: Callable[[], bool] = field(default=_always, compare=False, repr=False)
    # An earlier version of the file, to read in its place.
    snapshot: Path | None = field(default=None, repr=False)

    @property
    def file(self) -> Path:
        return self.snapshot or self.path

    @contextmanager
    def connection(self) -> Iterator[files.Connection]:
        """For the store's own modules."""
        with files.reading(self.file) as connection:
            yield connection

    def query(self, sql: str, parameters: Sequence[Any] = (), **frames: pd.DataFrame) -> pd.DataFrame:
        """For the store's own modules. The SQL sees each of ``frames`` as a table."""
        with self.connection() as connection:
            for name, frame in frames.items():
                connection.register(name, as_arrow(frame))
            if sql.startswith("SELECT"):
                rows = connection.sql(sql, params=list(parameters)).to_arrow_table()
                # An empty result has no chunks at all, which pandas cannot merge.
                result = (rows if len(rows) else rows.schema.empty_table()).to_pandas()
            else:
                result = connection.execute(sql, parameters).df()
            for name in frames:
                connection.unregister(name)
        return result

    def read(self, table: str, columns: Sequence[str] | None = None, **equals: Any) -> pd.DataFrame:
        """A table's records in the order stored, such as ``ws.read("cpx", road="A14")``."""
        selected = ", ".join(quoted(table, columns or list(TABLES[table].columns)))
        condition, parameters = where(table, equals)
        sql = f"SELECT {selected} FROM {table} WHERE {condition}"
        return self.cached((sql, *parameters), [table], lambda: self.query(sql, parameters))

    def distinct(self, table: str, columns: Sequence[str], **equals: Any) -> pd.DataFrame:
        """The combinations of these columns, sorted, each with its number of ``records``."""
        selected = ", ".join(quoted(table, columns))
        condition, parameters = where(table, equals)
        sql = (
            f"SELECT {selected}, count(*) AS records FROM {table} WHERE {condition} GROUP BY ALL ORDER BY ALL"
        )
        return self.cached((sql, *parameters), [table], lambda: self.query(sql, parameters))

    def holds(self, table: str, **equals: Any) -> bool:
        """Whether ``read`` would give any record."""
        condition, parameters = where(table, equals)
        sql = f"SELECT 1 FROM {table} WHERE {condition} LIMIT 1"
        return self.cached((sql, *parameters), [table], lambda: not self.query(sql, parameters).empty)

    def counts(self) -> pd.DataFrame:
        """The number of ``records`` of each ``table`` and ``provenance``."""
        sql = " UNION ALL ".join(
            f"""SELECT '{name}' AS "table", provenance, count(*) AS records FROM {name} GROUP BY provenance"""
            for name in TABLES
        )
        return self.cached("counts", list(TABLES), lambda: self.query(sql))

    def version(self, *tables: str) -> str:
        """Text that changes whenever one of these tables, or with none named any table, does.

        It changes with the conventions too, since anything kept may hold a sentence written in them.
        """
        tokens = self._versions()
        return "-".join(tokens[name][:13] for name in (*(tables or TABLES), _WRITTEN_IN))

    def _versions(self) -> dict[str, str]:
        tokens = self._tokens()
        return tokens | {_WRITTEN_IN: f"{zlib.crc32(repr(self._conventions(tokens)).encode()):x}"}

    @property
    def conventions(self) -> Conventions:
        return self._conventions(self._tokens())

    def _conventions(self, tokens: Mapping[str, str]) -> Conventions:
        def read() -> Conventions:
            with self.connection() as connection:
                stored = dict(connection.execute("SELECT name, value FROM settings").fetchall())
            return Conventions(
                **{f.name: json.loads(stored[f.name]) for f in fields(Conventions) if f.name in stored}
            )

        return remembered((self.path, "conventions", tokens["settings"]), dict, (), read)

    def _in_conventions(self, compute: Callable[[], T]) -> T:
        with following(self.conventions):
            return compute()

    def cached(self, name: Hashable, tables: Sequence[str], compute: Callable[[], T]) -> T:
        """``compute()``, kept until one of ``tables`` changes. ``name`` must hold all its other inputs.

        Every viewer gets the same object, so do not alter it. A DataFrame is safe: it is copied on write.
        """
        return self._kept((self.path, name), tables, compute, lasting=True)

    def _kept(self, key: Hashable, tables: Sequence[str], compute: Callable[[], T], *, lasting: bool) -> T:
        names = (*(tables or TABLES), _WRITTEN_IN)
        return remembered(key, self._versions, names, lambda: self._in_conventions(compute), lasting=lasting)

    def _tokens(self) -> dict[str, str]:
        def read_checked() -> dict[str, str]:
            files.check_format(self.file)
            return self._read_tokens()

        return remembered((self.file, "tokens"), lambda: {"file": self._file_stamp()}, ["file"], read_checked)

    def _read_tokens(self) -> dict[str, str]:
        with self.connection() as connection:
            return dict(connection.execute("SELECT name, token FROM versions").fetchall())

    def _file_stamp(self) -> tuple[int, ...]:
        try:
            status = self.file.stat()
        except OSError as error:
            raise WorkspaceError(f"The workspace {self.path} cannot be read: {error.strerror}.") from error
        return status.st_ino, status.st_size, status.st_mtime_ns


def in_its_conventions(service: Callable[P, T]) -> Callable[P, T]:
    """For a service whose first argument is ``ws``, and which reads or writes what differs by country."""

    @wraps(service)
    def followed(*args: P.args, **kwargs: P.kwargs) -> T:
        with following(cast(Workspace, args[0] if args else kwargs["ws"]).conventions):
            return service(*args, **kwargs)

    return followed


def as_arrow(frame: pd.DataFrame) -> Any:
    """Through Arrow, NaN becomes NULL and categories stay plain text."""
    import pyarrow as pa

    return pa.Table.from_pandas(frame, preserve_index=False)
