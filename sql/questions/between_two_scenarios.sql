-- Where do two scenarios disagree most?
SELECT
    county,
    state,
    first_population,
    second_population,
    percent_difference
FROM report.compare_scenarios('demo', 'demo-panel')
WHERE year = 2050
ORDER BY abs(percent_difference) DESC NULLS LAST
LIMIT 10;
