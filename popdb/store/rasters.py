"""PostGIS rasters as well-known binary (WKB), which needs no GDAL driver on the server."""

import struct
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from affine import Affine
from sqlalchemy import Table

from popdb.arrays import Array
from popdb.store.database import Connection, driver

# Byte order, version, bands, scale x and y, origin x and y, skew x and y, SRID, width, height.
_HEADER = struct.Struct("<BHHddddddiHH")
_PIXEL_TYPES = {"uint8": 4, "int16": 5, "uint16": 6, "int32": 7, "uint32": 8}
_PIXEL_TYPES |= {"float32": 10, "float64": 11}
_DTYPES = {code: np.dtype(name) for name, code in _PIXEL_TYPES.items()}
_HAS_NODATA = 0x40


def to_wkb(
    bands: Sequence[Array], transform: Affine, srid: int = 4326, nodata: float | None = None
) -> bytes:
    height, width = bands[0].shape
    t = transform
    parts = [_HEADER.pack(1, 0, len(bands), t.a, t.e, t.c, t.f, t.b, t.d, srid, width, height)]
    for band in bands:
        flags = _PIXEL_TYPES[band.dtype.name] | (_HAS_NODATA if nodata is not None else 0)
        parts += [
            bytes([flags]),
            np.array(nodata or 0).astype(band.dtype).tobytes(),
            band.tobytes(),
        ]
    return b"".join(parts)


def transform_of(wkb: bytes) -> Affine:
    a, e, c, f, b, d = _HEADER.unpack_from(wkb)[3:9]
    return Affine(a, b, c, d, e, f)


def bands_of(wkb: bytes) -> list[Array]:
    _, _, count, *_, width, height = _HEADER.unpack_from(wkb)
    bands, offset = [], _HEADER.size
    for _ in range(count):
        dtype = _DTYPES[wkb[offset] & 0x0F]
        offset += 1 + dtype.itemsize
        bands.append(np.frombuffer(wkb, dtype, width * height, offset).reshape(height, width))
        offset += bands[-1].nbytes
    return bands


def insert(
    connection: Connection, table: Table, columns: Sequence[str], rows: Iterable[Sequence[Any]]
) -> None:
    """Each row has `columns`, then the raster's WKB.

    The raster type has no binary input for COPY, and as text it would be twice the size.
    """
    values = [("st_geomfromewkb(%b)" if name == "extent" else "%s") for name in columns]
    statement = (
        f"INSERT INTO {table.fullname} ({', '.join(columns)}, rast) "
        f"VALUES ({', '.join(values)}, st_rastfromwkb(%b))"
    )
    with driver(connection).cursor() as cursor:
        cursor.executemany(statement.encode(), rows)
