"""One folder of masters, each with the fault that it is named for."""

import re
from contextlib import closing

import numpy as np
import pytest
import soundfile
import soxr
from fastapi.testclient import TestClient
from mutagen.flac import FLAC
from scipy.signal import lfilter

from collection import Library
from collection.library.audit.request import FINDINGS, IN_ANY_LIBRARY
from collection.store.engine.migrate import open_library
from collection.web.app import make_app
from tests.conftest import new_db
from tests.features.master.test_traces import RATE_HZ, through
from tests.library.listings import rows
from tests.music import master

pytestmark = pytest.mark.slow


def wide(seed):
    """A loud, diffuse rumble hides how much the channels have in common."""
    rumble = lfilter(
        [0.001], [1, -0.9995], np.random.default_rng(seed).normal(size=(2, 4 * RATE_HZ))
    )
    return master(seed) / 5 + rumble * np.minimum(1, np.linspace(6, 0, 4 * RATE_HZ)) ** 3


def write_masters(folder):
    def write(name, samples, rate_hz=RATE_HZ, subtype="PCM_16", **tags):
        (path := folder / f"{name}.flac").parent.mkdir(parents=True, exist_ok=True)
        soundfile.write(path, np.transpose(samples), rate_hz, subtype)
        (file := FLAC(path)).update({"title": path.stem, "artist": "A", "album": name} | tags)
        file.save()
        return path

    unbroken = master(20, 9)
    write("clean", master(1), subtype="PCM_24", isrc="GBAAA2600001")
    write("lossy_source", through(folder / "a.mp3", "libmp3lame", master(2, 5)))
    write("upsampled", soxr.resample(master(3).T, RATE_HZ, 96_000).T, 96_000, "PCM_24")
    write("padded_bits", np.rint(master(4) * 2**15) / 2**15, subtype="PCM_24")
    write("clipping", (4 * master(5)).clip(-0.4, 0.4))
    write("true_peak", 0.98 * master(6) / np.abs(master(6)).max())
    write("low_format", master(7, rate_hz=32_000)[0], 32_000)
    write("silence", np.hstack([master(8), np.zeros((2, 11 * RATE_HZ))]))
    write("sudden_end", master(9)[:, : 3 * RATE_HZ])
    write("out_of_phase", master(10) * [[1], [-1]])
    write("wide/clean", wide(19))
    write("wide/out_of_phase", wide(20) * [[1], [-1]])
    write("dual_mono", master(11)[[0, 0]])
    write("missing_tags", master(12), artist=[], album=[])
    write("isrc_conflict", master(13), isrc="GB-AAA-26-00002")
    write("again/isrc_conflict", master(14), isrc="gbaaa2600002")
    write("live/1", unbroken[:, : 4 * RATE_HZ], album="Live", tracknumber="1", title="clean")
    write("live/2", unbroken[:, 4 * RATE_HZ :], album="Live", tracknumber="2", title="clean")
    write("cut/1", master(15)[:, : 3 * RATE_HZ], album="Cut", tracknumber="1", title="sudden_end")
    write(
        "cut/2",
        np.pad(master(16), ((0, 0), (9000, 0))),
        album="Cut",
        tracknumber="2",
        title="clean",
    )
    cut_off = write("damaged", master(17))
    cut_off.write_bytes(cut_off.read_bytes()[:-9000])
    (folder / "a.mp3").unlink()
    write("a placeholder", master(18), title="missing_tags", isrc="TBC")


@pytest.fixture(scope="module")
def masters(tmp_path_factory):
    write_masters(folder := tmp_path_factory.mktemp("masters"))
    return folder


@pytest.fixture(scope="module", params=["sqlite", "postgres"])
def audited(request, masters, tmp_path_factory):
    with Library(db := new_db(request, tmp_path_factory.mktemp("db"))) as library:
        library.index(masters, workers=1)
    return db


