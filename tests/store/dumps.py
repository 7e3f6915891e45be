"""The dumps of released formats. Run as a module, it writes that of a new format."""

import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from collection import Library
from collection.store.engine.migrate import known_formats

FOLDER = Path(__file__).with_name("formats")
DUMPS = sorted(FOLDER.glob("*.sql"))


def restore(dump, path):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(dump.read_text("utf-8"))
    return path


def write_next(folder):
    """The last dump's library, migrated. No dump is ever overwritten."""
    target = folder / f"{known_formats()[-1]}.sql"
    with tempfile.TemporaryDirectory() as scratch:
        path = restore(DUMPS[-1], Path(scratch, "library.db"))
        Library(path).close()
        with closing(sqlite3.connect(path)) as db, target.open("x", encoding="utf-8") as file:
            file.writelines(f"{statement}\n" for statement in db.iterdump())
    return target


if __name__ == "__main__":
    print(write_next(FOLDER))
