"""Each dump in formats/ is a library as a release wrote it. They are never edited."""

import json
import sqlite3
from contextlib import closing

import pytest
from sqlalchemy import MetaData, create_engine, select

from collection import Library
from collection.audio.decoding.damage import Damage
from collection.store import scores
from collection.store.engine.database import Database
from collection.store.engine.migrate import known_formats, upgrade
from tests.store.dumps import DUMPS, restore


def copy_to_postgres(source, revision, url):
    tables, database = MetaData(), Database(url)
    with create_engine(f"sqlite:///{source}").connect() as old, database.writing() as new:
        upgrade(new, revision)
        tables.reflect(old)
        for table in tables.sorted_tables:
            rows = old.execute(select(table)).mappings().all()
            if rows and table.name != "alembic_version":
                new.execute(table.insert(), rows)
                for key in table.primary_key:  # Its counter, if it has one, must not lag behind.
                    counter = f"pg_get_serial_sequence('{table.name}', '{key.name}')"
                    if new.exec_driver_sql(f"SELECT {counter}").scalar():
                        new.exec_driver_sql(
                            f"SELECT setval({counter}, max({key.name})) FROM {table.name}"
                        )
    database.close()


def alike(rows):
    return sorted(repr([float(v) if isinstance(v, int) else v for v in row]) for row in rows)


def test_the_present_format_has_a_dump():
    assert DUMPS[-1].stem == known_formats()[-1]


@pytest.mark.parametrize("dump", DUMPS, ids=lambda dump: dump.stem)
def test_a_released_library_opens_whole(dump, db, tmp_path):
    """The dump holds its release's own views, so it says what each must still give."""
    as_written = restore(dump, tmp_path / "as written.db")
    if "://" in db:
        copy_to_postgres(as_written, dump.stem, db)
    else:
        restore(dump, db)
    with closing(sqlite3.connect(as_written)) as old, Library(db) as library:
        for (view,) in old.execute("SELECT name FROM sqlite_master WHERE type = 'view'").fetchall():
            columns = [column[0] for column in old.execute(f"SELECT * FROM {view}").description]
            assert set(columns) <= set(library.query(f"SELECT * FROM {view}").columns)
            sql = f"SELECT {', '.join(c for c in columns if c != 'analysed_at')} FROM {view}"
            expected = old.execute(sql).fetchall()
            assert expected, view
            assert alike(library.query(sql).rows) == alike(expected), view
        assert library.vectors("take 0")["pitch_bihistogram"].shape == (60, 60)
        assert library.vectors("take 0")["running_histograms"].any()
        assert library.similar("take 0")[0]["artist"] == "Pianist 1"
        assert len(library.work(1).performances) == 2
        assert library.evaluate_ratings().raters == 1
        assert library.exclusions().column("kind") == ["track"]
        assert library.build_tree().column("name") == ["My name"]
        assert library.top("albums")
        assert library.saved_playlists().column("name") == ["My mix"] * (dump.stem > "0001")
        if dump.stem > "0002":
            assert library.query("SELECT sum(play_count) FROM tracks").rows == ((4,),)
            assert "Strings & Things" in library.credits().rows[0]


@pytest.mark.parametrize(
    ("dump", "terms"), list(zip(DUMPS, (6, 15), strict=False)), ids=["1.0", "1.1"]
)
def test_what_the_user_made_outlasts_an_upgrade_and_the_next_change(dump, terms, db, tmp_path):
    """The dumps have too few ratings to calibrate, so each gets weights of its release's form."""
    calibration = {"ability": [1 / terms] * terms, "singing": [0.1, 0.3, 0.2, 0.2, 0.2]}
    queries = (
        "SELECT rater, trial, file, value, track_id FROM ratings",
        "SELECT cluster_id, name FROM cluster_tree WHERE name <> automatic_name",
        "SELECT name, condition FROM trees",
        "SELECT kind, value FROM exclusions",
        "SELECT track_id, ability FROM top_tracks",
        *["SELECT * FROM playlists"] * (dump.stem > "0001"),
    )
    old = restore(dump, tmp_path / "old.db" if "://" in db else db)
    with closing(sqlite3.connect(old)) as file, file:
        file.execute("INSERT INTO settings VALUES ('calibration', ?)", [json.dumps(calibration)])
        written = [alike(file.execute(sql).fetchall()) for sql in queries]
    assert all(written)
    if "://" in db:
        copy_to_postgres(old, dump.stem, db)
    with Library(db) as library:
        for change in (library.status, library.forget):
            change()
            assert [alike(library.query(sql).rows) for sql in queries] == written
            assert library._database.read(scores.read_calibration) == calibration
        if dump.stem > "0001":
            library.export(tmp_path / "out")
            [mix] = (tmp_path / "out").rglob("My mix*")
            assert library.track(5).summary["title"] in mix.read_text("utf-8")


def test_damage_is_told_from_other_warnings_in_an_upgrade(db, tmp_path):
    warning = "a damaged tag was skipped; the audio stops at 3.0 s: the file is cut off"
    old = restore(DUMPS[1], tmp_path / "old.db" if "://" in db else db)
    with closing(sqlite3.connect(old)) as file, file:
        file.execute("UPDATE files SET warning = ? WHERE file_id = 1", [warning])
        file.execute("UPDATE files SET warning = 'a damaged tag was skipped' WHERE file_id = 2")
    if "://" in db:
        copy_to_postgres(old, DUMPS[1].stem, db)
    with Library(db) as library:
        stored = library.query("SELECT damage FROM files WHERE file_id < 3 ORDER BY file_id")
        assert stored.column("damage") == [Damage.CUT_OFF, None]
        assert warning in library.query("SELECT warning FROM tracks").column("warning")


def test_an_upgraded_library_is_searched_plainly_before_it_is_indexed_again(db, tmp_path):
    old = restore(DUMPS[1], tmp_path / "old.db" if "://" in db else db)
    with closing(sqlite3.connect(old)) as file, file:
        file.execute("UPDATE track_rows SET search_text = 'søvnløs' WHERE track_id = 1")
        file.execute("UPDATE files SET path = '/m/Łódka.flac' WHERE file_id = 2")
    if "://" in db:
        copy_to_postgres(old, DUMPS[1].stem, db)
    with Library(db) as library:
        assert library.track("søvnløs").summary["track_id"] == 1
        assert library.track("lodka").summary["path"] == "/m/Łódka.flac"
