"""What the server says about itself and about this role."""

from popdb.store.database import Connection, Row, rows


def facts(connection: Connection) -> Row:
    return rows(
        connection,
        """SELECT current_user AS role,
               current_setting('server_version_num')::int AS server_version,
               pg_database_size(current_database()) AS size,
               current_setting('transaction_read_only')::bool AS is_read_only,
               (SELECT coalesce(jsonb_object_agg(extname, extversion), '{}') FROM pg_extension)
                   AS extensions,
               (SELECT pg_has_role(nspowner, 'USAGE') FROM pg_namespace WHERE nspname = 'popdb')
                   AS is_owner,
               (SELECT has_schema_privilege(oid, 'USAGE') FROM pg_namespace WHERE nspname = 'popdb')
                   AS is_writer,
               (SELECT has_schema_privilege(oid, 'USAGE') FROM pg_namespace
                WHERE nspname = 'report') AS is_reader,
               has_database_privilege(current_database(), 'CREATE') AS may_create""",
    )[0]
