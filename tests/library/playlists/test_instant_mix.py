from contextlib import closing

import pytest
from fastapi.testclient import TestClient

from collection import Library
from collection.exchange import subsonic
from collection.exchange.subsonic import Subsonic
from collection.store.engine.migrate import open_library
from collection.web.app import make_app
from tests.subsonic_server import PASSWORD, USER, Server, serving, songs_of

TOKEN = "a-token-that-is-long"


@pytest.fixture
def server(own_demo_db):
    with Library(own_demo_db) as library:
        songs = [song | {"artistId": f"id of {song['artist']}"} for song in songs_of(library)]
    with serving(Server(songs)) as server:
        yield server


@pytest.fixture
def plugin(own_demo_db, server):
    """Calls a route as Navidrome's plugin does."""
    with closing(open_library(own_demo_db)) as database:
        app = make_app(database, TOKEN, server=Subsonic(server.url, USER, PASSWORD))
        web = TestClient(app, "http://localhost")

        def get(route, status=200, token=TOKEN, **parameters):
            headers = {"Authorization": f"Bearer {token}"}
            answered = web.get(f"/api/{route}", params=parameters, headers=headers)
            assert answered.status_code == status, answered.text
            return answered.json()

        yield get


def id_of(server, title):
    return next(song["id"] for song in server.songs if song["title"] == title)


def test_the_three_routes_answer_in_the_servers_ids_and_repeat_no_song(plugin, server):
    rock, study = id_of(server, "Rock No. 1"), id_of(server, "Study")
    flags = {"eliminate_duplicates": "true", "radius_similarity": "false"}
    mix = plugin("similar_tracks", item_id=rock, n=100, **flags)
    titles = {song["id"]: song["title"] for song in server.songs}
    assert all(titles[track["item_id"]] == track["title"] for track in mix)
    assert all(0 < track["distance"] < 1 and track["author"] and track["album"] for track in mix)
    assert sorted(track["title"] for track in mix) == sorted({*titles.values()} - {"Rock No. 1"})
    assert len({track["author"] for track in mix[:5]}) == 5
    assert len(plugin("similar_tracks", item_id=rock, n=3)) == 3
    assert "Study" not in [t["title"] for t in plugin("similar_tracks", item_id=study, n=0)]

    path = plugin("find_path", start_song_id=rock, end_song_id=study, count=6, max_steps=6)["path"]
    assert (path[0]["item_id"], len({t["title"] for t in path}), path[-1]["item_id"]) == (
        rock,
        6,
        study,
    )
    assert len(plugin("find_path", start_song_id=rock, end_song_id=rock)["path"]) == 1

    asked = {"artist": "id of Tight Waltz", "n": 2, "include_component_matches": "true"}
    artists = plugin("similar_artists", **asked)
    assert {a["artist_id"] for a in artists} == {"id of Loose Waltz", "id of Sloppy Waltz"}
    authors = {song["id"]: song["artist"] for song in server.songs}
    for artist in artists:
        [match] = artist["component_matches"]
        both = (match[f"artist{number}_representative_songs"] for number in (1, 2))
        names = [{authors[song["item_id"]] for song in songs} for songs in both]
        assert names == [{"Tight Waltz"}, {artist["artist"]}]
    plugin("similar_tracks", 401, "wrong", item_id=rock)


def test_the_map_follows_the_server_and_the_library(plugin, server, own_demo_db, monkeypatch):
    monkeypatch.setattr(subsonic, "PAUSES_S", ())
    plugin("similar_tracks", item_id=id_of(server, "Rock No. 1"))
    for song in server.songs:
        song["id"] = f"rescanned {song['id']}"
    rock = id_of(server, "Rock No. 1")
    assert all("rescanned" in track["item_id"] for track in plugin("similar_tracks", item_id=rock))

    assert "lists no song" in plugin("similar_tracks", 404, item_id="nonsense")["detail"]
    listings = server.calls.count("ping")
    plugin("similar_tracks", 404, item_id="nonsense")
    assert server.calls.count("ping") == listings

    server.songs = []
    assert "lists no songs" in plugin("similar_artists", 503, artist="new")["detail"]
    with Library(own_demo_db) as library:
        library.exclude(where="genre = 'Waltz'")
    mix = plugin("similar_tracks", item_id=rock, n=100)
    assert {track["album"].split()[0] for track in mix} == {"Rock", "Dance", "Piano", "Voice"}
