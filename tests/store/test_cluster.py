import shutil

import psycopg
import pytest

from popdb.errors import InputError
from popdb.store.cluster import Cluster


def test_it_starts_under_a_closed_folder_with_a_long_awkward_name(tmp_path):
    cluster = Cluster(tmp_path / ("it's a long näme, " * 7))
    try:
        cluster.start()
        with psycopg.connect(cluster.url()) as connection:
            assert connection.execute("SHOW listen_addresses").fetchone() == ("",)
        assert cluster.socket_folder.stat().st_mode & 0o077 == 0
    finally:
        assert cluster.stop()
        shutil.rmtree(cluster.socket_folder)
        shutil.rmtree(cluster.folder, ignore_errors=True)
    assert not cluster.is_running()


def test_it_leaves_alone_a_cluster_that_it_did_not_make(tmp_path):
    (tmp_path / "cluster/data").mkdir(parents=True)
    (tmp_path / "cluster/data/PG_VERSION").write_text("15")

    with pytest.raises(InputError, match="not made by popdb"):
        Cluster(tmp_path).start()

    assert [path.name for path in (tmp_path / "cluster/data").iterdir()] == ["PG_VERSION"]
