"""The real command and real Dask programs, as processes on loopback."""

import os
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil

from collection import Library
from tests.postgres import free_port


def start(*arguments, **options):
    command = [sys.executable, "-m", *map(str, arguments)]
    return subprocess.Popen(
        command, text=True, **{"stderr": subprocess.PIPE, "stdout": subprocess.PIPE, **options}
    )


def wait_until(is_so, seconds=120):
    deadline = time.monotonic() + seconds
    while not is_so():
        assert time.monotonic() < deadline, "It never happened."
        time.sleep(0.05)


def analysed(db):
    with Library(db) as library:
        return library.status().tracks["ok"]


def analyses(db):
    """Everything measured and scored, by file name."""
    with Library(db) as library:
        rows = library.query(
            "SELECT t.path, t.status, t.ability, f.* FROM tracks t "
            "LEFT JOIN track_features f ON f.track_id = t.track_id"
        ).rows
    return sorted(
        (os.path.basename(path), status, ability, *rest) for path, status, ability, _, *rest in rows
    )


def is_alive(process):
    with suppress(psutil.Error):
        return process.is_running() and process.status() != "zombie"
    return False


class DaskCluster:
    def __init__(self, folder, tls):
        self.address = f"{'tls' if tls else 'tcp'}://127.0.0.1:{free_port()}"
        self.processes = []
        self._folder = folder
        self._options = [
            "--host",
            "127.0.0.1",
            "--no-dashboard",
            "--dashboard-address",
            "127.0.0.1:0",
        ]
        if tls:
            self._options += ["--tls-ca-file", tls[0], "--tls-cert", tls[1], "--tls-key", tls[2]]
        protocol, _, port = self.address.split(":")
        self.scheduler = self._start("scheduler", "--protocol", protocol, "--port", port)

    def add_worker(self, *options):
        return self._start("worker", self.address, "--nthreads", 1, "--no-nanny", *options)

    def _start(self, program, *options):
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "cwd": self._folder}
        self.processes.append(start("dask", program, *options, *self._options, **quiet))
        return self.processes[-1]


@contextmanager
def dask_cluster(folder, tls=None):
    cluster = DaskCluster(folder, tls)
    try:
        yield cluster
    finally:
        for process in cluster.processes:
            process.kill()
            process.wait()
