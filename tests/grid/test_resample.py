"""The fast ways onto the lattice, against GDAL's warper."""

import numpy as np
import pytest
from affine import Affine
from pyproj import CRS
from rasterio.warp import Resampling, reproject

from popdb.geography.sphere import on_globe
from popdb.grid import resample, variables
from popdb.grid.fine_scores import FineVariable, mean_scores
from popdb.grid.lattice import Window
from popdb.grid.patch import Patch, Projection
from popdb.grid.sampling import nearest_projected

WINDOW = Window(1, row=56 * 3600, column=63 * 3600, height=300, width=1800)  # from 34°N, 117°W
RANDOM = np.random.default_rng(0)


def patch_of(cells, epsg, size, west, north, is_unknown=None):
    projection = Projection(CRS.from_epsg(epsg).to_wkt())
    return Patch(cells, is_unknown, Affine(size, 0, west, 0, -size, north), projection)


def by_gdal(patch, epsg, nodata, how):
    warped = np.full(WINDOW.shape, nodata, patch.cells.dtype)
    source = {"src_transform": patch.transform, "src_crs": f"EPSG:{epsg}", "src_nodata": nodata}
    target = {"dst_transform": WINDOW.transform, "dst_crs": "EPSG:4326", "resampling": how}
    reproject(patch.filled(patch.cells, nodata), warped, **source, **target)
    return warped


@pytest.mark.parametrize(
    ("epsg", "size", "west", "north", "is_inside"),
    [
        (5070, 30, -1_925_000, 1_436_000, True),
        (5070, 30, -1_900_000, 1_436_000, False),
        (32611, 30, 495_000, 3_770_000, True),
        (4326, 0.0007, -116.9, 34.1, False),
    ],
)
def test_classes_are_those_that_gdal_picks(epsg, size, west, north, is_inside):
    cells = RANDOM.integers(1, 200, (1400, 2000), np.uint8)
    patch = patch_of(cells, epsg, size, west, north, is_unknown=cells == 7)
    found = resample.classes_on(WINDOW, patch, np.arange(256, dtype=np.uint8))
    expected = by_gdal(patch, epsg, 0, Resampling.nearest)
    assert (expected > 0).mean() > (0.99 if is_inside else 0.3)
    assert (found != expected).mean() < 5e-4
    assert not is_inside or nearest_projected(WINDOW, patch, cells) is not None


@pytest.mark.parametrize("arcseconds", [1, 2.3, 150])
@pytest.mark.parametrize("has_holes", [False, True])
def test_heights_are_those_that_gdal_interpolates(arcseconds, has_holes):
    cells = RANDOM.uniform(0, 100, (int(600 / arcseconds), int(1500 / arcseconds)))
    holes = RANDOM.random(cells.shape) < 0.1 if has_holes else None
    patch = patch_of(cells.astype(np.float32), 4326, arcseconds / 3600, -116.95, 34.05, holes)
    found = resample.heights_on(WINDOW, patch)
    expected = by_gdal(patch, 4326, np.nan, Resampling.bilinear)
    assert 0.1 < np.isnan(expected).mean() < 0.5
    assert np.isclose(found, expected, atol=0.01, equal_nan=True).mean() > 0.998


@pytest.mark.parametrize("count", [1, 40, 4000])
def test_nearness_is_to_the_nearest_of_all_places(count):
    window = WINDOW.at(15)
    places = RANDOM.uniform([-117.3, 33.7], [-116.2, 34.2], (count, 2))
    centres = on_globe(window.longitudes[None, :], window.latitudes[:, None]).reshape(-1, 1, 3)
    miles = np.linalg.norm(centres - on_globe(*places.T), axis=2).min(axis=1) / 1609.344
    ends = (0.2, 0.5, 2, 10, 20)
    expected = (miles[:, None] <= ends).mean(axis=1).reshape(window.shape)
    assert variables.nearness(window, places, ends) == pytest.approx(expected)


def test_fine_scores_on_paper():
    """Two allocation cells of two counties, each of four suitability cells, one of them masked."""
    cover = FineVariable(np.uint8([[0, 1, 0, 1], [1, 1, 0, 0]]), np.array([[1, 2], [10, 20]]))
    road = FineVariable(np.uint8([[0, 0, 2, 0], [0, 1, 0, 0]]), np.array([0, 100, 200]))
    is_free = np.array([[1, 1, 1, 1], [0, 1, 1, 1]], bool)
    total, free = mean_scores(np.array([[0, 1]]), [cover, road], is_free)
    assert total.tolist() == [[(1 + 2 + 102) / 4, (210 + 20 + 10 + 10) / 4]]
    assert free.tolist() == [[0.75, 1]]
