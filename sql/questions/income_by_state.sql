-- What is each state's income per head? Divide the totals: a mean of counties would be wrong.
SELECT
    state,
    dollar_year,
    sum(personal_income) / sum(personal_income / income_per_capita) AS income_per_capita
FROM report.county_income
WHERE scenario = 'demo' AND year = 2050
GROUP BY state, dollar_year;
