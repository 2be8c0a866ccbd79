-- Each view of `history` again in `report`, cut to what is published.
DO $$
DECLARE
    source record;
BEGIN
    FOR source IN
        SELECT
            c.relname,
            obj_description(c.oid, 'pg_class') AS description,
            string_agg(quote_ident(a.attname), ', ' ORDER BY a.attnum)
                FILTER (WHERE a.attname <> 'is_published' OR c.relname = 'run') AS columns
        FROM pg_class AS c
        JOIN pg_attribute AS a ON a.attrelid = c.oid AND a.attnum > 0
        WHERE c.relnamespace = 'history'::regnamespace AND c.relname IN (
            'run', 'run_input', 'allocation', 'county_population', 'county_age_sex',
            'county_age_group', 'county_components', 'state_population', 'national_population',
            'county_map', 'county_income', 'income_convergence', 'neighbourhood_dispersion',
            'panel_coefficient', 'panel_fit', 'age_tree_fit', 'age_tree_predictor',
            'age_tree_node', 'age_cluster', 'county_allocation', 'suitability'
        )
        GROUP BY c.oid
    LOOP
        EXECUTE format(
            'CREATE OR REPLACE VIEW report.%1$I AS SELECT %2$s FROM history.%1$I'
            ' WHERE is_published; COMMENT ON VIEW report.%1$I IS %3$L',
            source.relname, source.columns, source.description
        );
    END LOOP;
END $$;
