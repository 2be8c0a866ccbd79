"""Make a run's grid, and check its sums before any of it shows."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from popdb.allocation import area_stages, census, misplaced, notices
from popdb.allocation.allocated import BLOCKS, Allocated, read_totals
from popdb.allocation.allocators import Allocator, allocator_for
from popdb.allocation.areas import scores
from popdb.allocation.filling import Filling, OnBlocks, Speck, fill
from popdb.allocation.plan import GridPlan, settings_of
from popdb.allocation.study_area import Step, StudyArea
from popdb.allocation.workers import Workers
from popdb.arrays import Array, between, ratio
from popdb.config.grid import Layers
from popdb.errors import PopdbError
from popdb.grid.block_growth import Growth
from popdb.grid.infill import Allotment
from popdb.grid.squares import Square
from popdb.progress import log
from popdb.store import allocations, areas, lifecycle, surfaces, taking_over
from popdb.store.database import Database, Row
from popdb.version import __version__

_FIGURES = ["infill", "sprawl", "infill_share", "urban_density", "newly_settled_km2", "fallback"]


def build(database: Database, run: Row, plan: GridPlan, workers: Workers) -> Row:
    earlier = None if plan.grid.score else plan.earlier
    kept = sorted(set(plan.grid.years) & set(earlier["config"]["years"])) if earlier else []
    years = sorted(set(plan.grid.years) - set(kept))
    with database.transaction() as connection:
        fips, totals = read_totals(connection, run)
        own_layers = [
            areas.polygons(connection, each) for each in plan.inputs.layers.get("areas", ())
        ]
    study_area = StudyArea(database, workers, run, plan.grid, plan.inputs, fips, totals)
    study_area.check_layers()
    layer_areas = area_stages.checked(study_area, own_layers)
    groups = census.block_groups(study_area, "centres", "blocks")
    allocator = allocator_for(study_area, groups)
    start, targets = _start_and_targets(
        study_area, allocator, totals.people[:, 0], totals.at(years)
    )
    allotted = {
        number: [
            allocator.allot(number, start[number - 1], target, year)
            for year, target in zip(years, targets[number - 1], strict=True)
        ]
        for number in allocator.classes
    }
    about = {
        "run_id": run["run_id"],
        "allocator": plan.grid.allocator,
        "code_version": __version__,
        "config": settings_of(plan.grid, plan.inputs),
        "fingerprint": plan.fingerprint,
    }
    ids = [surface["surface_id"] for surface in allocator.surfaces]
    summary = _summary(study_area, years, start, targets, allotted)
    with database.transaction() as connection:
        work = surfaces.open_allocation(connection, about, plan.inputs.dataset_ids(), ids)
        if earlier:
            taking_over.copy(connection, work, earlier["allocation_id"], kept)
            summaries = [summary, taking_over.summary(connection, earlier["allocation_id"], kept)]
            summary = pd.concat([each for each in summaries if len(each)], ignore_index=True)
    allocated = area_stages.allocated_on(study_area, work, groups)
    growth = area_stages.grow_blocks(study_area, work, allocated, allocator, groups)
    steps = partial(_filling, study_area, allocated, allocator, allotted, growth, targets, years)
    by_square = study_area.stage(work, "filling the grid", steps)
    diagnostics = _diagnostics(study_area, allocator, summary) | {"knots": totals.knots.tolist()}
    if earlier:
        diagnostics["kept_from"] = earlier["allocation_id"]
    if plan.grid.score:
        diagnostics["score"] = misplaced.score(study_area, by_square)
    by_state = [] if plan.grid.score else area_stages.sum_census_areas(study_area, work, allocated)
    if area_scores := scores.scored(by_state, plan.grid.allocator):
        diagnostics["area_scores"] = area_scores
    with database.transaction() as connection:
        lifecycle.analyze(connection)
        found = summary.merge(surfaces.county_sums(connection, work.id), "left", ["year", "fips"])
        if not np.allclose(found["cells"].fillna(0), found["population"], rtol=2e-7, atol=1e-7):
            raise PopdbError("The grid failed its own check: cells do not add up to their county.")
        surfaces.write_summary(connection, work.id, summary)
        diagnostics["warnings"] = [
            *notices.empty_baseline(study_area, allocator),
            *notices.coarse_baseline(allocated, plan.inputs),
            *notices.unplaced_cities(connection, plan.inputs, by_state),
            *area_stages.sum_own_layers(connection, study_area, allocated, layer_areas),
        ]
        work.finish(connection, diagnostics)
        return allocations.of_run(connection, run["run_id"])[-1]


def _filling(
    study_area: StudyArea,
    allocated: Allocated,
    allocator: Allocator,
    allotted: dict[int, list[Allotment]],
    growth: dict[int, Growth],
    targets: Array,
    years: list[int],
    square: Square,
) -> Step:
    totals, counties, on_blocks, specks = study_area.totals, {}, [], []
    places = study_area.counties[["longitude", "latitude"]].to_numpy(float)
    for number in study_area.numbers(square).tolist():
        index, fips = number - 1, study_area.fips[number - 1]
        if allocated.basis[index] == BLOCKS:
            from_knots = between(totals.knots, years) * targets[index]
            on_blocks.append(OnBlocks(fips, study_area.shapes[index], from_knots))
            if number in growth:
                weights = ratio(from_knots.T, totals.at(totals.knots)[index])
                counties[number] = fips, [growth[number].on_new_land(each) for each in weights]
        elif number in allotted:
            counties[number] = fips, [each.shares for each in allotted[number]]
        elif all(0 <= cell < square.cells for cell in square.window.cell_of(*places[index])):
            specks.append(Speck(fips, places[index], targets[index]))
    ids = allocated.allocation_id, allocator.surfaces[0]["surface_id"], allocator.classes_id
    zones = study_area.inputs.one("zones")
    return partial(fill, Filling(*ids, study_area.grid, counties, on_blocks, specks, zones, years))


def _start_and_targets(
    study_area: StudyArea, allocator: Allocator, base: Array, projected: Array
) -> tuple[Array, Array]:
    """An ambient baseline keeps its own people, and takes only each county's change."""
    start = base.copy()
    if study_area.grid.baseline.is_ambient:
        for number, classes in allocator.classes.items():
            start[number - 1] = classes.people.sum()
        return start, np.maximum(projected + (start - base)[:, None], 0)
    return start, projected


