"""Windows on a worldwide lattice of longitude and latitude, counted from 180°W, 90°N."""

from dataclasses import dataclass
from math import ceil, floor

import numpy as np
from affine import Affine
from numpy.typing import DTypeLike

from popdb.arrays import Array
from popdb.geography.sphere import METRES_PER_DEGREE

Bounds = tuple[float, float, float, float]
WORLD: Bounds = (-180, -90, 180, 90)
# Arithmetic on so many cells at a time stays in the processor's cache, and so is faster.
CACHED_CELLS = 60_000


@dataclass(frozen=True)
class Window:
    arcseconds: int
    row: int
    column: int
    height: int
    width: int

    @classmethod
    def around(cls, bounds: Bounds, arcseconds: int) -> "Window":
        west, south, east, north = bounds
        per_degree = 3600 / arcseconds
        row, column = floor((90 - north) * per_degree), floor((west + 180) * per_degree)
        height = floor((90 - south) * per_degree) - row + 1
        return cls(arcseconds, row, column, height, floor((east + 180) * per_degree) - column + 1)

    @property
    def degrees(self) -> float:
        return self.arcseconds / 3600

    @property
    def shape(self) -> tuple[int, int]:
        return self.height, self.width

    @property
    def bounds(self) -> Bounds:
        west, north = self.column * self.degrees - 180, 90 - self.row * self.degrees
        return west, north - self.height * self.degrees, west + self.width * self.degrees, north

    @property
    def transform(self) -> Affine:
        west, _, _, north = self.bounds
        return Affine(self.degrees, 0, west, 0, -self.degrees, north)

    @property
    def longitudes(self) -> Array:
        """Of the cells' centres."""
        return (self.column + np.arange(self.width) + 0.5) * self.degrees - 180

    @property
    def latitudes(self) -> Array:
        return 90 - (self.row + np.arange(self.height) + 0.5) * self.degrees

    @property
    def cell_height_m(self) -> float:
        return self.degrees * METRES_PER_DEGREE

    @property
    def cell_width_m(self) -> Array:
        """Axes: (row, 1)."""
        return self.cell_height_m * np.cos(np.radians(self.latitudes))[:, None]

    @property
    def cell_area_km2(self) -> Array:
        """Axes: (row, 1)."""
        return self.cell_height_m * self.cell_width_m / 1e6

    def at(self, arcseconds: int) -> "Window":
        """The smallest window of another cell size that covers this one."""
        row, column = (edge * self.arcseconds // arcseconds for edge in (self.row, self.column))
        height = ceil((self.row + self.height) * self.arcseconds / arcseconds) - row
        width = ceil((self.column + self.width) * self.arcseconds / arcseconds) - column
        return Window(arcseconds, row, column, height, width)

    def padded(self, rows: int, columns: int) -> "Window":
        size = self.height + 2 * rows, self.width + 2 * columns
        return Window(self.arcseconds, self.row - rows, self.column - columns, *size)

    def part(self, rows: slice, columns: slice) -> "Window":
        corner = self.row + rows.start, self.column + columns.start
        return Window(
            self.arcseconds, *corner, rows.stop - rows.start, columns.stop - columns.start
        )

    def strips(self, height: int) -> list[tuple[slice, "Window"]]:
        """The window from the top down, so many rows at a time."""
        return [
            (rows, self.part(rows, slice(0, self.width))) for rows in spans(self.height, height)
        ]

    def cell_of(self, longitude: Array, latitude: Array) -> tuple[Array, Array]:
        """Rows and columns within this window, which may fall outside it."""
        per_degree = 3600 / self.arcseconds
        row = np.floor((90 - latitude) * per_degree).astype(int) - self.row
        return row, np.floor((longitude + 180) * per_degree).astype(int) - self.column


def spans(count: int, each: int) -> list[slice]:
    each = max(each, 1)
    return [slice(first, min(first + each, count)) for first in range(0, count, each)]


def sum_cells(cells: Array, factor: int, dtype: DTypeLike | None = None) -> Array:
    """Add up squares of `factor` by `factor` cells."""
    if factor == 1:
        return cells
    by_rows = cells.reshape(-1, factor, cells.shape[1]).sum(axis=1, dtype=dtype)
    total = by_rows[:, ::factor].copy()
    for offset in range(1, factor):
        total += by_rows[:, offset::factor]
    return total
