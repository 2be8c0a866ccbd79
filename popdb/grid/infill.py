"""Infill and sprawl (McKee and others 2015).

    infill share = ln(x / 0.0055) / 5.16,  x = the urban fraction of the county's land

Infill goes to urban cells in proportion to suitability. Sprawl goes, in the same proportion, to as
many of the best other cells as hold it at the county's gross urban density.
"""

from dataclasses import dataclass, field, replace
from math import log
from typing import Any

import numpy as np

from popdb.arrays import Array, ratio
from popdb.config.grid import Grid
from popdb.grid.shares import Classes, Shares, pro_rata

# Suitability is stored in so many levels. Level 0 is masked land.
LEVELS = 4000


@dataclass(frozen=True)
class Urban:
    fraction: float
    people_per_km2: float


@dataclass(frozen=True)
class Allotment:
    shares: Shares
    # The county's row in `county_allocation`.
    figures: dict[str, Any] = field(default_factory=dict)


def class_codes(level: Array, is_urban: Array) -> Array:
    return level * 2 + is_urban


def infill_share(urban_fraction: float) -> float:
    return min(max(log(urban_fraction / 0.0055) / 5.16, 0), 1) if urban_fraction > 0 else 0.0


def infill_and_sprawl(
    classes: Classes, start: float, people: float, urban: Urban, grid: Grid
) -> Allotment:
    """Take a county from `start` people, spread as its baseline is, to `people`."""
    growth = people - start
    level, is_urban = np.divmod(classes.codes, 2)
    room = level * classes.area_km2
    inside, outside = room * is_urban, room * (1 - is_urban)
    if growth <= 0:
        return Allotment(pro_rata(classes, people))
    if room.sum() == 0:
        return Allotment(pro_rata(classes, people), {"fallback": "no free land"})

    share = infill_share(urban.fraction) if grid.infill_share is None else grid.infill_share
    fallback = None
    if share > 0 and inside.sum() == 0:
        share, fallback = 0.0, "no free urban land"
    elif share < 1 and outside.sum() == 0:
        share, fallback = 1.0, "no free rural land"
    infill, sprawl = share * growth, (1 - share) * growth
    density = urban.people_per_km2 * grid.urban_density
    needed_km2 = (sprawl if grid.sprawl_area_from == "sprawl" else growth) / density * (sprawl > 0)
    free_km2 = classes.area_km2 * (outside > 0)
    if needed_km2 > free_km2.sum():
        fallback = "too little free land"
    outside = outside * best_land(free_km2, needed_km2)

    added = ratio(infill * inside, inside.sum()) + ratio(sprawl * outside, outside.sum())
    kept = pro_rata(classes, start)
    figures = {
        "infill": infill,
        "sprawl": sprawl,
        "infill_share": share,
        "urban_density": density,
        "newly_settled_km2": min(needed_km2, free_km2.sum()),
        "fallback": fallback,
    }
    per_km2 = kept.added_per_km2 + added / classes.area_km2
    return Allotment(replace(kept, added_per_km2=per_km2), figures)


def best_land(free_km2: Array, needed_km2: float) -> Array:
    """The share taken of each class, worst first. The cells of the last one taken share alike."""
    better_km2 = free_km2[::-1].cumsum()[::-1] - free_km2
    taken = np.clip(ratio(needed_km2 - better_km2, free_km2), 0, 1)
    if needed_km2 > 0:  # rounding must not leave a trace of growth with no land at all
        best = np.flatnonzero(free_km2)[-1]
        taken[best] = min(needed_km2 / free_km2[best], 1)
    return taken
