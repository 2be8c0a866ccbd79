-- Where do two scenarios disagree most?
SELECT *
FROM report.compare_scenarios('demo', 'demo-panel')
WHERE year = 2050
ORDER BY abs(percent_difference) DESC NULLS LAST
LIMIT 10;
