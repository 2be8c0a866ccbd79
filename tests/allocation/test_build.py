"""Whole allocations of Demoland."""

import multiprocessing
import os
import signal
import subprocess
import threading
import time

import numpy as np
import psycopg
import pyogrio
import pytest
import rasterio
import shapely
from affine import Affine
from support import mosaic

from popdb.allocation import build, study_area

PUBLISHED = "scenario = 'demo-cohort' AND year = 2050"
LAYERS = """layers.land_cover = ["invented-land-cover-2010", "invented-land-cover-2020"]
    layers.elevation = "invented-elevation"
    layers.roads = "invented-roads"
    layers.exits = "invented-exits"
    layers.places = "invented-places"
    layers.urban_areas = "invented-urban-areas"
    """
FINE = 'allocator = "suitability"\narcseconds = { suitability = 3, allocation = 3, output = 3 }\n'


def cells(demo, year=2050):
    return mosaic(demo, "grid", "demo-cohort", year)[0]


def worst_county(demo):
    return demo.value("""
        SELECT max(abs(coalesce(cells, 0) / p.population - 1)) FROM report.county_population AS p
        LEFT JOIN (SELECT run_id, fips, year, sum((st_summarystats(rast)).sum) AS cells
            FROM popdb.county_tile JOIN report.allocation USING (allocation_id) GROUP BY 1, 2, 3
        ) AS c USING (run_id, fips, year) WHERE scenario = 'demo-cohort' AND year = 2050""")


def polygon(path, shape, **fields):
    values = [np.array([value]) for value in fields.values()]
    shapes = shapely.to_wkb(np.array([shape]))
    pyogrio.raw.write(
        str(path), shapes, values, list(fields), geometry_type="Polygon", crs="EPSG:4326"
    )


def raster(path, people, west=-140.0):
    place = {"crs": "EPSG:4326", "transform": Affine(0.05, 0, west + 0.1, 0, -0.05, 35.4)}
    counts = np.full((8, 12), people, np.float32)
    counts[0] = 9e9
    with rasterio.open(path, "w", "GTiff", 12, 8, 1, dtype="float32", nodata=9e9, **place) as file:
        file.write(counts, 1)


def test_the_demo_uses_all_nine_variables(demo):
    found = demo.value("SELECT diagnostics FROM report.allocation WHERE scenario = 'demo-cohort'")

    assert (len(found["variables"]), found["variables_dropped"]) == (9, {})
    assert worst_county(demo) < 1e-6


def test_no_growth_falls_on_masked_land_and_a_county_with_none_free_says_so(
    demo, allocate, tmp_path
):
    shape = demo.value("SELECT st_asbinary(geom) FROM popdb.county WHERE fips = '99015'")
    polygon(tmp_path / "zone.gpkg", shapely.from_wkb(shape).buffer(0.01))

    result = allocate(FINE + LAYERS + 'layers.exclude = "invented-zone"')

    growth = cells(demo) - cells(demo, 2020)
    level, _ = mosaic(demo, "suitability", "demo-cohort")
    query = "SELECT fips, change FROM report.county_allocation WHERE fallback = 'no free land'"
    ((fips, change),) = demo.rows(query)
    assert (fips, result["diagnostics"]["counties_by_fallback"]["no free land"]) == ("99015", 1)
    assert growth[level == 0].clip(0).sum() == pytest.approx(change, rel=1e-5)
    assert cells(demo).min() >= 0
    assert worst_county(demo) < 1e-6


@pytest.mark.parametrize("allocator", ["pro-rata", "suitability"])
def test_counties_smaller_than_a_cell_keep_their_people(demo, allocate, allocator):
    result = allocate(
        f"allocator = '{allocator}'\narcseconds = {{ allocation = 900, output = 900 }}"
    )

    assert result["diagnostics"]["counties_by_fallback"]["no cell"] >= 12
    assert worst_county(demo) < 1e-6


