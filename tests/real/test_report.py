from browser import opened, shown_population


def test_five_ssps_fit_in_15_mb_and_show_the_numbers_of_the_sql_view(real, tmp_path):
    path = tmp_path / "us.html"
    query = """SELECT population FROM report.county_population
               WHERE (scenario, year, fips) = ('ssp5', 2075, '13297')"""

    real("report", "--output", path, *(f"--scenario=ssp{number}" for number in range(1, 6)))

    assert path.stat().st_size < 15e6
    with opened(path) as page:
        shown = shown_population(page, "ssp5", 2075, "Walton County, Georgia", "13297")
    assert shown == round(real.value(query))
