"""Reading a backtest's scores."""

from popdb.store.database import Connection, Row, rows


def overall(connection: Connection, run_id: int) -> list[Row]:
    query = """SELECT * FROM history.backtest WHERE run_id = :id AND breakdown = 'all'
               ORDER BY measure <> 'population', measure, mape"""
    return rows(connection, query, id=run_id)
