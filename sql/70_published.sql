-- Each view of `history` again in `report`, cut to what is published, or to the newest backtests.
-- report.grid is a table, which a trigger keeps.
DO $$
DECLARE
    source record;
BEGIN
    FOR source IN
        SELECT
            c.relname,
            obj_description(c.oid, 'pg_class') AS description,
            min(a.attname::text) FILTER (WHERE is_filter) AS filter,
            string_agg(quote_ident(a.attname), ', ' ORDER BY a.attnum)
                FILTER (WHERE NOT is_filter OR c.relname = 'run') AS columns
        FROM pg_class AS c
        JOIN pg_attribute AS a ON a.attrelid = c.oid AND a.attnum > 0,
            LATERAL (SELECT a.attname IN ('is_published', 'is_newest')) AS f (is_filter)
        WHERE c.relnamespace = 'history'::regnamespace AND c.relname <> 'grid'
        GROUP BY c.oid
        HAVING bool_or(is_filter) AND obj_description(c.oid, 'pg_class') IS NOT NULL
    LOOP
        EXECUTE format(
            'CREATE OR REPLACE VIEW report.%1$I AS SELECT %2$s FROM history.%1$I WHERE %3$I;'
            ' COMMENT ON VIEW report.%1$I IS %4$L',
            source.relname, source.columns, source.filter, source.description
        );
    END LOOP;
END $$;
