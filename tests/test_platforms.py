"""What differs on other machines, imitated."""

import mimetypes
import os
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import pytest
from fastapi.testclient import TestClient

from collection.ability.singing import contour
from collection.cli.main import _arguments
from collection.demo.singer import sing
from collection.store.engine.migrate import open_library
from collection.web.app import make_app
from collection.workers.jobs import Failed, Job
from collection.workers.pool import Pool
from collection.workers.settings import Limits, WorkerSettings
from tests.music import measured, scores_of


@pytest.mark.slow
def test_a_job_ends_with_its_worker_where_the_kernel_sends_no_signal():
    script = """import psutil, sys, time
from collection.workers import job_process
sys.platform = "win32"
job_process._die_with(int(sys.argv[1]))
print(flush=True)
time.sleep(60)"""
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as worker:
        command = [sys.executable, "-c", script, str(worker.pid)]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as job:
            job.stdout.readline()
            assert job.poll() is None
            worker.kill()
            assert job.wait(20) == 1


def printed_by(code, folder):
    """Run the code in a new process that keeps its compiled kernels in the folder."""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
    return subprocess.check_output([sys.executable, "-B", "-c", code], cwd=folder, env=environment)


@pytest.mark.slow
def test_a_damaged_cache_is_replaced_and_an_imported_constant_is_never_stale(tmp_path):
    (tmp_path / "user.py").write_text(
        "from constant import N\nfrom collection.features.kernel import kernel\n"
        "@kernel\ndef get():\n    return N\n"
    )

    def run(value):
        (tmp_path / "constant.py").write_text(f"N = {value}")
        return int(printed_by("import user; print(user.get())", tmp_path))

    assert run(1) == 1
    for ending in ("nbc", "nbi"):
        [cached] = tmp_path.rglob(f"*.{ending}")
        cached.write_bytes(b"")
        assert run(1) == 1
    assert run(2) == 2


@pytest.mark.slow
def test_code_that_was_cached_for_other_types_is_never_run(tmp_path):
    """Two workers that save at the same moment can each write the file that the other named."""
    (tmp_path / "user.py").write_text(
        "import numpy as np\nfrom collection.features.kernel import kernel\n"
        "@kernel\ndef first(values):\n    return values[0]\n"
        "print(first(np.ones(2, np.float32)), first(np.ones(2, np.float64)))\n"
    )
    assert printed_by("import user", tmp_path).split() == [b"1.0", b"1.0"]
    single, double = sorted(tmp_path.rglob("*.nbc"))
    single.write_bytes(double.read_bytes())
    assert printed_by("import user", tmp_path).split() == [b"1.0", b"1.0"]
    mended_at = [single.stat().st_mtime_ns, double.stat().st_mtime_ns]
    printed_by("import user", tmp_path)
    assert [single.stat().st_mtime_ns, double.stat().st_mtime_ns] == mended_at


@pytest.mark.slow
def test_numba_is_loaded_only_by_a_call_and_its_compiler_only_without_a_cache(tmp_path):
    (tmp_path / "user.py").write_text(
        "import sys, numpy as np, collection.families\n"
        "from collection.features.kernel import kernel\n"
        "@kernel\ndef ones():\n    return np.ones(2)\n"
        "@kernel\ndef first():\n    return ones()[0]\n"
        "print('numba' in sys.modules, first(), 'numba.cpython.heapq' in sys.modules)\n"
    )
    assert printed_by("import user", tmp_path).split() == [b"False", b"1.0", b"True"]
    assert printed_by("import user", tmp_path).split() == [b"False", b"1.0", b"False"]


@pytest.mark.slow
def test_a_users_own_use_of_numba_is_left_as_it_is():
    script = """
import os
from numba.core import caching
from numba import config
def state():
    return dict(vars(caching.Cache)), dict(vars(caching.FunctionCache)), config.CACHE_DIR
before = state()
from collection.pipeline.extract.describing import describe
from tests.music import song, sound_of
describe(sound_of(song(seconds=5)))
print(state() == before, "NUMBA_CACHE_DIR" in os.environ)
"""
    environment = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"}
    root = Path(__file__).parents[1]
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=root, env=environment)
    assert printed.split() == [b"True", b"False"]


def test_without_praat_the_papers_measures_are_the_same(monkeypatch):
    samples = sing(seconds=15, error_cents=18)
    expected = measured(samples)
    monkeypatch.setattr(contour, "find_spec", lambda _: None)
    without = measured(samples)
    assert without["binning_distance"] == pytest.approx(expected["binning_distance"], rel=0.15)
    assert scores_of(without).singing == pytest.approx(scores_of(expected).singing, abs=3)


@pytest.mark.parametrize(
    ("mapping", "path", "theirs"),
    [
        (("m:/Music", "/data"), r"M:\Music\a\b.mp3", "/data/a/b.mp3"),
        (("/music", r"\\nas\m"), "/music/a/b.mp3", r"\\nas\m\a\b.mp3"),
        (("/music", "/data"), r"/music/a\b.mp3", r"/data/a\b.mp3"),
    ],
)
def test_a_path_map_between_systems(mapping, path, theirs):
    assert WorkerSettings(path_map=(mapping,)).worker_path(path) == theirs


def test_scripts_keep_their_type_whatever_the_registry_says(tmp_path):
    mimetypes.add_type("text/plain", ".js")
    with closing(open_library(tmp_path / "a.db")) as database:
        script = TestClient(make_app(database), "http://localhost").get("/static/main.js")
    assert script.headers["content-type"].startswith("text/javascript")


def test_csv_has_single_line_ends_on_a_console_that_translates_them(cli, tmp_path):
    open_library(db := tmp_path / "a.db").close()
    program = "import sys; sys.stdout.reconfigure(newline='\\r\\n'); "
    program += "from collection.cli.main import main; main()"
    words = ["sql", "SELECT 'é' AS a", "--format", "csv", "--db", db]
    printed = subprocess.check_output([sys.executable, "-c", program, *words])
    assert cli(*words, "--output", tmp_path / "a.csv").out == ""
    assert printed == (tmp_path / "a.csv").read_bytes() == "a\r\né\r\n".encode()


@pytest.mark.slow
def test_memory_is_counted_over_a_jobs_children():
    def launch():
        subprocess.Popen(
            [sys.executable, "-c", "import time; a = b'x' * 400_000_000; time.sleep(20)"]
        )
        time.sleep(20)

    limits = Limits(job_memory_bytes=300 << 20)
    with Pool(WorkerSettings(1), should_stop=lambda: False, limits=limits) as pool:
        [outcome] = [each for batch in pool.run([Job(0, launch, (), 60)]) for each in batch]
    assert isinstance(outcome, Failed)
    assert "memory" in outcome.reason


def test_windows_expands_wildcards_and_nothing_else(tmp_path, monkeypatch):
    for name in ("b.flac", "a.flac"):
        (tmp_path / name).touch()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("platform.system", lambda: "Windows")
    words = ["Joey Bada$$", "%PATH%", "why?"]
    monkeypatch.setattr(sys, "argv", ["collection", "*.flac", *words])
    assert _arguments() == ["a.flac", "b.flac", *words]
