import csv
import io
import sqlite3
from contextlib import closing

import pytest

from collection import Library
from tests.music import save, song
from tests.postgres import PASSWORD, free_port


def test_top_lists_the_same_tracks_in_every_format(cli, demo_db):
    rows = cli("top", "--db", demo_db, "--limit", 5, "--format", "json").json
    assert [row["rank"] for row in rows] == [1, 2, 3, 4, 5]
    paths = [row["path"] for row in rows]
    as_csv = cli("top", "--db", demo_db, "--limit", 5, "--format", "csv").out
    assert [row["path"] for row in csv.DictReader(io.StringIO(as_csv))] == paths
    as_m3u = cli("top", "--db", demo_db, "--limit", 5, "--format", "m3u").out.splitlines()
    assert [line for line in as_m3u if not line.startswith("#")] == paths
    table = cli("top", "--db", demo_db, "--limit", 5).out.splitlines()
    assert len(table) == 7
    assert rows[0]["title"] in table[2]


def test_a_plain_client_can_read_the_views(demo_db):
    if "://" in demo_db:
        import psycopg

        connection = psycopg.connect(demo_db)
    else:
        connection = sqlite3.connect(demo_db)
    with closing(connection):
        rows = connection.execute("SELECT rank FROM top_tracks ORDER BY rank LIMIT 10").fetchall()
    assert rows == [(rank,) for rank in range(1, 11)]


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        (["show", "waltz"], 1, "fits several tracks"),
        (["show", "no such thing"], 1, "No track"),
        (["show", "9" * 30], 1, "No track"),
        (["clusters", "9" * 30], 1, "no cluster"),
        (["top", "--where", "nonsense > 1"], 1, "nonsense"),
        (["sql", "DELETE FROM files"], 1, "Nothing was changed"),
        (["index", "/no/such/folder"], 1, "does not exist"),
        (["index", "--stop-after", "soon"], 2, "length of time"),
        (["top", "--format", "xml"], 2, "xml"),
    ],
)
def test_mistakes_get_a_message_and_an_exit_code(cli, demo_db, arguments, code, words):
    outcome = cli(*arguments, "--db", demo_db)
    assert (outcome.code, outcome.out) == (code, "")
    assert words in outcome.err


@pytest.mark.parametrize(
    "form",
    ["me:{0}@127.0.0.1:{1}/x", "me@127.0.0.1:{1}/x?password={0}", "me:a@{0}@127.0.0.1:{1}/x"],
)
def test_a_failed_connection_hides_the_password(cli, form):
    outcome = cli("status", "--db", "postgresql://" + form.format(PASSWORD, free_port()))
    assert outcome.code == 1
    assert PASSWORD not in outcome.err


@pytest.mark.slow
def test_index_reports_progress_and_a_summary(cli, tmp_path):
    save(tmp_path / "music" / "a.flac", song())
    (tmp_path / "music" / "b.mp3").write_bytes(b"")
    outcome = cli("index", tmp_path / "music", "--db", tmp_path / "x.db", "--workers", 1)
    assert outcome.code == 0
    assert "Analysing: 2 of 2" in outcome.err
    for words in ("1 analysed, 1 failed", "empty", f"collection top --db {tmp_path}/x.db"):
        assert words in outcome.out


def test_the_output_replaces_text_but_never_a_database_or_music(cli, tmp_path):
    Library(db := tmp_path / "a.db").close()
    music, text = save(tmp_path / "a.flac", song(seconds=1)), tmp_path / "a.csv"
    text.write_text("old", "utf-16")
    for path in (db, music):
        before = path.read_bytes()
        refused = cli("sql", "SELECT 1", "--db", db, "--output", path)
        assert (refused.code, "not text" in refused.err, path.read_bytes()) == (1, True, before)
    assert cli("sql", "SELECT 1 AS a", "--db", db, "--format", "csv", "--output", text).code == 0
    assert text.read_text().split() == ["a", "1"]
