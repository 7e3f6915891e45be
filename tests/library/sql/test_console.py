from contextlib import closing

import psycopg
import pytest

from collection import CollectionError
from collection.library.sql import console
from collection.store.engine.migrate import open_library


@pytest.mark.parametrize(
    "sql",
    [
        "DELETE FROM files",
        "SELECT 1; DROP VIEW tracks",
        "ATTACH '{file}' AS other",
        "VACUUM INTO '{file}.copy'",
        "SELECT load_extension('{file}')",
        "SELECT pg_read_file('{file}')",
        "SELECT U&\"\\0070g\\005fread_file\"('{file}')",
        "SELECT query_to_xml('SELECT p' || 'g_read_file(''{file}'')', true, true, '')",
        "SELECT lo_import('{file}')",
        "SELECT \"set_config\"('statement_timeout', '0', true)",
        "COPY (SELECT 1) TO '{file}.copy'",
    ],
)
def test_the_console_reaches_nothing_but_the_library(demo_db, tmp_path, sql):
    (tmp_path / "secret").write_text("")
    refusals = "Only a single query|reaches beyond|no such|not authorized|syntax error|not exist"
    with closing(open_library(demo_db)) as database, pytest.raises(CollectionError, match=refusals):
        console.run_limited(database, sql.format(file=tmp_path / "secret"), 10)
    assert [path.name for path in tmp_path.iterdir()] == ["secret"]


def test_the_console_limits_rows_and_time(demo_db, monkeypatch):
    monkeypatch.setattr(console, "LONGEST_S", 0.5)
    endless = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT {} FROM n"
    with closing(open_library(demo_db)) as database:
        table, is_cut = console.run_limited(database, endless.format("i"), 5)
        assert (table.column("i"), is_cut) == ([1, 2, 3, 4, 5], True)
        assert (
            console.run_limited(
                database, "SELECT path, rank FROM top_tracks ORDER BY random()", 39
            )[1]
            is False
        )
        with pytest.raises(CollectionError, match="took too long"):
            console.run_limited(database, endless.format("max(i)"), 5)


def test_the_console_reads_the_library_and_nothing_else(new_postgres):
    with (
        closing(open_library(db := new_postgres())) as database,
        psycopg.connect(db, autocommit=True) as owner,
    ):
        owner.execute("CREATE EXTENSION citext; CREATE TABLE secrets (word text)")
        owner.execute("CREATE SCHEMA app; CREATE TABLE app.files (word text)")
        owner.execute("CREATE VIEW mine AS SELECT title FROM tracks")
        owner.execute("CREATE FUNCTION peek(mine) RETURNS text IMMUTABLE RETURN (TABLE secrets)")
        allowed = (
            "SELECT max(title) FROM mine WHERE title ILIKE '%you&me%' OR title = 'pg_x' -- lo_x"
        )
        assert console.run_limited(database, allowed, 9)[0].rows == ((None,),)
        for sql in (
            "TABLE secrets",
            "SELECT (SELECT max(word) FROM app.files)",
            "SELECT * FROM information_schema.tables",
            "SELECT mine.peek FROM mine",
            r"SELECT E'\'', pg_backend_pid() --'",
            "SELECT $a$'$a$, /* /* */ ' */ \"pg_backend_pid\"() --'",
            'SELECT U&"version"()',
        ):
            with pytest.raises(CollectionError, match="beyond the library"):
                console.run_limited(database, sql, 9)
        with pytest.raises(CollectionError, match="single query"):
            console.run_limited(database, "SELECT 1; COMMIT; DROP TABLE secrets", 9)
