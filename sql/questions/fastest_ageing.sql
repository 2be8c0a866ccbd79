-- Which counties age fastest?
SELECT
    later.county,
    later.state,
    now.median_age AS median_age_2020,
    later.median_age AS median_age_2050
FROM report.county_indicators AS later
INNER JOIN report.county_indicators AS now ON later.run_id = now.run_id AND later.fips = now.fips
WHERE later.scenario = 'demo' AND later.year = 2050 AND now.year = 2020
ORDER BY later.median_age - now.median_age DESC
LIMIT 10;
