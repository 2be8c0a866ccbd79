"""A published grid or suitability surface, as one array."""

from typing import Literal

import numpy as np
from affine import Affine

from popdb.arrays import Array
from popdb.errors import InputError
from popdb.grid.lattice import WORLD, Bounds
from popdb.store import rasters
from popdb.store.database import Connection, driver

_MOST_CELLS = 2 * 10**9


def read_mosaic(
    connection: Connection,
    view: Literal["grid", "suitability"],
    scenario: str,
    year: int | None = None,
    bounds: Bounds = WORLD,
) -> tuple[Array, Affine]:
    """The first band of the tiles that touch `bounds`, with 0 between them."""
    query = f"""SELECT st_asbinary(st_band(rast, 1)) FROM report.{view}
                WHERE scenario = %s AND st_convexhull(rast) && st_makeenvelope(%s, %s, %s, %s, 4326)
                {f"AND year = {year:d}" if year else ""}"""
    found = driver(connection).execute(query.encode(), [scenario, *map(float, bounds)], binary=True)
    tiles = [(rasters.bands_of(wkb), rasters.transform_of(wkb)) for (wkb,) in found]
    if not tiles:
        raise InputError(
            f"Scenario '{scenario}' has no published {view} there{f' for {year}' * bool(year)}. "
            "`SELECT DISTINCT scenario, year FROM report.grid` lists the grids."
        )
    size, side = tiles[0][1].a, len(tiles[0][0][0])
    west, north = min(t.c for _, t in tiles), max(t.f for _, t in tiles)
    corners = [(round((north - t.f) / size), round((t.c - west) / size)) for _, t in tiles]
    shape = np.max(corners, axis=0) + side
    if shape.prod() > _MOST_CELLS:
        raise InputError(f"That {view} has {shape.prod():,} cells. Ask for a smaller area.")
    cells = np.zeros(shape, tiles[0][0][0].dtype)
    for (row, column), ((tile,), _) in zip(corners, tiles, strict=True):
        cells[row : row + side, column : column + side] = tile
    return cells, Affine(size, 0, west, 0, -size, north)
