-- Which counties shrink even at the top of their 80% interval?
SELECT
    later.county,
    later.state,
    now.population AS people_2020,
    later.high_80 AS at_most_2040
FROM report.county_population AS later
INNER JOIN report.county_population AS now ON later.run_id = now.run_id AND later.fips = now.fips
WHERE
    later.scenario = 'demo' AND later.year = 2040 AND now.year = 2020
    AND later.high_80 < now.population
ORDER BY later.high_80 / now.population;
