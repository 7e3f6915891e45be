import pytest
from mutagen.flac import FLAC

from collection import CollectionError, Library
from tests.library.listings import column, rows
from tests.music import save, song
from tests.subsonic_server import PASSWORD, USER, Server, serving, songs_of

HEARD = "SELECT title, play_count, last_played_at, is_loved FROM tracks WHERE play_count > 0"


def sheet(folder, text):
    (folder / "plays.csv").write_text(text, "utf-8")
    return folder / "plays.csv"


def test_a_history_is_imported_once_reported_and_cleared(cli, own_demo_db, tmp_path):
    db, day = own_demo_db, "Tight Rock,,Rock No. 1,{} Mar 2024 20:48\n"
    unknown = "Nobody,,<b>Lost\x1b[2J,1 Mar 2024 09:00\n"
    plays = sheet(tmp_path, day.format(1) + day.format(2) + unknown)
    first, again = (cli("history", "import", plays, "--db", db) for _ in range(2))
    assert "1 track, with 2 new plays" in first.out
    assert "1 track, with 0 new plays" in again.out
    assert '"Nobody - <b>Lost [2J" fits no one track' in again.err
    cli("history", "import", sheet(tmp_path, day.format(2) + day.format(3)), "--db", db)
    [heard] = rows(cli, db, "sql", HEARD)
    assert list(heard.values()) == ["Rock No. 1", 3, "2024-03-03 20:48:00.000000", False]
    report = rows(cli, db, "history")
    assert (report["plays"], report["auc"], len(report["unmatched"])) == (3, None, 1)
    assert "stars show 1 artist" in cli("history", "--db", db).out
    assert "3 plays, the last on 2024-03-03" in cli("show", "Rock No. 1", "--db", db).out
    assert "Nobody" in cli("history", "--unmatched", "--db", db).out
    assert cli("history", "import", sheet(tmp_path, "path,plays\na,b\n"), "--db", db).code == 1
    assert cli("history", "--db", db, "clear").code == 2
    assert rows(cli, db, "history") == report
    assert cli("history", "clear", "--db", db).code == 0
    assert column(cli, db, "SELECT sum(play_count) FROM tracks") == [0]
    assert rows(cli, db, "history", "--unmatched") == []


def test_a_servers_counters_land_on_its_own_files_and_follow_it(own_demo_db, cli, monkeypatch):
    with Library(own_demo_db) as library, serving(Server(songs_of(library))) as server:
        played = {"playCount": 4, "played": "2024-03-31T22:48:00.5+02:00", "starred": "2024-01-01"}
        server.songs[0] |= played | {"userRating": 5}
        server.songs.append({"id": "x", "title": "Theirs alone", "playCount": 2})
        done = library.import_history(server.url, user=USER, password=PASSWORD)
        assert (done.plays, done.loves, done.ratings, done.tracks) == (6, 1, 1, 1)
        assert done.unmatched.column("title") == ["Theirs alone"]
        title = server.songs[0]["title"]
        assert library.query(HEARD).rows == ((title, 4, "2024-03-31 20:48:00.000000", True),)
        server.songs[0] |= {"playCount": 5, "starred": None, "id": "after a rescan"}
        monkeypatch.setenv("COLLECTION_SUBSONIC_PASSWORD", PASSWORD)
        again = cli("history", "import", server.url, "--user", USER, "--db", own_demo_db)
        assert "1 new play" in again.out
        assert library.query(HEARD).rows[0][1::2] == (5, False)
        with pytest.raises(CollectionError, match="refused ping"):
            library.import_history(server.url, user=USER, password="wrong")


@pytest.mark.slow
def test_a_history_waits_for_its_tracks_and_outlives_them(tmp_path):
    music = tmp_path / "music"
    tagged = FLAC(save(music / "a/1.flac", song(1, 3), title="One", artist="A"))
    tagged.update({"FMPS_PLAYCOUNT": "7.0", "LOVE RATING": "L"})
    tagged.save()
    with Library(tmp_path / "a.db") as library:

        def heard():
            return [row[:2] + row[3:] for row in library.query(f"{HEARD} ORDER BY title").rows]

        library.index(music, workers=1)
        assert library.import_history().new_plays == 7
        assert library.import_history(sheet(tmp_path, "title,artist,plays\nTwo,B,3\n")).unmatched
        library.forget(music / "a")
        assert (heard(), len(library.history().unmatched)) == ([], 2)
        save(music / "b/2.flac", song(2, 3), title="Two", artist="B")
        library.index(music, workers=1)
        assert heard() == [("One", 7, True), ("Two", 3, False)]
        assert not library.history().unmatched
