"""Rasters in their own cells and projection, moved onto the lattice."""

from math import ceil

import numpy as np
from rasterio.warp import Resampling, reproject

from popdb.arrays import Array, look_up
from popdb.grid.lattice import Window
from popdb.grid.patch import DEGREES, Patch
from popdb.grid.sampling import bilinear, nearest, nearest_projected

# Points along the side of a lattice cell, when counts come from another projection.
_POINTS_PER_CELL = 3
_POINTS_AT_ONCE = 2_000_000


def classes_on(window: Window, patch: Patch, lookup: Array) -> Array:
    """Each cell's entry in `lookup`, by the class at its centre. 0 where there is none."""
    codes = patch.cells
    if codes.dtype != np.uint8:
        codes = np.clip(np.nan_to_num(codes), -1, len(lookup) - 1).astype(np.int32)
    classes = patch.filled(look_up(lookup, codes), 0)
    if patch.projection.is_degrees:
        return nearest(classes, *patch.positions(window), 0)
    found = nearest_projected(window, patch, classes)
    return _warped(window, patch, classes, None, Resampling.nearest) if found is None else found


def heights_on(window: Window, patch: Patch) -> Array:
    """Interpolated, and NaN where there is none."""
    heights = patch.cells.astype(np.float32, copy=False)
    # Finer cells have to be averaged too, which GDAL does.
    is_finer = min(abs(patch.transform.a), abs(patch.transform.e)) < 0.95 * window.degrees
    if is_finer or not patch.projection.is_degrees:
        return _warped(window, patch, patch.filled(heights, np.nan), np.nan, Resampling.bilinear)
    rows, columns = patch.positions(window)
    if patch.is_unknown is None:
        return bilinear(heights, rows, columns)
    sums, weights = (
        bilinear(patch.filled(each, 0), rows, columns) for each in (heights, np.ones_like(heights))
    )
    weights[nearest(patch.is_unknown, rows, columns, True)] = np.nan
    return sums / weights


def _warped(
    window: Window, patch: Patch, cells: Array, nodata: float | None, how: Resampling
) -> Array:
    """Without `nodata` it is faster, and cells beyond the patch are 0."""
    warped = np.full(window.shape, nodata or 0, cells.dtype)
    reproject(
        cells,
        warped,
        src_transform=patch.transform,
        src_crs=patch.projection.for_gdal,
        src_nodata=nodata,
        dst_transform=window.transform,
        dst_crs=DEGREES,
        dst_nodata=nodata,
        resampling=how,
    )
    return warped


def counts_on(window: Window, patch: Patch) -> Array:
    """People per cell. Each source cell's people land once, in this window or in another."""
    counts = np.maximum(patch.filled(patch.cells, 0), 0).astype(float)
    t = patch.transform
    if not patch.projection.is_degrees:
        return _scattered(window, counts, patch)
    by_row = _overlaps(t.f, t.e, counts.shape[0], window.latitudes, window.degrees)
    by_column = _overlaps(t.c, t.a, counts.shape[1], window.longitudes, window.degrees)
    return by_row @ counts @ by_column.T


def _overlaps(start: float, step: float, count: int, centres: Array, size: float) -> Array:
    """Axes: (lattice cell, source cell). The share of the source cell in the lattice cell."""
    middle = start + step * (np.arange(count) + 0.5)
    low = np.maximum(middle - abs(step) / 2, centres[:, None] - size / 2)
    high = np.minimum(middle + abs(step) / 2, centres[:, None] + size / 2)
    return np.maximum(high - low, 0) / abs(step)


def _scattered(window: Window, counts: Array, patch: Patch) -> Array:
    """Split each source cell into equal points, and drop each point into the cell under it."""
    t, crs = patch.transform, patch.projection.crs
    metres = crs.axis_info[0].unit_conversion_factor * (6.4e6 if crs.is_geographic else 1)
    side = max(ceil(_POINTS_PER_CELL * abs(t.a) * metres / window.cell_height_m), 1)
    across, down = np.meshgrid(*[(np.arange(side) + 0.5) / side] * 2)
    to_degrees = patch.projection.to_degrees.transform
    rows, columns = np.nonzero(counts)
    people = np.zeros(window.height * window.width)
    at_once = max(_POINTS_AT_ONCE // side**2, 1)
    for first in range(0, len(rows), at_once):
        row, column = rows[first : first + at_once, None], columns[first : first + at_once, None]
        x, y = t.c + t.a * (column + across.ravel()), t.f + t.e * (row + down.ravel())
        to_row, to_column = window.cell_of(*np.nan_to_num(to_degrees(x, y), posinf=999))
        is_here = (to_row >= 0) & (to_row < window.height)
        is_here &= (to_column >= 0) & (to_column < window.width)
        share = np.broadcast_to(counts[row, column] / side**2, x.shape)[is_here]
        people += np.bincount((to_row * window.width + to_column)[is_here], share, len(people))
    return people.reshape(window.shape)
