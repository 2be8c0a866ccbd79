"""Freeze datasets, runs and grids once they are finished."""

from alembic import op

revision = "0002"
down_revision = "0001"

PARTS = {
    "dataset": (
        "dataset_file coverage crosswalk observed_population observed_age_sex observed_births "
        "observed_deaths observed_migration observed_income observed_urban block_group "
        "price_index national_path loaded_projection county_name county_shape feature raster_tile"
    ),
    "county_set": "county",
    "run": "run_input run_table county_result",
    "surface": "surface_step surface_tile",
    "allocation": (
        "allocation_step allocation_input allocation_surface grid_tile county_tile "
        "county_allocation"
    ),
}

FUNCTIONS = """
CREATE FUNCTION popdb.refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION 'rows of % never change', TG_TABLE_NAME USING ERRCODE = 'restrict_violation';
END $$;

CREATE FUNCTION popdb.guard_finished() RETURNS trigger LANGUAGE plpgsql
SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF OLD.status <> 'finished' THEN
        RETURN coalesce(NEW, OLD);
    ELSIF TG_OP = 'UPDATE' AND to_jsonb(NEW) - 'is_published' = to_jsonb(OLD) - 'is_published' THEN
        RETURN NEW;
    ELSIF TG_OP = 'DELETE' AND current_setting('popdb.deleting', true) = 'on' THEN
        RETURN OLD;
    END IF;
    RAISE EXCEPTION 'a finished % never changes', TG_TABLE_NAME
        USING ERRCODE = 'restrict_violation', HINT = 'Make a new version with popdb.';
END $$;

-- One check for a whole COPY, where a row trigger would double its time.
CREATE FUNCTION popdb.guard_parts() RETURNS trigger LANGUAGE plpgsql
SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    is_frozen boolean;
BEGIN
    EXECUTE format(
        'SELECT bool_or(status = ''finished'') FROM popdb.%1$I'
        ' WHERE %2$I IN (SELECT DISTINCT %2$I FROM touched)',
        TG_ARGV[0], TG_ARGV[0] || '_id'
    ) INTO is_frozen;
    IF is_frozen THEN
        RAISE EXCEPTION 'a finished % never changes', TG_ARGV[0]
            USING ERRCODE = 'restrict_violation', HINT = 'Make a new version with popdb.';
    END IF;
    RETURN NULL;
END $$;
"""


def upgrade() -> None:
    op.execute(FUNCTIONS)
    for whole, parts in PARTS.items():
        op.execute(f"""
            CREATE TRIGGER guard BEFORE UPDATE OR DELETE ON popdb.{whole}
            FOR EACH ROW EXECUTE FUNCTION popdb.guard_finished();
            CREATE TRIGGER guard_truncate BEFORE TRUNCATE ON popdb.{whole}
            EXECUTE FUNCTION popdb.refuse_change()
        """)
        for part in parts.split():
            op.execute(f"""
                CREATE TRIGGER guard BEFORE UPDATE OR TRUNCATE ON popdb.{part}
                EXECUTE FUNCTION popdb.refuse_change();
                CREATE TRIGGER guard_insert AFTER INSERT ON popdb.{part}
                REFERENCING NEW TABLE AS touched EXECUTE FUNCTION popdb.guard_parts('{whole}');
                CREATE TRIGGER guard_delete AFTER DELETE ON popdb.{part}
                REFERENCING OLD TABLE AS touched EXECUTE FUNCTION popdb.guard_parts('{whole}')
            """)


def downgrade() -> None:
    op.execute("DROP FUNCTION popdb.refuse_change, popdb.guard_finished, popdb.guard_parts CASCADE")
