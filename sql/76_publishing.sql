-- Keep `report.area` and schema gis in step with what is published, as the transaction commits.

CREATE OR REPLACE FUNCTION popdb.show_areas(of_run integer) RETURNS void
LANGUAGE sql SET search_path FROM CURRENT AS $$
    INSERT INTO popdb.published_area AS shown
    SELECT a.area_type, a.area_id, a.name, a.state
    FROM popdb.area AS a JOIN popdb.run AS r USING (run_id)
    WHERE run_id = $1 AND r.is_published AND NOT EXISTS (
        SELECT FROM popdb.published_area AS p
        WHERE (p.area_type, p.area_id, p.name) = (a.area_type, a.area_id, a.name)
    )
    ON CONFLICT (area_type, area_id) DO UPDATE SET name = excluded.name, state = excluded.state
$$;

-- Gives whether this is the transaction's first call with that name.
CREATE OR REPLACE FUNCTION popdb.is_first(name text) RETURNS boolean LANGUAGE sql AS $$
    SELECT CASE current_setting('popdb.' || name, true)
        WHEN 'done' THEN false ELSE set_config('popdb.' || name, 'done', true) = 'done'
    END
$$;

CREATE OR REPLACE FUNCTION popdb.follow_publication() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
    of_scenario text := coalesce(
        to_jsonb(OLD) ->> 'scenario', (SELECT scenario FROM popdb.run WHERE run_id = OLD.run_id)
    );
BEGIN
    IF OLD.is_published AND popdb.is_first('hiding_areas') THEN
        DELETE FROM popdb.published_area WHERE (area_type, area_id) IN (
            SELECT area_type, area_id FROM popdb.published_area
            EXCEPT
            SELECT area_type, area_id FROM popdb.area JOIN popdb.run AS r USING (run_id)
            WHERE r.is_published
        );
    END IF;
    IF of_scenario IS NOT NULL AND popdb.is_first('showing_' || md5(of_scenario)) THEN
        PERFORM popdb.show_areas(run_id) FROM popdb.run WHERE scenario = of_scenario AND is_published;
        PERFORM popdb.show_layers(of_scenario);
    END IF;
    RETURN NULL;
END $$;

DO $$
DECLARE
    owner text;
BEGIN
    FOREACH owner IN ARRAY '{run,allocation}'::text[] LOOP
        EXECUTE format('
            DROP TRIGGER IF EXISTS follow_publishing ON popdb.%1$I;
            DROP TRIGGER IF EXISTS follow_deleting ON popdb.%1$I;
            CREATE CONSTRAINT TRIGGER follow_publishing AFTER UPDATE OF is_published ON popdb.%1$I
            INITIALLY DEFERRED FOR EACH ROW WHEN (OLD.is_published <> NEW.is_published)
            EXECUTE FUNCTION popdb.follow_publication();
            CREATE CONSTRAINT TRIGGER follow_deleting AFTER DELETE ON popdb.%1$I
            INITIALLY DEFERRED FOR EACH ROW WHEN (OLD.is_published)
            EXECUTE FUNCTION popdb.follow_publication()', owner);
    END LOOP;
    PERFORM popdb.show_areas(run_id), popdb.show_layers(scenario) FROM popdb.run WHERE is_published;
END $$;
