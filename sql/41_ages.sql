-- Any range of ages.

-- A group that the range cuts counts by its years inside. The open group has no years to count by.
CREATE OR REPLACE FUNCTION popdb.people_aged(
    female double precision [], male double precision [], age_groups double precision [],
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
