"""The dumps of released formats. Run as a module, it writes that of a new format."""

import csv
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from collection import Library
from collection.pipeline.analyses import write_analyses
from collection.pipeline.extract.describing import describe
from collection.pipeline.organise.stages import organise
from collection.store.engine.migrate import known_formats
from tests.music import mixed, sound_of

FOLDER = Path(__file__).with_name("formats")
DUMPS = sorted(FOLDER.glob("*.sql"))


def restore(dump, path):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(dump.read_text("utf-8"))
    return path


def fill_new_views(library):
    """The library's audio is not kept, so one synthesised song stands in for all of it."""
    described = describe(sound_of(mixed()), ["learned", "playing", "singing", "master", "preview"])
    lengths = library.query("SELECT track_id, duration_s FROM tracks WHERE duration_s > 0").rows
    with library._database.writing() as connection:
        write_analyses(
            connection, {track_id: (length_s, described) for track_id, length_s in lengths}
        )
        organise(connection)


def add_what_the_user_makes(library, folder):
    """The last play is of a track that the library lacks, and waits for it."""
    named = library.query("SELECT artist, title FROM top_tracks WHERE artist LIKE 'Pianist%'").rows
    played = [*named, *named, ("Nobody", "Not here yet")]
    with open(listens := Path(folder, "listens.csv"), "w", newline="", encoding="utf-8") as file:
        rows = ((*name, 1_700_000_000 + 600 * n) for n, name in enumerate(played))
        csv.writer(file).writerows([("artist", "title", "timestamp"), *rows])
    library.import_history(listens)
    library.credits(whole="Strings & Things")


def write_next(folder):
    """The last dump's library, migrated and given what is new. No dump is ever overwritten."""
    target = folder / f"{known_formats()[-1]}.sql"
    with tempfile.TemporaryDirectory() as scratch:
        path = restore(DUMPS[-1], Path(scratch, "library.db"))
        with Library(path) as library:
            fill_new_views(library)
            add_what_the_user_makes(library, scratch)
        with closing(sqlite3.connect(path)) as db, target.open("x", encoding="utf-8") as file:
            file.writelines(f"{statement}\n" for statement in db.iterdump())
    return target


if __name__ == "__main__":
    print(write_next(FOLDER))
