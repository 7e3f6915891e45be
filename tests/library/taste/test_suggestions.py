from contextlib import closing

import pytest
from fastapi.testclient import TestClient

from collection import CollectionError, Library
from collection.store.engine.migrate import open_library
from collection.web.app import make_app
from tests.library.listings import rows

# This listener has played every pianist but one.
PLAYED = "genre = 'Piano' AND artist <> 'Loose Piano'"
TASTES = "SELECT track_id, artist, genre, taste, play_count, ability FROM tracks ORDER BY track_id"


def import_a_pianists_plays(library, folder):
    paths = library.query(f"SELECT path FROM tracks WHERE {PLAYED}").column("path")
    lines = (f"{path},9,2020-02-02\n" for path in paths)
    (folder / "plays.csv").write_text("".join(["path,plays,last played\n", *lines]))
    library.import_history(folder / "plays.csv")


def test_with_no_history_there_is_no_taste_and_the_reason_is_given(cli, demo_db):
    listed = cli("top", "--taste", "--db", demo_db)
    assert (listed.code, listed.out) == (0, "")
    assert "collection history import" in listed.err
    with Library(demo_db) as library, pytest.raises(CollectionError, match="no taste to order by"):
        library.make_playlist(order="taste")


def test_a_taste_finds_the_unplayed_artist_and_leaves_ability_alone(cli, own_demo_db, tmp_path):
    with Library(own_demo_db) as library:
        before = library.query(TASTES)
        import_a_pianists_plays(library, tmp_path)
        after, report = library.query(TASTES), library.history()
        assert set(before.column("taste")) == {None}
        assert (min(after.column("taste")), max(after.column("taste"))) == (0, 100)
        assert after.column("ability") == before.column("ability")
        assert report.auc > report.chance_auc > 0.5
        assert f"AUC {report.auc:.2f}" in cli("history", "--db", own_demo_db).out

        new = rows(cli, own_demo_db, "top", "--taste", "--where", "play_count = 0", "--limit", 2)
        assert [track["artist"] for track in new] == ["Loose Piano"] * 2
        assert all(track["resembles"].count("Pian") >= 2 for track in new)
        options = "--unplayed", "--order", "taste", "--limit", 8
        mix = [track["track_id"] for track in rows(cli, own_demo_db, "playlist", *options)]
        assert (len(mix), mix[0] in [track["track_id"] for track in new]) == (8, True)
        assert not any(track["play_count"] for track in after if track["track_id"] in mix)
        assert len(library.top("taste", tags="piano")) < len(library.top("taste"))
        with pytest.raises(CollectionError, match="cannot read taste"):
            library.exclude(where="taste < 10")

        library.exclude(new[0]["track_id"])
        assert new[0]["track_id"] not in library.top("taste").column("track_id")
        library.index(workers=1)
        ranks = library.top("taste").column("rank")
        assert ranks == list(range(1, len(ranks) + 1))
        library.clear_history()
        assert set(library.query(TASTES).column("taste")) == {None}


@pytest.mark.parametrize(("raters", "has_taste"), [("a", True), ("ab", False)])
def test_the_users_ratings_make_a_taste_and_a_panels_do_not(
    own_demo_db, tmp_path, raters, has_taste
):
    with Library(own_demo_db) as library:
        tracks = library.query("SELECT path, genre = 'Piano' FROM tracks").rows
        lines = (f"{r},{path},{30 + 60 * is_piano}\n" for r in raters for path, is_piano in tracks)
        (tmp_path / "a.csv").write_text("".join(["rater,file,rating\n", *lines]))
        library.import_ratings(tmp_path / "a.csv")
        best = library.top("taste", limit=5).column("artist")
    assert ["Pian" in artist for artist in best] == [True] * 5 * has_taste


def test_the_routes_of_the_page_for_you_and_of_the_heart(own_demo_db, tmp_path):
    with Library(own_demo_db) as library:
        import_a_pianists_plays(library, tmp_path)
        played = library.query(f"SELECT track_id FROM tracks WHERE {PLAYED}").column("track_id")
    with closing(open_library(own_demo_db)) as database:
        web = TestClient(make_app(database), "http://localhost")
        page = web.get("/api/for-you").json()
        likeliest = page["never_played"][0]
        assert (likeliest["artist"], len(likeliest["resembles"])) == ("Loose Piano", 2)
        assert {track["track_id"] for track in likeliest["resembles"]} <= set(played)
        assert sum(cluster["plays"] for cluster in page["clusters"]) == 9 * len(played)

        tastes = web.get("/api/top/taste").json()
        for track_id in (played[0], likeliest["track_id"]):
            assert web.put(f"/api/tracks/{track_id}/love", json={"is_loved": True}).is_success
        assert web.get(f"/api/tracks/{played[0]}/love").json() == {"is_loved": True}
        assert web.get("/api/top/taste").json()[:15] != tastes[:15]
        page = web.get("/api/for-you").json()
        assert page["long_unheard"][0]["track_id"] == played[0]
        assert likeliest["track_id"] not in [track["track_id"] for track in page["never_played"]]
        web.put(f"/api/tracks/{played[0]}/love", json={"is_loved": False})
        assert web.get(f"/api/tracks/{played[0]}").json()["is_loved"] is False
        assert web.put("/api/tracks/999/love", json={"is_loved": True}).status_code == 404
