import pytest

from collection import Library
from tests.library.listings import column, rows
from tests.music import encode, save, song


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["track", "folder", "where"])
def test_an_exclusion_holds_everywhere_and_can_be_undone(cli, own_demo_db, demo_folder, kind):
    db = own_demo_db
    [track_id] = column(cli, db, "SELECT track_id FROM tracks WHERE artist = 'Pianist 2'")
    what = {"track": [track_id], "folder": [demo_folder / "Pianist 2"]}
    what["where"] = ["--where", "artist LIKE 'Pian% 2'"]
    places = [f"track_id FROM {v}" for v in ("top_tracks", "cluster_tracks", "work_tracks")]
    places += ["neighbour_id FROM similar_tracks"]
    assert cli("exclude", *what[kind], "--db", db).code == 0
    assert not any(track_id in column(cli, db, f"SELECT {place}") for place in places)
    assert [rule["kind"] for rule in rows(cli, db, "exclude")] == [kind]
    assert cli("exclude", *what[kind], "--undo", "--db", db).code == 0
    assert all(track_id in column(cli, db, f"SELECT {place}") for place in places)


def test_an_exclusion_that_would_undo_itself_is_refused(cli, own_demo_db):
    circular = "track_id IN (SELECT track_id FROM top_tracks WHERE rank > 30)"
    assert "cannot read top_tracks" in cli("exclude", "--where", circular, "--db", own_demo_db).err
    assert cli("exclude", "--where", "album = 'Complete works'", "--db", own_demo_db).code == 0


@pytest.mark.slow
def test_an_exclusion_and_a_rating_outlast_their_file(db, tmp_path):
    first = save(tmp_path / "m/a.flac", song(1))
    copy = encode(tmp_path / "m/b.mp3", song(1), "libmp3lame", 128_000)
    (tmp_path / "ratings.csv").write_text("file,rating\na.flac,3\n")
    with Library(db) as library:
        library.index(tmp_path / "m", workers=1)
        library.import_ratings(tmp_path / "ratings.csv")
        library.exclude(first)
        first.unlink()
        library.index()
        assert not library.top()
        library.forget()
        assert not library.top()
        assert library.query("SELECT track_id, value FROM ratings").rows == ((None, 3),)
        library.exclude(copy, undo=True)
        assert library.top().column("path") == [str(copy)]
