-- Which files gave a scenario's numbers?
SELECT
    version,
    role,
    file_name,
    publisher,
    sha256
FROM report.run_input
WHERE scenario = 'demo'
ORDER BY role, file_name;
