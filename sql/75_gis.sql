-- Schema gis: a layer for each published scenario and year, which needs no filter. Rasters are
-- tables, since PostGIS takes their scale, extent and overviews from a table's constraints.

-- Short enough for any table's name, and different for different words.
CREATE OR REPLACE FUNCTION popdb.short_name(name text) RETURNS text
LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN name ~ '^[a-z0-9_-]{1,26}$' THEN name
        ELSE left(regexp_replace(lower(name), '[^a-z0-9]+', '_', 'g'), 19) || '_' || left(md5(name), 6)
    END
$$;

-- `tiles` is a query for a column `rast`. The table is kept where it can be, so readers never wait.
CREATE OR REPLACE FUNCTION popdb.fill_raster_layer(
    layer text, tiles text, overview_of text, factor integer
)
RETURNS void LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    tile raster;
    extent geometry;
    rules text;
    rule record;
BEGIN
    EXECUTE format('SELECT rast FROM (%s) AS t LIMIT 1', tiles) INTO tile;
    EXECUTE format('SELECT st_envelope(st_collect(st_envelope(rast))) FROM (%s) AS t', tiles)
    INTO extent;
    SELECT string_agg(format('ADD CONSTRAINT enforce_%s_rast CHECK (%s)', name, test), ', ')
    INTO rules FROM (VALUES
        ('srid', 'st_srid(rast) = 4326'),
        ('scalex', format('round(st_scalex(rast)::numeric, 10) = round(%s, 10)', st_scalex(tile)::text::numeric)),
        ('scaley', format('round(st_scaley(rast)::numeric, 10) = round(%s, 10)', st_scaley(tile)::text::numeric)),
        ('width', format('st_width(rast) = %s', st_width(tile))),
        ('height', format('st_height(rast) = %s', st_height(tile))),
        ('same_alignment', format('st_samealignment(rast, %L::raster)', st_makeemptyraster(
            1, 1, 0, 0, st_scalex(tile), st_scaley(tile), 0, 0, 4326))),
        ('num_bands', 'st_numbands(rast) = 1'),
        ('pixel_types', format(
            '_raster_constraint_pixel_types(rast) = %L::text[]', ARRAY[st_bandpixeltype(tile)])),
        ('nodata_values', '_raster_constraint_nodata_values(rast) = ''{NULL}''::numeric[]'),
        ('out_db', '_raster_constraint_out_db(rast) = ''{f}''::boolean[]'),
        ('max_extent', format('st_envelope(rast) @ %L::geometry', extent)),
        ('overview', format(
            '_overview_constraint(rast, %s, ''gis''::name, %L::name, ''rast''::name)',
            factor, overview_of))
    ) AS r (name, test) WHERE name <> 'overview' OR overview_of IS NOT NULL;
    IF to_regclass(format('gis.%I', layer)) IS NULL THEN
        EXECUTE format('CREATE TABLE gis.%1$I (rid integer PRIMARY KEY, rast raster NOT NULL);
            CREATE INDEX ON gis.%1$I USING gist (st_convexhull(rast))', layer);
    END IF;
    EXECUTE format('DELETE FROM gis.%I', layer);
    -- The column's comment names the constraints that the table has.
    IF col_description(format('gis.%I', layer)::regclass, 2) IS DISTINCT FROM md5(rules) THEN
        FOR rule IN
            SELECT conname FROM pg_constraint
            WHERE conrelid = format('gis.%I', layer)::regclass AND contype = 'c'
        LOOP
            EXECUTE format('ALTER TABLE gis.%I DROP CONSTRAINT %I', layer, rule.conname);
        END LOOP;
        EXECUTE format('ALTER TABLE gis.%1$I %2$s; COMMENT ON COLUMN gis.%1$I.rast IS %3$L',
            layer, rules, md5(rules));
    END IF;
    EXECUTE format(
        'INSERT INTO gis.%I SELECT row_number() OVER (), rast FROM (%s) AS t', layer, tiles);
END $$;

-- A map for each kind of area in each grid year and the last year; each grid with its overviews;
-- and the suitability, unless it is too large to copy.
CREATE OR REPLACE FUNCTION popdb.wanted_layers(of_scenario text)
RETURNS TABLE (
    name text, kind text, year integer, allocation_id integer, query text,
    overview_of text, factor integer
) LANGUAGE sql STABLE SET search_path FROM CURRENT AS $$
    WITH run AS (
        SELECT r.end_year::integer, a.allocation_id, popdb.short_name(r.scenario) AS prefix,
            array(SELECT DISTINCT jsonb_array_elements(a.config -> 'years')::integer) AS years
        FROM popdb.run AS r LEFT JOIN popdb.allocation AS a ON a.run_id = r.run_id AND a.is_published
        WHERE r.scenario = $1 AND r.is_published
    ), area_types AS (
        SELECT 'county' AS kind UNION SELECT area_type FROM popdb.allocation_area
        WHERE allocation_id = (SELECT allocation_id FROM run) AND feature_id IS NOT NULL
    ), suitability AS (
        SELECT surface_id FROM run JOIN popdb.allocation_surface USING (allocation_id)
        JOIN popdb.surface USING (surface_id) JOIN popdb.surface_tile USING (surface_id)
        WHERE kind = 'suitability' GROUP BY surface_id
        HAVING sum(st_width(rast)::bigint * st_height(rast)) < 5e8
    )
    SELECT format('%s_%s_%s', prefix, year, popdb.short_name(kind)), kind, year, NULL::integer,
        format('SELECT * FROM report.%s WHERE scenario = %L AND year = %s',
            CASE kind WHEN 'county' THEN 'county_map' ELSE 'area_map' END, $1, year)
            || CASE kind WHEN 'county' THEN '' ELSE format(' AND area_type = %L', kind) END,
        NULL, NULL::integer
    FROM run, area_types, LATERAL (SELECT DISTINCT unnest(years || end_year)) AS y (year)
    WHERE kind <> 'grid'
    UNION ALL
    SELECT format('%s_%s_grid', prefix, year), 'grid', year, allocation_id,
        format('SELECT rast FROM popdb.grid_tile WHERE (allocation_id, year) = (%s, %s)',
            allocation_id, year),
        NULL, NULL
    FROM run, unnest(years) AS year
    UNION ALL
    SELECT DISTINCT format('o_%s_%s_%s_grid', factor, prefix, year), 'overview', year,
        allocation_id,
        format('SELECT rast FROM popdb.grid_overview
            WHERE (allocation_id, year, factor) = (%s, %s, %s)', allocation_id, year, factor),
        format('%s_%s_grid', prefix, year), factor
    FROM run JOIN popdb.grid_overview USING (allocation_id)
    UNION ALL
    SELECT format('%s_suitability', prefix), 'suitability', NULL, allocation_id,
        format('SELECT st_band(rast, 1) AS rast FROM popdb.surface_tile WHERE surface_id = %s',
            surface_id),
        NULL, NULL
    FROM run, suitability
$$;

CREATE OR REPLACE FUNCTION popdb.show_layers(of_scenario text) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    layer record;
    wanted text[] := '{}';
BEGIN
    FOR layer IN SELECT * FROM popdb.wanted_layers(of_scenario) LOOP
        wanted := wanted || layer.name;
        CONTINUE WHEN EXISTS (
            SELECT FROM popdb.gis_layer
            WHERE name = layer.name AND allocation_id IS NOT DISTINCT FROM layer.allocation_id
        );
        IF layer.allocation_id IS NULL THEN
            EXECUTE format('CREATE OR REPLACE VIEW gis.%I AS %s', layer.name, layer.query);
        -- An allocation that only adds a year has the same cells as the one that it kept them from.
        ELSIF NOT EXISTS (
            SELECT FROM popdb.gis_layer AS shown, popdb.allocation AS a
            WHERE shown.name = layer.name AND a.allocation_id = layer.allocation_id
                AND shown.allocation_id = (a.diagnostics ->> 'kept_from')::integer
        ) THEN
            PERFORM popdb.fill_raster_layer(layer.name, layer.query, layer.overview_of, layer.factor);
        END IF;
        INSERT INTO popdb.gis_layer
        VALUES (layer.name, of_scenario, layer.kind, layer.year, layer.allocation_id)
        ON CONFLICT (name) DO UPDATE SET allocation_id = excluded.allocation_id;
    END LOOP;
    FOR layer IN
        DELETE FROM popdb.gis_layer WHERE scenario = of_scenario AND name <> all(wanted) RETURNING *
    LOOP
        BEGIN
            EXECUTE format('DROP %s IF EXISTS gis.%I',
                CASE WHEN layer.allocation_id IS NULL THEN 'VIEW' ELSE 'TABLE' END, layer.name);
        EXCEPTION WHEN dependent_objects_still_exist THEN
            -- Someone has built on it, so it stays, empty.
            CONTINUE WHEN layer.allocation_id IS NULL;
            EXECUTE format('DELETE FROM gis.%I', layer.name);
        END;
    END LOOP;
END $$;

CREATE OR REPLACE VIEW report.gis_layer AS
SELECT
    scenario,
    year,
    kind,
    name
FROM popdb.gis_layer
WHERE kind <> 'overview';

COMMENT ON VIEW report.gis_layer IS 'The layers of schema gis, which need no filter.';

REVOKE ALL ON FUNCTION popdb.fill_raster_layer, popdb.show_layers FROM public;
