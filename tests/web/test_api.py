import io
from contextlib import closing
from dataclasses import fields

import httpx
import numpy as np
import pytest
import soundfile
import soxr
from fastapi.testclient import TestClient

from collection import Library
from collection.library.playlists.request import PlaylistRequest
from collection.store.engine.migrate import open_library
from collection.web.app import make_app
from tests.music import song
from tests.web.conftest import serving

TOKEN = "a+token/that-is-long"


def client(address, **options):
    return httpx.Client(base_url=address, trust_env=False, timeout=60, **options)


def test_every_described_route_answers(own_site):
    with client(own_site) as web:
        paths = web.get("/api/openapi.json").json()["paths"]
        assert len(paths) > 15
        assert web.put("/api/playlists", json={"name": "Tight Rock", "recipe": {}}).is_success
        assert web.post("/api/playlist", json={"where": "1 = 1"}).status_code == 422
        for path in ("/api/similar_tracks", "/api/find_path", "/api/similar_artists"):
            assert "serve --subsonic" in web.get(path).json()["detail"]
            del paths[path]
        for path in (path for path, methods in paths.items() if "get" in methods):
            known = path.format(of="tracks", track_id=1, cluster_id=1, work_id=1, album_id=1)
            needed = {"q": "rock", "by": "style", "name": "Tight Rock", "text": "rock"}
            assert web.get(known, params=needed).status_code in (200, 204), path
            if "_id}" in path:
                unknown = path.format(track_id=999, cluster_id=999, work_id=999, album_id=999)
                assert web.get(unknown).status_code == 404, path
        assert "default-src 'self'" in web.get("/top").headers["content-security-policy"]


@pytest.mark.slow
@pytest.mark.parametrize("value", ["NaN", "-Infinity", "1e400", "-1", '"\\ud800"', "1" + "0" * 30])
def test_no_value_in_a_body_is_an_error_of_the_server(tmp_path, value):
    bodies = [
        ("POST", "playlist", f'{{"{field.name}": {value}}}') for field in fields(PlaylistRequest)
    ]
    bodies += [
        ("POST", "playlist", f'{{"seeds": [{value}]}}'),
        ("POST", "playlist", f'{{"tags": [{value}]}}'),
        ("PUT", "playlists", f'{{"name": {value}, "recipe": {{"limit": {value}}}}}'),
        ("PUT", "tracks/1/stars", f'{{"stars": {value}}}'),
        ("PUT", "tracks/1/love", f'{{"is_loved": {value}}}'),
        ("POST", "trial", f'{{"tracks": [1, 2], "best": {value}, "worst": 2}}'),
        ("POST", "sql", f'{{"sql": {value}}}'),
    ]
    with closing(open_library(tmp_path / "a.db")) as database:
        web = TestClient(make_app(database), "http://localhost")
        for method, route, body in bodies:
            headers = {"Content-Type": "application/json"}
            answered = web.request(method, f"/api/{route}", content=body, headers=headers)
            is_usable = body == f'{{"seed": {10**30}}}' or body == f'{{"minutes": {10**30}}}'
            assert answered.status_code in ((200,) if is_usable else (400, 404, 422)), body


def test_the_ranking_is_searched_sorted_and_paged(site):
    with client(site) as web:

        def top(of="tracks", **state):
            return web.get(f"/api/top/{of}", params=state).json()

        assert [row["rank"] for row in top(offset=3, limit=2)] == [4, 5]
        titles = [row["title"] for row in top(q="WALTZ tight", sort="title", descending=True)]
        assert titles == ["Waltz No. 7", "Waltz No. 4", "Waltz No. 1"]
        assert len(top(played=True, sort="timing")) in (31, 32)
        assert top(q="%") == top(q="\0zz") == []
        assert len(top("artists", q="rock")) == 3
        assert len(top("singers")) == 6


def test_singers_are_filtered_and_sorted_by_the_confidence_of_the_singing(own_site, own_demo_db):
    with Library(own_demo_db) as library, library._database.writing() as connection:
        connection.exec_driver_sql(
            "UPDATE scores SET ability_confidence = 0.9, singing_confidence = track_id / 1000.0"
        )
    with client(own_site) as web:
        rows = web.get("/api/top/singers", params={"sort": "singing_confidence"}).json()
        sureness = [row["singing_confidence"] for row in rows]
        assert sureness == sorted(row["track_id"] / 1000 for row in rows)
        asked = {"confidence": sureness[-2]}
        assert len(web.get("/api/top/singers", params=asked).json()) == 2
        query = web.get("/api/top/singers", params=asked | {"sql": True}).json()
    with Library(own_demo_db) as library:
        assert len(library.query(query).rows) == 2


