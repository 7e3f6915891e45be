"""Runs the revisions in one transaction, and remakes the views around them."""

from alembic import context
from sqlalchemy import Connection

from collection.store.engine.database import Database
from collection.store.engine.migrate import known_formats, migrating
from collection.store.schema.family_tables import metadata
from collection.store.schema.views import define_views, empty_views


def migrate(connection: Connection) -> None:
    context.configure(connection=connection, target_metadata=metadata, render_as_batch=True)
    current = context.get_context().get_current_revision
    before, latest = current(), known_formats()[-1]
    with connection.begin_nested() as savepoint:
        if before not in (None, latest):
            empty_views(connection)
        context.run_migrations()
        if current() == before:  # The command only looked.
            savepoint.rollback()
        elif current() == latest:
            define_views(connection)


if "connection" in context.config.attributes:
    migrate(context.config.attributes["connection"])
else:
    with migrating(Database(context.get_x_argument(as_dictionary=True).get("db"))) as connection:
        migrate(connection)
