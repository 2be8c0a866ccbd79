-- In how many counties do deaths outnumber births?
SELECT
    year,
    count(*) FILTER (WHERE deaths > births) AS counties
FROM report.county_components
WHERE scenario = 'demo-cohort'
GROUP BY year
ORDER BY year;
