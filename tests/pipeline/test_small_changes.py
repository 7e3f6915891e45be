"""Small changes are made in place, and must end where a fresh run would."""

import random
import shutil

import pytest

from collection import Library
from collection.pipeline.organise import similarity
from collection.pipeline.organise.stages import organise
from collection.store.writes import settings

EXACT = (
    "SELECT * FROM tracks",
    "SELECT * FROM top_tracks",
    "SELECT * FROM top_singers",
    "SELECT * FROM top_artists",
    "SELECT * FROM top_albums",
    "SELECT * FROM albums",
    "SELECT * FROM track_artists",
    "SELECT work_id, track_id, ability_rank FROM work_tracks",
)
IN_CLUSTERS = """
    SELECT count(*) FROM cluster_tracks m JOIN tracks t ON t.track_id = m.track_id
    LEFT JOIN top_tracks r ON r.track_id = m.track_id
    WHERE r.rank IS NULL OR m.ability_rank <> (
        SELECT count(*) FROM cluster_tracks o JOIN top_tracks q ON q.track_id = o.track_id
        WHERE o.cluster_id = m.cluster_id AND q.rank <= r.rank)"""


def results(library):
    exact = [sorted(library.query(sql).rows, key=repr) for sql in EXACT]
    return exact, set(
        library.query("SELECT facet, track_id, neighbour_id FROM similar_tracks").rows
    )


@pytest.mark.parametrize("seed", range(2))
def test_any_series_of_changes_ends_as_a_fresh_run(
    seed, own_demo_db, demo_folder, tmp_path, monkeypatch
):
    monkeypatch.setattr(similarity, "SMALL_LIBRARY", 0)
    monkeypatch.setattr(similarity, "MANY_NEW", 1)
    chance, folders = random.Random(seed), sorted(p for p in demo_folder.iterdir() if p.is_dir())
    with Library(own_demo_db) as library:

        def any_track():
            return chance.choice(library.top().column("track_id"))

        def add_copies():
            library.index(shutil.copytree(chance.choice(folders), tmp_path / "copies"), workers=1)

        def undo():
            if rules := [rule for rule in library.exclusions() if rule["kind"] == "track"]:
                library.exclude(int(rules[0]["value"]), undo=True)

        changes = [
            *[lambda: library.exclude(any_track())] * 3,
            lambda: library.exclude(where="title = 'Waltz No. 2'"),
            lambda: library.forget(chance.choice(folders)),
            lambda: library.build_tree(
                "split", within=library.clusters()[0]["cluster_id"], by="melody"
            ),
            add_copies,
            undo,
            undo,
        ]
        for change in chance.sample(changes, len(changes)):
            change()
            assert library.query(IN_CLUSTERS).rows == ((0,),)
            top = library.query(
                "SELECT track_id FROM cluster_tracks WHERE depth = 0 AND tree = 'default'"
            )
            assert sorted(top.column("track_id")) == sorted(library.top().column("track_id"))
        exact, neighbours = results(library)
        assert {own for *_, own in neighbours} <= set(library.top().column("track_id"))
        with library._database.writing() as connection:
            for table in ("points", "scores", "copies", "neighbours", "credits"):
                connection.exec_driver_sql(f"DELETE FROM {table}")
            settings.put(connection, "versions", None)
            organise(connection)
        fresh_exact, fresh_neighbours = results(library)
    assert exact == fresh_exact
    assert len(neighbours & fresh_neighbours) > 0.85 * len(fresh_neighbours)
