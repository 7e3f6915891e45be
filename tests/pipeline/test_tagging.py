"""The stage that tags tracks from what is stored."""

import shutil
from pathlib import Path

import pytest

from collection import Library
from collection.store import settings, tags
from collection.store.schema import blobs
from collection.store.schema.family_tables import VECTOR_TABLES
from collection.versions import VERSIONS
from tests.music import noise, save

TAGS = "SELECT * FROM auto_tags ORDER BY track_id, tag"
FEELINGS = "SELECT track_id, style, energy, valence FROM tracks ORDER BY 1"


def as_release_1_1_left_it(library):
    vectors = VECTOR_TABLES["learned"]
    with library._database.writing() as connection:
        for track_id, _, packed in connection.execute(vectors.select()).all():
            first = blobs.pack(blobs.unpack(packed)[:38])
            connection.execute(
                vectors.update().filter_by(track_id=track_id).values(tag_scores=first)
            )
        blank = "energy = NULL, valence = NULL, likeliest_style = 'pop'"
        connection.exec_driver_sql(f"UPDATE learned_scalars SET {blank}")
        connection.exec_driver_sql("DELETE FROM tag_rows")
        tags.clear_qualities(connection)
        settings.put(connection, "versions", {k: v for k, v in VERSIONS.items() if k != "tags"})


@pytest.mark.parametrize("first_use", ["index", "find"])
def test_a_new_model_tags_every_track_again_without_its_audio(own_demo_db, first_use):
    with Library(own_demo_db) as library:
        before = library.query(FEELINGS), library.query(TAGS), library.find("calm")
        as_release_1_1_left_it(library)
        if first_use == "index":
            assert library.index().analysed == 0
        found = library.find("calm")
        assert (library.query(FEELINGS), library.query(TAGS), found) == before
        assert library.vectors(1)["tag_scores"].size > 38


@pytest.mark.slow
def test_a_search_follows_tracks_that_come_change_and_go(db, demo_folder, tmp_path, monkeypatch):
    monkeypatch.setattr(tags, "BLOCK", 2)
    shutil.copytree(demo_folder / "Tight Rock", tmp_path / "m/rock")
    with Library(db) as library:
        library.index(tmp_path / "m", workers=1)
        rock = library.find("fast").column("path")
        shutil.copytree(demo_folder / "Tight Waltz", tmp_path / "m/waltz")
        save(Path(rock[0]), noise(15))
        library.index(workers=1)
        paths = library.find("fast").column("path")
        assert (len(paths), rock[0] in paths, rock[1] in paths) == (5, False, True)
        library.forget(tmp_path / "m/rock")
        assert all("waltz" in path for path in library.find("fast").column("path"))
