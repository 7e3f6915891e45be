import os
import shutil
import time
import unicodedata

import numpy as np
import pytest
from mutagen.flac import FLAC

from collection import CollectionError, Library
from collection.errors import Failure
from collection.pipeline.extract.track_job import TrackResult, analyse_track
from collection.workers.jobs import Done
from collection.workers.pool import Pool
from tests.music import save, song

pytestmark = pytest.mark.slow
# These test the scan's own decisions. The others here run its SQL on PostgreSQL too.
on_sqlite = pytest.mark.parametrize("db", ["sqlite"], indirect=True)


@pytest.fixture
def music(tmp_path):
    for seed, name in enumerate(("a.flac", "café.flac", "deep/c.flac")):
        save(tmp_path / "music" / name, song(seed, seconds=11), title=f"Title {seed}")
    return tmp_path / "music"


@pytest.fixture
def library(db, music):
    with Library(db) as opened:
        opened.index(music, workers=1)
        yield opened


def tracks(library, *columns):
    return library.query(f"SELECT {', '.join(columns)} FROM tracks ORDER BY track_id").rows


def retag(path, title):
    tagged = FLAC(path)
    tagged["title"] = title
    tagged.save()


def test_moving_renaming_and_retagging_at_once_keeps_ids_and_analyses(library, music):
    before = tracks(library, "track_id", "analysed_at")
    moved = music.rename(music.with_name("elsewhere"))
    decomposed = moved / unicodedata.normalize("NFD", "café.flac")
    (moved / "café.flac").rename(decomposed)
    (moved / "a.flac").rename(moved / "deep/z.flac")
    retag(moved / "deep/z.flac", "New")
    summary = library.index(moved, workers=1)
    assert (summary.moved, summary.analysed, summary.new) == (3, 0, 0)
    assert tracks(library, "track_id", "analysed_at") == before
    assert tracks(library, "path", "title")[:2] == (
        (str(moved / "deep/z.flac"), "New"),
        (str(decomposed), "Title 1"),
    )
    assert library.status().folders == (str(moved),)


@on_sqlite
def test_a_renamed_root_stays_vocal_and_leaves_no_ghost(library, music):
    library.index(music / "deep", workers=1, vocals=True)
    moved = music.rename(music.with_name("elsewhere"))
    (moved / "a.flac").unlink()
    summary = library.index(moved, workers=1)
    assert (summary.moved, summary.missing, summary.analysed) == (2, 1, 0)
    assert tracks(library, "status") == (("missing",), ("ok",), ("ok",))
    assert tracks(library, "is_solo_voice")[1:] == ((False,), (True,))
    assert library.status().folders == (str(moved), str(moved / "deep"))
    (moved / "deep/inner").mkdir()
    with pytest.raises(CollectionError, match="a part cannot be taken back"):
        library.index(moved / "deep/inner", vocals=False)


def test_an_exclusion_follows_its_folder_but_does_not_spread(library, music):
    library.exclude(folder=music / "deep")
    (music / "deep").rename(music / "deeper")
    library.index(workers=1)
    moved = music.rename(music.with_name("elsewhere"))
    library.index(moved, workers=1)
    assert library.exclusions().rows == (("folder", str(moved / "deeper")),)
    assert len(library.top()) == 2
    flat = moved.rename(music)
    (flat / "deeper/c.flac").rename(flat / "c.flac")
    library.index(flat, workers=1)
    assert len(library.top()) == 3


@on_sqlite
def test_an_unplugged_root_is_kept_though_its_files_turn_up_in_another(
    library, music, tmp_path, caplog
):
    drive = save(tmp_path / "drive/d.flac", song(7, seconds=2)).parent
    library.index(drive, workers=1)
    shutil.copytree(drive, music / "backup")
    unplugged = drive.rename(tmp_path / "unplugged")
    library.index(workers=1)
    assert "Is the drive mounted" in caplog.text
    assert "Nothing was changed" not in caplog.text
    unplugged.rename(drive)
    assert library.index(workers=1).found == 5


@pytest.mark.parametrize("command", ["index", "forget", "exclude", "demo"])
def test_an_empty_name_is_not_the_current_folder(
    cli, own_demo_db, demo_folder, monkeypatch, command
):
    monkeypatch.chdir(demo_folder)
    refused = cli(command, "", "--db", own_demo_db)
    assert (refused.code, "The name is empty" in refused.err) == (1, True)


def test_an_empty_name_is_not_the_default_database(cli):
    assert "The name is empty" in cli("status", "--db", "").err


@on_sqlite
def test_a_moved_file_keeps_its_id_though_it_cannot_be_read_at_first(library, music, monkeypatch):
    def failing(_, jobs):
        denied = Failure("read", "Denied", is_passing=True)
        for job in jobs:
            yield [
                Done(
                    job.key, TrackResult(None, denied) if job.function is analyse_track else denied
                )
            ]

    (music / "a.flac").rename(music / "b.flac")
    with monkeypatch.context() as patch:
        patch.setattr(Pool, "run", failing)
        library.index()
    assert library.index(workers=1).analysed == 0
    assert tracks(library, "status") == (("ok",),) * 3
    assert library.track(music / "b.flac").summary["track_id"] == 1


