"""Short forms for the columns that many tables have."""

from typing import Any

from sqlalchemy import (
    CheckConstraint,
    Column,
    DateTime,
    Double,
    ForeignKey,
    Identity,
    Integer,
    MetaData,
    SmallInteger,
    Text,
    func,
)
from sqlalchemy.dialects.postgresql import JSONB
from sqlalchemy.schema import SchemaItem

SCHEMA = "popdb"
metadata = MetaData(
    schema=SCHEMA,
    naming_convention={
        "pk": "%(table_name)s_pkey",
        "fk": "%(table_name)s_%(column_0_name)s_fkey",
        "uq": "%(table_name)s_%(column_0_N_name)s_key",
        "ix": "%(table_name)s_%(column_0_N_name)s_idx",
        "ck": "%(table_name)s_%(constraint_name)s_check",
    },
)


def serial(name: str) -> Column[Any]:
    return Column(name, Integer, Identity(always=True), primary_key=True)


def owner(table: str, key: bool = True) -> Column[Any]:
    """The row that this one is part of, and is deleted with."""
    link = ForeignKey(f"{table}.{table}_id", ondelete="CASCADE")
    return Column(f"{table}_id", Integer, link, primary_key=key, nullable=False, index=not key)


def uses(table: str, name: str | None = None, key: bool = False) -> Column[Any]:
    """A row that this one depends on, which cannot be deleted before it."""
    link = ForeignKey(f"{table}.{table}_id", ondelete="RESTRICT")
    return Column(name or f"{table}_id", Integer, link, primary_key=key, nullable=False)


def required(name: str, kind: Any = Text) -> Column[Any]:
    return Column(name, kind, nullable=False)


def key(name: str, kind: Any = Text) -> Column[Any]:
    return Column(name, kind, primary_key=True)


def year(name: str = "year") -> Column[Any]:
    return key(name, SmallInteger)


def figures(*names: str) -> list[Column[Any]]:
    return [Column(name, Double) for name in names]


def document(name: str) -> Column[Any]:
    return Column(name, JSONB, nullable=False, server_default="{}")


def people(name: str = "population") -> list[SchemaItem]:
    # NaN sorts above infinity in PostgreSQL, so this refuses it too.
    return [required(name, Double), CheckConstraint(f"{name} >= 0 AND {name} < 'Infinity'", name)]


def lifecycle(*more_statuses: str) -> list[SchemaItem]:
    """Triggers freeze a row, and all that it owns, once its status is 'finished'."""
    statuses = ", ".join(f"'{status}'" for status in ("running", "finished", *more_statuses))
    return [
        Column("status", Text, nullable=False, server_default="running"),
        CheckConstraint(f"status IN ({statuses})", "status"),
        Column("started_at", DateTime(True), nullable=False, server_default=func.now()),
        Column("finished_at", DateTime(True)),
    ]
