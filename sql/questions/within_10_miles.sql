-- How many people will live within 10 miles of a site?
SELECT
    y.year,
    report.population_within(
        st_buffer(st_point(-139.7, 35.25, 4326)::geography, 16093.44)::geometry, 'demo', y.year
    ) AS people
FROM (VALUES (2030), (2050)) AS y (year);
