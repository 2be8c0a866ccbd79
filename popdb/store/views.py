"""Reading the published views, with no more rights than a reader has."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
import shapely

from popdb.errors import InputError, suggest
from popdb.store.bulk import read_frame
from popdb.store.database import Connection, Row, rows

_ORDER = ("state_fips", "fips", "year", "sex", "age_from", "age_group")


def published(connection: Connection, scenarios: Sequence[str] = ()) -> list[Row]:
    """The runs of these scenarios, or of all, each with its inputs."""
    runs = {run["scenario"]: run for run in rows(connection, "TABLE report.run ORDER BY scenario")}
    for name in scenarios:
        if name not in runs:
            raise InputError(f"No scenario '{name}' is published. {suggest(name, runs)}")
    inputs = rows(connection, "TABLE report.run_input ORDER BY role, dataset")
    return [
        runs[name] | {"inputs": [each for each in inputs if each["scenario"] == name]}
        for name in dict.fromkeys(scenarios or runs)
    ]


def described(connection: Connection) -> list[Row]:
    """Every column of `report` and `history`, with its comment and its view's."""
    return rows(
        connection,
        """SELECT relnamespace::regnamespace::text AS schema, relname AS view, attname AS name,
               format_type(atttypid, atttypmod) AS type, col_description(c.oid, attnum) AS comment,
               obj_description(c.oid, 'pg_class') AS view_comment
           FROM pg_class AS c JOIN pg_attribute ON attrelid = c.oid AND attnum > 0
           WHERE relnamespace::regnamespace::text IN ('report', 'history') AND relkind IN ('r', 'v')
           ORDER BY relname COLLATE "C", 1 DESC, attnum""",
    )


def functions(connection: Connection) -> list[Row]:
    return rows(
        connection,
        """SELECT proname AS name, pg_get_function_arguments(oid) AS arguments,
               pg_get_function_result(oid) AS result, obj_description(oid, 'pg_proc') AS comment
           FROM pg_proc WHERE pronamespace = 'report'::regnamespace ORDER BY 1, pronargs""",
    )


def table(
    connection: Connection,
    view: str,
    run_id: int,
    years: Sequence[int] = (),
    places: Sequence[str] = (),
) -> pd.DataFrame:
    """One run's rows of a view of `report`. `places` are codes of states or counties."""
    columns: dict[str, list[str]] = {}
    for column in described(connection):
        if column["schema"] == "report":
            columns.setdefault(column["view"], []).append(column["name"])
    tables = [
        v for v, own in columns.items() if "run_id" in own and not {"rast", "config"} & {*own}
    ]
    if view not in tables:
        raise InputError(f"There is no table of results '{view}'. {suggest(view, tables)}")
    names, where = columns[view], ["run_id = %(run_id)s"]
    place = next((name for name in ("fips", "state_fips") if name in names), None)
    if (years and "year" not in names) or (places and not place):
        raise InputError(f"'{view}' cannot be cut by those years or places. Leave them out.")
    where += ["year = any(%(years)s)"] * bool(years)
    where += [f"{place} LIKE any(%(places)s)"] * bool(places)
    shown = ", ".join("st_asbinary(geom) AS geom" if n == "geom" else f'"{n}"' for n in names)
    order = ", ".join(name for name in _ORDER if name in names) or "1"
    query = f"SELECT {shown} FROM report.{view} WHERE {' AND '.join(where)} ORDER BY {order}"
    keys = {"run_id": run_id, "years": list(years), "places": [f"{code}%" for code in places]}
    frame = read_frame(connection, query, keys)
    if "geom" in frame:
        frame["geom"] = shapely.from_wkb(frame["geom"].to_numpy(object))
    whole = [name for name in ("age_from", "age_to") if name in frame]
    return frame.astype(dict.fromkeys(whole, "Int64"))


def figures(connection: Connection, run_id: int) -> dict[str, pd.DataFrame]:
    """A run's figures for the report, each by county and year."""
    queries = {
        "people": "population, low_80, high_80 FROM report.county_population {}",
        "share_70": "share AS share_70 FROM report.county_age_group {} AND age_group = '70+'",
        "income": "income_per_capita, dollar_year FROM report.county_income {}",
        "flows": """births, deaths, net_migration, control_adjustment
                    FROM report.county_components {}""",
        "ages": """array_agg(population ORDER BY sex, age_from) AS ages
                   FROM report.county_age_sex {} GROUP BY fips, year""",
    }
    return {
        name: read_frame(
            connection, f"SELECT fips, year, {query.format('WHERE run_id = %s')}", [run_id]
        ).set_index(["fips", "year"])
        for name, query in queries.items()
    }


def past(connection: Connection, invented: bool) -> pd.DataFrame:
    """County totals of every fifth year."""
    return read_frame(
        connection,
        """SELECT DISTINCT ON (1, 2) fips, date_part('year', reference_date)::int AS year,
               population
           FROM report.observed_population
           WHERE is_invented = %s AND (is_preferred OR is_invented)
               AND mod(date_part('year', reference_date)::int, 5) = 0
           ORDER BY 1, 2, reference_date, dataset_id""",
        [invented],
    )


def grid_years(connection: Connection, run_id: int) -> list[int]:
    query = "SELECT DISTINCT year FROM report.grid WHERE run_id = :id ORDER BY year"
    return [row["year"] for row in rows(connection, query, id=run_id)]


def backtests(connection: Connection, invented: bool) -> list[dict[str, Any]]:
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
