"""The study area of a grid, and the running of one stage over its blocks."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import ThreadpoolController

from popdb.arrays import Array
from popdb.config.grid import Grid
from popdb.errors import InputError, some
from popdb.fingerprint import fingerprint
from popdb.grid.blocks import Block, blocks_over
from popdb.jobs.workers import Workers
from popdb.store import counties, surfaces
from popdb.store.database import Connection, Database, Row
from popdb.store.surfaces import Sums, Work

# Allocation cells along a block's side. This bounds a task's memory.
BLOCK_CELLS = 600
_FINEST_CELLS = 1800
Step = Callable[[Connection, Block], Sums]


@dataclass
class Study:
    database: Database
    workers: Workers
    run: Row
    grid: Grid
    # The run's counties in order. A cell holds its county's position plus 1, or 0 for none.
    fips: list[str]

    @cached_property
    def counties(self) -> pd.DataFrame:
        with self.database.transaction() as connection:
            everywhere = counties.read(connection, self.run["county_set_id"], shapes=True)
        frame = everywhere.set_index("fips").loc[self.fips]
        if frame["geom"].isna().any():
            raise InputError(
                f"No loaded boundary file has county {some(frame.index[frame['geom'].isna()])}. "
                "Load boundaries that do, and project it again."
            )
        return frame

    @property
    def shapes(self) -> Array:
        return self.counties["geom"].to_numpy()

    @cached_property
    def blocks(self) -> dict[Block, Array]:
        """Each block, with the positions of the counties that touch it."""
        size = self.grid.arcseconds
        per_output = size.output // size.allocation
        cells = -(-BLOCK_CELLS // per_output) * per_output
        return blocks_over(self.shapes, size.allocation, cells)

    def fingerprint(self, *more: Any) -> str:
        size = self.grid.arcseconds
        return fingerprint(
            self.run["county_set_id"], self.fips, size.allocation, size.output, BLOCK_CELLS, more
        )

    def surface(self, kind: str, digest: str, build: Callable[[Work], dict[str, Any]]) -> Row:
        """The stored surface with this fingerprint, built or completed first if need be."""
        with self.database.transaction() as connection:
            surface = surfaces.open_surface(connection, kind, digest)
        if surface["status"] != "finished":
            work = Work("surface", surface["surface_id"])
            surface["diagnostics"] = build(work)
            with self.database.transaction() as connection:
                work.finish(connection, surface["diagnostics"])
        return surface

    def stage(self, work: Work, name: str, step_for: Callable[[Block], Step]) -> list[Sums]:
        """Do a step for each block that lacks it, and give the sums of them all."""
        with self.database.transaction() as connection:
            done = work.done(connection, name)
        tasks = [
            partial(_do_step, self.database, work, name, block, step_for(block))
            for block in self.blocks
            if (block.row, block.column) not in done
        ]
        self.workers.run(tasks, name.capitalize())
        return self.sums(work, name)

    def sums(self, work: Work, name: str) -> list[Sums]:
        with self.database.transaction() as connection:
            return work.sums(connection, name)

    def numbers(self, block: Block) -> Array:
        return self.blocks[block] + 1

    def smallest_last(self, block: Block) -> Array:
        """Positions of a block's counties, so that a small one inside another keeps its cells."""
        touching = self.blocks[block]
        area = self.counties["land_area_km2"].to_numpy()[touching]
        is_shared = ~self.counties["has_own_shape"].to_numpy()[touching]
        return touching[np.argsort(np.where(is_shared, area - 1e9, -area), kind="stable")]


@cache
def _threads() -> ThreadpoolController:
    return ThreadpoolController()


def _do_step(database: Database, work: Work, name: str, block: Block, step: Step) -> None:
    """A worker's whole task: its tiles and the record that it is done commit together."""
    with _threads().limit(limits=1), database.transaction() as connection:
        if work.claim(connection, name, block):
            work.record(connection, name, block, step(connection, block))
