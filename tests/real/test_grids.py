import geopandas
import numpy as np
import pytest
import rasterio
from support import REPOSITORY, mosaic

from benchmarks.walton_auc import auc
from popdb.grid.infill import infill_share


def test_the_papers_two_counties(real):
    query = """SELECT fips, infill_share FROM history.county_allocation
               WHERE scenario = 'mckee' AND year = 2030 AND fips = '37119'"""
    fractions = dict(
        real.rows("""SELECT fips, urban_area_km2 / land_area_km2 FROM report.observed_urban
                     WHERE year = 2010 AND fips IN ('37119', '19067')""")
    )

    assert real.rows(query) == [("37119", pytest.approx(0.979, abs=5e-4))]
    assert infill_share(fractions["19067"]) == pytest.approx(0.070, abs=2e-3)


def test_every_countys_cells_hold_its_projection(real):
    worst, lowest, count = real.rows("""
        SELECT max(abs(cells / population - 1)), min(lowest), count(*)
        FROM (SELECT run_id, fips, year, sum(s.sum) AS cells, min(s.min) AS lowest
              FROM popdb.county_tile JOIN report.allocation USING (allocation_id),
                  st_summarystats(rast) AS s
              WHERE scenario = 'mckee' GROUP BY 1, 2, 3) AS c
        JOIN report.county_population USING (run_id, fips, year)""")[0]

    assert (count, lowest) == (2 * 3109, 0)
    assert worst < 1e-6


def test_population_within_agrees_with_exactextract(real, shared, tmp_path):
    from exactextract import exact_extract

    cells, transform = mosaic(real, "grid", "mckee", 2030)
    place = {"crs": "EPSG:4326", "transform": transform, "dtype": "float32"}
    with rasterio.open(tmp_path / "grid.tif", "w", "GTiff", *cells.shape[::-1], 1, **place) as file:
        file.write(cells, 1)
    areas = geopandas.read_file(shared / "data/geo/urban_areas_2010_largest500.zip")[::20]
    tracts = geopandas.read_file(shared / "local/chester_pa/tracts_2010.gpkg")[::10]
    for shapes in (areas, tracts):
        shapes = shapes.set_crs(4326, allow_override=True).cx[-125:-66, 24:50]
        theirs = exact_extract(str(tmp_path / "grid.tif"), shapes, "sum", output="pandas")["sum"]
        query = "SELECT report.population_within(st_geomfromwkb(%s, 5070), 'mckee', 2030)"

        ours = [real.value(query, shape.wkb) for shape in shapes.to_crs(5070).geometry]

        assert np.array(ours) == pytest.approx(theirs.to_numpy(), rel=1e-3)


def test_suitability_learnt_to_2011_ranks_waltons_later_development(real, shared):
    real("sync", REPOSITORY / "examples/walton.toml", "--data", shared / "data")

    surface = mosaic(real, "suitability", "walton")

    assert auc(*surface, shared / "local/walton_ga") >= 0.63
