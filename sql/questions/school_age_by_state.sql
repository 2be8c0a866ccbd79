-- How many children of school age will each state have?
SELECT
    state,
    year,
    sum(population) AS aged_5_to_17
FROM report.population_by_age('demo', 5, 17)
GROUP BY state, year
ORDER BY state, year;
