"""Logins for readers and for jobs."""

from psycopg import sql

from popdb.errors import InputError
from popdb.store.database import Connection, driver, rows, scalar

_LONGEST_NAME = 63


def has_login(connection: Connection, name: str) -> bool:
    """Whether popdb made this role earlier. Any other role of that name is refused."""
    if not name.isprintable() or not 0 < len(name.encode()) <= _LONGEST_NAME:
        raise InputError(f"A role's name must be printable, and 1 to {_LONGEST_NAME} bytes long.")
    found = rows(
        connection,
        """SELECT rolsuper OR rolname = current_user OR shobj_description(oid, 'pg_authid')
               IS DISTINCT FROM 'A popdb login.' AS is_foreign
           FROM pg_roles WHERE rolname = :name""",
        name=name,
    )
    if found and found[0]["is_foreign"]:
        raise InputError(
            f"The role '{name}' exists, and popdb did not make it. Choose another name, or give "
            "it access in psql: `SELECT popdb.grant_access('NAME', is_writer => false)`."
        )
    return bool(found)


def set_password(connection: Connection, name: str, password: str, is_new: bool) -> None:
    own = driver(connection)
    # Hashed here, so that the password itself can never reach the server's log.
    verifier = own.pgconn.encrypt_password(password.encode(), name.encode(), b"scram-sha-256")
    own.execute(
        sql.SQL("{0} ROLE {1} LOGIN PASSWORD {2}; COMMENT ON ROLE {1} IS 'A popdb login.'").format(
            sql.SQL("CREATE" if is_new else "ALTER"), sql.Identifier(name), verifier.decode()
        )
    )


def grant_access(connection: Connection, name: str, is_writer: bool) -> None:
    scalar(connection, "SELECT popdb.grant_access(:name, :writer)", name=name, writer=is_writer)


def address(connection: Connection) -> dict[str, object]:
    info = driver(connection).info
    return {"host": info.host, "port": info.port, "database": info.dbname}
