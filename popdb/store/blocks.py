"""Census blocks as loaded, and as an allocation has grown them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from popdb.arrays import BLOCKS_A_TRACT, IN_QUARTERS, Array
from popdb.geography.areas import TRACT_DIGITS
from popdb.grid.blocks import KINDS, Blocks
from popdb.sources.preference import Coverage
from popdb.store.bulk import copy_columns, looked_up, packed, read_frame, unpacked
from popdb.store.database import Connection
from popdb.store.models import areas as tables

PLACE = ("population", "longitude", "latitude")
WHO = ("adults", "group_quarters", *IN_QUARTERS)
# The bytes of an element of `packed`.
_ELEMENT = 8


def in_tracts(connection: Connection, tracts: pd.DataFrame, columns: Sequence[str]) -> pd.DataFrame:
    """The blocks of the rows of `tract, dataset_id, county`, in order. NaN where unknown."""
    rows = read_frame(
        connection,
        f"""SELECT fips, county, {", ".join(map(packed, ("block", *columns)))}
            FROM unnest(%s::text[], %s::int[], %s::int[]) AS t (fips, dataset_id, county)
            JOIN popdb.census_block USING (dataset_id, fips) ORDER BY county, fips""",
        [tracts[name].tolist() for name in ("tract", "dataset_id", "county")],
    )
    return _blocks(rows, columns).assign(
        county=np.repeat(rows["county"].to_numpy(int), _sizes(rows))
    )


def in_state(connection: Connection, coverage: Coverage, state: str) -> pd.DataFrame:
    query = f"""SELECT fips, {", ".join(map(packed, ("block", *PLACE)))} FROM popdb.census_block
                WHERE dataset_id = %s AND left(fips, 2) = %s ORDER BY fips"""
    return _blocks(read_frame(connection, query, [coverage.dataset_id, state]), PLACE)


def area_codes(connection: Connection, coverage: Coverage, state: str) -> pd.Series:
    """By block, the code of the area of the coverage's kind that it lies in, where it has one."""
    query = f"""SELECT fips, {packed("block")}, {packed("code")} FROM popdb.block_area
                WHERE (dataset_id, kind) = (%s, %s) AND left(fips, 2) = %s ORDER BY fips"""
    rows = read_frame(connection, query, [coverage.dataset_id, coverage.area_level, state])
    codes = pd.Series(unpacked(rows["code"], "Integer"), _codes(rows["fips"], rows))
    return codes[codes >= 0]


def _sizes(rows: pd.DataFrame) -> Array:
    return np.array([len(each) // _ELEMENT for each in rows["block"]], int)


def _codes(tracts: pd.Series, rows: pd.DataFrame) -> Array:
    first = tracts.to_numpy(str).astype(np.int64) * BLOCKS_A_TRACT
    return np.repeat(first, _sizes(rows)) + unpacked(rows["block"], "Integer")


def _blocks(rows: pd.DataFrame, columns: Sequence[str]) -> pd.DataFrame:
    found = {"code": _codes(rows["fips"], rows)}
    for name in columns:
        found[name] = np.full(len(found["code"]), np.nan)
        found[name][np.repeat(rows[name].notna(), _sizes(rows))] = unpacked(rows[name].dropna())
    return pd.DataFrame(found)


def write_allocated(
    connection: Connection, allocation_id: int, fips: Array, blocks: Blocks
) -> None:
    starts = blocks.tract_starts
    columns = {"block": blocks.code % BLOCKS_A_TRACT}
    columns |= {name: getattr(blocks, name) for name in tables.allocated_block.c.keys()[-6:]}
    arrays = {n: [own.T.ravel() for own in np.split(v, starts[1:])] for n, v in columns.items()}
    about = {
        "fips": fips[blocks.county[starts]],
        "tract": [f"{code // BLOCKS_A_TRACT:0{TRACT_DIGITS}}" for code in blocks.code[starts]],
        "extent": blocks.tract_extents,
    }
    copy_columns(connection, tables.allocated_block, about | arrays, allocation_id=allocation_id)


def read_allocated(
    connection: Connection,
    allocation_id: int,
    fips: Sequence[str],
    knots: int,
    for_grid: bool = False,
) -> Blocks:
    """A grid needs no `kinds` or `shares`, and an area no `kept`, so those are left empty."""
    widths = {"kept": knots} if for_grid else {"kinds": len(KINDS), "shares": knots}
    names = ["longitude", "latitude", "land_km2"]
    rows = read_frame(
        connection,
        f"""SELECT fips, tract, {", ".join(map(packed, ("block", *names, *widths)))}
            FROM {looked_up(tables.allocated_block, "fips", "text", "allocation_id = %s")}""",
        [list(fips), allocation_id],
    ).sort_values(["fips", "tract"])
    sizes = _sizes(rows)
    first, size = np.repeat(sizes.cumsum() - sizes, sizes), np.repeat(sizes, sizes)
    found = {name: unpacked(rows[name]).astype(float) for name in names}
    for name in ("kinds", "shares", "kept"):
        width = widths.get(name, 0)
        start = first * width + np.arange(len(first)) - first
        values = unpacked(rows[name] if width else ())
        found[name] = values[start[:, None] + size[:, None] * np.arange(width)]
    county = np.repeat(pd.Index(fips).get_indexer(pd.Index(rows["fips"])), sizes)
    return Blocks(_codes(rows["tract"], rows), county, **found)
