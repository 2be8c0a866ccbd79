"""Create the tables."""

import sqlalchemy as sa
from alembic import op
from geoalchemy2 import Geometry, Raster
from sqlalchemy.dialects import postgresql

revision = "0001"
down_revision = None

TABLES = """
county_set dataset job surface block_group county county_name county_shape coverage crosswalk
dataset_file feature loaded_projection national_path observed_age_sex observed_births
observed_deaths observed_income observed_migration observed_population observed_urban
price_index raster_tile run surface_step surface_tile allocation county_result preferred
publication run_input run_table allocation_input allocation_step allocation_surface
county_allocation county_tile grid_tile
"""


def upgrade() -> None:
    op.create_table(
        "county_set",
        sa.Column("county_set_id", sa.Integer(), sa.Identity(always=True), nullable=False),
        sa.Column("fingerprint", sa.Text(), nullable=False),
        sa.Column("status", sa.Text(), server_default="running", nullable=False),
        sa.Column(
            "started_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.Column("finished_at", sa.DateTime(timezone=True), nullable=True),
        sa.CheckConstraint(
            "status IN ('running', 'finished')", name=op.f("county_set_status_check")
        ),
        sa.PrimaryKeyConstraint("county_set_id", name=op.f("county_set_pkey")),
        sa.UniqueConstraint("fingerprint", name=op.f("county_set_fingerprint_key")),
        schema="popdb",
    )
    op.create_table(
        "dataset",
        sa.Column("dataset_id", sa.Integer(), sa.Identity(always=True), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("format", sa.Text(), nullable=False),
        sa.Column("publisher", sa.Text(), nullable=False),
        sa.Column("vintage", sa.SmallInteger(), nullable=True),
        sa.Column("source", sa.Text(), nullable=True),
        sa.Column("standing", sa.SmallInteger(), nullable=False),
        sa.Column("file_name", sa.Text(), nullable=False),
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.Column("reader_version", sa.Integer(), nullable=False),
        sa.Column("options", postgresql.JSONB(), server_default="{}", nullable=False),
        sa.Column("part_group", sa.Text(), nullable=True),
        sa.Column("fingerprint", sa.Text(), nullable=False),
        sa.Column("notes", sa.ARRAY(sa.Text()), nullable=False),
        sa.Column("detail", postgresql.JSONB(), server_default="{}", nullable=False),
        sa.Column("is_invented", sa.Boolean(), nullable=False),
        sa.Column("status", sa.Text(), server_default="running", nullable=False),
        sa.Column(
            "started_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.Column("finished_at", sa.DateTime(timezone=True), nullable=True),
        sa.CheckConstraint("status IN ('running', 'finished')", name=op.f("dataset_status_check")),
        sa.PrimaryKeyConstraint("dataset_id", name=op.f("dataset_pkey")),
        sa.UniqueConstraint("fingerprint", name=op.f("dataset_fingerprint_key")),
        sa.UniqueConstraint("name", "version", name=op.f("dataset_name_version_key")),
        schema="popdb",
    )
    op.create_table(
        "job",
        sa.Column("job_id", sa.Integer(), sa.Identity(always=True), nullable=False),
        sa.Column("code_version", sa.Text(), nullable=False),
        sa.Column("status", sa.Text(), server_default="running", nullable=False),
        sa.Column(
            "started_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.Column("finished_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("message", sa.Text(), nullable=True),
        sa.Column("datasets_loaded", sa.Integer(), nullable=True),
        sa.Column("outcomes", postgresql.JSONB(), nullable=True),
        sa.CheckConstraint(
            "status IN ('running', 'finished', 'failed', 'killed')", name=op.f("job_status_check")
        ),
        sa.PrimaryKeyConstraint("job_id", name=op.f("job_pkey")),
        schema="popdb",
    )
    op.create_table(
        "surface",
        sa.Column("surface_id", sa.Integer(), sa.Identity(always=True), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("fingerprint", sa.Text(), nullable=False),
        sa.Column("diagnostics", postgresql.JSONB(), server_default="{}", nullable=False),
        sa.Column("status", sa.Text(), server_default="running", nullable=False),
        sa.Column(
            "started_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.Column("finished_at", sa.DateTime(timezone=True), nullable=True),
        sa.CheckConstraint("status IN ('running', 'finished')", name=op.f("surface_status_check")),
        sa.PrimaryKeyConstraint("surface_id", name=op.f("surface_pkey")),
        sa.UniqueConstraint("fingerprint", name=op.f("surface_fingerprint_key")),
        schema="popdb",
    )
    op.create_table(
        "block_group",
        sa.Column("dataset_id", sa.Integer(), nullable=False),
        sa.Column("block_group", sa.Text(), nullable=False),
        sa.Column("year", sa.SmallInteger(), nullable=False),
        sa.Column("fips", sa.Text(), nullable=False),
        sa.Column("population", sa.Double(), nullable=False),
        sa.Column("longitude", sa.Double(), nullable=False),
        sa.Column("latitude", sa.Double(), nullable=False),
        sa.CheckConstraint(
            "population >= 0 AND population < 'Infinity'", name=op.f("block_group_population_check")
        ),
        sa.ForeignKeyConstraint(
            ["dataset_id"],
            ["popdb.dataset.dataset_id"],
            name=op.f("block_group_dataset_id_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("dataset_id", "block_group", name=op.f("block_group_pkey")),
        schema="popdb",
    )
    op.create_table(
        "county",
        sa.Column("county_set_id", sa.Integer(), nullable=False),
        sa.Column("fips", sa.Text(), nullable=False),
        sa.Column("county", sa.Text(), nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("land_area_km2", sa.Double(), nullable=True),
        sa.Column("longitude", sa.Double(), nullable=True),
        sa.Column("latitude", sa.Double(), nullable=True),
        sa.Column("neighbours", sa.ARRAY(sa.Text()), nullable=False),
        sa.Column("has_own_shape", sa.Boolean(), nullable=False),
        sa.Column(
            "geom",
            Geometry(geometry_type="MULTIPOLYGON", srid=4326, spatial_index=False),
            nullable=True,
        ),
        sa.ForeignKeyConstraint(
            ["county_set_id"],
            ["popdb.county_set.county_set_id"],
            name=op.f("county_county_set_id_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("county_set_id", "fips", name=op.f("county_pkey")),
        schema="popdb",
    )
    op.create_index(
        op.f("county_geom_idx"),
        "county",
        ["geom"],
        unique=False,
        schema="popdb",
        postgresql_using="gist",
    )
    op.create_table(
        "county_name",
        sa.Column("dataset_id", sa.Integer(), nullable=False),
        sa.Column("fips", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["dataset_id"],
            ["popdb.dataset.dataset_id"],
            name=op.f("county_name_dataset_id_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("dataset_id", "fips", name=op.f("county_name_pkey")),
        schema="popdb",
    )
    op.create_table(
        "county_shape",
        sa.Column("dataset_id", sa.Integer(), nullable=False),
        sa.Column("fips", sa.Text(), nullable=False),
        sa.Column("land_area_km2", sa.Double(), nullable=True),
        sa.Column(
            "geom",
            Geometry(geometry_type="MULTIPOLYGON", srid=4326, spatial_index=False),
            nullable=False,
        ),
        sa.ForeignKeyConstraint(
            ["dataset_id"],
            ["popdb.dataset.dataset_id"],
            name=op.f("county_shape_dataset_id_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("dataset_id", "fips", name=op.f("county_shape_pkey")),
        schema="popdb",
    )
    op.create_table(
        "coverage",
        sa.Column("coverage_id", sa.Integer(), sa.Identity(always=True), nullable=False),
        sa.Column("dataset_id", sa.Integer(), nullable=False),
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("area_level", sa.Text(), nullable=False),
        sa.Column("year_from", sa.SmallInteger(), nullable=False),
        sa.Column("year_to", sa.SmallInteger(), nullable=False),
        sa.Column("reference_date", sa.Date(), nullable=True),
        sa.Column("areas", postgresql.JSONB(), server_default="{}", nullable=False),
        sa.Column("parts", sa.ARRAY(sa.Text()), nullable=False),
        sa.ForeignKeyConstraint(
            ["dataset_id"],
            ["popdb.dataset.dataset_id"],
            name=op.f("coverage_dataset_id_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("coverage_id", name=op.f("coverage_pkey")),
        schema="popdb",
    )
    op.create_index(
        op.f("coverage_dataset_id_idx"), "coverage", ["dataset_id"], unique=False, schema="popdb"
    )
    op.create_table(
        "crosswalk",
        sa.Column("dataset_id", sa.Integer(), nullable=False),
        sa.Column("year", sa.SmallInteger(), nullable=False),
        sa.Column("to_vintage", sa.SmallInteger(), nullable=False),
        sa.Column("from_fips", sa.Text(), nullable=False),
        sa.Column("to_fips", sa.Text(), nullable=False),
        sa.Column("weight", sa.Double(), nullable=False),
        sa.ForeignKeyConstraint(
            ["dataset_id"],
            ["popdb.dataset.dataset_id"],
            name=op.f("crosswalk_dataset_id_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint(
            "dataset_id", "year", "to_vintage", "from_fips", "to_fips", name=op.f("crosswalk_pkey")
        ),
        schema="popdb",
    )
    op.create_table(
        "dataset_file",
        sa.Column("dataset_id", sa.Integer(), nullable=False),
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.Column("file_name", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["dataset_id"],
            ["popdb.dataset.dataset_id"],
            name=op.f("dataset_file_dataset_id_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("dataset_id", "sha256", name=op.f("dataset_file_pkey")),
        schema="popdb",
    )
    op.create_table(
        "feature",
        sa.Column("dataset_id", sa.Integer(), nullable=False),
        sa.Column("feature_id", sa.Integer(), nullable=False),
        sa.Column("properties", postgresql.JSONB(), nullable=False),
        sa.Column("geom", Geometry(srid=4326, spatial_index=False), nullable=False),
        sa.ForeignKeyConstraint(
            ["dataset_id"],
            ["popdb.dataset.dataset_id"],
            name=op.f("feature_dataset_id_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("dataset_id", "feature_id", name=op.f("feature_pkey")),
        schema="popdb",
    )
    op.create_index(
        op.f("feature_geom_idx"),
        "feature",
        ["geom"],
        unique=False,
        schema="popdb",
        postgresql_using="gist",
    )
    op.create_table(
        "loaded_projection",
        sa.Column("dataset_id", sa.Integer(), nullable=False),
        sa.Column("year", sa.SmallInteger(), nullable=False),
        sa.Column("fips", sa.Text(), nullable=False),
        sa.Column("population", sa.Double(), nullable=False),
        sa.CheckConstraint(
            "population >= 0 AND population < 'Infinity'",
            name=op.f("loaded_projection_population_check"),
        ),
        sa.ForeignKeyConstraint(
            ["dataset_id"],
            ["popdb.dataset.dataset_id"],
            name=op.f("loaded_projection_dataset_id_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("dataset_id", "year", "fips", name=op.f("loaded_projection_pkey")),
        schema="popdb",
    )
    op.create_table(
        "national_path",
        sa.Column("dataset_id", sa.Integer(), nullable=False),
        sa.Column("path", sa.Text(), nullable=False),
        sa.Column("year", sa.SmallInteger(), nullable=False),
        sa.Column("population", sa.Double(), nullable=True),
        sa.Column("gdp", sa.Double(), nullable=True),
        sa.Column("female", sa.ARRAY(sa.Double()), nullable=True),
        sa.Column("male", sa.ARRAY(sa.Double()), nullable=True),
        sa.ForeignKeyConstraint(
            ["dataset_id"],
            ["popdb.dataset.dataset_id"],
            name=op.f("national_path_dataset_id_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("dataset_id", "path", "year", name=op.f("national_path_pkey")),
        schema="popdb",
    )
    op.create_table(
        "observed_age_sex",
        sa.Column("dataset_id", sa.Integer(), nullable=False),
        sa.Column("reference_date", sa.Date(), nullable=False),
        sa.Column("fips", sa.Text(), nullable=False),
        sa.Column("sex", sa.Text(), nullable=False),
        sa.Column("population", sa.ARRAY(sa.Double()), nullable=False),
        sa.ForeignKeyConstraint(
            ["dataset_id"],
            ["popdb.dataset.dataset_id"],
            name=op.f("observed_age_sex_dataset_id_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint(
            "dataset_id", "reference_date", "fips", "sex", name=op.f("observed_age_sex_pkey")
        ),
        schema="popdb",
    )
    op.create_table(
        "observed_births",
        sa.Column("dataset_id", sa.Integer(), nullable=False),
        sa.Column("area_level", sa.Text(), nullable=False),
        sa.Column("fips", sa.Text(), nullable=False),
        sa.Column("year_from", sa.SmallInteger(), nullable=False),
        sa.Column("year_to", sa.SmallInteger(), nullable=False),
        sa.Column("age_from", sa.SmallInteger(), nullable=True),
        sa.Column("age_to", sa.SmallInteger(), nullable=True),
        sa.Column("births", sa.Double(), nullable=True),
        sa.Column("exposure", sa.Double(), nullable=True),
        sa.Column("status", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["dataset_id"],
            ["popdb.dataset.dataset_id"],
            name=op.f("observed_births_dataset_id_fkey"),
            ondelete="CASCADE",
        ),
        schema="popdb",
    )
    op.create_index(
        op.f("observed_births_dataset_id_idx"),
        "observed_births",
        ["dataset_id"],
        unique=False,
        schema="popdb",
    )
    op.create_table(
        "observed_deaths",
        sa.Column("dataset_id", sa.Integer(), nullable=False),
        sa.Column("area_level", sa.Text(), nullable=False),
        sa.Column("fips", sa.Text(), nullable=False),
        sa.Column("year_from", sa.SmallInteger(), nullable=False),
        sa.Column("year_to", sa.SmallInteger(), nullable=False),
        sa.Column("sex", sa.Text(), nullable=False),
        sa.Column("age_from", sa.SmallInteger(), nullable=True),
        sa.Column("age_to", sa.SmallInteger(), nullable=True),
        sa.Column("deaths", sa.Double(), nullable=True),
        sa.Column("exposure", sa.Double(), nullable=True),
        sa.Column("status", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["dataset_id"],
            ["popdb.dataset.dataset_id"],
            name=op.f("observed_deaths_dataset_id_fkey"),
            ondelete="CASCADE",
        ),
        schema="popdb",
    )
    op.create_index(
        op.f("observed_deaths_dataset_id_idx"),
        "observed_deaths",
        ["dataset_id"],
        unique=False,
        schema="popdb",
    )
    op.create_table(
        "observed_income",
        sa.Column("dataset_id", sa.Integer(), nullable=False),
        sa.Column("year", sa.SmallInteger(), nullable=False),
        sa.Column("fips", sa.Text(), nullable=False),
        sa.Column("personal_income", sa.Double(), nullable=True),
        sa.Column("population", sa.Double(), nullable=False),
        sa.CheckConstraint(
            "population >= 0 AND population < 'Infinity'",
            name=op.f("observed_income_population_check"),
        ),
        sa.ForeignKeyConstraint(
            ["dataset_id"],
            ["popdb.dataset.dataset_id"],
            name=op.f("observed_income_dataset_id_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("dataset_id", "year", "fips", name=op.f("observed_income_pkey")),
        schema="popdb",
    )
    op.create_table(
        "observed_migration",
        sa.Column("dataset_id", sa.Integer(), nullable=False),
        sa.Column("year_from", sa.SmallInteger(), nullable=False),
        sa.Column("fips", sa.Text(), nullable=False),
        sa.Column("inflow", sa.Double(), nullable=True),
        sa.Column("outflow", sa.Double(), nullable=True),
        sa.Column("non_migrants", sa.Double(), nullable=True),
        sa.Column("status", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["dataset_id"],
            ["popdb.dataset.dataset_id"],
            name=op.f("observed_migration_dataset_id_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint(
            "dataset_id", "year_from", "fips", name=op.f("observed_migration_pkey")
        ),
        schema="popdb",
    )
    op.create_table(
        "observed_population",
        sa.Column("dataset_id", sa.Integer(), nullable=False),
        sa.Column("reference_date", sa.Date(), nullable=False),
        sa.Column("fips", sa.Text(), nullable=False),
        sa.Column("population", sa.Double(), nullable=False),
        sa.Column("births", sa.Double(), nullable=True),
        sa.Column("deaths", sa.Double(), nullable=True),
        sa.Column("international_migration", sa.Double(), nullable=True),
        sa.Column("domestic_migration", sa.Double(), nullable=True),
        sa.Column("group_quarters", sa.Double(), nullable=True),
        sa.CheckConstraint(
            "population >= 0 AND population < 'Infinity'",
            name=op.f("observed_population_population_check"),
        ),
        sa.ForeignKeyConstraint(
            ["dataset_id"],
            ["popdb.dataset.dataset_id"],
            name=op.f("observed_population_dataset_id_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint(
            "dataset_id", "reference_date", "fips", name=op.f("observed_population_pkey")
        ),
        schema="popdb",
    )
    op.create_table(
        "observed_urban",
        sa.Column("dataset_id", sa.Integer(), nullable=False),
        sa.Column("year", sa.SmallInteger(), nullable=False),
        sa.Column("fips", sa.Text(), nullable=False),
        sa.Column("population", sa.Double(), nullable=False),
        sa.Column("urban_population", sa.Double(), nullable=False),
        sa.Column("land_area_km2", sa.Double(), nullable=True),
        sa.Column("urban_area_km2", sa.Double(), nullable=True),
        sa.CheckConstraint(
            "population >= 0 AND population < 'Infinity'",
            name=op.f("observed_urban_population_check"),
        ),
        sa.CheckConstraint(
            "urban_population >= 0 AND urban_population < 'Infinity'",
            name=op.f("observed_urban_urban_population_check"),
        ),
        sa.ForeignKeyConstraint(
            ["dataset_id"],
            ["popdb.dataset.dataset_id"],
            name=op.f("observed_urban_dataset_id_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("dataset_id", "year", "fips", name=op.f("observed_urban_pkey")),
        schema="popdb",
    )
    op.create_table(
        "price_index",
        sa.Column("dataset_id", sa.Integer(), nullable=False),
        sa.Column("year", sa.SmallInteger(), nullable=False),
        sa.Column("price_index", sa.Double(), nullable=False),
        sa.ForeignKeyConstraint(
            ["dataset_id"],
            ["popdb.dataset.dataset_id"],
            name=op.f("price_index_dataset_id_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("dataset_id", "year", name=op.f("price_index_pkey")),
        schema="popdb",
    )
    op.create_table(
        "raster_tile",
        sa.Column("dataset_id", sa.Integer(), nullable=False),
        sa.Column("tile_row", sa.Integer(), nullable=False),
        sa.Column("tile_column", sa.Integer(), nullable=False),
        sa.Column("rast", Raster(spatial_index=False), nullable=False),
        sa.ForeignKeyConstraint(
            ["dataset_id"],
            ["popdb.dataset.dataset_id"],
            name=op.f("raster_tile_dataset_id_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint(
            "dataset_id", "tile_row", "tile_column", name=op.f("raster_tile_pkey")
        ),
        schema="popdb",
    )
    op.create_table(
        "run",
        sa.Column("run_id", sa.Integer(), sa.Identity(always=True), nullable=False),
        sa.Column("scenario", sa.Text(), nullable=False),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("method", sa.Text(), nullable=False),
        sa.Column("method_version", sa.Integer(), nullable=False),
        sa.Column("code_version", sa.Text(), nullable=False),
        sa.Column("base_year", sa.SmallInteger(), nullable=False),
        sa.Column("end_year", sa.SmallInteger(), nullable=False),
        sa.Column("dollar_year", sa.SmallInteger(), nullable=True),
        sa.Column("description", sa.Text(), nullable=True),
        sa.Column("config", postgresql.JSONB(), server_default="{}", nullable=False),
        sa.Column("fingerprint", sa.Text(), nullable=False),
        sa.Column("county_set_id", sa.Integer(), nullable=False),
        sa.Column("parent_run_id", sa.Integer(), nullable=True),
        sa.Column("diagnostics", postgresql.JSONB(), server_default="{}", nullable=False),
        sa.Column("is_invented", sa.Boolean(), nullable=False),
        sa.Column("is_published", sa.Boolean(), server_default="false", nullable=False),
        sa.Column("status", sa.Text(), server_default="running", nullable=False),
        sa.Column(
            "started_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.Column("finished_at", sa.DateTime(timezone=True), nullable=True),
        sa.CheckConstraint(
            "status = 'finished' OR NOT is_published", name=op.f("run_published_check")
        ),
        sa.CheckConstraint("status IN ('running', 'finished')", name=op.f("run_status_check")),
        sa.ForeignKeyConstraint(
            ["county_set_id"],
            ["popdb.county_set.county_set_id"],
            name=op.f("run_county_set_id_fkey"),
            ondelete="RESTRICT",
        ),
        sa.ForeignKeyConstraint(
            ["parent_run_id"],
            ["popdb.run.run_id"],
            name=op.f("run_parent_run_id_fkey"),
            ondelete="RESTRICT",
        ),
        sa.PrimaryKeyConstraint("run_id", name=op.f("run_pkey")),
        sa.UniqueConstraint("scenario", "version", name=op.f("run_scenario_version_key")),
        schema="popdb",
    )
    op.create_index(
        "run_published_idx",
        "run",
        ["scenario"],
        unique=True,
        schema="popdb",
        postgresql_where=sa.text("is_published"),
    )
    op.create_table(
        "surface_step",
        sa.Column("surface_id", sa.Integer(), nullable=False),
        sa.Column("stage", sa.Text(), nullable=False),
        sa.Column("block_row", sa.Integer(), nullable=False),
        sa.Column("block_column", sa.Integer(), nullable=False),
        sa.Column("sums", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["surface_id"],
            ["popdb.surface.surface_id"],
            name=op.f("surface_step_surface_id_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint(
            "surface_id", "stage", "block_row", "block_column", name=op.f("surface_step_pkey")
        ),
        schema="popdb",
    )
    op.create_table(
        "surface_tile",
        sa.Column("surface_id", sa.Integer(), nullable=False),
        sa.Column("block_row", sa.Integer(), nullable=False),
        sa.Column("block_column", sa.Integer(), nullable=False),
        sa.Column("rast", Raster(spatial_index=False), nullable=False),
        sa.CheckConstraint("st_srid(rast) = 4326", name=op.f("surface_tile_srid_check")),
        sa.ForeignKeyConstraint(
            ["surface_id"],
            ["popdb.surface.surface_id"],
            name=op.f("surface_tile_surface_id_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint(
            "surface_id", "block_row", "block_column", name=op.f("surface_tile_pkey")
        ),
        schema="popdb",
    )
    op.create_table(
        "allocation",
        sa.Column("allocation_id", sa.Integer(), sa.Identity(always=True), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("allocator", sa.Text(), nullable=False),
        sa.Column("code_version", sa.Text(), nullable=False),
        sa.Column("config", postgresql.JSONB(), server_default="{}", nullable=False),
        sa.Column("fingerprint", sa.Text(), nullable=False),
        sa.Column("diagnostics", postgresql.JSONB(), server_default="{}", nullable=False),
        sa.Column("is_published", sa.Boolean(), server_default="false", nullable=False),
        sa.Column("status", sa.Text(), server_default="running", nullable=False),
        sa.Column(
            "started_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.Column("finished_at", sa.DateTime(timezone=True), nullable=True),
        sa.CheckConstraint(
            "status = 'finished' OR NOT is_published", name=op.f("allocation_published_check")
        ),
        sa.CheckConstraint(
            "status IN ('running', 'finished')", name=op.f("allocation_status_check")
        ),
        sa.ForeignKeyConstraint(
            ["run_id"],
            ["popdb.run.run_id"],
            name=op.f("allocation_run_id_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("allocation_id", name=op.f("allocation_pkey")),
        sa.UniqueConstraint("run_id", "version", name=op.f("allocation_run_id_version_key")),
        schema="popdb",
    )
    op.create_index(
        "allocation_published_idx",
        "allocation",
        ["run_id"],
        unique=True,
        schema="popdb",
        postgresql_where=sa.text("is_published"),
    )
    op.create_index(
        op.f("allocation_run_id_idx"), "allocation", ["run_id"], unique=False, schema="popdb"
    )
    op.create_table(
        "county_result",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("year", sa.SmallInteger(), nullable=False),
        sa.Column("fips", sa.Text(), nullable=False),
        sa.Column("population", sa.Double(), nullable=False),
        sa.Column("low_80", sa.Double(), nullable=True),
        sa.Column("high_80", sa.Double(), nullable=True),
        sa.Column("births", sa.Double(), nullable=True),
        sa.Column("deaths", sa.Double(), nullable=True),
        sa.Column("net_migration", sa.Double(), nullable=True),
        sa.Column("control_adjustment", sa.Double(), nullable=True),
        sa.Column("income_per_capita", sa.Double(), nullable=True),
        sa.Column("female", sa.ARRAY(sa.Double()), nullable=True),
        sa.Column("male", sa.ARRAY(sa.Double()), nullable=True),
        sa.Column("age_groups", sa.ARRAY(sa.Double()), nullable=True),
        sa.CheckConstraint(
            "population >= 0 AND population < 'Infinity'",
            name=op.f("county_result_population_check"),
        ),
        sa.ForeignKeyConstraint(
            ["run_id"],
            ["popdb.run.run_id"],
            name=op.f("county_result_run_id_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("run_id", "year", "fips", name=op.f("county_result_pkey")),
        schema="popdb",
    )
    op.create_index(
        op.f("county_result_run_id_fips_idx"),
        "county_result",
        ["run_id", "fips"],
        unique=False,
        schema="popdb",
    )
    op.create_table(
        "preferred",
        sa.Column("coverage_id", sa.Integer(), nullable=False),
        sa.Column("areas", sa.ARRAY(sa.Text()), nullable=False),
        sa.ForeignKeyConstraint(
            ["coverage_id"],
            ["popdb.coverage.coverage_id"],
            name=op.f("preferred_coverage_id_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("coverage_id", name=op.f("preferred_pkey")),
        schema="popdb",
    )
    op.create_table(
        "publication",
        sa.Column("publication_id", sa.Integer(), sa.Identity(always=True), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column(
            "published_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.ForeignKeyConstraint(
            ["run_id"],
            ["popdb.run.run_id"],
            name=op.f("publication_run_id_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("publication_id", name=op.f("publication_pkey")),
        schema="popdb",
    )
    op.create_index(
        op.f("publication_run_id_idx"), "publication", ["run_id"], unique=False, schema="popdb"
    )
    op.create_table(
        "run_input",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("role", sa.Text(), nullable=False),
        sa.Column("dataset_id", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["dataset_id"],
            ["popdb.dataset.dataset_id"],
            name=op.f("run_input_dataset_id_fkey"),
            ondelete="RESTRICT",
        ),
        sa.ForeignKeyConstraint(
            ["run_id"], ["popdb.run.run_id"], name=op.f("run_input_run_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("run_id", "role", "dataset_id", name=op.f("run_input_pkey")),
        schema="popdb",
    )
    op.create_table(
        "run_table",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("records", postgresql.JSONB(), server_default="{}", nullable=False),
        sa.ForeignKeyConstraint(
            ["run_id"], ["popdb.run.run_id"], name=op.f("run_table_run_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("run_id", "name", name=op.f("run_table_pkey")),
        schema="popdb",
    )
    op.create_table(
        "allocation_input",
        sa.Column("allocation_id", sa.Integer(), nullable=False),
        sa.Column("role", sa.Text(), nullable=False),
        sa.Column("dataset_id", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["allocation_id"],
            ["popdb.allocation.allocation_id"],
            name=op.f("allocation_input_allocation_id_fkey"),
            ondelete="CASCADE",
        ),
        sa.ForeignKeyConstraint(
            ["dataset_id"],
            ["popdb.dataset.dataset_id"],
            name=op.f("allocation_input_dataset_id_fkey"),
            ondelete="RESTRICT",
        ),
        sa.PrimaryKeyConstraint(
            "allocation_id", "role", "dataset_id", name=op.f("allocation_input_pkey")
        ),
        schema="popdb",
    )
    op.create_table(
        "allocation_step",
        sa.Column("allocation_id", sa.Integer(), nullable=False),
        sa.Column("stage", sa.Text(), nullable=False),
        sa.Column("block_row", sa.Integer(), nullable=False),
        sa.Column("block_column", sa.Integer(), nullable=False),
        sa.Column("sums", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["allocation_id"],
            ["popdb.allocation.allocation_id"],
            name=op.f("allocation_step_allocation_id_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint(
            "allocation_id", "stage", "block_row", "block_column", name=op.f("allocation_step_pkey")
        ),
        schema="popdb",
    )
    op.create_table(
        "allocation_surface",
        sa.Column("allocation_id", sa.Integer(), nullable=False),
        sa.Column("surface_id", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["allocation_id"],
            ["popdb.allocation.allocation_id"],
            name=op.f("allocation_surface_allocation_id_fkey"),
            ondelete="CASCADE",
        ),
        sa.ForeignKeyConstraint(
            ["surface_id"],
            ["popdb.surface.surface_id"],
            name=op.f("allocation_surface_surface_id_fkey"),
            ondelete="RESTRICT",
        ),
        sa.PrimaryKeyConstraint(
            "allocation_id", "surface_id", name=op.f("allocation_surface_pkey")
        ),
        schema="popdb",
    )
    op.create_table(
        "county_allocation",
        sa.Column("allocation_id", sa.Integer(), nullable=False),
        sa.Column("year", sa.SmallInteger(), nullable=False),
        sa.Column("fips", sa.Text(), nullable=False),
        sa.Column("population", sa.Double(), nullable=False),
        sa.Column("change", sa.Double(), nullable=True),
        sa.Column("infill", sa.Double(), nullable=True),
        sa.Column("sprawl", sa.Double(), nullable=True),
        sa.Column("infill_share", sa.Double(), nullable=True),
        sa.Column("urban_density", sa.Double(), nullable=True),
        sa.Column("newly_settled_km2", sa.Double(), nullable=True),
        sa.Column("fallback", sa.Text(), nullable=True),
        sa.CheckConstraint(
            "population >= 0 AND population < 'Infinity'",
            name=op.f("county_allocation_population_check"),
        ),
        sa.ForeignKeyConstraint(
            ["allocation_id"],
            ["popdb.allocation.allocation_id"],
            name=op.f("county_allocation_allocation_id_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint(
            "allocation_id", "year", "fips", name=op.f("county_allocation_pkey")
        ),
        schema="popdb",
    )
    op.create_table(
        "county_tile",
        sa.Column("allocation_id", sa.Integer(), nullable=False),
        sa.Column("year", sa.SmallInteger(), nullable=False),
        sa.Column("fips", sa.Text(), nullable=False),
        sa.Column("block_row", sa.Integer(), nullable=False),
        sa.Column("block_column", sa.Integer(), nullable=False),
        sa.Column("population", sa.Double(), nullable=False),
        sa.Column(
            "extent",
            Geometry(geometry_type="POLYGON", srid=4326, spatial_index=False),
            nullable=False,
        ),
        sa.Column("rast", Raster(spatial_index=False), nullable=False),
        sa.CheckConstraint(
            "population >= 0 AND population < 'Infinity'", name=op.f("county_tile_population_check")
        ),
        sa.CheckConstraint("st_srid(rast) = 4326", name=op.f("county_tile_srid_check")),
        sa.ForeignKeyConstraint(
            ["allocation_id"],
            ["popdb.allocation.allocation_id"],
            name=op.f("county_tile_allocation_id_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint(
            "allocation_id",
            "year",
            "fips",
            "block_row",
            "block_column",
            name=op.f("county_tile_pkey"),
        ),
        schema="popdb",
    )
    op.create_index(
        op.f("county_tile_extent_idx"),
        "county_tile",
        ["extent"],
        unique=False,
        schema="popdb",
        postgresql_using="gist",
    )
    op.create_table(
        "grid_tile",
        sa.Column("tile_id", sa.Integer(), sa.Identity(always=True), nullable=False),
        sa.Column("allocation_id", sa.Integer(), nullable=False),
        sa.Column("year", sa.SmallInteger(), nullable=False),
        sa.Column("rast", Raster(spatial_index=False), nullable=False),
        sa.CheckConstraint("st_srid(rast) = 4326", name=op.f("grid_tile_srid_check")),
        sa.ForeignKeyConstraint(
            ["allocation_id"],
            ["popdb.allocation.allocation_id"],
            name=op.f("grid_tile_allocation_id_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("tile_id", name=op.f("grid_tile_pkey")),
        schema="popdb",
    )
    op.create_index(
        op.f("grid_tile_allocation_id_idx"),
        "grid_tile",
        ["allocation_id"],
        unique=False,
        schema="popdb",
    )
    op.create_index(
        "grid_tile_rast_idx",
        "grid_tile",
        [sa.literal_column("st_convexhull(rast)")],
        unique=False,
        schema="popdb",
        postgresql_using="gist",
    )


def downgrade() -> None:
    for table in reversed(TABLES.split()):
        op.drop_table(table, schema="popdb")
