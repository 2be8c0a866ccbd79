"""Gather a scenario's inputs as arrays on the counties of its base population."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from popdb.config.scenario import Scenario
from popdb.errors import InputError
from popdb.jobs.controls import control_for
from popdb.jobs.county_sets import as_counties, county_set, in_region
from popdb.jobs.observed import Converter, ages_of
from popdb.jobs.selection import Library, Selection
from popdb.methods.types import Inputs
from popdb.store import observations
from popdb.store.database import Connection


@dataclass(frozen=True)
class Gathered:
    inputs: Inputs
    county_set_id: int
    converter: Converter
    diagnostics: dict[str, Any]


def gather(
    connection: Connection, library: Library, scenario: Scenario, selection: Selection
) -> Gathered:
    rows = observations.of_slices(connection, [selection.base])
    if selection.base.subject == "age_sex":
        fips, ages = ages_of(rows)
        people = ages.sum(axis=(1, 2))
    else:
        fips, ages, people = list(rows["fips"]), None, rows["population"].to_numpy()
    county_set_id, described = county_set(connection, library, selection, fips)
    everywhere = as_counties(described)
    inside = in_region(everywhere, scenario)
    if people[inside].sum() == 0:
        raise InputError("Its base population has nobody in it. Check the region and the file.")
    converter = Converter(connection, fips, scenario.base_year, inside)

    readers = {
        "births": converter.vital_events,
        "deaths": converter.vital_events,
        "migration": converter.migration,
    }
    observed: dict[str, Any] = {
        subject: readers[subject](slices)
        for subject, slices in selection.slices.items()
        if subject in readers and slices
    }
    inputs = Inputs(
        everywhere.subset(inside),
        np.array(scenario.years),
        people[inside],
        None if ages is None else ages[inside],
        control_for(connection, scenario, selection, everywhere, inside, people, ages),
        **observed,
    )
    diagnostics = {
        "base_date": str(selection.base.reference_date),
        "counties": int(inside.sum()),
        "counties_without_their_own_polygon": int((~described["has_own_shape"][inside]).sum()),
        "unmatched_areas": {name: sorted(codes) for name, codes in converter.unmatched.items()},
    }
    return Gathered(inputs, county_set_id, converter, diagnostics)
