import pytest
from support import age_table, write

import popdb as package
from popdb.jobs import show


def test_a_county_agrees_with_the_views_and_its_changes_add_up(demo_template):
    found = demo_template("show", "Alderford County")
    query = """SELECT year, population, low_80 FROM report.county_population
               WHERE (scenario, fips) = ('demo', '99001') ORDER BY year"""

    assert (found["area_type"], found["area_id"], found["scenario"]) == ("county", "99001", "demo")
    assert [
        (y["year"], y["population"], y["low_80"]) for y in found["years"]
    ] == demo_template.rows(query)
    change = sum(
        s["births"] - s["deaths"] + s["net_migration"] + s["control_adjustment"]
        for s in found["components"]
    )
    assert change == pytest.approx(
        found["years"][-1]["population"] - found["years"][0]["population"]
    )
    assert [each["year"] for each in found["past"]] == [1990, 2000, 2010]
    with package.connect(demo_template.url) as client:
        assert client.show("99001") == found


def test_two_connections_sum_an_area_as_one_does(demo_template, monkeypatch):
    on_one = demo_template("show", "99001")
    monkeypatch.setattr(show, "_COUNTIES_FOR_ONE_CONNECTION", 0)

    assert on_one["components"]
    assert demo_template("show", "99001") == on_one


def test_the_screen(demo_template):
    screen = demo_template.run("show", "99001", "--year", 2035).stdout

    for words in (
        "Invented data",
        "2035",
        "2030-35",
        "Births",
        "Households",
        "its mean error has been",
    ):
        assert words in screen
    assert len(screen.splitlines()) <= 40
    assert "has no year 2036" in demo_template.refusal("show", "99001", "--year", 2036)
    assert "county:99001" in demo_template.refusal("show", "Alderfrod County")
    assert "Did you mean 'demo'" in demo_template.refusal("show", "99001", "--scenario", "dmo")


def test_the_track_record_is_what_a_backtest_finds(demo):
    """Near it only: the backtest does not know the later decade when it weighs its models."""
    demo("backtest", "--launch", 2010)
    tested = "SELECT mape FROM report.backtest WHERE (method, measure, breakdown) = (%s, %s, 'all')"

    ((own, constant),) = demo.rows(
        """SELECT mape, constant_share_mape FROM report.track_record
           WHERE (scenario, area_type, size, horizon) = ('demo', 'county', 'all', 10)"""
    )

    assert constant == pytest.approx(demo.value(tested, "constant-share", "population"), rel=0.05)
    assert own == pytest.approx(demo.value(tested, "ensemble", "population"), rel=0.2)


def test_a_region_by_name_and_a_sync_that_ends_with_its_result(popdb, tmp_path):
    write(tmp_path / "ages.csv", age_table({"10001": 10, "10003": 20, "10005": 30}))
    header = "CBSA Code,CBSA Title,Metropolitan/Micropolitan Statistical Area,FIPS State Code,"
    metro = '20100,"Dover, DE",Metropolitan Statistical Area,10,001'
    write(tmp_path / "list1.csv", f"{header}FIPS County Code\n{metro}\n")
    scenario = (
        'method = "constant-share"\nend_year = 2030\nregion = ["Dover metro", "Sussex County, DE"]'
    )

    said = popdb.run(
        "sync", write(tmp_path / "c.toml", f"[scenarios.mine]\n{scenario}"), "--data", tmp_path
    )

    assert popdb.column("TABLE report.year ORDER BY 1") == [2020, 2025, 2030]
    assert set(popdb.column("SELECT fips FROM report.county_population")) == {"10001", "10005"}
    assert "Sussex County, Delaware (county 10005)" in said.stdout
    assert popdb("show", "Dover metro")["years"][0]["population"] == 360
