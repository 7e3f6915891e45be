import shutil
import sqlite3
import subprocess
import sys
from argparse import Namespace
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest
from alembic import command
from alembic.autogenerate import compare_metadata
from alembic.config import Config
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import inspect

from collection import CollectionError, Library
from collection.store.engine import migrate
from collection.store.engine.database import Database
from collection.store.schema.family_tables import metadata
from collection.store.schema.views import VIEWS
from tests.store import dumps

ROOT = Path(__file__).parents[2]
NEXT_REVISION = """
import sqlalchemy as sa
from alembic import op
revision, down_revision = "9000", "{head}"
def upgrade():
    with op.batch_alter_table("files", recreate="{recreate}") as files:
        files.add_column(sa.Column("extra", sa.Text))
    {then}
"""


def execute(db, sql):
    database = Database(db)
    with database.writing() as connection:
        connection.exec_driver_sql(sql)
    database.close()


def alembic(db, name, *arguments):
    config = Config(cmd_opts=Namespace(x=[f"db={db}"]))
    config.set_main_option("script_location", str(migrate.MIGRATIONS))
    getattr(command, name)(config, *arguments)


@pytest.fixture
def next_release(tmp_path, monkeypatch):
    def install(db, then="pass"):
        folder = shutil.copytree(migrate.MIGRATIONS, tmp_path / "migrations")
        recreate = "auto" if "://" in db else "always"
        revision = NEXT_REVISION.format(
            head=migrate.known_formats()[-1], recreate=recreate, then=then
        )
        (folder / "versions" / "9000_next.py").write_text(revision)
        monkeypatch.setattr(migrate, "MIGRATIONS", folder)

    return install


def test_the_migrations_build_exactly_the_models(db):
    Library(db).close()
    database = Database(db)
    with database.reading() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []
    database.close()


def test_the_files_names_give_the_order_of_the_revisions():
    revisions = ScriptDirectory(str(migrate.MIGRATIONS)).walk_revisions()
    assert [script.revision for script in revisions][::-1] == migrate.known_formats()


@pytest.mark.slow
def test_alembic_upgrades_from_the_root(db, monkeypatch):
    monkeypatch.setenv("COLLECTION_DB", db)
    subprocess.run([sys.executable, "-m", "alembic", "upgrade", "head"], cwd=ROOT, check=True)
    execute(db, "SELECT * FROM top_tracks")


def test_an_older_database_is_migrated_whole(own_demo_db, next_release):
    with Library(own_demo_db) as library:
        before = library.top()
    head = migrate.known_formats()[-1]
    next_release(own_demo_db)
    with Library(own_demo_db) as library:
        assert library.top() == before
        assert library.query("SELECT extra FROM files")
    if "://" not in own_demo_db:
        with closing(sqlite3.connect(f"{own_demo_db}.format-{head}.bak")) as backup:
            assert backup.execute("SELECT * FROM alembic_version").fetchall() == [(head,)]
            assert backup.execute("SELECT count(*) FROM top_tracks").fetchone() == (len(before),)


def test_users_views_and_grants_outlast_a_migration_that_adds_a_column(
    own_demo_db, next_release, monkeypatch
):
    db = own_demo_db
    execute(db, "CREATE VIEW mine AS SELECT title FROM top_tracks")
    if "://" in db:
        execute(db, "GRANT SELECT ON top_tracks TO PUBLIC")
    with Library(db) as library:
        columns = library.top().columns
    next_release(db)
    monkeypatch.setitem(
        VIEWS, "top_tracks", VIEWS["top_tracks"].replace("p.rank,", "p.rank, extra,")
    )
    with Library(db) as library:
        assert len(library.query("SELECT * FROM mine")) == 39
        assert library.top().columns == (*columns, "extra")
        if "://" in db:
            may_read = "SELECT has_table_privilege('public', 'top_tracks', 'SELECT')"
            assert library.query(may_read).rows == ((True,),)


def test_the_next_formats_dump_is_made_from_the_last(tmp_path, next_release):
    next_release("sqlite")
    dump = dumps.write_next(tmp_path)
    assert dump.name == "9000.sql"
    with closing(sqlite3.connect(dumps.restore(dump, tmp_path / "a.db"))) as restored:
        assert restored.execute("SELECT count(*) FROM files WHERE extra IS NULL").fetchone()[0]


def test_a_migration_that_fails_changes_nothing(db, next_release, monkeypatch):
    Library(db).close()
    original = migrate.MIGRATIONS
    next_release(db, then="op.execute('SELECT * FROM nowhere')")
    with pytest.raises(CollectionError, match="nowhere"):
        Library(db)
    monkeypatch.setattr(migrate, "MIGRATIONS", original)
    with Library(db) as library:
        assert len(library.top()) == 0
        assert "extra" not in library.query("SELECT * FROM files").columns


def test_a_newer_database_is_refused(db):
    Library(db).close()
    execute(db, "UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(CollectionError, match="newer release"):
        Library(db)


@pytest.mark.parametrize("kind", ["text", "database"])
def test_a_file_that_is_not_ours_is_left_untouched(tmp_path, kind):
    path = tmp_path / "theirs.db"
    if kind == "text":
        path.write_text("Shopping list\n" * 100)
    else:
        execute(str(path), "CREATE TABLE recipes (name TEXT)")
    before = path.read_bytes()
    with pytest.raises(CollectionError, match="left untouched"):
        Library(path)
    assert path.read_bytes() == before
    assert [file.name for file in tmp_path.iterdir()] == ["theirs.db"]


def test_another_programs_view_of_the_same_name_is_left_untouched(db):
    execute(db, "CREATE VIEW works AS SELECT 1 AS theirs")
    with pytest.raises(CollectionError, match="another program's works"):
        Library(db)
    execute(db, "SELECT theirs FROM works")


def test_alembic_keeps_the_views_when_it_has_nothing_to_do(db, next_release):
    Library(db).close()
    alembic(db, "upgrade", "head")
    next_release(db)
    alembic(db, "current")
    database = Database(db)
    with database.reading() as connection:
        assert "standings" in inspect(connection).get_view_definition("top_tracks")
    database.close()


def test_threads_can_make_libraries_at_once(tmp_path):
    def make(number):
        with Library(tmp_path / f"{number}.db") as library:
            return library.status().tracks["ok"]

    with ThreadPoolExecutor(3) as threads:
        assert list(threads.map(make, range(3))) == [0, 0, 0]
