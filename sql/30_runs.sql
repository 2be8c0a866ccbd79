-- Runs and where they came from.

CREATE OR REPLACE VIEW history.run AS
SELECT
    scenario,
    version,
    run_id,
    method,
    base_year::integer AS base_year,
    end_year::integer AS end_year,
    description,
    parent_run_id,
    status,
    is_published,
    is_invented,
    method_version,
    code_version,
    started_at,
    finished_at,
    config,
    diagnostics
FROM popdb.run
WHERE status = 'finished';

COMMENT ON VIEW history.run IS 'Runs: the versions of each scenario, with their settings.';

CREATE OR REPLACE VIEW history.run_input AS
SELECT
    r.scenario,
    r.version,
    r.run_id,
    i.role,
    i.dataset_id,
    d.name AS dataset,
    d.version AS dataset_version,
    d.kind,
    d.publisher,
    d.vintage::integer AS vintage,
    d.file_name,
    d.sha256,
    r.is_published
FROM (
    SELECT
        run_id,
        role,
        dataset_id
    FROM popdb.run_input
    UNION
    SELECT
        a.run_id,
        'grid ' || ai.role AS role,
        ai.dataset_id
    FROM popdb.allocation_input AS ai
    INNER JOIN popdb.allocation AS a ON ai.allocation_id = a.allocation_id
) AS i
INNER JOIN history.run AS r ON i.run_id = r.run_id
INNER JOIN popdb.dataset AS d ON i.dataset_id = d.dataset_id;

COMMENT ON VIEW history.run_input IS 'The exact datasets behind each run and its grids.';

CREATE OR REPLACE VIEW history.allocation AS
SELECT
    r.scenario,
    r.version,
    r.run_id,
    a.allocation_id,
    a.version AS allocation_version,
    a.allocator,
    a.finished_at,
    a.config,
    a.diagnostics,
    r.is_published AND a.is_published AS is_published
FROM popdb.allocation AS a
INNER JOIN history.run AS r ON a.run_id = r.run_id
WHERE a.status = 'finished';

COMMENT ON VIEW history.allocation IS 'The grids made from each run, with their settings.';

CREATE OR REPLACE VIEW report.job AS
SELECT
    job_id,
    status,
    started_at,
    finished_at,
    datasets_loaded,
    message,
    code_version
FROM popdb.job;

COMMENT ON VIEW report.job IS 'Every sync. One that was killed is marked so by the next.';

CREATE OR REPLACE VIEW report.job_scenario AS
SELECT
    j.job_id,
    j.started_at,
    o.scenario,
    o.status,
    o.reason,
    o.version,
    o.run_id
FROM popdb.job AS j
CROSS JOIN LATERAL jsonb_to_recordset(j.outcomes) AS o (
    scenario text, status text, reason text, version integer, run_id integer
);

COMMENT ON VIEW report.job_scenario IS 'What each sync did with each scenario, and why.';