def test_a_tree_opened_to_a_cluster_shows_only_the_branches_down_to_it(own_site, own_demo_db):
    with Library(own_demo_db) as library, library._database.writing() as connection:
        connection.exec_driver_sql(
            "UPDATE clusters SET parent_id = cluster_id - 1 WHERE cluster_id IN (2, 3, 4)"
        )

    def shown(**params):
        ids = [node["cluster_id"] for node in web.get("/api/clusters", params=params).json()]
        return [cluster_id for cluster_id in ids if cluster_id <= 4]

    with client(own_site) as web:
        assert (shown(), shown(opened_to=2), shown(opened_to=0)) == ([1, 2, 3, 4], [1, 2, 3], [1])


def test_other_names_and_other_origins_are_refused(own_site):
    with client(own_site) as web:
        for host in ("music.example", "127.0.0.1.example", "x@127.0.0.1"):
            assert web.get("/api/status", headers={"Host": host}).status_code == 400
        foreign = [
            {"Origin": "http://127.0.0.1:1"},
            {"Origin": "null"},
            {"Sec-Fetch-Site": "cross-site"},
        ]
        for headers in foreign:
            assert (
                web.put("/api/clusters/1/name", json={"name": "x"}, headers=headers).status_code
                == 403
            )
        assert web.get("/api/clusters/1").json()["name"] != "x"
        assert (
            web.put(
                "/api/clusters/1/name", json={"name": "x"}, headers={"Origin": own_site}
            ).json()["name"]
            == "x"
        )
        assert web.post("/api/sql", json={"sql": " " * 200_000}).status_code == 413


@pytest.mark.slow
def test_a_token_is_needed_beyond_loopback_and_then_for_everything(cli, tmp_path):
    refused = cli("serve", "--db", tmp_path / "a.db", "--host", "0.0.0.0")
    assert (refused.code, "needs a token" in refused.err) == (1, True)
    with serving(tmp_path / "a.db", "--token", TOKEN) as address, client(address) as web:
        for path in ("/", "/api/status", "/api/tracks/1/audio", "/?token=wröng"):
            assert web.get(path).status_code == 401
        assert web.get("/api/status", headers={"Authorization": f"Bearer {TOKEN}"}).is_success
        assert web.get("/", params={"token": TOKEN}).status_code == 303
        assert web.get(f"/?token={TOKEN}").status_code == 303
        assert web.get("/api/status").is_success


def test_pages_answer_while_another_program_writes(own_site, own_demo_db):
    with Library(own_demo_db) as library, library._database.writing() as connection:
        connection.exec_driver_sql("DELETE FROM standings")
        with client(own_site) as web:
            assert web.get("/api/status").json()["ranked"] == 39


def test_a_cue_track_is_its_own_audio_and_any_range_of_it_can_be_read(awkward_site):
    with client(awkward_site) as web:
        [track] = web.get("/api/top/tracks?q=second").json()
        audio = f"/api/tracks/{track['track_id']}/audio"
        whole = web.get(audio).content
        samples, rate_hz = soundfile.read(io.BytesIO(whole))
        expected = soxr.resample(song(3, 13), 22_050, rate_hz)
        assert len(samples) == len(expected)
        assert np.corrcoef(samples[:, 0], expected)[0, 1] > 0.99
        part = web.get(audio, headers={"Range": "bytes=800044-899999"})
        assert (part.status_code, len(part.content)) == (206, 99_956)
        pair = (np.frombuffer(data, "<i2") for data in (part.content, whole[800_044:900_000]))
        assert np.corrcoef(*pair)[0, 1] > 0.99
        assert web.get(audio, headers={"Range": "bytes=99999999-"}).status_code == 416


def test_a_search_by_sound_and_the_filters_of_energy_and_valence(demo_db):
    with closing(open_library(demo_db)) as database, Library(demo_db) as library:
        web = TestClient(make_app(database), "http://localhost/api")
        second = web.get("/find", params={"text": "calm", "limit": 3, "offset": 3}).json()
        assert second["tracks"] == list(library.find("calm", limit=6))[3:]
        assert (second["reading"].startswith("Read as: calm."), second["lacks_model"]) == (
            True,
            False,
        )
        unknown = web.get("/find", params={"text": "<xyzzy>", "download": False}).json()
        assert [unknown[k] for k in ("tracks", "is_understood", "lacks_model")] == [[], False, True]
        for name in ("energy", "valence"):
            values = library.query(f"SELECT {name} FROM tracks ORDER BY 1").column(name)
            least = int(values[20])
            above = sum(value >= least for value in values)
            assert len(web.get("/top/tracks", params={f"{name}_from": least}).json()) == above < 39
            found = web.get("/find", params={"text": "calm", f"{name}_from": least}).json()
            assert len(found["tracks"]) == above
