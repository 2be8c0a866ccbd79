"""County polygons as SVG paths in an equal-area projection."""

import numpy as np
import shapely
from pyproj import Proj

from popdb.arrays import Array

# A map's longer side, in the whole units of its paths.
_SIDE = 8000
# By state, for a map that has the contiguous states too: its scale, and where its lower left
# corner goes, in shares of their width and height.
_INSETS = {"02": (0.35, (-0.04, -0.1)), "15": (1.0, (0.24, -0.06))}
_STATES_OF_A_NATION = 40


def map_paths(fips: list[str], geoms: Array) -> tuple[list[str], list[int]]:
    """A path for each county, empty where it has no polygon, and the map's width and height."""
    is_drawn = ~shapely.is_missing(geoms)
    if not is_drawn.any():
        return [""] * len(geoms), [_SIDE, _SIDE]
    states = np.array([code[:2] for code in fips])
    flat = _with_insets(geoms, states) if len(set(states)) > _STATES_OF_A_NATION else _flat(geoms)
    flat = shapely.simplify(flat, float(np.sqrt(np.median(shapely.area(flat[is_drawn])))) / 30)
    west, south, east, north = shapely.total_bounds(flat)
    scale = _SIDE / max(east - west, north - south)
    drawn = shapely.transform(flat, lambda points: (points - [west, north]) * [scale, -scale])
    size = [round((east - west) * scale), round((north - south) * scale)]
    return [_path(each) for each in drawn], size


def _flat(geoms: Array) -> Array:
    longitude, latitude = shapely.get_coordinates(geoms).T
    longitude = longitude % 360  # the Aleutians cross 180°
    south, north = np.quantile(latitude, [0.1, 0.9])
    middle = (longitude.min() + longitude.max()) / 2
    albers = Proj(proj="aea", lat_1=south, lat_2=north, lon_0=middle, ellps="GRS80")
    return shapely.transform(geoms, albers, interleaved=False)


def _with_insets(geoms: Array, states: Array) -> Array:
    flat, is_main = geoms.copy(), ~np.isin(states, list(_INSETS))
    flat[is_main] = _flat(geoms[is_main])
    low, high = shapely.total_bounds(flat[is_main]).reshape(2, 2)
    for state, (scale, place) in _INSETS.items():
        is_own = (states == state) & ~shapely.is_missing(geoms)
        if is_own.any():
            flat[is_own] = _placed(_flat(geoms[is_own]), scale, low + place * (high - low))
    return flat


def _placed(geoms: Array, scale: float, corner: Array) -> Array:
    # By each county's inner point, so that a far atoll does not push its state aside.
    own_corner = shapely.get_coordinates(shapely.point_on_surface(geoms)).min(axis=0)
    return shapely.transform(geoms, lambda points: (points - own_corner) * scale + corner)


def _path(geom: shapely.Geometry | None) -> str:
    rings = []
    for ring in shapely.get_rings(shapely.get_parts(geom)):
        points = shapely.get_coordinates(ring)[:-1].round().astype(int)
        (x, y), moves = points[0], (points[1:] - points[:-1]).ravel().tolist()
        rings.append(f"M{x} {y}l{' '.join(map(str, moves))}z")
    return "".join(rings)
