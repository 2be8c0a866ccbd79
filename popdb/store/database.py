"""Connections, transactions and the writers' lock."""

import os
import re
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import cache, cached_property
from typing import Any, cast
from urllib.parse import quote, urlencode

import psycopg
from psycopg.conninfo import conninfo_to_dict
from sqlalchemy import Connection as Connection
from sqlalchemy import Engine, create_engine, text
from sqlalchemy.exc import DBAPIError

from popdb.errors import InputError, PopdbError
from popdb.progress import log
from popdb.store.cluster import Cluster

# Takes a function of a connection, and then its other arguments.
StartRead = Callable[..., Future[Any]]
_WRITERS_LOCK = 0x706F7064
# Set for each transaction, since behind a pooler the next may be in another session. PostGIS may
# be in a schema of its own. Rasters are stored several times faster with lz4, if the server has it.
_SETTINGS = """
    SELECT set_config(
        'search_path',
        concat_ws(', ', nullif(current_setting('search_path'), ''), extnamespace::regnamespace),
        true
    ) FROM pg_extension WHERE extname = 'postgis'
    UNION ALL
    SELECT set_config('default_toast_compression', 'lz4', true) WHERE CAST(:lz4 AS bool)"""
_HAS_LZ4 = """SELECT count(*) > 0 FROM pg_settings
              WHERE name = 'default_toast_compression' AND 'lz4' = any(enumvals)"""
# The lock's transaction waits, and then idles, for as long as jobs take.
_NO_TIMEOUTS = """SELECT set_config(name, '0', true) FROM pg_settings WHERE name IN (
    'statement_timeout', 'lock_timeout', 'idle_in_transaction_session_timeout',
    'transaction_timeout')"""
Row = dict[str, Any]


