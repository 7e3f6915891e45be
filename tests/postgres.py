"""A throwaway PostgreSQL server on loopback."""

import glob
import os
import shutil
import socket
import subprocess
import tempfile
import uuid
from contextlib import closing, contextmanager

import psycopg

from collection.store.engine.migrate import open_library
from collection.store.schema.family_tables import metadata

PASSWORD = "s3cret-word"


def find_binaries():
    program = shutil.which("initdb") or max(
        glob.glob("/usr/lib/postgresql/*/bin/initdb"), default=""
    )
    return os.path.dirname(os.path.realpath(program)) if program else None


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def server(*, fsync=False):
    """Yields a function that makes an empty database and returns its URL. It has a `restart`."""
    binaries, port = find_binaries(), free_port()
    owner = "nobody" if os.geteuid() == 0 else None  # The server refuses to run as root.
    with tempfile.TemporaryDirectory() as folder:
        with open(f"{folder}/password", "w") as file:
            file.write(PASSWORD)
        if owner:
            shutil.chown(folder, owner)

        def run(program, *arguments):
            command = [f"{binaries}/{program}", "-D", f"{folder}/data", *arguments]
            subprocess.run(command, check=True, user=owner, cwd=folder, stdout=subprocess.DEVNULL)

        def new_database(template="template0", encoding="UTF8"):
            name, address = (
                f"t{uuid.uuid4().hex}",
                f"postgresql://music:{PASSWORD}@127.0.0.1:{port}",
            )
            with psycopg.connect(f"{address}/postgres", autocommit=True) as connection:
                connection.execute(
                    f"CREATE DATABASE {name} TEMPLATE {template} ENCODING {encoding}"
                )
            return f"{address}/{name}"

        login = ("-U", "music", "-A", "scram-sha-256", f"--pwfile={folder}/password")
        run("initdb", *login, "-E", "UTF8", "--no-locale", "--no-sync")
        options = f"-p {port} -h 127.0.0.1 -k '' -c fsync={fsync}"
        run("pg_ctl", "-w", "-l", f"{folder}/log", "-o", options, "start")
        log = ("-l", f"{folder}/log")
        new_database.restart = lambda: run("pg_ctl", "-w", *log, "-m", "immediate", "restart")
        try:
            yield new_database
        finally:
            run("pg_ctl", "-w", "-m", "immediate", "stop")


def fill_from(file, address):
    """Copy a SQLite library into an empty PostgreSQL database."""
    with (
        closing(open_library(file)) as source,
        closing(open_library(address)) as target,
        source.reading() as reading,
        target.writing() as writing,
    ):
        writing.exec_driver_sql("SET LOCAL TIME ZONE 'UTC'; DELETE FROM settings")
        for table in metadata.sorted_tables:
            if rows := reading.execute(table.select()).mappings().all():
                writing.execute(table.insert(), rows)
            if rows and (key := table.autoincrement_column) is not None:
                sequence = f"pg_get_serial_sequence('{table.name}', '{key.name}')"
                writing.exec_driver_sql(f"SELECT setval({sequence}, max({key.name})) FROM {table}")
