import shutil

import numpy as np
import pytest

from collection import Library
from collection.demo.singer import sing
from collection.pipeline.organise import similarity
from collection.versions import FAMILY_VERSIONS, VERSIONS
from tests.music import save, song

pytestmark = pytest.mark.slow


def by_name(library, sql="SELECT * FROM tracks"):
    return {row["path"].rpartition("/")[2]: row for row in library.query(sql)}


def test_a_library_with_bad_files_is_indexed_and_only_changes_are_redone(db, tmp_path):
    music = tmp_path / "music"
    save(music / "a.flac", song(1), title="First", artist="Band", date="1994-05-01")
    save(music / "b.ogg", song(2))
    save(music / "silent.wav", np.zeros(400_000))
    save(music / "blip.wav", song(3)[8000:9000])
    (music / "junk.mp3").write_text("not audio\n" * 500)
    with Library(db) as library:
        first = library.index(music, workers=1)
        assert (first.found, first.new, first.analysed, first.failed) == (5, 5, 4, 1)
        tracks = by_name(library)
        assert {name: row["status"] for name, row in tracks.items()} == {
            **dict.fromkeys(["a.flac", "b.ogg", "silent.wav", "blip.wav"], "ok"),
            "junk.mp3": "failed",
        }
        assert [tracks["a.flac"][k] for k in ("title", "year", "codec")] == ["First", 1994, "flac"]
        for name in ("silent.wav", "blip.wav"):
            assert [tracks[name][k] for k in ("ability", "tempo_bpm", "loudness_lufs")] == [
                None
            ] * 3
        assert library.failures().column("path") == [str(music / "junk.mp3")]
        assert len(library.top()) == 2

        again = library.index()
        assert (again.new, again.changed, again.analysed, again.failed) == (0, 0, 0, 0)

        save(music / "b.ogg", song(4, seconds=16))
        assert library.index(workers=1).analysed == 1
        after = by_name(library)
        assert after["a.flac"]["analysed_at"] == tracks["a.flac"]["analysed_at"]
        assert after["b.ogg"]["track_id"] == tracks["b.ogg"]["track_id"]
        assert round(after["b.ogg"]["duration_s"]) == 16


def test_raising_a_version_recomputes_that_family_alone(tmp_path, monkeypatch):
    save(tmp_path / "music" / "a.flac", song(1))
    with Library(tmp_path / "library.db") as library:
        library.index(tmp_path / "music", workers=1)
        before = library.track(1).features
        with library._database.writing() as connection:
            connection.exec_driver_sql("UPDATE timbre_scalars SET aa_flux = 99")
            connection.exec_driver_sql("UPDATE playing_scalars SET rhythm_entropy = 99")
        monkeypatch.setitem(FAMILY_VERSIONS, "playing", 1000)
        assert library.index(workers=1).analysed == 1
        after = library.track(1).features
        assert (after["aa_flux"], after["rhythm_entropy"]) == (99, before["rhythm_entropy"])
        assert library.index().analysed == 0


def test_new_networks_recompute_the_families_that_use_them(tmp_path, monkeypatch):
    save(tmp_path / "music" / "a.flac", song(1))
    spoiled = {"timbre": "aa_flux", "rhythm": "tempo_bpm", "harmony": "key_confidence"}
    with Library(tmp_path / "library.db") as library:
        library.index(tmp_path / "music", workers=1)
        before = library.track(1).features
        with library._database.writing() as connection:
            for family, column in spoiled.items():
                connection.exec_driver_sql(f"UPDATE {family}_scalars SET {column} = 999")
        monkeypatch.setitem(FAMILY_VERSIONS, "learned", 1000)
        library.index(workers=1)
        assert library.track(1).features == before | {"aa_flux": 999}


def test_a_dry_run_counts_and_changes_nothing(tmp_path):
    save(tmp_path / "music" / "a.flac", song(1, seconds=1))
    with Library(tmp_path / "library.db") as library:
        summary = library.index(tmp_path / "music", dry_run=True)
        assert (summary.new, summary.pending) == (1, 1)
        assert not library.query("SELECT * FROM tracks")
        assert library.status().folders == ()


def test_a_large_library_redoes_only_the_neighbours_that_a_change_touches(own_demo_db, monkeypatch):
    monkeypatch.setattr(similarity, "SMALL_LIBRARY", 0)
    monkeypatch.setattr(similarity, "MANY_NEW", 0.5)
    monkeypatch.setattr(similarity, "all_neighbours", None)
    sql = "SELECT facet, track_id, neighbour_id FROM similar_tracks"
    with Library(own_demo_db) as library:
        before = set(library.query(sql).rows)
        library.exclude(5)
        without = library.query(sql)
        assert len(without) == 38 * 60
        assert 5 not in without.column("neighbour_id")
        library.exclude(5, undo=True)
        assert set(library.query(sql).rows) == before


@pytest.mark.parametrize(
    ("name", "spoil", "view"),
    [
        ("scores", "UPDATE scores SET ability = 1", "top_tracks"),
        ("embedding", "DELETE FROM bases", "similar_tracks"),
    ],
)
def test_a_raised_version_redoes_its_result_with_no_analysis(
    own_demo_db, monkeypatch, name, spoil, view
):
    monkeypatch.setattr(similarity, "SMALL_LIBRARY", 0)
    with Library(own_demo_db) as library:
        sql = f"SELECT * FROM {view} ORDER BY 1, 2, 3"
        before = library.query(sql), library.query("SELECT count(*) FROM bases")
        with library._database.writing() as connection:
            connection.exec_driver_sql(spoil)
        library.index()
        assert (library.query(sql), library.query("SELECT count(*) FROM bases")) != before
        monkeypatch.setitem(VERSIONS, name, VERSIONS[name] + 1)
        assert library.index().analysed == 0
        assert (library.query(sql), library.query("SELECT count(*) FROM bases")) == before


def test_a_vocal_folder_is_remembered(tmp_path):
    accompanied = save(tmp_path / "m/a.flac", sing(seconds=14) / 4 + song() / 1.5)
    with Library(tmp_path / "a.db") as library:
        library.index(tmp_path / "m", workers=1)
        assert not library.top("singers")
        assert library.index(tmp_path / "m", workers=1, vocals=True).analysed == 1
        shutil.copy(accompanied, tmp_path / "m/b.flac")
        assert library.index(workers=1).analysed == 1
        assert library.query("SELECT is_solo_voice FROM tracks").rows == ((True,), (True,))
