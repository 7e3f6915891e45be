"""A library of an earlier format, whose tracks gain what is new a few at a time."""

import shutil

import pytest

from collection import Library
from collection.ability.terms import TERMS
from collection.demo.singer import sing
from collection.families import FAMILIES
from collection.pipeline.organise.scoring import AWAITING_ANALYSIS, AWAITING_THE_REST
from collection.store import ratings, scores, settings
from collection.store.schema.family_tables import SCALAR_TABLES, VECTOR_TABLES
from tests.music import save, song

pytestmark = pytest.mark.slow


def as_first_released(library):
    """Take away what a migrated database lacks until it is indexed again."""
    with library._database.writing() as connection:
        for table in (SCALAR_TABLES["learned"], VECTOR_TABLES["learned"]):
            connection.execute(table.delete())
        for table in SCALAR_TABLES.values():
            connection.execute(table.update().values(version=1))
        for table in ("tag_rows", "points"):
            connection.exec_driver_sql(f"DELETE FROM {table}")
        for name in ("versions", settings.HAS_STYLES):
            settings.put(connection, name, None)


def test_an_upgrade_keeps_what_the_user_made_and_works_half_way(db, demo_folder, tmp_path):
    for artist in ("Tight Rock", "Loose Rock", "Tight Waltz", "Loose Waltz", "Tight Voice"):
        shutil.copytree(demo_folder / artist, tmp_path / "m" / artist)
    with Library(db) as library:
        library.index(tmp_path / "m", workers=2)
        named = library.clusters()[0]["cluster_id"]
        library.label(named, "Mine")
        library.exclude("Rock No. 1")
        kept = "SELECT track_id, path, is_excluded FROM tracks ORDER BY 1"
        before = library.query(kept), library.cluster_tracks(named).column("track_id")
        as_first_released(library)
        with library._database.writing() as connection:
            connection.exec_driver_sql("UPDATE melody_vectors SET intervalgram = NULL")

        assert "earlier release" in library.track("Rock No. 2").explanation[0]
        assert library.index(tmp_path / "m/Tight Waltz", workers=1).analysed == 3
        assert len(library.top()) == 11
        assert len(library.similar("Waltz No. 1", by="style")) == 2
        assert "Rock" in library.similar("Rock No. 2")[0]["title"]
        assert "Waltz" in library.similar("Waltz No. 2", limit=11)[0]["title"]

        assert library.index(workers=2).analysed == 9
        assert len(library.similar("Rock No. 2", by="style")) == 10
        assert library.query(kept) == before[0]
        assert sorted(library.cluster_tracks(named).column("track_id")) == sorted(before[1])
        assert "Mine" in library.clusters().column("name")
        assert FAMILIES["melody"].version == 1
        assert "intervalgram" not in library.vectors(1)


def test_singers_of_one_song_become_a_work_once_they_are_analysed_again(tmp_path):
    save(tmp_path / "m/good.flac", sing(seconds=40))
    save(tmp_path / "m/poor.flac", sing(seconds=40, error_cents=70), 24_000)
    with Library(tmp_path / "a.db") as library:
        library.index(tmp_path / "m", workers=1)
        as_first_released(library)
        with library._database.writing() as connection:
            connection.exec_driver_sql("DELETE FROM matches")
        library.index(workers=1)
        sql = "SELECT ability_rank, rank_sum_proposed FROM work_tracks ORDER BY track_id"
        good, poor = library.query(sql).rows
    assert (good[0], poor[0], good[1] + poor[1], good[1] < poor[1]) == (1, 2, 15, True)


def with_earlier_scores(library):
    """As the second release left it. Its scores are all under 1, which tells them from new ones."""
    with library._database.writing() as connection:
        connection.execute(SCALAR_TABLES["playing"].update().values(version=2, timing_fault=None))
        connection.execute(VECTOR_TABLES["playing"].update().values(sonority=None))
        connection.exec_driver_sql("UPDATE scores SET ability = ability / 100")
        settings.put(connection, "versions", {"scores": 2, "embedding": 2})


