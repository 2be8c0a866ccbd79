"""Schema gis and the small views follow what is published."""

from xml.etree import ElementTree

import pytest
from support import demo_config, mosaic

LAYERS = "SELECT viewname FROM pg_views WHERE schemaname = 'gis' UNION ALL "
LAYERS += "SELECT tablename FROM pg_tables WHERE schemaname = 'gis'"
PEOPLE = "SELECT sum((st_summarystats(rast)).sum) FROM gis.{}"
TOTAL = "SELECT population FROM report.national_population WHERE scenario = %s AND year = %s"


def test_a_grid_has_its_constraints_and_overviews(demo):
    total = demo.value(TOTAL, "demo", 2050)
    described = """SELECT srid, round(3600 * scale_x), same_alignment, st_area(extent) > 0
                   FROM raster_columns WHERE r_table_schema = 'gis' AND r_table_name = %s"""
    overviews = "SELECT o_table_name, overview_factor FROM raster_overviews WHERE r_table_name = %s"

    assert demo.rows(described, "demo_2050_grid") == [(4326, 30, True, True)]
    assert demo.rows(described, "demo_suitability")[0][0] == 4326
    assert demo.value(PEOPLE.format("demo_2050_grid")) == pytest.approx(total)
    assert demo.rows(overviews, "demo_2050_grid")
    for name, factor in demo.rows(overviews, "demo_2050_grid"):
        assert demo.value(PEOPLE.format(name)) * factor**2 == pytest.approx(total)
    assert demo.value("SELECT sum(population) FROM gis.demo_2050_county") == pytest.approx(total)


def test_layers_and_areas_come_and_go_with_their_runs(demo, tmp_path):
    name = "Plan B'; --"
    before = set(demo.column(LAYERS))
    scenario = 'method = "constant-share"\nend_year = 2030\ngrid.years = [{}]'
    demo("sync", demo_config(tmp_path, **{f'"{name}"': scenario.format(2025)}))
    grid = "SELECT name FROM report.gis_layer WHERE scenario = %s AND kind = 'grid'"
    built_on = demo.value(grid, name)
    demo.rows(f"CREATE VIEW public.mine AS SELECT * FROM gis.{built_on}")

    demo("sync", demo_config(tmp_path, **{f'"{name}"': scenario.format(2030)}))

    assert demo.value(PEOPLE.format(demo.value(grid, name))) == pytest.approx(
        demo.value(TOTAL, name, 2030)
    )
    assert demo.value("SELECT count(*) FROM public.mine") == 0
    demo("runs", "delete", name, "--force")
    assert set(demo.column(LAYERS)) == before | {built_on}
    areas = "SELECT count(DISTINCT area_key) FROM report.area_population"
    assert demo.value("SELECT count(*) FROM report.area") == demo.value(areas) > 0
    demo("demo", "--remove")
    assert demo.value("SELECT count(*) FROM report.area") == 0


def test_an_added_year_gives_what_all_the_years_at_once_give(demo, tmp_path):
    scenario = 'method = "linear"\nend_year = 2040\ngrid.years = {}'
    demo("sync", demo_config(tmp_path, added=scenario.format([2025, 2040])))
    three = scenario.format([2025, 2030, 2040])

    demo("sync", demo_config(tmp_path, added=three, whole=three))

    for year in (2025, 2030, 2040):
        assert (
            mosaic(demo, "grid", "added", year)[0] == mosaic(demo, "grid", "whole", year)[0]
        ).all()
        layer = "SELECT md5(st_asbinary(rast)) FROM gis.{}_{}_grid ORDER BY 1"
        added, whole = (demo.column(layer.format(name, year)) for name in ("added", "whole"))
        assert added == whole != []
    areas = """SELECT area_key, year, population FROM report.area_population WHERE scenario = %s
               ORDER BY 1, 2"""
    assert demo.rows(areas, "added") == demo.rows(areas, "whole")


def test_a_qgis_project_names_layers_that_are_there_and_no_password(demo, tmp_path):
    with_password = type(demo)(demo.url + "&password=invented-secret")

    layers = with_password("export", "demo", "--output", tmp_path / "demo.qgs")["layers"]

    sources = [each.text for each in ElementTree.parse(tmp_path / "demo.qgs").iter("datasource")]
    assert {"demo_2050_grid", "demo_2050_county"} <= set(layers) <= set(demo.column(LAYERS))
    assert all(f'"gis"."{name}"' in source for name, source in zip(layers, sources, strict=True))
    assert "invented-secret" not in (tmp_path / "demo.qgs").read_text()
    assert "Its layers are of" in demo.refusal(
        "export", "demo", "--output", tmp_path / "a.qgs", "--year", 2021
    )