class Database:
    def __init__(self, url: str, cluster: Cluster | None = None) -> None:
        self.url = re.sub(r"^(postgres(?:ql)?)\+\w+://", r"\1://", url)
        self.cluster = cluster
        self._lock: Connection | None = None
        self._has_lz4: bool | None = None
        try:
            self._parts = conninfo_to_dict(self.url)
        except psycopg.Error:
            # The parser's own message would repeat the URL, password and all.
            raise InputError(
                "The database URL cannot be read. Write postgresql://user:password@host/name, "
                "with any @ : / % or space in the password percent-encoded."
            ) from None
        if "@" in str(self._parts.get("host", ""))[1:] or "@" in str(self._parts.get("dbname", "")):
            raise InputError("The database URL has a stray @ or /. Percent-encode the password.")

    def __repr__(self) -> str:
        return f"Database({self.label})"

    def __reduce__(self) -> tuple[Any, ...]:
        return _of_this_process, (self.url,)

    @property
    def label(self) -> str:
        """Names the database without its password."""
        if self.cluster:
            return f"the private cluster in {self.cluster.home}"
        return (
            f"database '{self._parts.get('dbname', '')}' on {self._parts.get('host', 'localhost')}"
        )

    @property
    def public_url(self) -> str:
        """The URL without its password."""
        parts = {key: value for key, value in self._parts.items() if "password" not in key}
        if parts == self._parts:
            return self.url
        user, name = (quote(str(parts.pop(key, "")), safe="") for key in ("user", "dbname"))
        return f"postgresql://{user}@/{name}?{urlencode(parts, quote_via=quote)}"

    @cached_property
    def engine(self) -> Engine:
        def connect() -> psycopg.Connection[Any]:
            defaults: Any = {"connect_timeout": 30, "application_name": "popdb"}
            parts = defaults | self._parts | {"client_encoding": "utf8"}
            # A pooler hands a prepared statement's session to someone else.
            return psycopg.connect(**parts, prepare_threshold=None)

        return create_engine(
            "postgresql+psycopg://", creator=connect, hide_parameters=True, pool_pre_ping=True
        )

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def transaction(self, *modes: str) -> Iterator[Connection]:
        """Commits if the block ends well. The server's errors become ours."""
        with self.errors_explained(), self.engine.begin() as connection:
            # A restart of the server frees the writers' lock, and then this job must stop.
            if self._lock is not None and self._lock.invalidated:
                raise PopdbError("The connection to the database was lost. Run it again.")
            if self._lock is not None:
                scalar(self._lock, "SELECT 1")
            for mode in modes:
                execute(connection, f"SET TRANSACTION {mode}")
            self.apply_settings(connection)
            yield connection

    def apply_settings(self, connection: Connection) -> None:
        if self._has_lz4 is None:
            self._has_lz4 = scalar(connection, _HAS_LZ4)
        execute(connection, _SETTINGS, lz4=self._has_lz4)

    def snapshot(self, *modes: str) -> AbstractContextManager[Connection]:
        """For reads that must agree, whatever is published meanwhile."""
        return self.transaction("ISOLATION LEVEL REPEATABLE READ READ ONLY", *modes)

    @contextmanager
    def side_by_side(self, connection: Connection) -> Iterator[StartRead]:
        """Reads that run two at a time, and see what this connection's snapshot sees."""
        shared = scalar(connection, "SELECT pg_export_snapshot()")

        def read(part: Callable[..., Any], *arguments: Any) -> Any:
            with self.snapshot(f"SNAPSHOT '{shared}'") as own:
                return part(own, *arguments)

        with ThreadPoolExecutor(2) as pool:
            yield lambda *call: pool.submit(read, *call)

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Be the only job that writes. The server frees the lock if this process dies.

        The lock is an open transaction's, since a pooler would keep a session's for ever.
        """
        with self.errors_explained(), self.engine.connect() as connection:
            execute(connection, "SET TRANSACTION ISOLATION LEVEL READ COMMITTED")
            execute(connection, _NO_TIMEOUTS)
            if not scalar(connection, "SELECT pg_try_advisory_xact_lock(:key)", key=_WRITERS_LOCK):
                log.info("Waiting for another job to finish")
                scalar(connection, "SELECT pg_advisory_xact_lock(:key)", key=_WRITERS_LOCK)
            # Without parameters, so that no portal stays open and holds back vacuum.
            scalar(connection, "SELECT 1")
            self._lock = connection
            try:
                yield
            finally:
                self._lock = None
                with suppress(DBAPIError):
                    connection.rollback()

    @contextmanager
    def errors_explained(self) -> Iterator[None]:
        try:
            yield
        except (DBAPIError, psycopg.Error) as wrapped:
            error = cast(psycopg.Error, getattr(wrapped, "orig", wrapped))
            raise self._explained(error) from error

    def _explained(self, error: psycopg.Error) -> PopdbError:
        reason = (error.diag.message_primary or str(error)).strip().splitlines()[0].rstrip(".")
        if isinstance(error, psycopg.errors.InsufficientPrivilege):
            return InputError(
                f"This role may not do that ({reason}). Connect as a writer or owner."
            )
        if isinstance(error, psycopg.errors.DiskFull):
            return PopdbError(
                f"The database is out of space ({reason}). Free some and run it again."
            )
        if "statement pooling" in reason:
            return InputError(
                "The pooler is in statement mode, which allows no transactions. Set its pool_mode "
                "to transaction, or connect to the server itself."
            )
        if "query_wait_timeout" in reason:
            return PopdbError(
                "The pooler had no free connection. A job needs two, and one for each worker: "
                "raise its pool size, or pass --workers 1."
            )
        if isinstance(error, psycopg.OperationalError):
            return PopdbError(
                f"No connection to {self.label}: {reason}. Check that the server is up and "
                "that the URL is right, then run it again."
            )
        return PopdbError(f"The database refused the work: {reason}.")


@cache
def _of_this_process(url: str) -> Database:
    """A worker is sent the database with every task, and keeps one set of connections."""
    return Database(url)


def open_database(url: str | None = None) -> Database:
    """The server that `url` or POPDB_URL names, or else the private cluster, started."""
    if url := url or os.environ.get("POPDB_URL"):
        return Database(url)
    cluster = Cluster.of_user()
    cluster.start()
    return Database(cluster.url(), cluster)


def driver(connection: Connection) -> psycopg.Connection[Any]:
    """psycopg's own connection, in the same transaction, for COPY and binary results."""
    return cast(psycopg.Connection[Any], connection.connection.driver_connection)


def rows(connection: Connection, query: str, /, **parameters: Any) -> list[Row]:
    return [dict(row) for row in connection.execute(text(query), parameters).mappings()]


def scalar(connection: Connection, query: str, /, **parameters: Any) -> Any:
    return connection.execute(text(query), parameters).scalar()


def execute(connection: Connection, statement: str, /, **parameters: Any) -> int:
    """How many rows it touched."""
    return connection.execute(text(statement), parameters).rowcount
