"""Connections, transactions and the writers' lock."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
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

_WRITERS_LOCK = 0x706F7064
# Rasters are stored several times faster with lz4, which a server may have been built without.
_FAST_COMPRESSION = """SELECT set_config(name, 'lz4', false) FROM pg_settings
                       WHERE name = 'default_toast_compression' AND 'lz4' = any(enumvals)"""
Row = dict[str, Any]


class Database:
    def __init__(self, url: str, cluster: Cluster | None = None) -> None:
        self.url = re.sub(r"^(postgres(?:ql)?)\+\w+://", r"\1://", url)
        self.cluster = cluster
        self._lock: Connection | None = None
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
            connection = psycopg.connect(**(defaults | self._parts | {"client_encoding": "utf8"}))
            connection.execute(_FAST_COMPRESSION)
            connection.commit()
            return connection

        return create_engine(
            "postgresql+psycopg://", creator=connect, hide_parameters=True, pool_pre_ping=True
        )

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def transaction(self) -> Iterator[Connection]:
        """Commits if the block ends well. The server's errors become ours."""
        with self.errors_explained(), self.engine.begin() as connection:
            # A restart of the server frees the writers' lock, and then this job must stop.
            if self._lock is not None and self._lock.invalidated:
                raise PopdbError("The connection to the database was lost. Run it again.")
            if self._lock is not None:
                scalar(self._lock, "SELECT 1")
            yield connection

    @contextmanager
    def snapshot(self) -> Iterator[Connection]:
        """For several reads that must agree, whatever is published meanwhile."""
        with self.transaction() as connection:
            execute(connection, "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield connection

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Be the only job that writes. The server frees the lock if this process dies."""
        with self.errors_explained(), self.engine.connect() as connection:
            connection = connection.execution_options(isolation_level="AUTOCOMMIT")
            if not scalar(connection, "SELECT pg_try_advisory_lock(:key)", key=_WRITERS_LOCK):
                log.info("Waiting for another job to finish")
                scalar(connection, "SELECT pg_advisory_lock(:key)", key=_WRITERS_LOCK)
            self._lock = connection
            try:
                yield
            finally:
                self._lock = None
                connection.invalidate()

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
