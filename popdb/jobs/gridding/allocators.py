"""The allocators: each builds its surfaces, and says how to share out one county's people."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

from popdb.arrays import Array
from popdb.grid.infill import Allotment, infill_and_sprawl
from popdb.grid.shares import Classes, classes_by_county, pro_rata
from popdb.jobs.gridding import baseline, suitability
from popdb.jobs.gridding.residents import residents_of
from popdb.jobs.gridding.study import Study
from popdb.jobs.gridding.urban import urban_of, urban_table
from popdb.store.database import Row
from popdb.store.surfaces import Work


@dataclass(frozen=True)
class Allocator:
    # The baseline first, and last the surface whose bands give each cell's class.
    surfaces: list[Row]
    # By county number. A county with no cell is absent.
    classes: dict[int, Classes]
    # Takes the county's number, its people at the start and in the year, and the year.
    allot: Callable[[int, float, float, int], Allotment]


def allocator_for(study: Study, base_people: Array) -> Allocator:
    residents = cache(partial(residents_of, study))
    ground = baseline.baseline_surface(study, residents)
    if study.grid.allocator == "pro-rata":
        by_density = _classes(study, ground, baseline.STAGE)
        whole = {number: own.as_one() for number, own in by_density.items()}
        return Allocator([ground], whole, lambda n, _, end, __: Allotment(pro_rata(whole[n], end)))

    scores = suitability.suitability_surface(study, ground, residents)
    classes, tabled = _classes(study, scores, suitability.STAGE), urban_table(study).to_numpy()

    def allot(number: int, start: float, people: float, _year: int) -> Allotment:
        urban = urban_of(tabled[number - 1], classes[number], base_people[number - 1])
        return infill_and_sprawl(classes[number], start, people, urban, study.grid)

    return Allocator([ground, scores], classes, allot)


def _classes(study: Study, surface: Row, stage: str) -> dict[int, Classes]:
    return classes_by_county(study.sums(Work("surface", surface["surface_id"]), stage))
