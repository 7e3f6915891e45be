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
