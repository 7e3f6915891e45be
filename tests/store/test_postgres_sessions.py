"""A session on PostgreSQL among other clients."""

import ctypes
import socket
import struct
import sys
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest

from collection import CollectionError, Library
from collection.store.engine import lock_waits, migrate, postgres_server
from collection.store.engine.lock import _RUN_LOCK, is_running
from tests.processes import wait_until
from tests.store.dumps import DUMPS
from tests.store.test_backup import on_server, reader_of

SO_ATTACH_FILTER = 26


@pytest.fixture(autouse=True)
def _little_patience(monkeypatch):
    monkeypatch.setattr(lock_waits, "PATIENCE_S", 0.05)


def keepalives(db):
    with Library(db) as library:
        names = ("idle", "interval", "count")
        sql = ", ".join(f"current_setting('tcp_keepalives_{name}') AS {name}_" for name in names)
        return [int(value) for value in library.query(f"SELECT {sql}").rows[0]]


def go_silent(connection):
    """Drop every packet that comes to a client, as if its machine had lost its power."""
    program = ctypes.create_string_buffer(struct.pack("HBBI", 6, 0, 0, 0))  # BPF for "keep none".
    with socket.fromfd(connection.fileno(), socket.AF_INET, socket.SOCK_STREAM) as line:
        address = struct.pack("HP", 1, ctypes.addressof(program))
        line.setsockopt(socket.SOL_SOCKET, SO_ATTACH_FILTER, address)


def test_the_server_gives_up_on_a_dead_client_in_a_minute_unless_told_otherwise(new_postgres):
    idle_s, interval_s, count = keepalives(db := new_postgres())
    assert idle_s + interval_s * count == 60
    assert keepalives(f"{db}?options=-c%20tcp_keepalives_idle%3D500")[0] == 500


@pytest.mark.parametrize(("ending", "wanted"), [("", "off"), ("?options=-c%20jit%3Don", "on")])
def test_queries_are_compiled_only_on_request(new_postgres, ending, wanted):
    with Library(new_postgres() + ending) as library:
        assert library.query("SELECT current_setting('jit')").rows == ((wanted,),)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="It filters packets as Linux does.")
def test_a_power_cut_frees_the_lock_for_the_next_run(new_postgres, monkeypatch):
    hasty = postgres_server._SESSION_SETTINGS.replace("'30'", "'1'").replace("'10'", "'1'")
    monkeypatch.setattr(postgres_server, "_SESSION_SETTINGS", hasty.replace("60000", "2000"))
    with Library(new_postgres()) as library, library._database.engine.connect() as run:
        run.exec_driver_sql(f"SELECT pg_advisory_lock({_RUN_LOCK})")
        go_silent(run.connection.driver_connection)
        assert is_running(library._database)
        wait_until(lambda: not is_running(library._database), 30)
        run.invalidate()


def test_an_upgrade_says_which_client_it_waits_for(new_postgres, tmp_path, caplog):
    db = on_server(DUMPS[1], new_postgres, tmp_path)
    with ThreadPoolExecutor() as pool, psycopg.connect(db, application_name="DBeaver") as other:
        other.execute("SELECT * FROM track_rows")
        opening = pool.submit(Library, db)
        wait_until(lambda: "waits" in caplog.text, 30)
        facts = f"process {other.info.backend_pid} holds (user music, DBeaver, idle in transaction)"
    opening.result().close()
    assert caplog.text.count(f"waits for a lock on track_rows that {facts}") == 1


def test_a_change_says_which_writer_it_waits_for(new_postgres, caplog):
    with Library(new_postgres()) as library, ThreadPoolExecutor() as pool:
        with library._database.writing():
            change = pool.submit(library.exclude, where="year = 1")
            wait_until(lambda: "(user music, collection, idle in" in caplog.text, 30)
        change.result()
        assert len(library.exclusions()) == 1


def test_an_upgrade_that_cannot_be_done_changes_nothing(new_postgres, tmp_path, monkeypatch):
    monkeypatch.setattr(migrate, "LONGEST_WAIT_S", 0.1)
    db = on_server(DUMPS[1], new_postgres, tmp_path)
    with pytest.raises(CollectionError, match="as the tables' owner"):
        Library(reader_of(db))
    with psycopg.connect(db) as other:
        other.execute("SELECT * FROM track_rows")
        with pytest.raises(CollectionError, match="stayed locked by another program"):
            Library(db)
        assert other.execute("SELECT * FROM alembic_version").fetchall() == [("0002",)]
