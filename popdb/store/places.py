"""One area's figures from the published views, without the libraries that are slow to import."""

from collections.abc import Collection
from typing import Any

from popdb.geography.names import folded
from popdb.geography.places import ALIASES, Area
from popdb.store.database import Connection, Row, driver, rows

_CHOSEN = "run_id = :id AND (CAST(:fips AS text[]) IS NULL OR fips = any(:fips))"
# By view, the sums over an area's counties in each year.
_OF_COUNTIES = {
    "county_components": (
        "births",
        "deaths",
        "domestic_migration",
        "international_migration",
        "net_migration",
        "control_adjustment",
    ),
    "county_households": ("households", "household_population", "group_quarters"),
}


def scenarios(connection: Connection) -> list[Row]:
    query = """SELECT s.*, is_invented FROM report.scenario AS s JOIN report.run USING (run_id)
               ORDER BY run_id"""
    return rows(connection, query)


def areas(connection: Connection, text: str) -> list[Area]:
    """All that the text could mean, going by its code or the first letters of its words."""
    query = """SELECT area_type, area_id, name, state FROM report.area WHERE CASE
        WHEN area_id IN (%(text)s, '0' || %(text)s) THEN true
        WHEN area_type = 'tract' AND %(text)s !~* '^(census )?tract' THEN false
        ELSE area_type IN ('nation', 'state', 'metro') OR area_key = any(%(keys)s)
            OR lower(left(name, 1)) = any(%(letters)s) OR ascii(name) > 127
            OR strpos(name, '(') > 0 END"""
    letters = [folded(word)[:1] for word in text.split()]
    keys = {"text": text.strip(), "keys": [text.strip(), *ALIASES], "letters": letters}
    return [Area(*row) for row in driver(connection).execute(query, keys)]


def metro_counties(connection: Connection) -> list[Row]:
    return rows(connection, "TABLE report.metro_county")


def sizes(connection: Connection, areas: Collection[Area]) -> list[Row]:
    """Each area's people in each scenario's base year."""
    query = """SELECT s.scenario, a.area_key, a.population FROM report.scenario AS s, LATERAL (
                   SELECT area_key, population FROM report.area_population
                   WHERE run_id = s.run_id AND year = s.base_year
                       AND area_type = any(:types) AND area_id = any(:codes)
                       AND area_key = any(:keys) OFFSET 0
               ) AS a"""
    types, codes, keys = zip(*((a.area_type, a.area_id, a.key) for a in areas), strict=True)
    return rows(connection, query, types=list(set(types)), codes=list(codes), keys=list(keys))


def largest(connection: Connection, scenario: str) -> str | None:
    query = """SELECT area_key FROM report.area_population
               JOIN report.scenario USING (run_id, scenario)
               WHERE scenario = :scenario AND year = base_year
                   AND area_type IN ('nation', 'state', 'metro', 'county')
               ORDER BY population DESC, area_type <> 'state' LIMIT 1"""
    return next((row["area_key"] for row in rows(connection, query, scenario=scenario)), None)


def of_area(connection: Connection, view: str, columns: str, run_id: int, area: Area) -> list[Row]:
    query = f"""SELECT year, {columns} FROM report.{view}
                WHERE (run_id, area_type, area_id) = (:id, :type, :code) ORDER BY year"""
    return rows(connection, query, id=run_id, type=area.area_type, code=area.area_id)


def counties_of(connection: Connection, run: Row, area: Area) -> list[str]:
    """None for an area that is not made of counties."""
    query = """SELECT fips FROM report.county_population WHERE (run_id, year) = (:id, :year)
        AND CASE :type
            WHEN 'nation' THEN true
            WHEN 'state' THEN left(fips, 2) = :code
            WHEN 'county' THEN fips = :code
            WHEN 'metro' THEN fips IN (SELECT fips FROM report.metro_county WHERE area_id = :code)
        END"""
    keys: dict[str, Any] = {"id": run["run_id"], "year": run["base_year"]}
    return [
        r["fips"] for r in rows(connection, query, type=area.area_type, code=area.area_id, **keys)
    ]


def summed(connection: Connection, view: str, run_id: int, fips: list[str] | None) -> list[Row]:
    """Of some counties, or with None of all, which is quicker than naming them."""
    sums = ", ".join(f"sum({name}) AS {name}" for name in _OF_COUNTIES[view])
    query = f"SELECT year, {sums} FROM report.{view} WHERE {_CHOSEN} GROUP BY year ORDER BY year"
    return rows(connection, query, id=run_id, fips=fips)


def races(
    connection: Connection, run_id: int, fips: list[str] | None, years: list[int]
) -> list[Row]:
    query = f"""SELECT year, race,
                    CASE WHEN count(population) = count(*) THEN sum(population) END AS population
                FROM report.county_race WHERE {_CHOSEN} AND year = any(:years)
                GROUP BY year, race ORDER BY year, race"""
    return rows(connection, query, id=run_id, fips=fips, years=years)


def past(connection: Connection, run: Row, area: Area, fips: list[str]) -> list[Row]:
    """The three censuses before the base, where all the area's counties had today's codes."""
    if not fips and area.area_type != "place":
        return []
    by_state = area.area_type in ("nation", "state")
    view, code = (
        ("population", f"left(fips, {2 if by_state else 5})") if fips else ("place", "geoid")
    )
    codes = sorted({each[:2] for each in fips} if by_state else fips or [area.area_id])
    # Real data leaves no invented dataset preferred, so of those any one will do.
    query = f"""SELECT DISTINCT ON (year) date_part('year', reference_date)::int AS year, population
        FROM (SELECT reference_date, sum(population) AS population FROM report.observed_{view}
            WHERE {code} = any(:codes) AND reference_date = any(CAST(:days AS date[]))
                AND is_invented = :invented AND (is_preferred OR is_invented)
            GROUP BY reference_date, CASE WHEN is_invented THEN dataset_id END
            HAVING count(DISTINCT {code}) = :count) AS days ORDER BY year, reference_date"""
    last = (run["base_year"] - 1) // 10 * 10
    days = [f"{year}-{month}-01" for year in range(last - 20, last + 1, 10) for month in (4, 7)]
    return rows(
        connection, query, codes=codes, days=days, count=len(codes), invented=run["is_invented"]
    )


def track_record(connection: Connection, run: Row) -> list[Row]:
    """The run's own, or else that of its method's backtests. Smaller areas have only backtests."""
    own = """SELECT area_type, size, launch_year, horizon, areas, mape, median_ape
             FROM report.track_record WHERE run_id = :id"""
    tested = """SELECT 'county' AS area_type, category AS size, launch_year, horizon,
                    counties AS areas, mape, median_ape
                FROM report.backtest AS b JOIN history.run AS r USING (run_id)
                WHERE (b.method, measure, is_invented) = (:method, 'population', :invented)
                    AND breakdown IN ('all', 'size') ORDER BY counties DESC"""
    small = """SELECT area_type, 'all' AS size, launch_year, horizon, areas, mape, median_ape
               FROM report.area_backtest AS b JOIN history.run USING (run_id)
               WHERE b.method = 'calibrated' AND is_invented = :invented ORDER BY areas DESC"""
    keys = {"id": run["run_id"], "method": run["method"], "invented": run["is_invented"]}
    return (rows(connection, own, **keys) or rows(connection, tested, **keys)) + rows(
        connection, small, **keys
    )


def warnings(connection: Connection, run_id: int) -> list[str]:
    query = "SELECT message FROM report.run_warning WHERE run_id = :id"
    return [row["message"] for row in rows(connection, query, id=run_id)]
