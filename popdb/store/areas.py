"""The figures of areas, and what summing them needs."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import shapely

from popdb.arrays import Array
from popdb.fingerprint import fingerprint
from popdb.grid.lattice import Bounds
from popdb.store import rasters
from popdb.store.bulk import copy_columns, looked_up, packed, read_frame, unpacked
from popdb.store.database import Connection, Row, driver, execute, rows, scalar
from popdb.store.models import areas as tables
from popdb.store.models.grids import county_tile

Columns = dict[str, Any]
_OUTLINES = 0x6F75746C


def write_of_run(connection: Connection, run_id: int, county_set_id: int, areas: Columns) -> None:
    """`areas` has the table's columns, and the codes of each area's `counties`."""
    areas = areas.copy()
    members = [sorted(own) for own in areas.pop("counties")]
    areas["outline"] = [fingerprint(own)[:16] if len(own) > 1 else own[0] for own in members]
    copy_columns(connection, tables.run_area, areas, run_id=run_id)
    # Runs that are stored side by side take turns here, so that each outline is drawn once.
    scalar(connection, "SELECT pg_advisory_xact_lock(:kind, :id)", kind=_OUTLINES, id=county_set_id)
    query = "SELECT outline FROM popdb.county_outline WHERE county_set_id = :id"
    drawn = {row["outline"] for row in rows(connection, query, id=county_set_id)}
    for outline, own in dict(zip(areas["outline"], members, strict=True)).items():
        if len(own) > 1 and outline not in drawn:
            execute(
                connection,
                """INSERT INTO popdb.county_outline SELECT :id, :outline, st_multi(st_union(geom))
                   FROM popdb.county WHERE county_set_id = :id AND fips = any(:fips)""",
                id=county_set_id,
                outline=outline,
                fips=own,
            )


def write_of_allocation(connection: Connection, allocation_id: int, areas: Columns) -> None:
    copy_columns(connection, tables.allocation_area, areas, allocation_id=allocation_id)


def has_tracts(connection: Connection, allocation_id: int, state: str) -> bool:
    # The order keeps the planner on the primary key.
    query = """SELECT 1 FROM popdb.allocation_area
               WHERE (allocation_id, area_type) = (:id, 'tract')
                   AND area_id BETWEEN :state AND :state || '999999999' ORDER BY area_id LIMIT 1"""
    return bool(rows(connection, query, id=allocation_id, state=state))


def county_ages(connection: Connection, run_id: int, years: int) -> Array | None:
    """Axes: (county, year, planning age)."""
    query = f"""SELECT area_id, {packed("ages")} FROM popdb.run_area
                WHERE run_id = %s AND area_type = 'county' AND ages IS NOT NULL"""
    found = read_frame(connection, query, [run_id]).sort_values("area_id")
    return unpacked(found["ages"], "Double").reshape(len(found), years, -1) if len(found) else None


def recent_totals(connection: Connection, run_id: int) -> dict[str, list[float]]:
    query = "SELECT records FROM popdb.run_table WHERE run_id = :id AND name = 'recent_totals'"
    return {row["fips"]: row["population"] for row in scalar(connection, query, id=run_id) or ()}


def write_counties(
    connection: Connection, allocation_id: int, fips: Array, basis: Array, mix: Array | None
) -> None:
    columns = {"fips": fips, "basis": basis}
    columns |= {} if mix is None else {"age_mix": mix.reshape(len(fips), -1)}
    copy_columns(connection, tables.allocated_county, columns, allocation_id=allocation_id)


def bases(connection: Connection, allocation_id: int) -> dict[str, str]:
    query = "SELECT fips, basis FROM popdb.allocated_county WHERE allocation_id = :id"
    return {row["fips"]: row["basis"] for row in rows(connection, query, id=allocation_id)}


def age_mix(connection: Connection, allocation_id: int, fips: Sequence[str]) -> Array:
    """Flattened, in the order of the codes."""
    counties = looked_up(tables.allocated_county, "fips", "text", "allocation_id = %s")
    query = f"SELECT fips, {packed('age_mix')} FROM {counties}"
    found = read_frame(connection, query, [list(fips), allocation_id]).sort_values("fips")
    return unpacked(found["age_mix"])


def county_tiles(
    connection: Connection, allocation_id: int, fips: str, years: list[int]
) -> list[tuple[Bounds, Array]]:
    """Each with its people, with axes (grid year, row, column)."""
    tiles = looked_up(county_tile, "year", "int", "(allocation_id, fips) = (%s, %s)")
    query = f"""SELECT st_xmin(extent), st_ymin(extent), st_xmax(extent), st_ymax(extent),
                    st_asbinary(rast)
                FROM {tiles} ORDER BY block_row, block_column, year"""
    keys = years, allocation_id, fips
    found = driver(connection).execute(query.encode(), keys, binary=True).fetchall()
    return [
        (own[0][:4], np.stack([rasters.bands_of(tile[4])[0] for tile in own]))
        for own in (found[first : first + len(years)] for first in range(0, len(found), len(years)))
    ]


def polygons(connection: Connection, layer: Row, state: str | None = None) -> pd.DataFrame:
    """`feature_id`, `properties` and `geom`. With a state, only the census areas in it."""
    where = "AND left(properties ->> %(key)s::text, 2) = %(state)s" if state else ""
    frame = read_frame(
        connection,
        f"""SELECT feature_id, properties, st_asbinary(geom) AS geom FROM popdb.feature
            WHERE dataset_id = %(id)s {where} ORDER BY feature_id""",
        {"id": layer["dataset_id"], "state": state}
        | {"key": layer["detail"].get("census_areas", {}).get("key")},
    )
    fields = layer["detail"]["fields"]  # jsonb forgets their order
    return frame.assign(
        geom=shapely.from_wkb(frame["geom"].to_numpy(object)),
        properties=[{name: own.get(name) for name in fields} for own in frame["properties"]],
    )


def names(
    connection: Connection, dataset_ids: Sequence[int], kind: str, state: str
) -> dict[str, str]:
    """A later one of the datasets has the last word."""
    found = rows(
        connection,
        """SELECT area_id, name FROM popdb.area_name
           WHERE dataset_id = any(:ids) AND kind = :kind AND left(area_id, 2) = :state
           ORDER BY array_position(CAST(:ids AS int[]), dataset_id)""",
        ids=list(dataset_ids),
        kind=kind,
        state=state,
    )
    return {row["area_id"]: row["name"] for row in found}