def test_each_master_has_its_own_fault_and_no_other(audited):
    with Library(audited) as library:
        titles = library.query("SELECT track_id, title FROM tracks").rows
        found = library.audit(delivery=True)
    assert {(row["track_id"], row["finding"]) for row in found} == {
        (track_id, title) for track_id, title in titles if title != "clean"
    }
    assert set(found.column("finding")) == set(FINDINGS)
    said = {row["finding"]: row for row in list(found)[::-1]}
    sentences = {
        "lossy_source": r"It was made from MP3: .* ends at 1\d\.\d kHz; listen .* at 0:0\d\.",
        "upsampled": r"It is sampled at 96\.0 kHz, but its spectrum ends near 2[12]\.\d kHz.*",
        "true_peak": r"Its true peak is -?0\.\d dBTP at 0:0\d, where the limit at .* is -[12]\.",
        "low_format": r"It is at 32\.0 kHz, mono, where .*",
        "silence": r"It has 11\.\d s of silence at its end, from 0:03\.",
        "missing_tags": r"Its tags have no artist, no album\.",
        "isrc_conflict": r"Its ISRC, GBAAA2600002, is also on a different .*, with the id \d+\.",
        "out_of_phase": r"Its channels correlate at -1\.0, .*",
    }
    for finding, sentence in sentences.items():
        assert re.fullmatch(sentence, said[finding]["detail"]), said[finding]["detail"]
    [doubtful] = (r for r in found if (r["finding"], r["severity"]) == ("out_of_phase", "warning"))
    assert "one may be reversed" in doubtful["detail"]
    assert said["sudden_end"]["at_s"] == pytest.approx(3)


def test_the_command_keeps_deliverys_checks_apart_and_can_fail_a_script(cli, audited):
    assert {row["finding"] for row in rows(cli, audited, "audit")} == set(IN_ANY_LIBRARY)
    report = cli("audit", "--delivery", "--limit", 2, "--db", audited)
    assert (report.code, "and 15 more" in report.out) == (0, True)
    assert re.search(r"sudden_end +warning +2\n.*\bCut +A +0 +1 +sudden_end", report.out, re.S)
    assert "made from MP3" in cli("show", "lossy_source", "--db", audited).out
    for options, code in (
        (("--limit", 0), 1),
        (("--check", "true-peak"), 0),
        (("--delivery", "--where", "title = 'clean'"), 0),
        (("--where", "title = 'no such track'"), 1),
        (("--check", "loudness"), 2),
    ):
        assert cli("audit", "--strict", *options, "--db", audited).code == code, options


def test_the_spectrogram_shows_the_shelf(audited):
    with closing(open_library(audited)) as database:
        web = TestClient(make_app(database), "http://localhost")
        [lossy] = web.get("/api/audit", params={"check": "lossy_source"}).json()["findings"]
        drawn = web.get(f"/api/tracks/{lossy['track_id']}/spectrogram").json()
    below_db, above_db = (drawn["levels_db"][round(hz / drawn["step_hz"])] for hz in (14e3, 19e3))
    assert np.median(below_db) > np.median(above_db) + 25


@pytest.mark.parametrize("demo_db", ["sqlite"], indirect=True)
def test_tracks_that_wait_for_a_run_pass_no_strict_audit(cli, own_demo_db):
    assert cli("audit", "--strict", "--db", own_demo_db).code == 0
    with Library(own_demo_db) as library, library._database.writing() as connection:
        connection.exec_driver_sql("DELETE FROM master_scalars WHERE track_id < 3")  # As upgraded.
    outcome = cli("audit", "--strict", "--db", own_demo_db)
    assert (outcome.code, "Not measured yet: 2 tracks" in outcome.err) == (1, True)


def test_a_file_that_falls_short_of_its_header_is_an_error(tmp_path):
    soundfile.write(path := tmp_path / "a.aiff", master().T, RATE_HZ)
    path.write_bytes(path.read_bytes()[:-200_000])
    with Library(tmp_path / "a.db") as library:
        library.index(tmp_path, workers=1)
        [cut] = library.audit(checks=["damaged", "sudden_end"])
    assert (cut["finding"], cut["severity"], round(cut["at_s"], 1)) == ("damaged", "error", 2.9)