def _summary(
    study_area: StudyArea,
    years: list[int],
    start: Array,
    targets: Array,
    allotted: dict[int, list[Allotment]],
) -> pd.DataFrame:
    rows = [
        {"year": year, "fips": fips, "population": target, "change": target - start[index]}
        | (allotted[index + 1][step].figures if index + 1 in allotted else {"fallback": "no cell"})
        for index, fips in enumerate(study_area.fips)
        for step, (year, target) in enumerate(zip(years, targets[index], strict=True))
    ]
    return pd.DataFrame(rows, columns=["year", "fips", "population", "change", *_FIGURES])


def _diagnostics(
    study_area: StudyArea, allocator: Allocator, summary: pd.DataFrame
) -> dict[str, Any]:
    found = {name: value for s in allocator.surfaces for name, value in s["diagnostics"].items()}
    # A grid that names no layers leaves out no variable by mistake.
    if (dropped := found.get("variables_dropped")) and study_area.grid.layers != Layers():
        log.info("Variables left out: %s", ", ".join(f"{k} ({why})" for k, why in dropped.items()))
    is_empty = [classes.people.sum() == 0 for classes in allocator.classes.values()]
    return found | {
        "counties_by_fallback": summary.groupby("fallback")["fips"].nunique().to_dict(),
        "counties_with_an_empty_baseline": int(sum(is_empty)),
        "counties_emptied": int(summary["fips"][summary["population"] == 0].nunique()),
        "layers_dated_after_the_base_year": study_area.inputs.dated_after(
            study_area.run["base_year"]
        ),
    }
