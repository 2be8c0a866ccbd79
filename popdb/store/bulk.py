"""Many rows at once: binary COPY in, data frames out."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import shapely
from geoalchemy2 import Geometry
from psycopg import sql
from psycopg.types.json import Jsonb
from sqlalchemy import ARRAY, Column, Table

from popdb.store.database import Connection, driver

# A geometry's binary form is its EWKB, so it travels as plain bytes.
_WIRE_TYPES = {"Double": "float8", "Integer": "int4", "SmallInteger": "int2", "Text": "text"}
_WIRE_TYPES |= {"Date": "date", "Boolean": "bool", "JSONB": "jsonb", "Geometry": "bytea"}
# The type's id, and its bytes.
_ELEMENTS = {"REAL": (700, ">f4"), "Double": (701, ">f8"), "Integer": (23, ">i4")}


def copy_frame(connection: Connection, table: Table, frame: pd.DataFrame, **constants: Any) -> None:
    """Append a frame whose columns are the table's. NaN becomes NULL."""
    copy_columns(connection, table, {str(name): frame[name] for name in frame}, **constants)


def copy_columns(
    connection: Connection, table: Table, columns: dict[str, Any], **constants: Any
) -> None:
    """Append columns of equal length. A two-dimensional array fills an array column."""
    length = len(next(iter(columns.values())))
    encoded = {name: _encoded(table.c[name], values) for name, values in columns.items()}
    for name, value in constants.items():
        encoded[name] = _encoded(table.c[name], [value])[0], [value] * length
    statement = sql.SQL("COPY {} ({}) FROM STDIN (FORMAT BINARY)").format(
        sql.Identifier(table.schema or "", table.name),
        sql.SQL(", ").join(map(sql.Identifier, encoded)),
    )
    with driver(connection).cursor() as cursor, cursor.copy(statement) as copy:
        copy.set_types([wire_type for wire_type, _ in encoded.values()])
        for row in zip(*(values for _, values in encoded.values()), strict=True):
            copy.write_row(row)


def _encoded(column: Column[Any], values: Any) -> tuple[str, Iterable[Any]]:
    kind = column.type
    if isinstance(kind, ARRAY):
        if type(kind.item_type).__name__ == "Text":
            return "text[]", [list(each) for each in values]
        if type(kind.item_type).__name__ == "SmallInteger":
            return "int2[]", [list(each) for each in values]
        element = type(kind.item_type).__name__
        if isinstance(values, np.ndarray) and values.ndim == 2:
            return "bytea", _arrays(values, element)
        return "bytea", _ragged(list(values), element)
    wire_type = _WIRE_TYPES[type(kind).__name__]
    if isinstance(kind, Geometry):
        geoms = shapely.set_srid(np.asarray(values, object), kind.srid)
        return wire_type, shapely.to_wkb(geoms, include_srid=True)
    if wire_type == "jsonb":
        return wire_type, [Jsonb(each) for each in values]
    series = pd.Series(values)
    if wire_type.startswith("int"):
        series = series.astype("Int64")
    elif wire_type == "float8":
        series = series.astype(float)
    return wire_type, series.to_numpy(object, na_value=None).tolist()


def _ragged(rows: list[Any], element_type: str) -> list[bytes | None]:
    """Arrays of any lengths, or None for what is no array. Those of one length go together."""
    by_length = defaultdict(list)
    for index, row in enumerate(rows):
        if hasattr(row, "__len__"):
            by_length[len(row)].append(index)
    encoded: list[bytes | None] = [None] * len(rows)
    for own in by_length.values():
        arrays = _arrays(np.array([rows[index] for index in own]), element_type)
        for index, array in zip(own, arrays, strict=True):
            encoded[index] = array
    return encoded


def _arrays(matrix: np.ndarray, element_type: str) -> list[bytes]:
    """Each row in PostgreSQL's binary form for an array, built for all rows at once."""
    length, (oid, value) = matrix.shape[1], _ELEMENTS[element_type]
    element = np.dtype([("size", ">i4"), ("value", value)])
    arrays = np.empty(len(matrix), [("header", ">i4", 5), ("elements", element, (length,))])
    arrays["header"] = 1, 0, oid, length, 1  # dimensions, nulls, type, length, start
    arrays["elements"]["size"], arrays["elements"]["value"] = np.dtype(value).itemsize, matrix
    return arrays.view(f"V{arrays.itemsize}").tolist()


def looked_up(table: Table, column: str, kind: str, condition: str) -> str:
    """SQL for the rows whose `column` is in an array, which is its first parameter.

    Statistics do not know a new allocation's id, so with `= any` all its rows would be read.
    """
    return f"""unnest(%s::{kind}[]) AS wanted, LATERAL (
        SELECT * FROM {table.fullname} WHERE {column} = wanted AND {condition} OFFSET 0) AS found"""


def packed(column: str, array: str | None = None) -> str:
    """SQL for an array's elements as bytes, which `unpacked` reads far faster than psycopg.

    The array is the column itself, or else an expression that takes the column's name.
    """
    return f"substr(array_send({array or column}), 21) AS {column}"


def unpacked(cells: Iterable[bytes], element_type: str = "REAL") -> np.ndarray:
    """The elements of all the arrays, one after another."""
    value = np.dtype(_ELEMENTS[element_type][1])
    elements = np.frombuffer(b"".join(cells), [("size", ">i4"), ("value", value)])
    return elements["value"].astype(value.newbyteorder("="))


def read_frame(
    connection: Connection, query: str, parameters: Sequence[Any] | dict[str, Any] = ()
) -> pd.DataFrame:
    """The query takes psycopg's placeholders."""
    with driver(connection).cursor(binary=True) as cursor:
        cursor.execute(query.encode(), parameters)
        names = [column.name for column in cursor.description or ()]
        frame = pd.DataFrame(cursor.fetchall(), columns=names)
        floats = [c.name for c in cursor.description or () if c.type_code == _ELEMENTS["Double"][0]]
    # A column of nulls alone comes as objects.
    for name in floats:
        if frame[name].dtype != float:
            frame[name] = frame[name].astype(float)
    return frame