def test_a_lever_or_a_year_reuses_suitability_and_keeps_the_earlier_grid(demo, allocate):
    first = allocate(FINE + "layers.roads = 'invented-roads'")
    surfaces = demo.value("SELECT count(*) FROM popdb.surface")

    second = allocate(FINE + "layers.roads = 'invented-roads'\ninfill_share = 1", years=[2040])

    assert first["diagnostics"]["variables_dropped"]["slope"] == "no elevation layer"
    assert demo.value("SELECT count(*) FROM popdb.surface") == surfaces
    scope = "WHERE scenario = 'demo-cohort'"
    assert demo.value(f"SELECT max(sprawl) FROM report.county_allocation {scope}") == 0
    assert demo.column(f"SELECT DISTINCT allocation_id FROM report.grid {scope}") == [
        second["allocation_id"]
    ]
    assert first["allocation_id"] in demo.column("SELECT allocation_id FROM history.grid")


@pytest.mark.parametrize("grid", ["", "baseline.census = 'invented-CenPop2020_Mean_BG'"])
def test_a_year_that_is_added_later_gives_the_same_as_from_the_start(demo, allocate, grid):
    whole, fewer, added = (
        allocate(grid, "--workers", 1, years=years)
        for years in ([2030, 2050], [2050], [2030, 2050])
    )

    assert whole["allocation_id"] < fewer["allocation_id"] < added["allocation_id"]
    assert added["diagnostics"] == whole["diagnostics"] | {"kept_from": fewer["allocation_id"]}
    for table in ("allocation_area", "county_allocation", "county_tile", "grid_overview"):
        query = f"""SELECT md5((to_jsonb(t) - 'allocation_id' - 'tile_id')::text)
                    FROM popdb.{table} AS t WHERE allocation_id = %s ORDER BY 1"""
        first, last = (demo.column(query, each["allocation_id"]) for each in (whole, added))
        assert first == last != [], table


def test_the_size_of_squares_leaves_no_seam(demo, allocate, monkeypatch):
    allocate(FINE + LAYERS)
    in_large_squares = cells(demo)[:720, :960]
    monkeypatch.setattr(study_area, "SQUARE_CELLS", 200)

    allocate(FINE + LAYERS, "--workers", 1, years=[2050])

    moved = np.abs(cells(demo)[:720, :960] - in_large_squares).sum() / 2
    assert moved < 1e-3 * in_large_squares.sum()


def test_a_residential_raster_is_scaled_and_an_ambient_one_is_kept(demo, allocate, tmp_path):
    raster(tmp_path / "day.tif", 30_000)
    raster(tmp_path / "night.tif", 10_000)
    totals = demo.column("""SELECT population FROM report.national_population
        WHERE scenario = 'demo-cohort' AND year IN (2020, 2050) ORDER BY year""")

    allocate("baseline.raster = 'invented-night'")
    assert cells(demo, 2020).sum(dtype=float) == pytest.approx(totals[0], rel=1e-6)
    allocate("baseline = { day = 'invented-day', night = 'invented-night' }")

    ambient = 20_000 * 7 * 12
    assert cells(demo, 2020).sum(dtype=float) == pytest.approx(ambient, rel=1e-6)
    assert cells(demo).sum(dtype=float) == pytest.approx(ambient + np.diff(totals)[0], rel=0.01)


def test_a_census_polygon_is_guided_by_land_cover(demo, allocate, tmp_path, demo_files):
    polygon(tmp_path / "tract.gpkg", shapely.box(-140, 34.9, -139.2, 35.5), pop=1e6)

    allocate(FINE + LAYERS + "baseline.census = 'invented-tract'")

    with rasterio.open(demo_files / "invented-land-cover-2020.tif") as file:
        cover = file.read(1)
    people = cells(demo, 2020)[:720, :960]
    assert (
        people[cover == 23].mean()
        > 20 * people[cover == 41].mean()
        > 100 * people[cover == 11].mean()
    )


def test_a_layer_that_misses_the_study_area_or_its_legend_is_refused(allocate, tmp_path):
    raster(tmp_path / "far.tif", 41, west=10)
    raster(tmp_path / "other.tif", 7)

    def refusal(layer):
        return allocate(f"allocator = 'suitability'\nlayers.{layer}", refused=True)

    assert "'invented-far' misses the study area" in refusal("elevation = 'invented-far'")
    assert "class codes that its legend lacks" in refusal("land_cover = 'invented-other'")
    assert "Did you mean 'invented-roads'" in refusal("roads = 'invented-raods'")


