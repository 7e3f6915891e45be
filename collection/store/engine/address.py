"""Where the database is."""

import os
import re

import platformdirs
from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from collection.errors import CollectionError
from collection.paths import PathName, absolute, readable


def resolve(db: PathName | None) -> URL:
    """The given path or URL, else COLLECTION_DB, else a file in the user's data folder."""
    given = os.fspath(os.environ.get("COLLECTION_DB") or _default_path() if db is None else db)
    if not re.match(r"[\w+]+://", given):
        return URL.create("sqlite", database=absolute(given))
    try:
        url = make_url(given)
    except (ArgumentError, ValueError):
        raise CollectionError(
            "The database URL cannot be read. Its form is postgresql://USER:PASSWORD@HOST/NAME, "
            "with characters such as @ and / in the password percent-encoded."
        ) from None
    backend = url.get_backend_name()
    if backend in ("postgresql", "postgres"):
        if "@" in f"{url.host}{url.database}":  # The rest of a password would be printed as a host.
            raise CollectionError("Write each @ in the database password as %40.")
        return url.set(drivername="postgresql+psycopg")
    if backend == "sqlite" and url.database and url.database != ":memory:":
        return URL.create("sqlite", database=absolute(url.database))
    raise CollectionError(
        f"A {backend}:// address of that kind cannot hold a library. "
        "Give the path of a SQLite file, or a postgresql:// URL."
    )


def describe(url: URL) -> str:
    """The address as it may be printed: with no password."""
    if url.get_backend_name() == "sqlite":
        return readable(str(url.database))
    public = url.set(drivername="postgresql").difference_update_query(["password", "sslpassword"])
    return public.render_as_string(hide_password=True)


def _default_path() -> str:
    return os.path.join(platformdirs.user_data_dir("collection", appauthor=False), "library.db")
