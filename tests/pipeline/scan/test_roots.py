import os
import shutil

import pytest

from collection import Library
from collection.pipeline.scan import crawl
from collection.pipeline.scan.folders import choose_folders
from collection.store.roots import Root
from tests.music import save, song


@pytest.mark.slow
def test_an_emptied_mount_point_is_not_missed_once_its_tracks_are_found(tmp_path):
    old, new = tmp_path / "old", tmp_path / "new"
    save(old / "a.flac", song())
    (old / "bad.mp3").write_bytes(b"not audio" * 99)
    with Library(tmp_path / "a.db") as library:
        library.index(old, workers=1)
        shutil.copytree(old, new, copy_function=shutil.copyfile)
        for file in old.iterdir():
            file.unlink()
        assert library.index(new, workers=1).analysed == 0
        assert (library.index(workers=1).skipped, library.status().folders) == ((), (str(new),))


def test_two_spellings_of_one_folder_are_one_root_only_where_the_disk_says_so(
    tmp_path, monkeypatch
):
    known = [Root(str(tmp_path / "Musique é"), False)]
    for name in ("Musique é/Live", "musique e\u0301/live"):
        (tmp_path / name).mkdir(parents=True)
    other = tmp_path / "musique e\u0301/live"
    assert choose_folders([other], known, None) == [str(other)]
    monkeypatch.setattr(os.path, "samefile", lambda *_: True)  # As on macOS.
    assert choose_folders([other], known, None) == [str(tmp_path / "Musique é/Live")]


def test_with_no_change_time_a_retag_that_keeps_size_and_date_is_noticed(tmp_path, monkeypatch):
    monkeypatch.setattr(crawl, "HAS_CHANGE_TIME", False)
    path = tmp_path / "a.flac"
    save(path, song(), title="Old")
    before, times = crawl.crawl([tmp_path]), path.stat()
    path.chmod(0o600)
    assert crawl.crawl([tmp_path]) == before
    path.write_bytes(path.read_bytes().replace(b"=Old", b"=New"))
    os.utime(path, ns=(times.st_atime_ns, times.st_mtime_ns))
    assert crawl.crawl([tmp_path]) != before


@pytest.mark.slow
def test_a_performance_that_was_excluded_meanwhile_finds_its_work(demo_folder, tmp_path):
    with Library(tmp_path / "a.db") as library:
        library.index(demo_folder / "Pianist 1", workers=1)
        library.exclude(1)
        library.index(demo_folder / "Pianist 2", workers=1)
        library.exclude(1, undo=True)
        assert library.works().column("track_count") == [2]
