import re

from popdb.demo.files import write_demo


def test_the_same_seed_writes_the_same_bytes(demo_files, tmp_path):
    write_demo(tmp_path)

    for path in demo_files.iterdir():
        assert path.read_bytes() == (tmp_path / path.name).read_bytes(), path.name


def test_the_demo_ends_with_a_result_and_a_query_that_works(demo, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runs = demo.value("SELECT count(*) FROM history.run")

    output = demo.run("demo").stdout

    assert "invented" in output
    assert len(demo("sql", re.search(r'popdb sql "(.*)"', output)[1])["rows"]) == 5
    assert demo.value("SELECT count(*) FROM report.run") == runs
    assert "is invented" in (tmp_path / "popdb-demo.html").read_text()


def test_all_of_it_is_labelled_and_can_be_removed(demo):
    assert demo.value("SELECT bool_and(is_invented) FROM report.dataset")
    assert demo.column("SELECT DISTINCT state FROM report.county_population") == [
        "Demoland (invented)"
    ]

    demo("demo", "--remove")

    for table in ("popdb.dataset", "popdb.run", "popdb.surface", "popdb.county", "report.grid"):
        assert demo.value(f"SELECT count(*) FROM {table}") == 0
