"""Rows that are written while 'running' and frozen when 'finished'."""

from typing import Any

from sqlalchemy import Table, func

from popdb.store.database import Connection, Row, execute


def begin(connection: Connection, table: Table, values: dict[str, Any]) -> int:
    inserted = table.insert().values(values).returning(table.c[f"{table.name}_id"])
    return int(connection.execute(inserted).scalar_one())


def finish(connection: Connection, table: Table, row_id: int, **values: Any) -> None:
    values = {"status": "finished", "finished_at": func.clock_timestamp()} | values
    connection.execute(table.update().where(table.c[f"{table.name}_id"] == row_id).values(values))


def publish(connection: Connection, table: str, row: Row, among: str) -> bool:
    """Make `row` the published one of those that share its `among`. Gives whether that is new."""
    change = f"UPDATE popdb.{table} SET is_published = NOT is_published WHERE {among} = :among AND"
    keys = {"among": row[among], "id": row[f"{table}_id"]}
    execute(connection, f"{change} is_published AND {table}_id <> :id", **keys)
    return bool(execute(connection, f"{change} NOT is_published AND {table}_id = :id", **keys))


def analyze(connection: Connection) -> None:
    """Fresh statistics, without which the first queries on new rows are planned badly."""
    execute(connection, "SELECT popdb.refresh_statistics()")
