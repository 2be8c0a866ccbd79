-- How wrong has each method been, for counties of each size? Run `popdb backtest` first.
SELECT
    launch_year,
    category AS people_at_launch,
    method,
    mape
FROM report.backtest
WHERE measure = 'population' AND breakdown = 'size'
ORDER BY launch_year, category, mape;
