import os
import signal
import subprocess
import sys
import tempfile
import time
from collections import defaultdict

import psutil
import pytest

from collection.workers import capacity
from collection.workers.capacity import share_out
from collection.workers.jobs import Done, Job
from collection.workers.pool import Pool
from collection.workers.settings import Limits, WorkerSettings
from tests.processes import wait_until

pytestmark = pytest.mark.slow


def outcomes(pool, jobs):
    finished = (outcome for batch in pool.run(jobs) for outcome in batch)
    return {o.key: o.value if isinstance(o, Done) else o.reason for o in finished}


@pytest.fixture(scope="module")
def pool():
    limits = Limits(job_memory_bytes=300 * 2**20)
    with Pool(WorkerSettings(2), should_stop=lambda: False, limits=limits) as opened:
        yield opened


def test_a_job_that_hangs_crashes_or_bloats_is_named_and_no_other_is(pool):
    def bloat():
        kept = b"x" * 400 * 2**20
        time.sleep(len(kept))

    bad = [Job("hangs", time.sleep, (999,), 1), Job("crashes", os.abort, (), 60)]
    bad += [Job("bloats", bloat, (), 60), Job("raises", int, ("x",), 60)]
    results = outcomes(pool, [*bad, *(Job(i, abs, (-i,), 60) for i in range(20))])
    assert "did not finish within 1 s" in results.pop("hangs")
    assert "crashed its worker (SIGABRT)" in results.pop("crashes")
    assert "over 300 MB" in results.pop("bloats")
    assert "ValueError" in results.pop("raises")
    assert results == {i: i for i in range(20)}


def test_the_memory_of_what_a_job_starts_counts_towards_its_limit(pool):
    program = [sys.executable, "-c", "import time; kept = b'x' * 400 * 2**20; time.sleep(999)"]
    assert "over 300 MB" in outcomes(pool, [Job(0, subprocess.run, (program,), 60)])[0]


def test_what_jobs_leave_in_cycles_does_not_pile_up(pool):
    def litter():
        cycle = [b"x" * 30 * 2**20]
        cycle.append(cycle)
        return os.getpid(), psutil.Process().memory_info().rss >> 20

    sizes = defaultdict(list)
    for pid, megabytes in outcomes(pool, [Job(i, litter, (), 60) for i in range(12)]).values():
        sizes[pid].append(megabytes)
    assert max(max(its) - min(its) for its in sizes.values()) < 15


def test_a_job_whose_process_is_killed_is_run_again(pool, tmp_path):
    def unlucky(mark):
        if not mark.exists():
            mark.touch()
            os.kill(os.getpid(), signal.SIGKILL)
            time.sleep(60)
        return "done"

    assert outcomes(pool, [Job(0, unlucky, (tmp_path / "once",), 90)]) == {0: "done"}


def test_the_local_cluster_listens_nowhere_and_keeps_to_its_cores(pool):
    def threads():
        import numpy  # noqa: F401
        import threadpoolctl

        return os.getpid(), max(info["num_threads"] for info in threadpoolctl.threadpool_info())

    results = outcomes(pool, [Job(i, threads, (), 60) for i in range(12)]).values()
    assert len({pid for pid, _ in results}) <= 2
    assert {count for _, count in results} == {1}
    for pid in (os.getpid(), *(pid for pid, _ in results)):
        assert "LISTEN" not in {socket.status for socket in psutil.Process(pid).net_connections()}


def test_a_running_cluster_has_no_folder_that_a_kill_could_leave(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    before = list(sys.path)
    with Pool(WorkerSettings(1), should_stop=lambda: False) as pool:
        assert outcomes(pool, [Job(0, os.listdir, (tmp_path,), 60)]) == {0: []}
        assert sys.path == before


def test_a_pool_that_closes_leaves_no_process_whether_busy_or_idle(tmp_path):
    def nap(seconds):
        (tmp_path / str(os.getpid())).touch()
        time.sleep(seconds)

    with Pool(WorkerSettings(2), should_stop=lambda: False) as pool:
        for batch in pool.run([Job(0, nap, (600,), 900), Job(1, nap, (0,), 900)]):
            if batch:
                break
        wait_until(lambda: len(list(tmp_path.iterdir())) == 2)
    assert not [mark for mark in tmp_path.iterdir() if psutil.pid_exists(int(mark.name))]


def test_cores_and_memory_decide_the_number_of_workers(monkeypatch):
    assert share_out(16, 4 * 2**30).workers == 3
    monkeypatch.setattr(capacity, "cpu_count", lambda: 5)
    monkeypatch.setattr(capacity, "memory_limit", lambda: 64 * 2**30)
    assert capacity.local_capacity(None).workers == 5
    monkeypatch.setattr(capacity, "memory_limit", lambda: 2**29)
    assert capacity.local_capacity(None).workers == 1
