-- Which counties settle the most new land?
SELECT
    county,
    state,
    sprawl,
    newly_settled_km2
FROM report.county_allocation
WHERE scenario = 'demo-cohort' AND year = 2050 AND sprawl > 0
ORDER BY newly_settled_km2 DESC
LIMIT 10;
