"""One place's past and future, found by its name or its code."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from popdb.errors import InputError, suggest
from popdb.geography.codes import SIZE_CLASSES
from popdb.geography.places import DOMINANCE, Area, matching, resembling
from popdb.geography.regions import what_replaced
from popdb.store import places
from popdb.store.database import Connection, Database, Row

_MOST_LISTED = 8
# The races of a larger area take too long to sum for every year.
_MANY_COUNTIES = 100
_COUNTIES_FOR_ONE_CONNECTION = 500
_ABOUT = ("scenario", "version", "run_id", "description", "method", "launch_year", "is_invented")
_FIGURES = "population, low_80, high_80, chance_of_decline, basis"


def first_to_show(runs: list[Row]) -> Row:
    """`outlook`, or else the oldest on real data."""
    return min(runs, key=lambda r: (r["scenario"] != "outlook", r["is_invented"], r["run_id"]))


def show(
    database: Database, place: str, scenario: str | None = None, years: Sequence[int] = ()
) -> dict[str, Any]:
    with database.snapshot() as connection:
        runs = {run["scenario"]: run for run in places.scenarios(connection)}
        if not runs:
            raise InputError("Nothing is published yet. Run `popdb sync` or `popdb demo` first.")
        if scenario is not None and scenario not in runs:
            raise InputError(f"No scenario '{scenario}' is published. {suggest(scenario, runs)}")
        run, area, others = _find(connection, place, runs, scenario)
        profile = _profile(database, connection, run, area, years)
    usual = first_to_show(list(runs.values()))
    if scenario is None and run is not usual and run["is_invented"] == usual["is_invented"]:
        lacking = f"'{usual['scenario']}' has no figures for this place."
        profile["warnings"].insert(0, f"{lacking} {what_replaced(area.area_id) or ''}".strip())
    return profile | {"namesakes": [each.label for each in others]}


def largest(database: Database, scenario: str) -> dict[str, Any] | None:
    with database.snapshot() as connection:
        key = places.largest(connection, scenario)
    return show(database, key, scenario) if key else None


def _find(
    connection: Connection, place: str, runs: dict[str, Row], scenario: str | None
) -> tuple[Row, Area, list[Area]]:
    known = places.areas(connection, place)
    exact = matching(place, known)
    found = {area.key: area for area in exact or resembling(place, known)}
    sizes = places.sizes(connection, found.values()) if found else []
    if not exact and (replaced := what_replaced(place)):
        raise InputError(replaced)
    if not sizes:
        raise InputError(
            f"No published scenario has a place called '{place}'. Try it as in \"Travis County, "
            'TX", "Austin metro" or 48453. Cities and districts need a grid and `popdb fetch '
            "areas`, and the runs of an earlier release need a sync. There are no ZIP codes or "
            "territories."
        )
    having = sorted({row["scenario"] for row in sizes})
    if scenario is not None and scenario not in having:
        raise InputError(
            f"Scenario '{scenario}' has no figures for '{place}'. {suggest('', having)}"
        )
    run = runs[scenario] if scenario else first_to_show([runs[name] for name in having])
    people = {r["area_key"]: r["population"] for r in sizes if r["scenario"] == run["scenario"]}
    first, *others = ranked = _largest_first([found[key] for key in people], people)
    # A name must not come to mean a small namesake, as Boise County, for want of the city.
    most = max(sizes, key=lambda row: row["population"])
    if most["area_key"] not in people and most["population"] >= DOMINANCE * people[first.key]:
        opening = (
            f"'{run['scenario']}' has no figures for {found[most['area_key']].label}, as "
            f"'{most['scenario']}' has. Cities need a grid."
        )
    elif not exact:
        opening = f"No place is called '{place}'."
    elif others and people[first.key] < DOMINANCE * people[others[0].key]:
        opening = f"'{place}' may be several places."
    else:
        return run, first, others[:3]
    lines = [f"  {a.key:18} {a.label} ({people[a.key]:,.0f})" for a in ranked[:_MOST_LISTED]]
    lines += [f"  and {len(ranked) - _MOST_LISTED} smaller"] * (len(ranked) > _MOST_LISTED)
    raise InputError("\n".join([f"{opening} Ask for one of these by its name or code:", *lines]))


def _largest_first(areas: list[Area], people: dict[str, float]) -> list[Area]:
    """A city that is a county, as Denver is, is listed once, as the county."""
    ordered = sorted(areas, key=lambda a: (-round(people[a.key]), a.area_type != "county", a.key))
    same: dict[object, Area] = {}
    for area in ordered:
        same.setdefault((area.state, round(people[area.key])), area)
    return list(same.values())


def _profile(
    database: Database, connection: Connection, run: Row, area: Area, wanted: Sequence[int]
) -> dict[str, Any]:
    run_id, launch = run["run_id"], run["launch_year"]
    years = places.of_area(connection, "area_population", _FIGURES, run_id, area)
    basis = years[0]["basis"]
    for each in years:
        del each["basis"]
        is_counted = basis in ("counties", "own count") or each["year"] == run["base_year"]
        each["is_observed"] = each["year"] <= launch and is_counted
    at_launch = max((each for each in years if each["year"] <= launch), key=lambda e: e["year"])
    return (
        asdict(area)
        | {key: run[key] for key in _ABOUT}
        | {
            "basis": basis,
            "years": years,
            "ages": places.of_area(
                connection, "area_age_group", "age_group, age_from, population", run_id, area
            ),
            "accuracy": _of_such_places(
                places.track_record(connection, run), area, at_launch["population"]
            ),
            "warnings": places.warnings(connection, run_id),
        }
        | _from_counties(database, connection, run, area, [each["year"] for each in years], wanted)
    )


def _from_counties(
    database: Database,
    connection: Connection,
    run: Row,
    area: Area,
    years: list[int],
    wanted: Sequence[int],
) -> dict[str, list[Row]]:
    run_id, fips = run["run_id"], places.counties_of(connection, run, area)
    summed = None if area.area_type == "nation" else fips
    if len(fips) > _MANY_COUNTIES:
        named = run["launch_year"], years[-1], *wanted
        years = [year for year in years if year % 10 == 0 or year in named]
    reads: dict[str, tuple[Any, ...]] = {
        "past": (places.past, run, area, fips),
        "components": (places.summed, "county_components", run_id, summed),
        "races": (places.races, run_id, summed, years),
        "households": (places.summed, "county_households", run_id, summed),
    }
    if len(fips) <= _COUNTIES_FOR_ONE_CONNECTION:
        return {name: read(connection, *more) for name, (read, *more) in reads.items()}
    with database.side_by_side(connection) as later:
        started = {name: later(*call) for name, call in reads.items()}
        return {name: each.result() for name, each in started.items()}


def _of_such_places(records: list[Row], area: Area, people: float) -> list[Row]:
    """By horizon. With none for its own kind of area, those of counties."""
    size = [name for name, fewest in SIZE_CLASSES.items() if people >= fewest][-1]
    for kind in ((area.area_type, size), (area.area_type, "all"), ("county", "all")):
        if own := [each for each in records if (each["area_type"], each["size"]) == kind]:
            by_horizon = {each["horizon"]: each for each in reversed(own)}
            return [] if area.area_type == "nation" else [by_horizon[n] for n in sorted(by_horizon)]
    return []
