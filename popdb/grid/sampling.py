"""Values at the cells of the lattice, by ways that are several times faster than GDAL's warper."""

from collections.abc import Callable
from functools import cache

import numpy as np

from popdb.arrays import Array
from popdb.grid.lattice import CACHED_CELLS, Window, spans
from popdb.grid.patch import Patch

# GDAL's own tolerance, in source cells, so that the two agree.
_LARGEST_ERROR = 0.125
_SHORTEST_STRETCH = 16


def nearest(cells: Array, rows: Array, columns: Array, outside: float) -> Array:
    """`rows` and `columns` are counted from the corner of `cells`."""
    row, column = rows.astype(int), columns.astype(int)
    found = cells.take(column, axis=1, mode="clip").take(row, axis=0, mode="clip")
    return _blanked(found, cells, rows, columns, outside)


def bilinear(cells: Array, rows: Array, columns: Array) -> Array:
    """NaN beyond the edges. It may be a view of `cells`."""
    found = _along(_along(cells, columns - 0.5, axis=1), rows - 0.5, axis=0)
    return _blanked(found, cells, rows, columns, np.nan)


def _blanked(found: Array, cells: Array, rows: Array, columns: Array, outside: float) -> Array:
    found[(rows < 0) | (rows >= cells.shape[0])] = outside
    found[:, (columns < 0) | (columns >= cells.shape[1])] = outside
    return found


def _along(values: Array, positions: Array, axis: int) -> Array:
    positions = positions.clip(0, values.shape[axis] - 1)
    before = positions.astype(int)
    toward = np.expand_dims(positions - before, 1 - axis).astype(np.float32)
    if toward.any():
        found = np.diff(values, axis=axis, append=values.take([-1], axis)).take(before, axis)
        found *= toward
        found += values.take(before, axis)
        return found
    if (np.diff(before) == 1).all():
        return values[(slice(None),) * axis + (slice(before[0], before[-1] + 1),)]
    return values.take(before, axis)


def nearest_projected(window: Window, patch: Patch, cells: Array) -> Array | None:
    """None if the window leaves the patch, or its rows curve sharply in the patch's projection."""

    @cache
    def place(column: int) -> Array:
        """Axes: (source column and row, the window's row)."""
        longitudes = np.full(window.height, window.longitudes[column])
        x, y = patch.projection.from_degrees.transform(longitudes, window.latitudes)
        t = patch.transform
        return np.stack([(x - t.c) / t.a, (y - t.f) / t.e])

    stretches = _straight_stretches(place, 0, window.width - 1)
    if stretches is None:
        return None
    ends = np.stack([place(column) for stretch in stretches for column in stretch])
    if not ((ends > 0.5) & (ends < np.array(cells.shape)[::-1, None] - 0.5)).all():
        return None
    found = np.empty(window.shape, cells.dtype)
    for first, last in stretches:
        start = place(first)[..., None].astype(np.float32)
        step = ((place(last) - place(first)) / (last - first))[..., None].astype(np.float32)
        along = np.arange(last - first + 1, dtype=np.float32)
        for rows in spans(window.height, CACHED_CELLS // len(along)):
            column, row = (step[:, rows] * along + start[:, rows]).astype(np.int32)
            found[rows, first : last + 1] = cells.ravel().take(row * cells.shape[1] + column)
    return found


def _straight_stretches(
    place: Callable[[int], Array], first: int, last: int
) -> list[tuple[int, int]] | None:
    """Halve the columns until each stretch of them is as good as straight in every row."""
    if last - first < _SHORTEST_STRETCH or not np.isfinite([place(first), place(last)]).all():
        return None
    middle = (first + last) // 2
    guess = place(first) + (place(last) - place(first)) * (middle - first) / (last - first)
    if np.abs(guess - place(middle)).sum(axis=0).max() <= _LARGEST_ERROR:
        return [(first, last)]
    left, right = (_straight_stretches(place, *h) for h in ((first, middle - 1), (middle, last)))
    return left + right if left and right else None
