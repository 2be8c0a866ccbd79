"""Demoland's terrain, towns and counties. It lies in the open Pacific, far from real data."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.ndimage import gaussian_filter, zoom

from popdb.arrays import Array
from popdb.geography.states import INVENTED_STATE
from popdb.grid.lattice import Window

WINDOW = Window(3, row=65_400, column=48_000, height=720, width=960)
KM_PER_DEGREE = np.array([91.0, 111.2])  # east, north
_FRONTS = ["Alder", "Birch", "Cedar", "Elm", "Fern", "Hazel"]
_BACKS = ["ford", "mont", "field", "brook"]


@dataclass(frozen=True)
class Land:
    """Every county has one town. Arrays with one axis are by county."""

    fips: list[str]
    names: list[str]
    # city, suburb, college, retirement or rural
    kinds: Array
    towns: Array  # (county, longitude and latitude)
    shapes: Array
    elevation_m: Array  # (row, column) of WINDOW
    is_water: Array
    woodiness: Array

    def km_from(self, place: Array) -> Array:
        """Each cell's distance."""
        east = (WINDOW.longitudes - place[0]) * KM_PER_DEGREE[0]
        north = (WINDOW.latitudes - place[1]) * KM_PER_DEGREE[1]
        return np.hypot(east[None, :], north[:, None])


def noise(random: np.random.Generator, cells: int) -> Array:
    """A smooth random field with features about `cells` wide, and a standard deviation of 1."""
    coarse = random.normal(size=(WINDOW.height // cells, WINDOW.width // cells))
    field = gaussian_filter(zoom(coarse, cells, order=1), cells / 4)
    return field / field.std()


def invent_land(random: np.random.Generator) -> Land:
    west, south, east, north = WINDOW.bounds
    uphill = np.linspace(0, 1, WINDOW.width)[None, :] ** 2
    relief = 1 + 0.5 * noise(random, 120) + 0.25 * noise(random, 24) + 0.06 * noise(random, 8)
    river = WINDOW.height * (0.42 + 0.08 * np.sin(np.linspace(0, 9, WINDOW.width)))
    from_river = np.abs(np.arange(WINDOW.height)[:, None] - river[None, :])
    elevation = (40 + 700 * uphill) * np.abs(relief) * (1 - np.exp(-from_river / 60)) + 20
    lake = np.hypot(np.arange(WINDOW.height)[:, None] - 560, np.arange(WINDOW.width) - 640)
    is_water = (from_river < 2) | (lake + 6 * noise(random, 24) < 28)

    column, row = np.meshgrid(np.arange(6), np.arange(4))
    spots = np.column_stack([column.ravel() / 6 + 1 / 12, row.ravel() / 4 + 1 / 8])
    spots += random.uniform(-0.045, 0.045, spots.shape)
    towns = np.array([west, south]) + spots * [east - west, north - south]
    outline = shapely.box(west + 0.005, south + 0.005, east - 0.005, north - 0.005)
    cells = shapely.voronoi_polygons(shapely.multipoints(towns), extend_to=outline, ordered=True)
    kinds = np.full(len(towns), "rural", object)
    kinds[[13, 3]], kinds[[7, 12, 14, 19, 2]] = "city", "suburb"
    kinds[21], kinds[4] = "college", "retirement"
    return Land(
        [f"{INVENTED_STATE}{2 * index + 1:03}" for index in range(len(towns))],
        [front + back for front in _FRONTS for back in _BACKS],
        kinds,
        towns,
        shapely.intersection(shapely.get_parts(cells), outline),
        elevation,
        is_water,
        noise(random, 16) + 2 * uphill - 0.8,
    )
