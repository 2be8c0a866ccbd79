"""Layers on a window of the lattice, as a worker reads them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from popdb.arrays import Array
from popdb.config.grid import Grid
from popdb.errors import InputError, some
from popdb.grid import resample
from popdb.grid.blocks import burn
from popdb.grid.lattice import Window
from popdb.grid.legend import KINDS, LEGENDS, Legend
from popdb.sources.table import key
from popdb.store import layers
from popdb.store.database import Connection, Row

# The kind given to a class code that the legend lacks.
UNLISTED = len(KINDS)


@dataclass(frozen=True)
class LandCover:
    layer: Row
    legend: Legend

    def kinds(self, connection: Connection, window: Window) -> Array:
        """Positions in `KINDS`, or `UNLISTED`."""
        lookup = np.full(1 << 16, UNLISTED, np.uint8)
        for kind, codes in self.legend.items():
            lookup[list(codes)] = KINDS.index(kind)
        kinds = np.zeros(window.shape, np.uint8)
        for rows, patch in layers.patches(connection, self.layer, window):
            kinds[rows] = resample.classes_on(_band(window, rows), patch, lookup)
        return kinds


def land_covers(grid: Grid, maps: list[Row]) -> list[LandCover]:
    covers = []
    for name, layer in zip(grid.layers.land_cover, maps, strict=True):
        legend = grid.legends.get(name, "nlcd-1992" if layer["vintage"] == 1992 else "nlcd")
        covers.append(LandCover(layer, LEGENDS[legend] if isinstance(legend, str) else legend))
    return covers


def heights(connection: Connection, layer: Row, window: Window) -> Array:
    cells = np.full(window.shape, np.nan, np.float32)
    for rows, patch in layers.patches(connection, layer, window):
        cells[rows] = resample.heights_on(_band(window, rows), patch)
    return cells


def mean_counts(connection: Connection, rasters: list[Row], window: Window) -> Array:
    people = np.zeros(window.shape)
    for layer in rasters:
        for rows, patch in layers.patches(connection, layer, window):
            people[rows] += resample.counts_on(_band(window, rows), patch) / len(rasters)
    return people


def inside(connection: Connection, layer: Row, window: Window, buffer_m: float = 0) -> Array:
    shapes = layers.shapes(connection, layer, window.padded(2, 2).bounds, buffer_m)
    return burn(window, shapes).view(bool)


def population_field(layer: Row, chosen: str | None) -> str:
    """The field that the user named, or else the layer's only one that starts with "pop"."""
    fields = layer["detail"]["fields"]
    found = [f for f in fields if (key(f) == key(chosen) if chosen else key(f).startswith("pop"))]
    if len(found) != 1:
        raise InputError(
            f"Layer '{layer['name']}' needs a field of population. Set population_field to one "
            f"of: {some(fields, 12) or 'none, as it has no fields'}."
        )
    return found[0]


def as_people(layer: Row, values: pd.Series) -> Array:
    """An empty value is nobody."""
    text = values.fillna("").astype(str).str.replace(",", "").replace("", "0")
    people = pd.to_numeric(text, errors="coerce").to_numpy(float)
    if (is_bad := ~(people >= 0)).any():
        raise InputError(
            f"Layer '{layer['name']}' has '{values[is_bad].iloc[0]}' as a population. "
            "Mend it, or set population_field to another field."
        )
    return people


def _band(window: Window, rows: slice) -> Window:
    return window.part(rows, slice(0, window.width))
