"""Finding and publishing allocations."""

from popdb.store import lifecycle
from popdb.store.database import Connection, Row, rows


def of_run(connection: Connection, run_id: int) -> list[Row]:
    """Oldest first, unfinished ones included."""
    query = "SELECT * FROM popdb.allocation WHERE run_id = :id ORDER BY version"
    return rows(connection, query, id=run_id)


def publish(connection: Connection, allocation: Row) -> None:
    lifecycle.publish(connection, "allocation", allocation, among="run_id")
