import inspect
import json

import numpy as np
import pytest

from collection import CollectionError, Library, analyse


def test_a_table_can_be_sliced_and_a_negative_limit_is_refused(demo_db):
    with Library(demo_db) as library:
        assert library.top()[:3] == library.top(limit=3)
        with pytest.raises(CollectionError, match="negative"):
            library.top(limit=-1)


def test_numpys_integers_count_as_integers(own_demo_db):
    one = np.int64(1)
    with Library(own_demo_db) as library:
        assert library.query("SELECT 1 FROM tracks WHERE track_id = :id", {"id": one})
        assert library.track(one) == library.track(1)
        assert library.similar(one, limit=one) == library.similar(1, limit=1)
        assert library.work(one).name == "Study"
        assert library.build_tree("part", within=one)
        library.label(one, "First")
        assert "First" in library.clusters().column("name")


@pytest.mark.parametrize("two", [np.int64(2), np.uint8(2), np.float32(2)], ids=repr)
def test_every_limit_takes_numpys_numbers_and_refuses_nan(own_demo_db, tmp_path, two):
    with Library(own_demo_db) as library:
        calls = {
            "query": ["SELECT * FROM tracks"],
            "similar": [1],
            "find": ["calm"],
            "cluster_tracks": [1],
            "export": [tmp_path / "out"],
        }
        methods = inspect.getmembers(library, inspect.ismethod)
        limited = {name: m for name, m in methods if "limit" in inspect.signature(m).parameters}
        assert len(limited) == 12
        with pytest.raises(CollectionError, match="not nan"):
            limited.pop("push")("http://127.0.0.1:1", user="", password="", limit=np.nan)
        for name, method in limited.items():
            listed = method(*calls.get(name, ()), limit=two)
            assert len(listed) == len(method(*calls.get(name, ()), limit=2)), name
            with pytest.raises(CollectionError, match="not nan"):
                method(*calls.get(name, ()), limit=np.nan)


def test_a_recipe_of_numpys_numbers_is_saved(own_demo_db):
    one, many = np.int64(1), np.arange(5, 7)
    with Library(own_demo_db) as library:
        numbers = {"limit": 3 * one, "seed": one, "cluster": one, "minutes": np.float32(9)}
        library.make_playlist(one, unlike=many, by={"timbre": np.float32(1)}, save="A", **numbers)
        recipe = json.loads(library.saved_playlists()[0]["recipe"])
    assert recipe == {"seeds": [1], "unlike": [5, 6], "by": {"timbre": 1}, **numbers}


def test_a_playlist_takes_a_table_its_rows_or_ids(demo_db):
    with Library(demo_db) as library:
        best = library.top(limit=3)
        ids = np.array(best.column("track_id"))
        assert library.playlist(list(best)) == library.playlist(ids) == library.playlist(best)
        assert library.playlist([]) == "#EXTM3U\n"


def test_a_file_gives_the_vectors_that_its_track_has(demo_db):
    with Library(demo_db) as library:
        stored, fresh = library.vectors(1), analyse(library.track(1).summary["path"]).vectors
    assert {k: v.dtype for k, v in fresh.items()} == {k: v.dtype for k, v in stored.items()}
    assert fresh["cepstral_mean"] == pytest.approx(stored["cepstral_mean"], abs=1e-3)
