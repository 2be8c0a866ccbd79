"""Fill the cells of each year from the surfaces, and check the sums before anything shows."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from popdb import __version__
from popdb.errors import PopdbError
from popdb.grid import shares
from popdb.grid.blocks import Block, extents
from popdb.grid.lattice import sum_cells
from popdb.jobs.allocate import GridPlan
from popdb.jobs.gridding import baseline
from popdb.jobs.gridding.study import Step, Study
from popdb.jobs.workers import Workers
from popdb.store import allocations, catalogue, results, surfaces
from popdb.store.database import Connection, Database, Row
from popdb.store.surfaces import Sums, Work

_TOLERANCE = 1e-7


@dataclass(frozen=True)
class Filling:
    """What one block needs."""

    allocation_id: int
    baseline_id: int
    output_arcseconds: int
    years: list[int]
    # By county number: its code, and its shares in each year.
    counties: dict[int, tuple[str, list[shares.Shares]]]
    # Counties with no cell of their own: code, longitude, latitude, and people in each year.
    specks: list[tuple[str, float, float, list[float]]]


def build(database: Database, run: Row, plan: GridPlan, workers: Workers) -> Row:
    years = sorted(set(plan.grid.years))
    with database.transaction() as connection:
        rows = results.read(connection, run["run_id"])
    people = rows.pivot(index="fips", columns="year", values="population")
    study = Study(database, workers, run, plan.grid, list(people.index))
    surface = baseline.baseline_surface(study, plan.layers)
    classes = shares.classes_by_county(
        study.sums(Work("surface", surface["surface_id"]), baseline.STAGE)
    )
    targets = people[years].to_numpy()
    shared = {
        number: [shares.pro_rata(own, target) for target in targets[number - 1]]
        for number, own in classes.items()
    }
    about = {
        "run_id": run["run_id"],
        "allocator": plan.grid.allocator,
        "code_version": __version__,
        "config": plan.grid.model_dump(mode="json"),
        "fingerprint": plan.fingerprint,
    }
    with database.transaction() as connection:
        work = surfaces.open_allocation(
            connection, about, plan.layers.dataset_ids(), [surface["surface_id"]]
        )
    places = study.counties[["longitude", "latitude"]].to_numpy()

    def step_for(block: Block) -> Step:
        numbers = study.numbers(block).tolist()
        row, column = block.window.cell_of(*places[study.blocks[block]].T)
        is_here = (np.minimum(row, column) >= 0) & (np.maximum(row, column) < block.cells)
        filling = Filling(
            work.id,
            surface["surface_id"],
            plan.grid.arcseconds.output,
            years,
            {n: (study.fips[n - 1], shared[n]) for n in numbers if n in shared},
            [
                (study.fips[n - 1], places[n - 1, 0], places[n - 1, 1], list(targets[n - 1]))
                for n, here in zip(numbers, is_here, strict=True)
                if here and n not in shared
            ],
        )
        return partial(_fill, filling)

    study.stage(work, "filling the grid", step_for)
    diagnostics = surface["diagnostics"] | {
        "counties_smaller_than_a_cell": len(study.fips) - len(classes),
        "counties_with_an_empty_baseline": sum(int(c.people.sum() == 0) for c in classes.values()),
        "layers_dated_after_the_base_year": plan.layers.dated_after(run["base_year"]),
    }
    with database.transaction() as connection:
        catalogue.analyze(connection)
        if not surfaces.worst_county_error(connection, work.id, years) <= _TOLERANCE:
            raise PopdbError("The grid failed its own check: cells do not add up to their county.")
        work.finish(connection, diagnostics)
        return allocations.of_run(connection, run["run_id"])[-1]


def _fill(filling: Filling, connection: Connection, block: Block) -> Sums:
    bands = surfaces.read_surface(connection, filling.baseline_id, block)
    assert bands
    county, people = bands
    codes = np.zeros_like(county)
    output = block.window.at(filling.output_arcseconds)
    factor = filling.output_arcseconds // block.arcseconds
    found = extents(county, factor)
    for index, year in enumerate(filling.years):
        parts = []
        for number, extent in found.items():
            fips, own_shares = filling.counties[number]
            window = block.window.part(*extent)
            cells = own_shares[index].fill(codes[extent], people[extent], window.cell_area_km2)
            cells = sum_cells(cells * (county[extent] == number), factor)
            parts.append((fips, window.at(output.arcseconds), cells))
        for fips, longitude, latitude, targets in filling.specks:
            row, column = (int(n) for n in output.cell_of(np.array(longitude), np.array(latitude)))
            window = output.part(slice(row, row + 1), slice(column, column + 1))
            parts.append((fips, window, np.full((1, 1), targets[index])))
        whole = np.zeros(output.shape)
        for _, part, cells in parts:
            top, left = part.row - output.row, part.column - output.column
            whole[top : top + part.height, left : left + part.width] += cells
        if not (np.isfinite(whole) & (whole >= 0)).all():
            raise PopdbError("The grid failed its own check: a cell is below 0 or NaN.")
        surfaces.write_grid(connection, filling.allocation_id, year, block, (output, whole), parts)
    return {}
