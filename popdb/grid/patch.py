"""Part of a raster layer, in its own cells and projection."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from affine import Affine
from pyproj import CRS, Transformer
from rasterio.crs import CRS as GdalCrs

from popdb.arrays import Array
from popdb.grid.lattice import Window

DEGREES = GdalCrs.from_epsg(4326)


class Projection:
    """A layer's coordinate system. Working these out is slow, so each is kept."""

    def __init__(self, wkt: str) -> None:
        self.crs = CRS.from_wkt(wkt)
        # NAD83 and WGS 84 differ by about a metre, which no lattice here resolves.
        self.is_degrees = self.crs.is_geographic and self.crs.to_epsg() in (4326, 4269, None)
        self.for_gdal = DEGREES if self.is_degrees else GdalCrs.from_wkt(self.crs.to_wkt())

    @cached_property
    def from_degrees(self) -> Transformer:
        return Transformer.from_crs("EPSG:4326", self.crs, always_xy=True)

    @cached_property
    def to_degrees(self) -> Transformer:
        return Transformer.from_crs(self.crs, "EPSG:4326", always_xy=True)


@dataclass(frozen=True)
class Patch:
    cells: Array
    # None if every cell is known.
    is_unknown: Array | None
    transform: Affine
    projection: Projection

    def filled(self, values: Array, unknown: float) -> Array:
        """`values`, which has one for each cell, with `unknown` where the layer has none."""
        if self.is_unknown is None:
            return values
        return np.where(self.is_unknown, values.dtype.type(unknown), values)

    def positions(self, window: Window) -> tuple[Array, Array]:
        """For a layer in degrees: the window's rows and columns, counted in the patch's cells."""
        t = self.transform
        # Rounded, so that a centre that lies on an edge falls on the same side in every window.
        return ((window.latitudes - t.f) / t.e).round(6), ((window.longitudes - t.c) / t.a).round(6)
