-- Any range of ages.

-- A group that the range cuts counts by its years inside. The open group has no years to count by.
CREATE OR REPLACE FUNCTION popdb.people_aged(
    female float8[], male float8[], age_groups float8[],
    age_from integer, age_to integer
)
RETURNS double precision LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    groups integer := coalesce(cardinality(female), 5);
    broad constant integer[] := '{0,20,30,55,70}';
    youngest integer := coalesce(age_from, 0);
    beyond integer := coalesce(age_to, 999) + 1;
    first integer;
    next integer;
    people double precision;
    total double precision := 0;
BEGIN
    IF age_groups IS NULL THEN
        RAISE EXCEPTION 'this scenario''s method projects no ages';
    ELSIF youngest < 0 OR beyond <= youngest THEN
        RAISE EXCEPTION 'ages % to % are not a range', age_from, age_to;
    END IF;
    FOR n IN 1 .. groups LOOP
        first := CASE WHEN female IS NULL THEN broad[n] ELSE 5 * (n - 1) END;
        next := CASE WHEN female IS NULL THEN broad[n + 1] ELSE 5 * n END;
        people := coalesce(female[n] + male[n], age_groups[n]);
        IF n < groups THEN
            total := total
                + people * greatest(least(next, beyond) - greatest(first, youngest), 0)
                / (next - first);
        ELSIF youngest > first OR beyond BETWEEN first + 1 AND 99 THEN
            RAISE EXCEPTION 'ages from % are one open group, which cannot be cut', first
                USING HINT = 'Use null as age_to for no upper limit.';
        ELSIF beyond > first THEN
            total := total + people;
        END IF;
    END LOOP;
    RETURN total;
END $$;

CREATE OR REPLACE FUNCTION report.population_by_age(
    scenario text, age_from integer, age_to integer
)
RETURNS TABLE (fips text, county text, state text, year integer, population double precision)
LANGUAGE sql STABLE SECURITY DEFINER SET search_path FROM CURRENT AS $$
    SELECT fips, county, state, year, popdb.people_aged(female, male, age_groups, $2, $3)
    FROM popdb.result AS r WHERE r.scenario = $1 AND is_published
$$;

COMMENT ON FUNCTION report.population_by_age IS
'People aged age_from to age_to (null for no limit), by county and year.';

CREATE OR REPLACE FUNCTION popdb.median_age(female float8[], male float8[])
RETURNS double precision LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
DECLARE
    to_go double precision := 0;
BEGIN
    FOR n IN 1 .. cardinality(female) LOOP
        to_go := to_go + (female[n] + male[n]) / 2;
    END LOOP;
    -- A median inside the open group cannot be known.
    FOR n IN 1 .. cardinality(female) - 1 LOOP
        IF to_go > 0 AND female[n] + male[n] >= to_go THEN
            RETURN 5 * (n - 1 + to_go / (female[n] + male[n]));
        END IF;
        to_go := to_go - female[n] - male[n];
    END LOOP;
    RETURN NULL;
END $$;

CREATE OR REPLACE VIEW history.county_indicators AS
SELECT
    v.scenario,
    v.version,
    v.run_id,
    v.fips,
    v.county,
    v.state,
    v.year,
    v.population,
    popdb.median_age(v.female, v.male) AS median_age,
    100 * a.children / nullif(v.population - a.children - a.elders, 0) AS child_dependency_ratio,
    100 * a.elders / nullif(v.population - a.children - a.elders, 0) AS old_age_dependency_ratio,
    v.population / nullif(v.land_area_km2, 0) AS density_per_km2,
    v.population - b.population AS change,
    100 * (v.population / nullif(b.population, 0) - 1) AS percent_change,
    v.is_published
FROM popdb.result AS v
INNER JOIN popdb.county_result AS b
    ON v.run_id = b.run_id AND v.fips = b.fips AND v.base_year = b.year
LEFT JOIN LATERAL (
    SELECT
        popdb.people_aged(v.female, v.male, v.age_groups, 0, 14) AS children,
        popdb.people_aged(v.female, v.male, v.age_groups, 65, NULL) AS elders
    WHERE v.female IS NOT NULL
) AS a ON TRUE;

COMMENT ON VIEW history.county_indicators IS
'Median age, dependency, density, and change since the base year.';