def test_an_interrupted_job_shows_nothing_and_resumes(demo, allocate, monkeypatch):
    before, filled, fill = demo.rows("SELECT tile_id FROM history.grid"), [], build.fill

    def fail_on_the_third(*arguments):
        filled.append(arguments[-1])
        if len(filled) == 3:
            raise KeyboardInterrupt
        return fill(*arguments)

    monkeypatch.setattr(build, "fill", fail_on_the_third)
    with pytest.raises(AssertionError, match="Interrupted"):
        allocate(FINE)
    assert sorted(demo.rows("SELECT tile_id FROM history.grid")) == sorted(before)

    allocate(FINE)

    assert len(filled) == len(set(filled)) + 1
    assert worst_county(demo) < 1e-6


def kill_midway(demo, victim):
    """Kill a worker once it has scored some squares."""
    scored = "SELECT count(*) FROM popdb.surface_step WHERE stage = 'scoring suitability'"
    before = demo.value(scored)

    def watch():
        deadline = time.monotonic() + 120
        while demo.value(scored) < before + 3 and time.monotonic() < deadline:
            time.sleep(0.02)
        os.kill(victim(), signal.SIGKILL)

    thread = threading.Thread(target=watch)
    thread.start()
    return thread


def test_any_workers_give_the_same_cells_even_if_one_is_killed(demo, allocate, monkeypatch):
    from distributed import LocalCluster

    monkeypatch.setattr(study_area, "SQUARE_CELLS", 100)

    def afresh(*flags, victim=None):
        demo.rows(
            """SET popdb.deleting = on; DELETE FROM popdb.allocation; DELETE FROM popdb.surface"""
        )
        killer = victim and kill_midway(demo, victim)
        allocate(FINE.replace("= 3", "= 6") + LAYERS, *flags)
        if killer:
            killer.join()
        areas = "SELECT area_id, population, ages FROM popdb.allocation_area ORDER BY 1"
        return cells(demo).tobytes(), demo.rows(areas)

    alone = afresh("--workers", 1)
    assert afresh("--workers", 2, victim=lambda: multiprocessing.active_children()[0].pid) == alone
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as dask:
        flags = ("--scheduler", dask.scheduler_address)
        assert afresh(*flags, victim=lambda: dask.workers[0].pid) == alone


def test_ages_within_a_polygon_follow_the_counties_shares(demo):
    within = """SELECT report.population_within(
        st_makeenvelope(-141, 34, -138, 37, 4326), 'demo-cohort', 2050, %s, %s)"""
    by_age = dict(
        demo.rows(
            "SELECT age_from, sum(population) FROM report.county_age_sex "
            f"WHERE {PUBLISHED} GROUP BY 1"
        )
    )
    school = demo.value(
        f"""SELECT sum(population) FROM report.county_single_age
            WHERE {PUBLISHED} AND age BETWEEN 5 AND 17"""
    )

    assert demo.value(within, 70, None) == pytest.approx(sum(by_age[a] for a in (70, 75, 80, 85)))
    assert demo.value(within, 5, 17) == pytest.approx(school)
    with pytest.raises(psycopg.errors.RaiseException, match="open group"):
        demo.value(within, 90, None)


def test_gdal_opens_the_grid_through_its_postgis_driver(demo, tmp_path):
    parts = psycopg.conninfo.conninfo_to_dict(demo.url)
    login = " ".join(f"{key}={value}" for key, value in parts.items())
    run_id = demo.value(f"SELECT run_id FROM report.national_population WHERE {PUBLISHED}")
    rows = f"where='year=2050 AND run_id={run_id}'"
    source = f"PG:{login} schema=report table=grid column=rast mode=2 {rows}"

    subprocess.run(["gdal_translate", "-q", source, tmp_path / "grid.tif"], check=True)

    with rasterio.open(tmp_path / "grid.tif") as file:
        assert file.crs.to_epsg() == 4326
        assert (file.read(1) == cells(demo)).all()
