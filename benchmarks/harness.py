"""A scratch cluster, the command measured as a whole process, and the lines of the table."""

import json
import os
import re
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from statistics import median
from typing import Any

import psutil
import psycopg

from popdb.store.cluster import Cluster

COMMAND = [sys.executable, "-m", "popdb"]
_NUMBERS = count()


@dataclass(frozen=True)
class Line:
    work: str
    measured: str
    baseline: str = ""
    target: str = ""
    is_met: bool | None = None

    def __str__(self) -> str:
        verdict = {True: "met", False: "**missed**", None: ""}[self.is_met]
        return f"| {self.work} | {self.measured} | {self.baseline} | {self.target} | {verdict} |"


@dataclass(frozen=True)
class Cost:
    """Of one command. Processor time is in seconds."""

    seconds: float
    # Of its largest process: the job itself, or a worker.
    peak_gb: float
    job_cpu: float
    workers_cpu: float
    server_cpu: float
    document: dict[str, Any]


@dataclass(frozen=True)
class Scratch:
    """One database of the scratch cluster."""

    cluster: Cluster
    name: str = "postgres"

    @property
    def url(self) -> str:
        return self.cluster.url(self.name)

    def new(self, template: "Scratch | None" = None) -> "Scratch":
        """Another database: a copy of `template`, or an empty one."""
        other = Scratch(self.cluster, f"benchmark_{next(_NUMBERS)}")
        source = template.name if template else "template0"
        Scratch(self.cluster).rows(
            f"CREATE DATABASE {other.name} TEMPLATE {source} STRATEGY file_copy"
        )
        return other

    def drop(self) -> None:
        Scratch(self.cluster).rows(f"DROP DATABASE {self.name} WITH (FORCE)")

    def rows(self, query: str, *parameters: Any) -> list[tuple[Any, ...]]:
        with psycopg.connect(self.url, autocommit=True) as connection:
            cursor = connection.execute(query.encode(), parameters or None)
            return cursor.fetchall() if cursor.description else []

    def value(self, query: str, *parameters: Any) -> Any:
        return self.rows(query, *parameters)[0][0]

    def gigabytes(self) -> float:
        return self.value("SELECT pg_database_size(current_database())") / 1e9

    def popdb(self, *arguments: Any) -> Cost:
        words = [*COMMAND, *map(str, arguments), "--json", "--url", self.url]
        peak_kb, cpu, server_before = 0, {}, self._server_cpu()
        with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
            started = time.perf_counter()
            job = psutil.Popen(words, stdout=output, stderr=errors)
            while job.poll() is None:
                with suppress(psutil.Error, OSError):
                    for process in (job, *job.children()):
                        cpu[process.pid] = sum(process.cpu_times()[:2])
                        peak_kb = max(peak_kb, _peak_kb(process.pid))
                time.sleep(min(0.25, 0.01 + (time.perf_counter() - started) / 100))
            seconds = time.perf_counter() - started
            output.seek(0)
            errors.seek(0)
            if job.returncode:
                sys.exit(f"popdb {arguments[0]} failed:\n{errors.read().decode()[-2000:]}")
            own, server = cpu.pop(job.pid), self._server_cpu() - server_before
            return Cost(seconds, peak_kb / 1e6, own, sum(cpu.values()), server, json.load(output))

    def load_invented(self, folder: Path) -> Cost:
        (folder / "load.toml").write_text("invented = true\n")
        return self.popdb("sync", folder / "load.toml", "--data", folder)

    def _server_cpu(self) -> float:
        server = psutil.Process(int((self.cluster.data / "postmaster.pid").read_text().split()[0]))
        total = sum(server.cpu_times()[:4])  # with that of the connections that have ended
        for process in server.children():
            with suppress(psutil.Error):
                total += sum(process.cpu_times()[:2])
        return total


def _peak_kb(pid: int) -> int:
    found = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
    return int(found[1]) if found else 0


def timed(work: Callable[[], object], repeats: int = 1) -> float:
    """The median, in seconds."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return median(times)


def hardware(scratch: Scratch) -> str:
    chip = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()) or ["a processor"]
    postgis = "SELECT default_version FROM pg_available_extensions WHERE name = 'postgis'"
    return (
        f"{len(os.sched_getaffinity(0))} cores of {chip[0]}, "
        f"{psutil.virtual_memory().total / 2**30:.0f} GiB, Python {sys.version.split()[0]}, "
        f"PostgreSQL {scratch.value('SHOW server_version').split()[0]}, "
        f"PostGIS {scratch.value(postgis)}"
    )
