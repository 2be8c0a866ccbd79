"""The `popdb` command: parse, call a job, print. Jobs are imported only when they run."""

from popdb.cli import backtest, db, demo, inputs, queries, runs, scenarios
from popdb.cli.app import app

__all__ = ["app", "backtest", "db", "demo", "inputs", "main", "queries", "runs", "scenarios"]


def main() -> None:
    app(prog_name="popdb")
