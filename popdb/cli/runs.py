"""Commands that look after stored runs."""

import json
from typing import Annotated

from typer import Argument

from popdb.cli.app import Session, app, command, group
from popdb.cli.output import Result, print_records, said

runs_app = group("Look after stored runs.")
app.add_typer(runs_app, name="runs")
RunName = Annotated[str, Argument(help="A run id, SCENARIO@VERSION, or SCENARIO.")]


@command(runs_app, "list")
def list_runs(
    session: Session, scenario: Annotated[str | None, Argument(help="Just this one.")] = None
) -> Result:
    """List the runs."""
    from popdb.store import runs

    with session.database().transaction() as connection:
        listed = runs.listing(connection, scenario)
    columns = ("run_id", "scenario", "version", "method", "base_year", "end_year", "is_published")
    return Result({"runs": listed}, lambda: print_records(listed, *columns, "finished_at"))


@command(runs_app)
def show(session: Session, run: RunName) -> Result:
    """Show a run's settings, inputs and diagnostics."""
    from popdb.store import allocations, runs

    with session.database().transaction() as connection:
        found = runs.named(connection, run)
        inputs = runs.inputs(connection, found["run_id"])
        grids = allocations.of_run(connection, found["run_id"])
    grids = [each for each in grids if each["status"] == "finished"]

    def in_words() -> None:
        marks = ", published" * found["is_published"] + ", invented data" * found["is_invented"]
        print(f"{found['scenario']}@{found['version']} (run {found['run_id']}{marks})\n")
        print_records(inputs, "role", "dataset_id", "dataset", "dataset_version", "publisher")
        parts = {"Settings": found["config"], "Diagnostics": found["diagnostics"]}
        parts |= {f"Allocation {each['allocation_id']}": each["diagnostics"] for each in grids}
        for title, values in parts.items():
            print(f"\n{title}")
            for key, value in sorted(values.items()):
                print(f"  {key}: {json.dumps(value, ensure_ascii=False)}")

    return Result(found | {"inputs": inputs, "allocations": grids}, in_words)


@command(runs_app)
def publish(session: Session, run: RunName) -> Result:
    """Make a run the one that `report` shows for its scenario."""
    from popdb.store import runs

    database = session.database()
    with database.writing(), database.transaction() as connection:
        found = runs.named(connection, run)
        runs.publish(connection, found)
    document = {key: found[key] for key in ("run_id", "scenario", "version")}
    return said(document, f"Published {found['scenario']}@{found['version']}.")
