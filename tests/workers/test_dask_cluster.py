import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from collection import CollectionError, Library
from tests.conftest import require
from tests.music import save, song
from tests.processes import analysed, dask_cluster, start, wait_until

pytestmark = pytest.mark.slow

JOBS = Path(__file__).parents[2] / "jobs"


@pytest.fixture
def tls(tmp_path):
    require(shutil.which("openssl"), "openssl")
    cert, key = tmp_path / "cert.pem", tmp_path / "key.pem"
    command = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=test"]
    subprocess.run([*command, "-out", cert, "-keyout", key], check=True, capture_output=True)
    return cert, cert, key


def test_workers_may_come_and_go_and_a_lost_scheduler_loses_nothing(bands_folder, tmp_path):
    db = tmp_path / "a.db"
    assert analysed(db) == 0
    with dask_cluster(tmp_path) as cluster:
        first = cluster.add_worker()
        run = start("collection", "index", bands_folder, "--db", db, "--scheduler", cluster.address)
        wait_until(lambda: analysed(db) > 0)
        first.kill()
        cluster.add_worker()
        before = analysed(db)
        wait_until(lambda: analysed(db) > before + 1)
        cluster.scheduler.kill()
        assert "was lost" in run.communicate(timeout=60)[1]
        assert run.returncode == 1
    with Library(db) as library:
        assert not library.failures()
        library.index(workers=2)
        assert library.status().tracks["ok"] == len(list(bands_folder.glob("*/*")))


def test_the_cluster_job_uses_tls_and_a_path_map(db, tls, tmp_path):
    here, there = tmp_path / "here", tmp_path / "there"
    save(here / "a.flac", song(seconds=11), title="As seen here")
    save(there / "a.flac", song(seconds=11), title="As the workers see it")
    with dask_cluster(tmp_path, tls) as cluster:
        cluster.add_worker()
        options = ["--db", db, "--scheduler", cluster.address, "--path-map", here, there]
        job = [sys.executable, JOBS / "cluster.py", here, *options, "--tls", *tls]
        done = subprocess.run(job, capture_output=True, text=True, check=True)
    assert json.loads(done.stdout)["analysed"] == 1
    with Library(db) as library:
        assert library.top().column("path") == [str(here / "a.flac")]
        assert library.top().column("title") == ["As the workers see it"]


@pytest.mark.parametrize(
    ("preload", "remote", "words"),
    [
        ("import collection; collection.__version__ = '0.1'", "m", r"has collection version 0\.1"),
        ("import os", "unmounted", "cannot read .*unmounted"),
    ],
)
def test_an_unfit_worker_is_named_and_no_file_is_blamed(tmp_path, preload, remote, words):
    save(tmp_path / "m/a.flac", song(seconds=2))
    (tmp_path / "preload.py").write_text(preload)
    with dask_cluster(tmp_path) as cluster, Library(tmp_path / "a.db") as library:
        cluster.add_worker("--preload", tmp_path / "preload.py")
        path_map = {str(tmp_path / "m"): str(tmp_path / remote)}
        with pytest.raises(CollectionError, match=words):
            library.index(tmp_path / "m", scheduler=cluster.address, path_map=path_map)
        assert not library.failures()


def test_the_nightly_job_writes_playlists_and_a_summary(own_demo_db, tmp_path):
    with Library(own_demo_db) as library:
        library.label(1, "../../up: and/away")
        clusters = len(library.clusters())
    out = tmp_path / "out"
    (out / "clusters").mkdir(parents=True)
    (out / "clusters/999 dissolved.m3u8").touch()
    (out / "clusters/my own.m3u8").touch()
    subprocess.run(
        [sys.executable, JOBS / "nightly.py", "--db", own_demo_db, "--out", out], check=True
    )
    assert len((out / "top tracks.m3u8").read_text().splitlines()) == 1 + 2 * 39
    names = {path.name for path in (out / "clusters").iterdir()}
    assert len(names) == clusters + 1
    assert {"my own.m3u8", "1 up and away.m3u8"} < names
    assert json.loads((out / "summary.json").read_text())["tracks"]["ok"] == 39


def test_the_nightly_job_fails_and_says_why_when_a_drive_is_away(tmp_path):
    def night():
        command = [
            sys.executable,
            JOBS / "nightly.py",
            "--db",
            tmp_path / "a.db",
            "--out",
            tmp_path,
        ]
        assert subprocess.run(command).returncode == 1
        return json.loads((tmp_path / "summary.json").read_text())

    drives = [save(tmp_path / name / "a.wav", song(seconds=1)).parent for name in "ab"]
    with Library(tmp_path / "a.db") as library:
        library.index(*drives, workers=1)
    shutil.rmtree(drives[0])
    assert night()["run"]["skipped"] == [str(drives[0])]
    shutil.rmtree(drives[1])
    assert "Is the drive mounted" in night()["error"]


@pytest.mark.parametrize("name", ["collection-nightly.service", "crontab"])
def test_the_schedules_give_the_nightly_job_options_that_it_takes(name, own_demo_db, tmp_path):
    [line] = [line for line in (JOBS / name).read_text().splitlines() if "jobs/nightly.py " in line]
    options = line.partition("nightly.py")[2].replace("%h", "$HOME")
    command = f"'{sys.executable}' '{JOBS}/nightly.py' {options}"
    home = {"HOME": str(tmp_path), "COLLECTION_DB": own_demo_db}
    subprocess.run(command, shell=True, check=True, env=home)
    assert (tmp_path / "Playlists/summary.json").exists()
