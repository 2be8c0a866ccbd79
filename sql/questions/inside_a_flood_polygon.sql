-- How many people, and how many aged 70 and over, will live inside a flood zone?
WITH flood AS (
    SELECT
        'SRID=4326;POLYGON((-140 35.2, -139.2 35.22, -139.2 35.3, -140 35.28, -140 35.2))'::geometry
            AS geom
)

SELECT
    report.population_within(geom, 'demo', 2050) AS people,
    report.population_within(geom, 'demo', 2050, 70, NULL) AS aged_70_and_over
FROM flood;
