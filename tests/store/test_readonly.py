import pytest

from collection import CollectionError, Library


@pytest.mark.parametrize(
    "sql",
    [
        "DELETE FROM files",
        "DROP VIEW tracks",
        "CREATE TEMP TABLE t AS SELECT 1",
        "SELECT 1; DELETE FROM files",
        "SELECT 1; COMMIT; DELETE FROM files",
        "WITH gone AS (DELETE FROM files RETURNING 1) SELECT * FROM gone",
        "ATTACH '{folder}/other.db' AS other",
        "VACUUM INTO '{folder}/other.db'",
        "COPY files TO '{folder}/other.db'",
        "PRAGMA user_version = 7",
        "",
    ],
)
def test_only_reading_is_allowed(demo_db, tmp_path, sql):
    with Library(demo_db) as library:
        before = len(library.query("SELECT * FROM tracks"))
        with pytest.raises(CollectionError):
            library.query(sql.format(folder=tmp_path))
        assert len(library.query("SELECT * FROM tracks")) == before
    assert not (tmp_path / "other.db").exists()


def test_percent_signs_colons_and_parameters_work_on_both_databases(demo_db):
    with Library(demo_db) as library:
        plain = library.query("SELECT count(*), ':x' FROM tracks WHERE title LIKE 'Rock%';")
        bound = library.query(
            "SELECT count(*) FROM tracks WHERE title LIKE 'Rock%' AND artist = :name",
            {"name": "Tight Rock"},
        )
    assert plain.rows == ((7, ":x"),)
    assert bound.rows == ((3,),)


@pytest.mark.parametrize(
    ("genre", "year", "count"), [(None, None, 39), ("Rock", None, 7), ("Rock", 1, 0)]
)
def test_a_parameter_may_be_null_and_is_never_one_inside_a_string(demo_db, genre, year, count):
    sql = """SELECT count(*), 'a :genre' FROM tracks -- it's :year
        WHERE (:genre IS NULL OR genre = :genre) AND (:year IS NULL OR year = :year)"""
    with Library(demo_db) as library:
        assert library.query(sql, {"genre": genre, "year": year}).rows == ((count, "a :genre"),)