@on_sqlite
def test_swapped_names_a_hidden_retag_and_a_future_date(library, music, monkeypatch):
    (music / "a.flac").rename(music / "x")
    (music / "café.flac").rename(music / "a.flac")
    (music / "x").rename(music / "café.flac")
    stat = (music / "deep/c.flac").stat()
    retag(music / "deep/c.flac", "Title X")
    os.utime(music / "deep/c.flac", ns=(stat.st_atime_ns, stat.st_mtime_ns))
    os.utime(music / "a.flac", (time.time() + 1e8,) * 2)
    assert library.index(workers=1).analysed == 0
    assert [(os.path.basename(p), t) for p, t in tracks(library, "path", "title")] == [
        ("café.flac", "Title 0"),
        ("a.flac", "Title 1"),
        ("c.flac", "Title X"),
    ]
    monkeypatch.setattr(Pool, "_open", lambda _: pytest.fail("A rescan started workers."))
    assert library.index().changed == 0


def test_a_vanished_file_returns_for_free_and_only_forget_deletes(library, music, tmp_path):
    shutil.move(music / "deep", tmp_path / "away")
    assert library.index().missing == 1
    assert tracks(library, "status") == (("ok",), ("ok",), ("missing",))
    assert len(library.top()) == 2
    shutil.move(tmp_path / "away", music / "deep")
    assert library.index(workers=1).analysed == 0
    assert len(library.top()) == 3
    (music / "a.flac").unlink()
    library.index()
    assert library.forget() == 1
    assert library.forget(music / "deep") == 1
    assert tracks(library, "title") == (("Title 1",),)
    assert not library.query("SELECT * FROM similar_tracks")


@on_sqlite
def test_an_unmounted_or_unreadable_folder_changes_nothing(library, music, monkeypatch):
    before, listing = tracks(library, "*"), os.scandir

    def refusing(path):
        if str(path).endswith("deep"):
            raise PermissionError(13, "Permission denied")
        return listing(path)

    with monkeypatch.context() as patch:  # Root could read it whatever its mode.
        patch.setattr(os, "scandir", refusing)
        assert library.index().missing == 0
    assert library.failures().rows == ((str(music / "deep"), "crawl", "Permission denied"),)
    shutil.rmtree(music)
    music.mkdir()
    with pytest.raises(CollectionError, match="Is the drive mounted"):
        library.index()
    assert tracks(library, "*") == before


def test_odd_names_and_tags_stay_text_in_every_output(db, cli, tmp_path):
    name = os.fsdecode(b"caf\xe9\n#EXTINF.flac")
    title = "=cmd|' /C calc'!A0\n/etc/passwd\x1b[2J[bold]"
    path = save(tmp_path / "m" / name, song(seconds=11), title=title, artist="@SUM(1)")
    assert cli("index", tmp_path / "m", "--db", db, "--workers", 1).code == 0
    assert cli("top", "--db", db, "--format", "json").json[0]["path"].count("caf\\xe9") == 1
    assert ",'=cmd" in (as_csv := cli("top", "--db", db, "--format", "csv").out)
    assert ",'@SUM" in as_csv
    assert cli("top", "--db", db, "--format", "m3u").out.splitlines()[2:] == [path.as_uri()]
    for command in (["top"], ["show", path], ["clusters"], ["top", "--artists"]):
        shown = cli(*command, "--db", db)
        assert shown.code == 0
        assert "\x1b" not in shown.out
    assert "[bold]" in cli("top", "--db", db).out


def test_a_cue_sheet_gives_tracks_with_their_own_analyses(db, tmp_path):
    save(tmp_path / "m/disc.flac", np.append(song(1, 12, bpm=92), song(2, 14, bpm=128)))
    entries = (
        'TRACK 01 AUDIO\nTITLE "Slow"\nINDEX 01 00:00:00',
        'TRACK 02 AUDIO\nTITLE "Fast"\nINDEX 01 00:12:00',
    )
    (tmp_path / "m/disc.cue").write_text("\n".join(['FILE "disc.wav" WAVE', *entries]), "utf-16")
    with Library(db) as library:
        library.index(tmp_path / "m", workers=1)
        listed = tracks(
            library, "title", "start_s", "round(duration_s)", "round(tempo_bpm / 2) * 2"
        )
    assert listed == (("Slow", 0, 12, 92), ("Fast", 12, 14, 128))


@on_sqlite
def test_ids_stay_with_their_music_when_a_cue_sheet_is_edited(db, tmp_path):
    save(tmp_path / "m/disc.flac", song(1, 9))

    def listed(**starts_s):
        entries = (
            f'TRACK {n:02} AUDIO\nTITLE "{title}"\nINDEX 01 00:{start_s:02}:00'
            for n, (title, start_s) in enumerate(starts_s.items(), 1)
        )
        (tmp_path / "m/disc.cue").write_text("\n".join(['FILE "disc.flac" WAVE', *entries]))
        library.index(tmp_path / "m", workers=1)
        return dict(library.query("SELECT title, track_id FROM tracks WHERE status = 'ok'").rows)

    with Library(db) as library:
        assert listed(a=0, c=4, d=6) == {"a": 1, "c": 2, "d": 3}
        assert listed(a=0, b=2, C=4, d=7) == {"a": 1, "b": 4, "C": 2, "d": 3}
        assert listed(a=0, d=7) == {"a": 1, "d": 3}
        assert listed(a=0, C=4, d=7) == {"a": 1, "C": 2, "d": 3}


def test_words_find_a_path_in_any_case_and_either_unicode_form(db, tmp_path):
    save(tmp_path / "m/Émile.wav", song(1, 1))
    save(tmp_path / "m" / unicodedata.normalize("NFD", "ÖL Щи.wav"), song(2, 1))
    with Library(db) as library:
        library.index(tmp_path / "m", workers=1)
        for words, ending in ("émile", "ile"), ("ÉMILE", "ile"), ("öl", "и"), ("щи", "и"):
            assert library.track(words).summary["path"].endswith(f"{ending}.wav")
