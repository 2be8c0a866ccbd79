-- The only way to remove finished work. Foreign keys keep whatever other work depends on.

CREATE OR REPLACE FUNCTION popdb.delete_run(id integer) RETURNS void
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
BEGIN
    PERFORM set_config('popdb.deleting', 'on', true);
    DELETE FROM popdb.run WHERE run_id = id;
    DELETE FROM popdb.surface AS s WHERE s.status = 'finished'
        AND s.surface_id NOT IN (SELECT surface_id FROM popdb.allocation_surface);
    DELETE FROM popdb.county_set WHERE county_set_id NOT IN (SELECT county_set_id FROM popdb.run);
    PERFORM set_config('popdb.deleting', 'off', true);
END $$;

CREATE OR REPLACE FUNCTION popdb.delete_dataset(id integer) RETURNS void
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
BEGIN
    PERFORM set_config('popdb.deleting', 'on', true);
    DELETE FROM popdb.dataset WHERE dataset_id = id;
    PERFORM set_config('popdb.deleting', 'off', true);
END $$;

REVOKE ALL ON FUNCTION popdb.delete_run, popdb.delete_dataset FROM public;

-- Only an owner may analyze a table, and autovacuum comes too late for the job's own next step.
CREATE OR REPLACE FUNCTION popdb.refresh_statistics() RETURNS void
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
    name regclass;
BEGIN
    FOR name IN
        SELECT oid FROM pg_class
        WHERE relnamespace = 'popdb'::regnamespace AND relkind = 'r' AND relname NOT LIKE '%tile'
            AND pg_relation_size(oid) > 1.3 * relpages * current_setting('block_size')::bigint
    LOOP
        EXECUTE format('ANALYZE (SKIP_LOCKED) %s', name);
    END LOOP;
END $$;

REVOKE ALL ON FUNCTION popdb.refresh_statistics FROM public;

-- With no arguments, everything that a killed job left. Otherwise one run's unfinished grid, if it
-- is not the one that is wanted now.
CREATE OR REPLACE FUNCTION popdb.clear_unfinished(
    of_run integer DEFAULT NULL, wanted text DEFAULT NULL
) RETURNS void LANGUAGE sql SECURITY DEFINER SET search_path FROM CURRENT AS $$
    DELETE FROM popdb.allocation WHERE status = 'running'
        AND run_id = coalesce(of_run, run_id) AND fingerprint IS DISTINCT FROM wanted;
    DELETE FROM popdb.surface WHERE status = 'running' AND of_run IS NULL;
$$;

REVOKE ALL ON FUNCTION popdb.clear_unfinished FROM public;
