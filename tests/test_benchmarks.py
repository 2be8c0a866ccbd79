"""The benchmarks' invented inputs and harness still fit the product. Nothing here is timed."""

import sys

import pytest

from benchmarks.harness import Scratch
from benchmarks.invented_nation import write_nation


@pytest.mark.skipif(sys.platform != "linux", reason="the harness reads /proc")
def test_an_invented_nation_of_two_states_is_projected_whole(server, popdb, tmp_path):
    config = write_nation(tmp_path / "nation", 40, bounds=(-150, 30, -149, 31))
    scratch = Scratch(server.cluster, popdb.name)

    cost = scratch.popdb("sync", config, "--data", config.parent, "--only", "cohort-ssp2")

    assert [each["status"] for each in cost.document["scenarios"]] == ["updated"]
    counts = "SELECT count(*), count(DISTINCT state) FROM report.county_map WHERE year = 2100"
    assert scratch.rows(f"{counts} AND geom IS NOT NULL") == [(40, 2)]
    assert min(cost.peak_gb, cost.job_cpu, cost.server_cpu) > 0
