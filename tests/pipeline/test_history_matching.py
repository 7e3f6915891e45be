from contextlib import closing

import pytest

from collection.pipeline import catalogue
from collection.pipeline.history.matching import Matcher
from collection.store import roots
from collection.store.engine.migrate import open_library
from collection.store.schema.tables import tracks
from collection.taste.history import Item

LIBRARY = {  # Each file's title, artist, album and year.
    "/m/Best/03.flac": ("Heroes", "David Bowie", "Best of Bowie", 2002),
    "/m/Heroes/03.flac": ("Heroes", "David Bowie", "Heroes", 1977),
    "/m/Stage/09.flac": ("Heroes (Live)", "David Bowie", "Stage", 1978),
    "/m/Help/13.flac": ("Yesterday - 2009 Remaster", "The Beatles", "Help!", 1965),
    "/m/Duets/01.flac": ("Bread & Roses (feat. C)", "A; B", "Duets", 2020),
    "/m/One/01.flac": ("Intro", "A", "One", 2001),
    "/m/Two/01.flac": ("Intro", "A", "Two", 2002),
}


@pytest.fixture(scope="module")
def matcher(tmp_path_factory):
    with closing(open_library(tmp_path_factory.mktemp("db") / "a.db")) as database:
        with database.writing() as connection:
            roots.remember_roots(connection, ["/m"], is_vocal=None)
            catalogue.add_files(connection, ((path, "") for path in LIBRARY))
            for number, tags in enumerate(LIBRARY.values(), 1):
                values = dict(zip(("title", "artist", "album", "year"), tags, strict=True))
                values["musicbrainz_id"] = f"id-{number}"
                connection.execute(tracks.update().filter_by(track_id=number).values(values))
        return database.read(Matcher)


@pytest.mark.parametrize(
    ("item", "folder"),
    [
        (Item("", "heroes", "DAVID BOWIE", "Best Of Bowie"), "Best"),
        (Item("", "Heroes", "David Bowie"), "Heroes"),
        (Item("", "Heroes", "David Bowie", musicbrainz_id="ID-1"), "Best"),
        (Item("", '"Heroes" - 2017 Remaster', "David Bowie", "A Soundtrack"), "Heroes"),
        (Item("", "Heroes - Live", "David Bowie"), "Stage"),
        (Item("", "Heroes (Aphex Twin Remix)", "David Bowie"), None),
        (Item("", "Heroes", "The Wallflowers"), None),
        (Item("", "Yesterday", "Beatles"), "Help"),
        (Item("", "イエスタデイ", "ビートルズ", musicbrainz_id="id-4"), "Help"),
        (Item("", "Bread and Roses", "A & B feat. C"), "Duets"),
        (Item("", "Intro", "A", "Two"), "Two"),
        (Item("", "Intro", "A", "Three"), None),
        (Item("", "Intro", "A"), None),
        (Item("01.flac"), None),
        (Item("D:\\Music\\Two\\01.mp3"), "Two"),
    ],
)
def test_a_play_lands_on_the_same_recording_or_on_none(matcher, item, folder):
    track_id = matcher.find(item, "")
    assert (track_id and list(LIBRARY)[track_id - 1].split("/")[2]) == folder
