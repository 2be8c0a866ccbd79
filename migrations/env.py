"""Alembic's entry point. `popdb db upgrade` runs it with a connection of its own."""

from typing import Any

from alembic import context
from geoalchemy2 import alembic_helpers
from sqlalchemy import Connection, Engine, text

from popdb.store.database import open_database
from popdb.store.models import metadata


def is_ours(name: str | None, kind: str, _parents: Any) -> bool:
    return kind != "schema" or name == metadata.schema


def migrate(connection: Connection) -> None:
    connection.execute(text(f"CREATE SCHEMA IF NOT EXISTS {metadata.schema}"))
    context.configure(
        connection=connection,
        target_metadata=metadata,
        version_table_schema=metadata.schema,
        include_schemas=True,
        include_name=is_ours,
        render_item=alembic_helpers.render_item,
    )
    with context.begin_transaction():
        context.run_migrations()


given = context.config.attributes.get("connection") or open_database().engine
if isinstance(given, Engine):
    with given.begin() as own:
        migrate(own)
else:
    migrate(given)
