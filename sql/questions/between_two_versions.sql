-- What changed between the published version and the one before it?
-- It has rows once a scenario has two versions: change a setting, and sync again.
SELECT
    after.county,
    after.state,
    before.population AS earlier,
    after.population AS published
FROM report.county_population AS after
INNER JOIN history.county_population AS before
    ON
        after.scenario = before.scenario
        AND after.fips = before.fips
        AND after.year = before.year
        AND before.version = after.version - 1
WHERE after.scenario = 'demo' AND after.year = 2050
ORDER BY abs(after.population - before.population) DESC
LIMIT 10;
