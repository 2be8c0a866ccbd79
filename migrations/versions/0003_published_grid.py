"""Keep the published grids in a table, since PostGIS reads their SRID from its constraints."""

from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.execute("""
        CREATE SCHEMA IF NOT EXISTS report;
        CREATE TABLE report.grid (
            scenario text NOT NULL,
            version integer NOT NULL,
            run_id integer NOT NULL,
            allocation_id integer NOT NULL,
            year integer NOT NULL,
            rast raster NOT NULL,
            tile_id integer PRIMARY KEY,
            CONSTRAINT enforce_srid_rast CHECK (st_srid(rast) = 4326),
            CONSTRAINT enforce_num_bands_rast CHECK (st_numbands(rast) = 1),
            CONSTRAINT enforce_pixel_types_rast
                CHECK (_raster_constraint_pixel_types(rast) = '{32BF}'::text[])
        );
        CREATE INDEX ON report.grid (scenario, year);
        CREATE INDEX ON report.grid USING gist (st_convexhull(rast));

        CREATE FUNCTION popdb.show_published_grid() RETURNS trigger LANGUAGE plpgsql
        SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
        BEGIN
            DELETE FROM report.grid WHERE run_id = OLD.run_id;
            INSERT INTO report.grid
            SELECT r.scenario, r.version, r.run_id, a.allocation_id, t.year, t.rast, t.tile_id
            FROM popdb.run AS r
            JOIN popdb.allocation AS a USING (run_id)
            JOIN popdb.grid_tile AS t USING (allocation_id)
            WHERE r.run_id = OLD.run_id AND r.is_published AND a.is_published;
            RETURN NULL;
        END $$;
    """)
    for table in ("run", "allocation"):
        op.execute(f"""
            CREATE TRIGGER show_grid AFTER UPDATE OF is_published ON popdb.{table}
            FOR EACH ROW WHEN (OLD.is_published <> NEW.is_published)
            EXECUTE FUNCTION popdb.show_published_grid();
            CREATE TRIGGER hide_grid AFTER DELETE ON popdb.{table}
            FOR EACH ROW WHEN (OLD.is_published) EXECUTE FUNCTION popdb.show_published_grid()
        """)


def downgrade() -> None:
    op.execute("DROP FUNCTION popdb.show_published_grid CASCADE; DROP TABLE report.grid")
