"""Gather published runs into the HTML report."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from popdb.errors import InputError
from popdb.geography.names import county_names
from popdb.geography.places import Area
from popdb.geography.regions import codes_of
from popdb.geography.states import STATES, state_name
from popdb.jobs.html_report import scenario
from popdb.jobs.html_report.contents import Contents, contents_of
from popdb.jobs.show import first_to_show
from popdb.outputs import page, page_data
from popdb.progress import track
from popdb.store import page_figures, places, views
from popdb.store.database import Connection, Database, Row, StartRead
from popdb.version import __version__
from popdb.whole_file import whole_file

# With no more counties than this, every scenario is shown in detail.
_FEW_COUNTIES = 300


def write_report(
    database: Database, path: Path, scenarios: Sequence[str] = (), region: Sequence[str] = ()
) -> list[str]:
    """Gives the scenarios in it. By default those are all the real ones, or else the demo's."""
    with database.snapshot() as connection, whole_file(path) as draft:
        runs = _runs(connection, scenarios)
        codes = codes_of(region, places.metro_counties(connection))
        shown: list[Contents] = []
        for run in runs:
            if counties := page_figures.counties(connection, run, codes):
                is_small = bool(codes) or len(counties) <= _FEW_COUNTIES
                in_detail = is_small or bool(scenarios) or not shown
                shown.append(contents_of(connection, run, counties, in_detail, is_small))
        for code in codes:
            if not any(fips.startswith(code) for each in shown for fips in each.fips):
                raise InputError(f"--region: no scenario here has {code}. Check it, or --scenario.")
        runs, invented = [each.run for each in shown], all(s.run["is_invented"] for s in shown)
        accuracy = {
            "track_record": page_figures.track_record(connection, invented, runs),
            "backtests": page_figures.backtests(connection, invented),
        }
        with database.side_by_side(connection) as later:
            data = _data(later, shown, invented, bool(codes))
        html = page.render(data, runs, accuracy, __version__)
        draft.write_text(html, encoding="utf-8")
    return [run["scenario"] for run in runs]


def _runs(connection: Connection, scenarios: Sequence[str]) -> list[Row]:
    """The one to open on comes first."""
    runs = views.published(connection, scenarios)
    if not runs:
        raise InputError("Nothing is published yet. Run `popdb sync` or `popdb demo` first.")
    if not scenarios:
        runs = [run for run in runs if not run["is_invented"]] or runs
    first = first_to_show(runs) if not scenarios or "outlook" in scenarios else runs[0]
    launches = {each["run_id"]: each["launch_year"] for each in places.scenarios(connection)}
    return [
        run | {"launch_year": launches[run["run_id"]]}
        for run in sorted(runs, key=lambda run: run is not first)
    ]


def _data(
    later: StartRead, shown: list[Contents], invented: bool, is_region: bool
) -> dict[str, Any]:
    areas = list({area.key: area for each in reversed(shown) for area in each.areas}.values())
    position = {area.key: index for index, area in enumerate(areas)}
    members = {key: own for each in reversed(shown) for key, own in each.members.items()}
    drawn = [(*each.fips, *each.tracts) for each in shown]
    maps = dict(zip(drawn, shown, strict=True))
    described = [later(scenario.described, each, position) for each in shown]
    grids = [later(scenario.grid, each, is_region) for each in shown]
    outlines = [later(scenario.outlines, each, position) for each in maps.values()]
    past = later(page_figures.past, invented)
    flows = later(page_figures.latest_flows, invented)
    searchable = page.searchable(areas)
    parts = track(zip(described, grids, drawn, strict=True), "Gathering scenarios", len(shown))
    scenarios = [
        figures.result() | {"grid": grid.result(), "map": list(maps).index(own)}
        for figures, grid, own in parts
    ]
    counties, moved = [a.key for a in areas if a.area_type == "county"], flows.result()
    observed = {"population": page_data.with_sums(past.result(), members)}
    return {
        "areas": searchable,
        "scenarios": scenarios,
        "maps": [each.result() for each in outlines],
        "past": page_data.table(observed, list(position), position),
        "moves": page_data.moves(moved, counties, members, _labels(areas)) if len(moved) else {},
        "movesYear": int(moved["year_from"].max()) if len(moved) else None,
    }


def _labels(areas: list[Area]) -> dict[str, str]:
    """People move to and from places that the report does not have."""
    labels = {f"state:{code}": state.name for code, state in STATES.items()}
    labels |= {f"county:{f}": f"{name}, {state_name(f[:2])}" for f, name in county_names().items()}
    return labels | {area.key: area.label for area in areas}
