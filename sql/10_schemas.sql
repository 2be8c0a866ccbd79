CREATE SCHEMA IF NOT EXISTS report;
CREATE SCHEMA IF NOT EXISTS history;

COMMENT ON SCHEMA popdb IS 'The tables behind the views. Their layout may change between releases.';
COMMENT ON SCHEMA report IS 'The published run of each scenario, and the inputs as loaded.';
COMMENT ON SCHEMA history IS 'Every finished run, backtests included.';

-- popdb fills in the digest of these files as it applies them.
CREATE OR REPLACE VIEW report.schema_version AS
SELECT
    version_num::text AS revision,
    '{views_digest}'::text AS views_digest
FROM popdb.alembic_version;

COMMENT ON VIEW report.schema_version IS 'The schema revision, which every command checks.';
