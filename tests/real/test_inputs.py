"""The publishers' check totals, through the input views."""

import pytest

from popdb.geography.codes import counties_of

CONTIGUOUS = "left(fips, 2) NOT IN ('02', '15')"
CHECKS = [
    *(
        (view, "population", f"is_preferred AND reference_date = '{day}'", total)
        for view in ("observed_population", "observed_age_sex")
        for day, total in {
            "1980-07-01": 227_225_826,
            "1990-07-01": 249_622_814,
            "2000-04-01": 281_421_906,
            "2010-04-01": 308_745_538,
            "2020-04-01": 331_464_948,
            "2023-07-01": 334_914_895,
        }.items()
    ),
    ("observed_population", "population", "name = 'co-est2009-alldata' AND reference_date = '2009-07-01'", 307_006_550),
    ("observed_population", "population", "is_preferred AND reference_date = '2019-07-01'", 328_239_523),
    ("national_path", "population", "name = 'np2012_d1' AND year = 2050", 399_803_369),
    ("national_path", "population", "vintage = 2023 AND path = 'mid' AND year = 2050", 360_638_734),
    ("observed_urban", "urban_population", "year = 2010", 249_253_271),
    ("observed_urban", "urban_population", "year = 2020", 265_149_027),
    *(
        (f"observed_{events}", events, f"area_level = '{level}' AND {period}", total)
        for events, level, period, total in [
            ("births", "county", "is_preferred AND year_from = 2009", 4_123_760),
            ("births", "state", "is_preferred AND year_from = 2009", 4_130_515),
            ("births", "nation", "is_preferred AND year_from = 2000", 4_058_814),
            ("births", "county", "is_preferred AND year_from = 2020", 18_155_353),
            ("deaths", "state", "is_preferred AND year_from = 2009", 2_436_581),
            ("deaths", "county", "year_from = 1999", 44_506_093),
            ("deaths", "county", "is_preferred AND year_to = 2005", 14_557_081),
            ("deaths", "nation", "is_preferred AND year_from = 2019", 16_073_619),
        ]
    ),
    ("observed_migration", "inflow", "year_from = 2009", 12_766_464),
    ("observed_migration", "outflow", "year_from = 2009", 12_781_021),
    ("observed_migration", "non_migrants", "year_from = 2009", 231_143_979),
    ("observed_income", "population", "year = 1970", 203_798_722),
    ("observed_block_group", "population", f"year = 2000 AND {CONTIGUOUS}", 279_583_437),
    ("observed_block_group", "population", f"year = 2010 AND {CONTIGUOUS}", 306_675_006),
    ("observed_block_group", "population", f"year = 2020 AND {CONTIGUOUS}", 329_260_619),
]  # fmt: skip
ROUNDED = [
    ("national_path", "population / 1e6", "vintage = 2013 AND path = 'SSP1' AND year = 2010", 310.384),
    ("national_path", "population / 1e6", "vintage = 2013 AND path = 'SSP2' AND year = 2050", 402.305),
    ("national_path", "population / 1e6", "vintage = 2013 AND path = 'SSP5' AND year = 2070", 581.139),
    ("national_path", "gdp / 1e9", "path = 'SSP4' AND year = 2010", 12_632.3),
    ("national_path", "population / 1e6", "vintage = 2024 AND path = 'SSP5' AND year = 2070", 437.6),
    ("national_path", "population / 1e6", "vintage = 2024 AND path = 'SSP3' AND year = 2070", 402.0),
    ("price_index", "price_index", "year = 2005", 82.127),
]  # fmt: skip


def total(real, view, column, where):
    query = f"SELECT sum({column}) FROM report.{view} JOIN report.dataset USING (dataset_id)"
    return real.value(f"{query} WHERE {where}")


@pytest.mark.parametrize(("view", "column", "where", "expected"), CHECKS)
def test_check_totals(real, view, column, where, expected):
    assert total(real, view, column, where) == expected


@pytest.mark.parametrize(("view", "column", "where", "expected"), ROUNDED)
def test_rounded_check_totals(real, view, column, where, expected):
    decimals = len(str(expected).partition(".")[2])
    assert round(total(real, view, column, where), decimals) == expected


def test_only_the_readme_is_skipped(real, shared):
    assert real("load", shared / "data")["skipped"] == [str(shared / "data/README.md")]


@pytest.mark.parametrize("vintage", [2010, 2020])
@pytest.mark.parametrize(
    "day", ["1970-07-01", "1980-07-01", "1990-07-01", "2000-04-01", "2010-04-01", "2020-04-01"]
)
def test_each_census_converts_with_nobody_lost_and_no_county_unmatched(real, day, vintage):
    scope = "WHERE is_preferred AND o.reference_date = %s"
    converted = real.rows(
        f"""SELECT to_fips, sum(population * weight) FROM report.observed_population AS o
            JOIN report.county_crosswalk AS c ON (c.dataset_id, c.reference_date, from_fips)
                = (o.dataset_id, o.reference_date, fips)
            {scope} AND to_vintage = %s GROUP BY 1""",
        day,
        vintage,
    )
    before = real.value(f"SELECT sum(population) FROM report.observed_population AS o {scope}", day)

    assert {fips for fips, people in converted if people > 0} == counties_of(vintage)
    assert sum(people for _, people in converted) == pytest.approx(before, rel=1e-12)


def test_the_samples(popdb, shared):
    refused = shared / "samples/wonder-one-cause-only.txt.gz"

    loaded = popdb("load", *(path for path in refused.parent.iterdir() if path != refused))

    assert "counts one cause of death only" in popdb.refusal("load", refused)
    assert len(loaded["datasets"]) == 4
    assert popdb.value("SELECT sum(deaths) FROM report.observed_deaths") == 50_563_267
