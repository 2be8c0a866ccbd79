"""Bring the grid of one scenario's run up to date."""

from dataclasses import dataclass
from typing import Any

from popdb.config.grid import Grid
from popdb.config.scenario import Scenario
from popdb.errors import InputError, MissingInputError, some
from popdb.fingerprint import fingerprint
from popdb.jobs import project
from popdb.jobs.load import Request, load_within
from popdb.jobs.selection import Library
from popdb.jobs.workers import Workers
from popdb.progress import log
from popdb.sources.directions import lacking
from popdb.sources.preference import Slice
from popdb.store import allocations, runs
from popdb.store.database import Connection, Database, Row

# Raise it when the same settings and layers would give other cells.
_VERSION = 1


@dataclass(frozen=True)
class Layers:
    """The datasets behind a grid."""

    by_role: dict[str, list[Row]]
    centres: list[Slice]

    def dataset_ids(self) -> dict[str, list[int]]:
        return {role: sorted({d["dataset_id"] for d in own}) for role, own in self.by_role.items()}

    def digests(self, *roles: str) -> dict[str, list[str]]:
        wanted = roles or self.by_role
        return {role: [d["fingerprint"] for d in self.by_role.get(role, ())] for role in wanted}

    def dated_after(self, year: int) -> list[str]:
        used = (dataset for own in self.by_role.values() for dataset in own)
        return sorted({d["name"] for d in used if (d["vintage"] or 0) > year})


@dataclass(frozen=True)
class GridPlan:
    grid: Grid
    layers: Layers
    fingerprint: str
    # The run's newest allocation, if it was made from just these settings and layers.
    current: Row | None
    reason: str


def plan(connection: Connection, library: Library, scenario: Scenario, run: Row | None) -> GridPlan:
    assert scenario.grid
    grid = scenario.grid
    if not any(each["kind"] == "county_boundaries" for each in library.datasets):
        raise MissingInputError(lacking("boundaries"))
    centres = _centres(library, scenario.base_year)
    layers = Layers({"baseline": [library.by_id[each.dataset_id] for each in centres]}, centres)
    settings = grid.model_dump(mode="json")
    digest = fingerprint(_VERSION, settings, layers.digests())
    earlier = allocations.of_run(connection, run["run_id"]) if run else []
    newest = next((each for each in reversed(earlier) if each["status"] == "finished"), None)
    if newest is None:
        return GridPlan(grid, layers, digest, None, "it has no grid yet")
    if newest["fingerprint"] == digest:
        return GridPlan(grid, layers, digest, newest, "nothing changed")
    changed = project.changed_settings(newest["config"], settings)
    reason = f"grid settings changed ({some(changed)})" if changed else "grid layers changed"
    return GridPlan(grid, layers, digest, None, reason)


def _centres(library: Library, year: int) -> list[Slice]:
    """The block groups of the last census up to `year`, or else of the first one after it."""
    slices = library.preferred("block_group")
    if not slices:
        raise MissingInputError(lacking("block_group", "for its grid"))
    census = min({each.year_to for each in slices}, key=lambda y: (y > year, abs(y - year)))
    return [each for each in slices if each.year_to == census]


def make_grid(database: Database, run: Row, planned: GridPlan, workers: Workers) -> Row:
    from popdb.jobs.gridding import allocation  # GDAL and scipy, which an idle sync never needs

    log.info("Allocating %s: %s", run["scenario"], planned.reason)
    try:
        return allocation.build(database, run, planned, workers)
    finally:
        workers.close()


def allocate(
    database: Database,
    name: str,
    scenario: Scenario,
    requests: list[Request],
    invented: bool = False,
    workers: Workers | None = None,
) -> dict[str, Any]:
    """Grid the scenario's published run, and publish that grid."""
    with project.about(name), database.writing():
        if scenario.grid is None:
            raise InputError("It has no grid. Add one, as in grid = { years = [2030, 2050] }.")
        with database.transaction() as connection:
            run = _published_run(connection, name, scenario)
            load_within(connection, requests)
            as_run = scenario.model_copy(update={"base_year": run["base_year"]})
            planned = plan(connection, Library(connection, invented), as_run, run)
        allocation = planned.current or make_grid(database, run, planned, workers or Workers())
        with database.transaction() as connection:
            allocations.publish(connection, allocation)
    return (
        {key: run[key] for key in ("scenario", "version", "run_id")}
        | {key: allocation[key] for key in ("allocation_id", "allocator", "diagnostics")}
        | {"years": list(scenario.grid.years), "is_new": planned.current is None}
    )


def _published_run(connection: Connection, name: str, scenario: Scenario) -> Row:
    assert scenario.grid
    stored = runs.of_scenario(connection, name)
    if not stored:
        raise InputError("It has no run to grid. Run `popdb project` first.")
    run = next((each for each in stored if each["is_published"]), stored[-1])
    if lacking_years := set(scenario.grid.years) - set(runs.years(connection, run["run_id"])):
        raise InputError(f"Its run has no year {min(lacking_years)}. Run `popdb project` again.")
    return run