@pytest.fixture
def upgraded(db, bands_folder):
    with Library(db) as library:
        library.index(bands_folder, workers=2)
        with_earlier_scores(library)
        yield library


@pytest.mark.parametrize("db", ["sqlite"], indirect=True)
def test_scores_of_two_versions_are_never_ranked_together(upgraded, tmp_path, cli, db, caplog):
    def ranked():
        return upgraded.query("SELECT track_id, ability FROM top_tracks ORDER BY rank").rows

    before = ranked()
    save(tmp_path / "m/Tight Rock/new.flac", song(77))
    upgraded.index(tmp_path / "m/Tight Rock", workers=1)
    assert ranked() == before
    assert upgraded.track("new.flac").summary["ability_note"] == AWAITING_THE_REST
    assert "earlier release" in upgraded.track("Rock No. 1").explanation[0]
    assert "upgrade: 11 tracks. The earlier scores stay" in caplog.text
    assert "an earlier release's" in cli("status", "--db", db).out
    assert "after: collection index" in cli("ratings", "calibrate", "--undo", "--db", db).err

    last = next((tmp_path / "m/Sloppy Waltz").iterdir())
    with upgraded._database.writing() as connection:  # It stands for a file that cannot be read.
        sql = "UPDATE files SET failure_reason = 'Away', is_failure_passing = false WHERE path = "
        connection.exec_driver_sql(f"{sql}'{last}'")
    upgraded.index(workers=2)
    assert len(ranked()) == len(before)
    assert min(ability for _, ability in ranked()) > 1
    assert upgraded.track(last).summary["ability_note"] == AWAITING_ANALYSIS
    assert not upgraded.status().has_earlier_scores


def test_singers_keep_their_scores_until_the_library_has_been_analysed_again(tmp_path):
    for seed, folder in enumerate("ab"):
        save(tmp_path / f"m/{folder}/air.flac", sing(seed=seed, seconds=15, error_cents=15))
    with Library(tmp_path / "a.db") as library:
        library.index(tmp_path / "m", workers=1)
        with_earlier_scores(library)
        with library._database.writing() as connection:
            connection.execute(
                SCALAR_TABLES["singing"].update().values(version=3, vibrato_cents=None)
            )
            connection.exec_driver_sql("UPDATE scores SET singing = singing / 100")
            scores.write_calibration(connection, {"singing": [0.2] * 5})
        sql = "SELECT singing FROM top_singers"
        before = library.query(sql).column("singing")
        library.index(tmp_path / "m/a", workers=1)
        assert library.query(sql).column("singing") == before
        library.index(workers=1)
        assert [value > 50 for value in library.query(sql).column("singing")] == [True, True]


@pytest.mark.parametrize(
    ("db", "has_taste"), [("postgres", True), ("sqlite", False)], indirect=["db"]
)
def test_a_stored_calibration_is_fitted_again_from_its_ratings(upgraded, has_taste, caplog):
    """One listener minds only the tuning, which here is apart from the timing. One is at random."""
    tracks = upgraded.query("SELECT track_id, part_independence FROM track_features").rows
    given = [
        ratings.StoredRating("me", "", str(i), measure if has_taste else i * 7 % 5, i)
        for i, measure in tracks
    ]
    with upgraded._database.writing() as connection:
        ratings.add_ratings(connection, given)
        scores.write_calibration(connection, {"ability": [1 / 15] * 15})
    assert not any(upgraded.calibrate().column("is_applied"))
    upgraded.index(workers=2)
    with upgraded._database.reading() as connection:
        weights = scores.read_calibration(connection).get("ability", ())
    assert len(weights) == len(TERMS) * has_taste
    assert ("usual weights" in caplog.text) != has_taste
