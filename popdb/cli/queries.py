"""Commands that read results."""

import csv as csv_format
import sys
from typing import Annotated

from typer import Argument, Option

from popdb.cli.app import Session, app, command
from popdb.cli.output import Result, print_table


@command(app)
def sql(
    session: Session,
    query: Annotated[str, Argument(help="One SQL statement, or - to read it from standard input.")],
    csv: Annotated[bool, Option("--csv", help="Print CSV, with every digit.")] = False,
) -> Result:
    """Run a read-only query."""
    from popdb.store.query import read_only

    names, rows = read_only(session.database(), sys.stdin.read() if query == "-" else query)

    def show() -> None:
        if csv:
            csv_format.writer(sys.stdout, lineterminator="\n").writerows([names, *rows])
        else:
            print_table(names, rows)

    records = [dict(zip(names, row, strict=True)) for row in rows] if session.json else []
    return Result({"columns": names, "rows": records}, show)
