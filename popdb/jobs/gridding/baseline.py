"""The baseline surface. Its tiles have two bands: each cell's county, and its people."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import shapely

from popdb.arrays import Array, ratio
from popdb.geography.changes import CHANGED_CODES
from popdb.geography.crosswalk import crosswalk
from popdb.grid import points as kernels
from popdb.grid.blocks import Block, county_cells, extents
from popdb.grid.points import Points
from popdb.grid.shares import tally
from popdb.jobs.allocate import Layers
from popdb.jobs.gridding.study import Step, Study
from popdb.sources.preference import Slice
from popdb.store import counties, observations, surfaces
from popdb.store.database import Connection, Row
from popdb.store.surfaces import Sums, Work

_VERSION = 1
STAGE = "spreading the baseline"


def baseline_surface(study: Study, layers: Layers) -> Row:
    digest = study.fingerprint(
        "baseline", _VERSION, study.grid.baseline.model_dump(), layers.digests("baseline")
    )
    return study.surface("baseline", digest, partial(_build, study, layers))


def _build(study: Study, layers: Layers, work: Work) -> dict[str, Any]:
    points, moved = census_points(study, layers.centres)
    degrees = study.grid.arcseconds.allocation / 3600
    tree = shapely.STRtree(points.boxes(degrees))
    near = {b: np.sort(tree.query(shapely.box(*b.window.bounds))) for b in study.blocks}

    def step(task: Any, given: Points, block: Block) -> Step:
        order = study.smallest_last(block)
        shapes = shapely.clip_by_rect(study.shapes[order], *block.window.padded(2, 2).bounds)
        return partial(task, shapes, order + 1, given[near[block]])

    surveyed = study.stage(work, "measuring the baseline", partial(step, _measure, points))
    room = np.zeros(len(points.people))
    for block, sums in zip(study.blocks, surveyed, strict=True):
        room[near[block]] += sums["room"]
    scaled = replace(points, people=ratio(points.people, room))
    study.stage(work, STAGE, partial(step, partial(_spread, work.id), scaled))
    return {
        "baseline_points_moved_into_their_county": moved,
        "baseline_points_with_no_cell": int((room == 0).sum()),
    }


def census_points(study: Study, centres: list[Slice]) -> tuple[Points, int]:
    """Block-group centres on the run's counties, and how many lay outside their polygon."""
    with study.database.transaction() as connection:
        rows = observations.of_slices(connection, centres, "o.fips, o.block_group, " + _PLACE)
        all_fips = list(counties.read(connection, study.run["county_set_id"])["fips"])
    rows = rows[rows["population"] > 0]
    county = _county_numbers(study, rows, centres[0].year_to, all_fips)
    longitude, latitude = rows["longitude"].to_numpy(), rows["latitude"].to_numpy()
    degrees = study.grid.arcseconds.allocation / 3600
    width = kernels.kernel_widths(longitude, latitude, study.grid.baseline.spread, degrees)
    points = Points(longitude, latitude, county, width, rows["population"].to_numpy())[county > 0]
    longitude, latitude, moved = kernels.moved_inside(
        points.longitude, points.latitude, points.county, study.shapes
    )
    return replace(points, longitude=longitude, latitude=latitude), moved


_PLACE = "o.population, o.longitude, o.latitude"


def _county_numbers(study: Study, rows: pd.DataFrame, year: int, all_fips: list[str]) -> Array:
    """By the point's own code. Where that county was split, by the nearest successor."""
    position = pd.Index(study.fips)
    county = position.get_indexer(pd.Index(rows["fips"])) + 1
    codes = sorted(set(rows["fips"].unique()) & CHANGED_CODES)
    links = crosswalk(codes, year, all_fips, study.run["base_year"])
    for source, code in enumerate(codes):
        heirs = position.get_indexer(
            pd.Index(np.array(all_fips)[links.target[links.source == source]])
        )
        own = (rows["fips"] == code).to_numpy()
        if (heirs < 0).all():
            county[own] = 0
            continue
        known = heirs[heirs >= 0]
        places = shapely.points(rows["longitude"][own], rows["latitude"][own])
        distance = shapely.distance(study.shapes[known][:, None], np.asarray(places)[None])
        # With an heir outside the region, points beyond the region's own are that heir's.
        is_elsewhere = (heirs < 0).any() & (distance.min(axis=0) > 0)
        county[own] = np.where(is_elsewhere, 0, known[distance.argmin(axis=0)] + 1)
    return county


def _by_county(
    shapes: Array, numbers: Array, points: Points, block: Block
) -> tuple[Array, list[Any]]:
    county = county_cells(block.window, shapes, numbers)
    parts = []
    for number, extent in extents(county).items():
        own = np.flatnonzero(points.county == number)
        window = block.window.part(*extent)
        if len(own):
            parts.append((own, extent, window, (county[extent] == number) * window.cell_area_km2))
    return county, parts


def _measure(shapes: Array, numbers: Array, points: Points, _: Connection, block: Block) -> Sums:
    room = np.zeros(len(points.people))
    for own, _extent, window, cells in _by_county(shapes, numbers, points, block)[1]:
        room[own] = kernels.kernel_sums(points[own], window, cells)
    return {"room": room}


def _spread(
    surface_id: int,
    shapes: Array,
    numbers: Array,
    points: Points,
    connection: Connection,
    block: Block,
) -> Sums:
    county, parts = _by_county(shapes, numbers, points, block)
    people = np.zeros(county.shape, np.float32)
    for own, extent, window, cells in parts:
        people[extent] += kernels.spread(points[own], window, cells)
    surfaces.write_surface(connection, surface_id, block, [county, people])
    return tally(county, np.zeros_like(county), people, block.window.cell_area_km2)
