"""Commands for the database itself."""

from popdb.cli.app import Session, app, command, group
from popdb.cli.output import Result, said

db_app = group("The private cluster, and the schema.")
app.add_typer(db_app, name="db")


@command(db_app)
def start(session: Session) -> Result:
    """Start the private cluster, creating it if need be."""
    from popdb.store.cluster import Cluster
    from popdb.store.database import Database
    from popdb.store.schema import create_if_empty

    cluster = Cluster.of_user()
    cluster.start()
    create_if_empty(Database(cluster.url(), cluster))
    return said({"url": cluster.url()}, f"The private cluster in {cluster.home} is running.")


@command(db_app)
def stop(session: Session) -> Result:
    """Stop the private cluster."""
    from popdb.store.cluster import Cluster

    stopped = Cluster.of_user().stop()
    return said({"stopped": stopped}, "Stopped." if stopped else "It was not running.")


@command(db_app, "url")
def print_url(session: Session) -> Result:
    """Print the database's URL for psql and other clients, without any password."""
    from popdb.store.schema import create_if_empty

    database = session.connect()
    if database.cluster:
        create_if_empty(database)
    return said({"url": database.public_url}, database.public_url)


@command(db_app)
def upgrade(session: Session) -> Result:
    """Create the schema, or bring it up to date."""
    from popdb.store import schema

    changed = schema.upgrade(session.connect())
    revision = schema.revisions()[-1]
    text = f"The schema is {'now' if changed else 'already'} at revision {revision}."
    return said({"revision": revision, "changed": changed}, text)
