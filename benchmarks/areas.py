"""Ten times the areas on the same land."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.grids import in_proportion
from benchmarks.harness import Cost, Line, Scratch
from benchmarks.invented_nation import COUNTIES, write_nation


def more_areas(cluster: Scratch, folder: Path) -> Iterator[Line]:
    few, many = (_costs(cluster.new(), folder / f"areas-{n}", n * COUNTIES) for n in (1, 10))
    for work in few:
        label = f"{work}, {10 * COUNTIES:,} areas against {COUNTIES:,}"
        yield in_proportion(label, few[work], many[work])


def _costs(scratch: Scratch, folder: Path, counties: int) -> dict[str, Cost]:
    config = write_nation(folder, counties)
    scratch.popdb("db", "upgrade")
    return {
        "Load": scratch.load_invented(folder),
        "`cohort-component`": scratch.popdb("project", "cohort-ssp2", "--config", config),
        "`ensemble`": scratch.popdb("project", "ssp2", "--config", config),
        "Grid at 30″": scratch.popdb("allocate", "ssp2", "--config", config),
    }
