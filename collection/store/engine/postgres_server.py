"""Connects to PostgreSQL, and sets up each session."""

from typing import Any

from sqlalchemy import URL, Engine, create_engine, event

from collection.errors import CollectionError

# With these keepalives the client notices in a minute that the server has gone.
_CLIENT_OPTIONS = {
    "connect_timeout": 10,
    "fallback_application_name": "collection",
    "keepalives_idle": 30,
    "keepalives_interval": 10,
    "keepalives_count": 3,
}
# The server holds a dead client's locks until its own keepalives give up, by default after two
# hours. These take a minute. Its `jit` spends a second on compiling each query of a wide view in a
# small library, and gains nothing in a large one. Both are set in the session, since PgBouncer
# refuses them at login. What was set for this role, database or URL stays.
_SESSION_SETTINGS = """SELECT set_config(name, wanted, false)
    FROM pg_settings JOIN (VALUES ('tcp_keepalives_idle', '30'), ('tcp_keepalives_interval', '10'),
        ('tcp_keepalives_count', '3'), ('tcp_user_timeout', '60000'), ('jit', 'off')
    ) AS ours (name, wanted) USING (name)
    WHERE source NOT IN ('client', 'user', 'database', 'database user')"""


def engine_for(url: URL) -> Engine:
    options = {name: value for name, value in _CLIENT_OPTIONS.items() if name not in url.query}
    try:
        engine = create_engine(
            url, pool_pre_ping=True, connect_args=options | {"client_encoding": "utf8"}
        )
    except ImportError as error:
        raise CollectionError(
            "PostgreSQL needs its driver. In the project's folder: pip install '.[postgres]'"
        ) from error
    event.listen(engine, "connect", _set_up_session)
    return engine


def _set_up_session(driver_connection: Any, _: object) -> None:
    driver_connection.execute(_SESSION_SETTINGS)
    driver_connection.commit()
