import pytest

from collection import Library
from tests.library.listings import column, rows
from tests.music import save, song


def test_the_leaves_follow_the_styles(cli, demo_db):
    sql = """SELECT count(DISTINCT genre) FROM cluster_tracks JOIN tracks USING (track_id)
        WHERE is_leaf GROUP BY cluster_id"""
    assert set(column(cli, demo_db, sql)) == {1}


def test_a_name_and_an_id_outlast_a_rebuild(cli, own_demo_db):
    db = own_demo_db
    [rock] = [c for c in rows(cli, db, "clusters") if c["name"].startswith("Rock")]
    assert cli("label", rock["cluster_id"], "Loud", "ones", "--db", db).code == 0
    before = rows(cli, db, "clusters")
    assert "Loud ones" in [c["name"] for c in before]
    assert rows(cli, db, "cluster", "--fresh") == before
    hidden = cli("exclude", "--where", "genre = 'Rock'", "--db", db)
    assert '"Loud ones" has dissolved' in hidden.err
    assert "Loud ones" not in cli("clusters", "--db", db).out
    cli("exclude", "--where", "genre = 'Rock'", "--undo", "--db", db)
    assert f"[{rock['cluster_id']}] Loud ones (7 tracks)" in cli("clusters", "--db", db).out


def test_own_trees_stand_side_by_side(cli, own_demo_db):
    db = own_demo_db
    default = rows(cli, db, "clusters")
    options = "--within", default[0]["cluster_id"], "--by", "rhythm", "--where", "year % 2 = 0"
    even = rows(cli, db, "cluster", "--name", "even", *options)
    years = column(
        cli, db, "SELECT year FROM cluster_tracks JOIN tracks USING (track_id) WHERE tree = 'even'"
    )
    assert years
    assert all(year % 2 == 0 for year in years)
    assert rows(cli, db, "clusters") == default
    assert cli("cluster", "--name", "even", "--within", even[0]["cluster_id"], "--db", db).code == 1
    assert (
        cli("cluster", "--name", "x", "--where", "1); DELETE FROM files; --", "--db", db).code == 1
    )
    assert cli("cluster", "--name", "even", "--drop", "--db", db).code == 0
    assert column(cli, db, "SELECT DISTINCT tree FROM cluster_tree") == ["default"]


def test_a_small_named_cluster_returns_with_its_tracks(own_demo_db, monkeypatch):
    monkeypatch.setattr("collection.pipeline.organise.tree_updater.SIGNIFICANT_CHANGE", 1)
    with Library(own_demo_db) as library:
        [rock] = [c["cluster_id"] for c in library.clusters() if c["name"].startswith("Rock")]
        library.label(rock, "Loud ones")
        for undo in (False, True):
            library.exclude(where="genre = 'Rock'", undo=undo)
            assert ("Loud ones" in library.clusters().column("name")) == undo


@pytest.mark.slow
def test_a_track_with_two_rhythms_is_found_under_each(tmp_path):
    import numpy as np

    slow, fast = (
        {"bpm": 84, "groove": "waltz", "notes_per_beat": 1},
        {"bpm": 132, "groove": "dance"},
    )
    for seed in range(5):
        save(tmp_path / f"m/slow{seed}.flac", song(seed, **slow))
        save(tmp_path / f"m/fast{seed}.flac", song(seed + 10, **fast))
    save(tmp_path / "m/medley.flac", np.append(song(20, 40, **slow), song(21, 30, **fast)))
    with Library(tmp_path / "a.db") as library:
        library.index(tmp_path / "m", workers=2)
        library.build_tree("beats", by="rhythm")
        trees = library.track("medley").clusters.column("tree")
        assert (trees.count("default"), trees.count("beats")) == (1, 2)
        segments = library.query(
            "SELECT s.metre FROM rhythm_segments s JOIN tracks USING (track_id) "
            "WHERE path LIKE '%medley%' ORDER BY 1"
        )
        assert segments.column("metre") == ["duple", "triple"]


def test_a_tree_by_the_texture_features_keeps_the_voices_together(own_demo_db):
    with Library(own_demo_db) as library:
        tree = library.build_tree("papers", by="texture")
        held = [library.cluster_tracks(row["cluster_id"]).column("artist") for row in tree]
    assert [True] * 6 in [["Voice" in artist for artist in artists] for artists in held]


def test_the_tree_and_a_clusters_tracks_agree(cli, demo_db):
    tree = cli("clusters", "--db", demo_db, "--format", "json").json
    assert len(tree) >= 2
    assert len(cli("clusters", "--db", demo_db).out.splitlines()) == len(tree)
    tracks = cli("clusters", tree[0]["cluster_id"], "--db", demo_db, "--format", "json").json
    assert len(tracks) == tree[0]["track_count"]
