"""What the HTML report shows, read from the published views."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import shapely

from popdb.arrays import AGE_STEP, RACES, Array
from popdb.geography.places import Area
from popdb.store.bulk import packed, read_frame, unpacked
from popdb.store.database import Connection, Row, driver, rows

# By name, a figure for each area's key (the index) and year (the columns).
Figures = dict[str, pd.DataFrame]
_FEW_AREAS = 3000
_COUNTY = "'county:' || fips"
_PEOPLE = {name: name for name in ("population", "low_80", "high_80")}
_PLANNED = {
    "school_age": "CASE age_from WHEN 5 THEN population ELSE 0 END",
    "aged_65": "CASE age_from WHEN 5 THEN 0 ELSE population END",
}
_COMPONENTS = ("births", "deaths", "net_migration", "international_migration", "control_adjustment")


def _read(
    connection: Connection, key: str, columns: Mapping[str, str], source: str, keys: dict[str, Any]
) -> Figures:
    """Rows of one area and year are added up. As arrays, since there may be millions."""
    wanted = {"year": "year", **columns}
    values = ", ".join(f"coalesce(({own})::float8, 'NaN') AS {n}" for n, own in wanted.items())
    arrays = ", ".join(packed(n, f"array_agg({n})") for n in wanted)
    # Without the offset, each row that spills to disk takes its area's whole series along.
    query = f"""SELECT key, count(*), {arrays}
                FROM (SELECT {key} AS key, {values} FROM {source} OFFSET 0) AS cells GROUP BY 1"""
    found = read_frame(connection, query, keys)
    if found.empty:
        return {}
    year, years = pd.factorize(unpacked(found["year"], "Double").astype(int), sort=True)
    cell = np.repeat(np.arange(len(found)), found["count"]) * len(years) + year
    size = len(found) * len(years)
    is_absent = np.bincount(cell, minlength=size) == 0
    figures = {}
    for name in columns:
        sums = np.where(is_absent, np.nan, np.bincount(cell, unpacked(found[name], "Double"), size))
        if not np.isnan(sums).all():
            figures[name] = pd.DataFrame(sums.reshape(len(found), -1), found["key"], years)
    return figures


def of_counties(connection: Connection, run: Row, fips: list[str], in_detail: bool) -> Figures:
    """Figures that add up over counties."""
    views = {"county_income": {"income": "personal_income"}}
    if in_detail:
        views["county_components"] = {name: name for name in _COMPONENTS}
        views["county_households"] = {"households": "households"}
        views["county_race"] = {
            r: f"CASE race WHEN '{r}' THEN population ELSE 0 END" for r in RACES
        }
    found = Figures()
    for view, columns in views.items():
        found |= _by_county(connection, run, fips, view, columns)
    return found


def _by_county(
    connection: Connection,
    run: Row,
    fips: list[str],
    view: str,
    columns: Mapping[str, str],
    where: str = "true",
) -> Figures:
    source = f"report.{view} WHERE run_id = %(id)s AND fips = any(%(fips)s) AND {where}"
    return _read(connection, _COUNTY, columns, source, {"id": run["run_id"], "fips": fips})


def people(connection: Connection, run: Row, areas: Sequence[Area]) -> Figures:
    """With their intervals. Runs of the first release have their counties, and no areas."""
    fips = [area.area_id for area in areas if area.area_type == "county"]
    return _by_area(connection, run, areas, "area_population", _PEOPLE) or _by_county(
        connection, run, fips, "county_population", _PEOPLE
    )


def ages(connection: Connection, run: Row, areas: Sequence[Area], every: int = 1) -> Figures:
    """Those that planners ask for most, in every so many years. Some methods have only 70+."""
    where = f"age_from IN (5, 65, 85) AND mod(year - {run['base_year']:d}, {every:d}) = 0"
    fips = [area.area_id for area in areas if area.area_type == "county"]
    return _by_area(connection, run, areas, "area_age_group", _PLANNED, where) or _by_county(
        connection, run, fips, "county_age_group", {"aged_70": "population"}, "age_group = '70+'"
    )


def _by_area(
    connection: Connection,
    run: Row,
    areas: Sequence[Area],
    view: str,
    columns: Mapping[str, str],
    where: str = "true",
) -> Figures:
    keys = {"id": run["run_id"], "types": list({area.area_type for area in areas})}
    source = f"report.{view} WHERE run_id = %(id)s AND area_type = any(%(types)s) AND {where}"
    if len(areas) < _FEW_AREAS:
        keys["keys"], source = [a.key for a in areas], f"{source} AND area_key = any(%(keys)s)"
    return _read(connection, "area_key", columns, source, keys)


def counties(connection: Connection, run: Row, region: Sequence[str]) -> list[Area]:
    query = """SELECT 'county', fips, county, state FROM report.county_population
               WHERE (run_id, year) = (%s, %s) AND fips LIKE any(%s) ORDER BY fips"""
    keys = run["run_id"], run["base_year"], [f"{code}%" for code in region or [""]]
    return [Area(*row) for row in driver(connection).execute(query, keys)]


def county_polygons(connection: Connection, run: Row, fips: list[str]) -> Array:
    query = """SELECT st_asbinary(geom) AS geom FROM report.county_map
               WHERE (run_id, year) = (%s, %s) AND fips = any(%s) ORDER BY fips"""
    found = read_frame(connection, query, [run["run_id"], run["base_year"], fips])
    return shapely.from_wkb(found["geom"].to_numpy(object))


def pyramids(connection: Connection, run: Row, fips: list[str]) -> tuple[list[int], Array] | None:
    """Every fifth year, and people with axes (county, year, sex and age). Counties are sorted."""
    found = read_frame(
        connection,
        f"""SELECT fips, year, {packed("ages", "array_agg(population ORDER BY sex, age_from)")}
           FROM report.county_age_sex
           WHERE run_id = %s AND fips = any(%s) AND year = any(%s) GROUP BY fips, year""",
        [run["run_id"], fips, list(range(run["base_year"], run["end_year"] + 1, AGE_STEP))],
    ).sort_values(["fips", "year"])
    years = sorted(found["year"].unique().tolist())
    return (
        (years, unpacked(found["ages"], "Double").reshape(len(fips), len(years), -1))
        if years
        else None
    )


def areas_of(connection: Connection, run: Row, types: Collection[str]) -> list[Area]:
    query = """SELECT area_type, area_id, p.name,
                   (SELECT state FROM report.area AS a
                    WHERE (a.area_type, a.area_id) = (p.area_type, p.area_id))
               FROM report.area_population AS p
               WHERE (run_id, year) = (%s, %s) AND area_type = any(%s) ORDER BY 1, 2"""
    keys = run["run_id"], run["base_year"], list(types)
    return [Area(*row) for row in driver(connection).execute(query, keys)]


def past(connection: Connection, invented: bool) -> pd.DataFrame:
    """The people of counties and cities in every fifth year."""
    query = """SELECT DISTINCT ON (1, 2) {key} AS key,
            date_part('year', reference_date)::int AS year, population
        FROM report.observed_{view} WHERE is_invented = %s AND (is_preferred OR is_invented)
            AND mod(date_part('year', reference_date)::int, 5) = 0
        ORDER BY 1, 2, reference_date, dataset_id"""
    found = pd.concat(
        read_frame(connection, query.format(key=key, view=view), [invented])
        for view, key in (("population", _COUNTY), ("place", "'place:' || geoid"))
    )
    return found.pivot(index="key", columns="year", values="population").astype(float)


def latest_flows(connection: Connection, invented: bool) -> pd.DataFrame:
    return read_frame(
        connection,
        """SELECT origin_fips, destination_fips, year_from, max(people) AS people
           FROM report.observed_flow WHERE (is_preferred OR is_invented) AND dataset_id = any(array(
               SELECT dataset_id FROM report.dataset
               WHERE kind = 'migration' AND is_invented = %s
               ORDER BY vintage DESC FETCH FIRST 1 ROW WITH TIES))
           GROUP BY 1, 2, 3""",
        [invented],
    )


def dollar_year(connection: Connection, run: Row) -> int | None:
    query = "SELECT dollar_year FROM report.county_income WHERE run_id = :id LIMIT 1"
    return next((row["dollar_year"] for row in rows(connection, query, id=run["run_id"])), None)


def track_record(connection: Connection, invented: bool, runs: Sequence[Row]) -> list[Row]:
    """Of the first of these runs that has one, or else of any other."""
    found = rows(
        connection,
        """SELECT t.* FROM report.track_record AS t JOIN report.run USING (run_id)
           WHERE is_invented = :invented""",
        invented=invented,
    )
    having = [row["run_id"] for row in found]
    first = next((run["run_id"] for run in runs if run["run_id"] in having), min(having, default=0))
    return [row for row in found if row["run_id"] == first]


def backtests(connection: Connection, invented: bool) -> list[Row]:
    return rows(
        connection,
        """SELECT DISTINCT ON (launch_year, horizon, counties, mape, b.method) b.method,
               launch_year, horizon, counties, mape, median_ape, weighted_mape, coverage_80, note
           FROM report.backtest AS b JOIN history.run USING (run_id)
           WHERE (measure, breakdown, is_invented) = ('population', 'all', :invented)
               AND b.method NOT LIKE '%:%'
           ORDER BY launch_year DESC, horizon, counties, mape, b.method""",
        invented=invented,
    )
